"""Fitting and sampling, each written once against `Problem`."""

from typing import TYPE_CHECKING

from mtinv._lazy import lazy_attributes

if TYPE_CHECKING:
    from mtinv.inverse.layered.problem import LayeredProblem
    from mtinv.inverse.optimise.marquardt import marquardt
    from mtinv.inverse.problem import Parameter, Problem
    from mtinv.inverse.sampling.ensembles import sample
else:
    __getattr__ = lazy_attributes(__name__)

__all__ = ["LayeredProblem", "Parameter", "Problem", "marquardt", "sample"]
