"""A mixture fitted to past draws, from which a chain can leap anywhere at once."""

import numpy as np

from mtinv._types import Floats
from mtinv.inverse.sampling import _mixture_kernels as kernels

_POINTS_PER_DIMENSION = 12  # that each component should have, for a usable covariance
_MOST_COMPONENTS = 32  # Each costs time at every leap.
_ROUNDS = 6  # A rough fit will do, as Metropolis's rule corrects it.


class Mixture:
    """Student-t components, fitted to points (k, n) by giving each to its likeliest, in rounds."""

    def __init__(self, points: Floats, rng: np.random.Generator) -> None:
        size, self._n = points.shape
        self._triangle = np.triu_indices(self._n + 1)
        self._centre = points.mean(axis=0)
        self._scale = points.std(axis=0) + 1e-12
        u = (points - self._centre) / self._scale
        count = int(np.clip(size / (_POINTS_PER_DIMENSION * self._n), 1, _MOST_COMPONENTS))
        seeds = u[rng.choice(size, count, replace=False)]
        self._shape(np.ones(count), seeds, np.tile(np.eye(self._n), (count, 1, 1)))
        for _ in range(_ROUNDS):
            _, likeliest = kernels.densities(u, self._form, self._log_weight)
            self._fit(kernels.moments(u, likeliest, count))

    def _fit(self, sums: Floats) -> None:
        """From the sums of `kernels.moments`. A component too small to have a shape is dropped."""
        n = self._n
        rows, columns = self._triangle
        sums = sums[sums[:, -1] >= min(n + 2, sums[:, -1].max())]
        members = sums[:, -1]
        moments = np.empty((len(sums), n + 1, n + 1))
        moments[:, rows, columns] = moments[:, columns, rows] = sums / members[:, None]
        mean = moments[:, n, :n].copy()
        covariance = moments[:, :n, :n] - mean[:, :, None] * mean[:, None, :]
        # A component with few members has probably been given too narrow a shape.
        widened = covariance * (1 + n / members)[:, None, None] + 1e-8 * np.eye(n)
        self._shape(members, mean, np.linalg.cholesky(widened))

    def _shape(self, members: Floats, mean: Floats, root: Floats) -> None:
        """Take these components; `root` (k, n, n) is the Cholesky factor of each covariance."""
        rows, columns = self._triangle
        self._mean = mean
        self._root = root
        self._ends = np.cumsum(members / members.sum())[:-1]
        self._log_weight = np.log(members) - np.log(np.einsum("kii->ki", root)).sum(axis=1)
        whiten = np.linalg.inv(root)
        affine = np.concatenate([whiten, -whiten @ mean[:, :, None]], axis=2)
        form = (affine.swapaxes(1, 2) @ affine)[:, rows, columns]
        self._form = np.ascontiguousarray(form * np.where(rows == columns, 1, 2))

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        component = np.searchsorted(self._ends, rng.random(count))
        stretch = np.sqrt(kernels.FREEDOM / rng.chisquare(kernels.FREEDOM, count))
        normal = rng.standard_normal((count, self._n))
        u = kernels.colour(normal, component, stretch, self._mean, self._root)
        return self._centre + self._scale * u

    def log_density(self, points: Floats) -> Floats:
        """Up to a constant."""
        u = (points - self._centre) / self._scale
        return kernels.densities(u, self._form, self._log_weight)[0]
