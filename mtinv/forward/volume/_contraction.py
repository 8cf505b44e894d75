"""The method for moderate contrasts: a layered earth's inverse, as a contraction (Singer 1995).

With σ_b of each level, β = (σ − σ_b)/(σ + σ_b), and v = (σ + σ_b) E √volume / (2√σ_b),

    (1 + G β) v = √(σ_b × volume) E_b,    G = 2iωμ √σ_b A⁻¹ √σ_b − 1,

where A is the layered operator and E_b the source's field in it. G has a norm of 1 at most and
|β| < 1, so the steps depend on the contrast within a level, and hardly on the grid or the period.

The operator is symmetric in the unconjugated product Σ p β q, so conjugate residuals need one sweep
a step (COCR; Sogabe & Zhang 2007). The steps are taken in single precision, and restart from the
exact residual.
"""

from typing import Any

import numpy as np

from mtinv._types import Bools, Complexes, Floats, Ints
from mtinv.forward.volume import _sweep_kernels as kernels
from mtinv.forward.volume._background import Background, Contrast, reciprocal
from mtinv.forward.volume._field import Field, joined, rows_of, split
from mtinv.forward.volume._modes import Modes

_SINGLE_REACH = 1e-5  # the factor by which single precision can surely lower a residual
_TRUSTED_STEPS = 100  # over which the recurred residual stays that of the solution


class _Operator:
    """1 + G β, in one precision."""

    def __init__(self, contrast: Contrast, background: Background, dtype: type) -> None:
        self._rows = contrast.rows
        self._parts: Any = tuple(each.astype(dtype, copy=False) for each in background.parts)
        self._work: Floats = np.empty((3, *self._parts[-1].shape[1:]), dtype)
        self.beta: Floats = contrast.beta.astype(dtype, copy=False)
        self.weight: Floats = contrast.weight.astype(dtype, copy=False)

    def scattered(self, v: Floats, factor: Floats, given: Ints, wanted: Ints) -> Floats:
        """(G + 1)(factor × v), from the sheets that `given` numbers to those that `wanted` does."""
        out = np.empty((wanted.max() + 1, *v.shape[1:]))
        kernels.sweep(v, factor, (given, wanted), self._parts, self._work, out)
        both = (given >= 0) & (wanted >= 0)
        for row, to in zip(given[both], wanted[both], strict=True):
            out[to] += 2 * factor[row, :, None] * v[row]
        return out

    def apply(self, v: Floats, out: Floats) -> Floats:
        kernels.sweep(v, self.beta, (self._rows, self._rows), self._parts, self._work, out)
        kernels.complete(v, self.beta, out)
        return out


class Contraction:
    """One period and one polarisation."""

    def __init__(self, contrast: Contrast, modes: Modes, period: float) -> None:
        self._contrast = contrast
        self._polarisation = modes.polarisation
        self._background = Background(contrast, modes, period)
        self._exact = _Operator(contrast, self._background, np.float64)
        self._rough = _Operator(contrast, self._background, np.float32)

    def solve(
        self,
        moments: Complexes | None,
        wanted: Bools,
        start: Floats | None,
        tolerance: float,
        most_steps: int,
    ) -> Field:
        """As `Equations.solve`. The field comes from one more step, with u = β v:

        smooth = E_b − (G + 1) u / root,    E = (1 − β) (smooth + u / root),    root = √(σ_b volume)
        """
        contrast = self._contrast
        driving, primary = self._primary(moments, wanted)
        v, steps, residual = self._iterate(driving, start, tolerance, most_steps)

        rows = rows_of(wanted)
        scale = reciprocal(contrast.root_of(wanted))
        scattered = self._exact.scattered(v, contrast.beta, contrast.rows, rows)
        smooth = joined(primary - scattered) * scale
        e = smooth.copy()
        both = wanted & contrast.varies
        for row, to in zip(contrast.rows[both], rows[both], strict=True):
            beta = contrast.beta[row]
            e[to] = (1 - beta) * (smooth[to] + beta * scale[to] * joined(v[row]))
        return Field(rows, e, smooth, steps, residual, v)

    def _primary(self, moments: Complexes | None, wanted: Bools) -> tuple[Floats, Floats]:
        """root × E_b, on the sheets that vary and on those that are wanted."""
        contrast = self._contrast
        if moments is None:
            wave = np.zeros(wanted.shape, dtype=complex)
            wave[self._polarisation] = self._background.plane_wave()
            parts = wave.view(float).reshape(*wave.shape, 1, 2, 1)
            driving = parts[contrast.varies] * contrast.root[:, :, None]
            return driving, parts[wanted] * contrast.root_of(wanted)[:, :, None]
        given = np.asarray(moments.any(axis=(2, 3)))
        factor = -0.5 * reciprocal(contrast.root_of(given))
        rows = rows_of(wanted | contrast.varies)
        found = self._exact.scattered(split(moments[given]), factor, rows_of(given), rows)
        return found[rows[contrast.varies]], found[rows[wanted]]

    def _iterate(
        self, b: Floats, start: Floats | None, tolerance: float, most_steps: int
    ) -> tuple[Floats, int, float]:
        """v of the sheets that vary, the steps, and the residual as a share of `b`."""
        exact = self._exact
        size = kernels.norm(b, exact.weight)
        if not size:
            return np.zeros_like(b), 0, 0.0
        if start is not None and start.shape == b.shape:
            v = start.astype(float)
            residual = b - exact.apply(v, np.empty_like(v))
        else:
            v, residual = np.zeros_like(b), b
        left, steps = kernels.norm(residual, exact.weight) / size, 0
        while left > tolerance and steps < most_steps:
            scale = left * size
            aim = max(tolerance / left, _SINGLE_REACH)
            unit: Any = np.multiply(residual, 1 / scale, out=np.empty(b.shape, np.float32))
            change, taken, reached = _conjugate_residuals(
                self._rough, unit, aim, most_steps - steps
            )
            if not np.isfinite(reached):
                break
            kernels.add(complex(scale), change, v)
            steps += taken
            if left * reached <= tolerance and aim > _SINGLE_REACH and taken < _TRUSTED_STEPS:
                return v, steps, left * reached
            residual = b - exact.apply(v, np.empty_like(v))
            left = kernels.norm(residual, exact.weight) / size
        return v, steps, left


def _conjugate_residuals(
    operator: _Operator, r: Floats, aim: float, most_steps: int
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
