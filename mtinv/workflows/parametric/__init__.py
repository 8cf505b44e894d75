"""Fitting the free numbers of a model."""

from mtinv.workflows.parametric.fitting import fit
from mtinv.workflows.parametric.result import FitSettings, ModelFit

__all__ = ["FitSettings", "ModelFit", "fit"]
