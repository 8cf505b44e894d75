"""A cheap stand-in for a costly misfit: an interpolation of the residuals about each mode."""

from collections.abc import Sequence

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.inverse.problem import Problem

_MOST_CENTRES = 900  # as every prediction sums over them
_SMOOTHING = 1e-3  # so that close centres do not make the equations singular
# Further from every centre than this many times their usual spacing, nothing is known. χ² is made
# to rise there, so that each round of learning reaches only a little beyond the last.
_TRUSTED = 2.0
# In deviations. In one or two dimensions the centres crowd, and a nearer wall would cut the tails
# off so sharply that no draw could show it.
_LEAST_REACH = 2.0
_AT_ONCE = 256  # points, whose distances to the centres then stay in the cache


class Interpolation:
    """The residuals' main directions, and the rest of χ² as one more, from points `x` (k, n).

    With u in deviations of the posterior's `covariance`, each is Σ wᵢ |u − uᵢ|³ plus a quadratic.
    """

    def __init__(self, x: Floats, residuals: Floats, covariance: Floats) -> None:
        chi2 = (residuals**2).sum(axis=1)
        chosen = np.argsort(chi2)
        if len(x) > _MOST_CENTRES:
            # The better points count most, but the worse must stay to wall the posterior in.
            ranks = np.linspace(0, 1, _MOST_CENTRES) ** 1.5 * (len(x) - 1)
            chosen = chosen[np.unique(ranks.astype(int))]
        x, residuals, chi2 = x[chosen], residuals[chosen], chi2[chosen]
        change = residuals - residuals[0]
        sized = change / (1 + np.linalg.norm(change, axis=1, keepdims=True))
        directions = 3 * x.shape[1] + 4  # one for each parameter, and the others for curvature
        main = residuals @ np.linalg.svd(sized, full_matrices=False)[2][:directions].T
        rest = np.sqrt(np.maximum(chi2 - (main**2).sum(axis=1), 0))

        self._origin = x[0]
        self._scale = np.linalg.cholesky(np.linalg.inv(covariance))
        self._pairs = np.triu_indices(x.shape[1] + 1)
        self._centres = u = (x - self._origin) @ self._scale
        self._norms = (u**2).sum(axis=1)
        distance, terms = self._distances(u), self._terms(u)
        spacing = np.percentile(np.partition(distance, 1)[:, 1], 90)
        self._reach = max(_TRUSTED * spacing, _LEAST_REACH)
        # The corner is not quite 0, so that too few points for the quadratic leave it solvable.
        corner = -1e-9 * np.eye(terms.shape[1])
        matrix = np.block([[distance**3 + _SMOOTHING * np.eye(len(u)), terms], [terms.T, corner]])
        values = np.zeros((len(matrix), main.shape[1] + 1))
        values[: len(u)] = np.column_stack([main, rest])
        self._radial, self._quadratic = np.split(np.linalg.solve(matrix, values), [len(u)])

    def _distances(self, u: Floats) -> Floats:
        """To the centres, shape (points, centres)."""
        squares = u @ (-2 * self._centres.T)
        squares += self._norms
        squares += (u**2).sum(axis=1, keepdims=True)
        return np.sqrt(np.abs(squares, out=squares), out=squares)

    def _terms(self, u: Floats) -> Floats:
        """1, each coordinate, and each product of two."""
        padded = np.column_stack([np.ones(len(u)), u])
        return padded[:, self._pairs[0]] * padded[:, self._pairs[1]]

    def remoteness(self, x: Floats) -> Floats:
        """The distance of points (k, n) from the nearest centre."""
        return self._distances((x - self._origin) @ self._scale).min(axis=1)

    def chi2(self, x: Floats) -> Floats:
        """At points (k, n)."""
        found = np.empty(len(x))
        for first in range(0, len(x), _AT_ONCE):
            part = slice(first, first + _AT_ONCE)
            u = (x[part] - self._origin) @ self._scale
            distance = self._distances(u)
            beyond = np.maximum(distance.min(axis=1) / self._reach - 1, 0)
            cubes = distance * distance
            cubes *= distance
            values = cubes @ self._radial + self._terms(u) @ self._quadratic
            found[part] = (values**2).sum(axis=1) + (2 * beyond) ** 2
        return found


class Regions:
    """Gives each point to the nearest of some modes, in the deviations of each."""

    def __init__(self, centres: Sequence[Floats], covariances: Sequence[Floats]) -> None:
        self._centres = np.array(centres)[:, None]
        self._scales = np.linalg.cholesky(np.linalg.inv(covariances))

    def of(self, x: Floats) -> Ints:
        return (((x - self._centres) @ self._scales) ** 2).sum(axis=-1).argmin(axis=0)


class Surrogate(Problem):
    """The one datum is 0, and its prediction the root of the interpolated χ².

    Args:
        heat: divides χ², which widens the posterior.
    """

    def __init__(
        self, true: Problem, parts: Sequence[Interpolation], regions: Regions, heat: float = 1.0
    ) -> None:
        super().__init__(true.parameters, [0.0], 1.0)
        self._true = true
        self._parts = parts
        self._regions = regions
        self._heat = heat

    def chi2(self, x: Floats) -> Floats:
        rows = x.reshape(-1, x.shape[-1])
        region = self._regions.of(rows)
        found = np.empty(len(rows))
        for index, part in enumerate(self._parts):
            found[region == index] = part.chi2(rows[region == index])
        return found.reshape(x.shape[:-1]) / self._heat

    def remoteness(self, x: Floats) -> Floats:
        """How far points (k, n) are from all that is known, in deviations."""
        by_part = np.array([part.remoteness(x) for part in self._parts])
        return by_part[self._regions.of(x), np.arange(len(x))]

    def predict(self, x: Floats) -> Floats:
        return np.sqrt(self.chi2(x))[..., None]

    def log_prior(self, x: Floats) -> Floats:
        return self._true.log_prior(x)
