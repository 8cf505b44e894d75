"""min ‖d − G u‖² + λ ‖u‖² for any λ, in data space or model space, whichever is smaller.

G is in single precision, which halves the time and the memory. That costs a step some accuracy, and
the result none, as each step is judged by the true misfit.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import blas, lapack

from mtinv._types import Floats
from mtinv.inverse.grid._products import gram

_ROUNDING = 1e-9  # of the trace: a smaller λ is lost in single precision
_NEWTON_STEPS = 4  # each a factorisation; the next iteration corrects what they leave
_LONGEST_CHANGE = 3  # of ln λ in one of them, as χ² levels off at both ends
_LEAST_CHANGE = 0.02  # of ln λ that is worth a factorisation


@dataclass(frozen=True, eq=False)
class Step:
    """The solution u for one multiplier, with its χ² and that's derivative by ln λ."""

    multiplier: float
    u: Floats
    chi2: float
    slope: float


class Ridge:
    """u = Gᵀ (G Gᵀ + λ)⁻¹ d = (GᵀG + λ)⁻¹ Gᵀ d, for a `matrix` G of shape (data, cells)."""

    def __init__(self, matrix: Floats, data: Floats) -> None:
        self._matrix = matrix
        self._data = data.astype(matrix.dtype)
        self._in_data_space = matrix.shape[0] <= matrix.shape[1]
        self._gram = gram(matrix if self._in_data_space else matrix.T).T
        self.trace = float(np.trace(self._gram))

    def _factor(self, multiplier: float) -> tuple[Floats, float]:
        """Of the Gram matrix plus the multiplier, which is raised if rounding would swamp it."""
        multiplier = max(multiplier, _ROUNDING * self.trace)
        while True:
            shifted = self._gram.copy(order="F")
            shifted.flat[:: len(shifted) + 1] += multiplier
            factor, failed = lapack.spotrf(shifted, lower=True, clean=False, overwrite_a=True)
            if not failed:
                return factor, multiplier
            multiplier *= 3

    def solve(self, multiplier: float) -> Step:
        factor, multiplier = self._factor(multiplier)

        def divided(vector: Floats) -> Floats:
            return lapack.spotrs(factor, vector, lower=True)[0]

        if self._in_data_space:
            weights = divided(self._data)
            u = weights @ self._matrix
            chi2 = multiplier**2 * float(weights @ weights)
            slope = 2 * (chi2 - multiplier**3 * float(weights @ divided(weights)))
        else:
            u = divided(self._data @ self._matrix)
            chi2 = float(((self._data - self._matrix @ u) ** 2).sum())
            slope = 2 * multiplier**2 * float(u @ divided(u))
        return Step(multiplier, u.astype(float), chi2, slope)

    def aim(self, goal: float, guess: float, limits: tuple[float, float], within: float) -> Step:
        """The step whose χ² is nearest to `goal`, by Newton's method in the logarithms."""
        step = self.solve(guess)
        for _ in range(_NEWTON_STEPS):
            miss = np.log(goal / max(step.chi2, 1e-30))
            change = miss * step.chi2 / max(step.slope, 1e-30)
            change = np.clip(change, -_LONGEST_CHANGE, _LONGEST_CHANGE)
            multiplier = float(np.clip(step.multiplier * np.exp(change), *limits))
            if abs(miss) < within or abs(np.log(multiplier / step.multiplier)) < _LEAST_CHANGE:
                break
            step = self.solve(multiplier)
        return step

    def variances(
        self, multiplier: float, colour: Callable[[Floats], Floats], prior: Floats
    ) -> Floats:
        """Of colour(u) in the posterior, if its variances are `prior` for u of unit variance."""
        factor, multiplier = self._factor(multiplier)
        if self._in_data_space:
            root = blas.strsm(1.0, factor, self._matrix.T, side=True, lower=True, trans_a=True).T
        else:
            root = np.tril(lapack.strtri(factor, lower=True, overwrite_c=True)[0])
        root = colour(np.ascontiguousarray(root))
        squares = np.einsum("ij,ij->j", root, root, dtype=float)
        return np.maximum(prior - squares, 0) / multiplier if self._in_data_space else squares
