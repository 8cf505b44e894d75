"""Bodies of revolution in a layered earth, with full induction."""

from mtinv.forward.cylinder.response import solve

__all__ = ["solve"]
