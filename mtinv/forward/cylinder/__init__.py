"""Bodies of revolution in a layered earth, with full induction."""

from mtinv.forward.cylinder.response import interstation, solve

__all__ = ["interstation", "solve"]
