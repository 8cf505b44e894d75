"""Two-dimensional earths, by box integration on meshes that are made for them."""

from mtinv.forward.section.fields import Fields
from mtinv.forward.section.response import Response, linearise, solve, to_grid
from mtinv.forward.section.solver import Sensitivity

__all__ = ["Fields", "Response", "Sensitivity", "linearise", "solve", "to_grid"]
