"""The direction and the length of a step of L-BFGS (Nocedal 1980)."""

from collections.abc import Callable, Iterable

from mtinv._types import Floats

SUFFICIENT = 1e-3
"""The share of the fall that the slope promises, with which a step is taken."""


def direction(
    gradient: Floats, pairs: Iterable[tuple[Floats, Floats]], divided: Callable[[Floats], Floats]
) -> tuple[Floats, bool]:
    """About −H⁻¹ gradient, and whether any of the pairs gave it a scale.

    Args:
        pairs: earlier steps, oldest first, each with the change of the gradient over it.
        divided: multiplies by a first guess of H⁻¹.
    """
    curved = [(s, change, c) for s, change in pairs if (c := s @ change) > 0]
    found, shares = -gradient, []
    for step, change, curvature in reversed(curved):
        shares.append(step @ found / curvature)
        found = found - shares[-1] * change
    found = divided(found)
    if curved:
        _, change, curvature = curved[-1]
        found *= curvature / (change @ divided(change))
    for (step, change, curvature), share in zip(curved, reversed(shares), strict=True):
        found += (share - change @ found / curvature) * step
    return found, bool(curved)


def shortened(length: float, slope: float, change: float) -> float:
    """For a step that brought too little: the least of the parabola through it, in safe limits."""
    return length * min(max(-length * slope / (2 * (change - length * slope)), 0.1), 0.5)
