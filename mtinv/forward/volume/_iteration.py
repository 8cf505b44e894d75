"""Solving (1 + G β) v = b by conjugate residuals, which need one sweep a step.

The operator is symmetric in the unconjugated product Σ p β q, so short recurrences hold (COCR;
Sogabe & Zhang 2007). The steps are taken in single precision, and restart from the exact residual.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.forward.volume import _sweep_kernels as kernels
from mtinv.forward.volume._background import Background

_SINGLE_REACH = 1e-5  # the factor by which single precision can surely lower a residual
_TRUSTED_STEPS = 100  # over which the recurred residual stays that of the solution


@dataclass(frozen=True)
class Stop:
    """Why an iteration ended: the residual is a share of the plane wave's field."""

    steps: int
    residual: float
    converged: bool


class Operator:
    """1 + G β, in one precision."""

    def __init__(self, background: Background, dtype: type) -> None:
        contrast = background.contrast
        self._rows = contrast.rows
        self._parts: Any = background.single if dtype is np.float32 else background.exact
        self._work: Floats = np.empty((3, *self._parts[-1].shape[1:]), dtype)
        self.beta: Floats = contrast.beta.astype(dtype, copy=False)
        self.weight: Floats = contrast.weight.astype(dtype, copy=False)

    def scattered(self, v: Floats, rows: Ints, out: Floats) -> None:
        """`out` = (G − 1) β v, on the sheets that `rows` numbers."""
        kernels.sweep(v, self.beta, (self._rows, rows), self._parts, self._work, out)

    def apply(self, v: Floats, out: Floats) -> Floats:
        self.scattered(v, self._rows, out)
        kernels.complete(v, self.beta, out)
        return out


def solve(
    background: Background, b: Floats, tolerance: float, most_steps: int
) -> tuple[Floats, Stop]:
    """v of the sheets that vary, to a residual of `tolerance` times the right-hand side `b`."""
    rough, exact = Operator(background, np.float32), Operator(background, np.float64)
    size = kernels.norm(b, exact.weight)
    v, residual = np.zeros_like(b), b
    left, steps = 1.0 if size else 0.0, 0
    while left > tolerance and steps < most_steps:
        scale = left * size
        aim = max(tolerance / left, _SINGLE_REACH)
        unit: Any = (residual / scale).astype(np.float32)
        change, taken, reached = _conjugate_residuals(rough, unit, aim, most_steps - steps)
        if not np.isfinite(reached):
            break
        v += scale * change
        steps += taken
        if left * reached <= tolerance and aim > _SINGLE_REACH and taken < _TRUSTED_STEPS:
            return v, Stop(steps, left * reached, converged=True)
        residual = b - exact.apply(v, np.empty_like(v))
        left = kernels.norm(residual, exact.weight) / size
    return v, Stop(steps, left, left <= tolerance)


def _conjugate_residuals(
    operator: Operator, r: Floats, aim: float, most_steps: int
) -> tuple[Floats, int, float]:
    """The solution, the steps and the residual's norm. `r` has a norm of 1, and is overwritten."""
    beta = operator.beta
    x, p = np.zeros_like(r), r.copy()
    image = operator.apply(r, np.empty_like(r))  # of r; q is that of p
    q = image.copy()
    overlap = kernels.product(r, beta, image)
    for step in range(1, most_steps + 1):
        length = overlap / (kernels.product(q, beta, q) or np.nan)
        kernels.add(length, p, x)
        kernels.add(-length, q, r)
        left = kernels.norm(r, operator.weight)
        if not left > aim or step == most_steps:
            break
        operator.apply(r, image)
        overlap, before = kernels.product(r, beta, image), overlap
        kernels.scale_and_add(overlap / (before or np.nan), r, p)
        kernels.scale_and_add(overlap / (before or np.nan), image, q)
    return x, step, left
