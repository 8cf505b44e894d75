"""How the errors of a station's elements depend on each other, where a file tells."""

from dataclasses import dataclass

import numpy as np

from mtinv._types import Bools, Complexes, Floats


@dataclass(frozen=True, eq=False)
class Correlation:
    """The correlation of the errors of k elements at n periods, and the data that it belongs to.

    Attributes:
        matrix: shape (n, k, k); the identity where nothing is known.
        value: the elements, shape (n, k).
        error: their standard deviations, shape (n, k).
    """

    matrix: Floats
    value: Complexes
    error: Floats

    def rows(self, keep: Bools) -> "Correlation":
        return Correlation(self.matrix[keep], self.value[keep], self.error[keep])

    def matrix_for(self, value: Complexes, error: Floats) -> Floats | None:
        """The matrix at those periods where the data are still the same, and else the identity."""
        if len(value) != len(self.value):
            return None
        same = np.ones(len(value), dtype=bool)
        for now, then in ((value, self.value), (error, self.error)):
            now = now.reshape(then.shape)
            same &= ((now == then) | (np.isnan(now) & np.isnan(then))).all(axis=1)
        if not same.any():
            return None
        return np.where(same[:, None, None], self.matrix, np.eye(self.matrix.shape[1]))


def correlation_of(covariance: Floats) -> Floats:
    """Cᵢⱼ / √(Cᵢᵢ Cⱼⱼ), shape (n, k, k). An element without a variance is independent."""
    variance = np.einsum("nii->ni", covariance)
    deviation = np.sqrt(np.where(variance > 0, variance, np.nan))
    with np.errstate(all="ignore"):
        matrix = covariance / deviation[:, :, None] / deviation[:, None, :]
    # A file's few digits can carry a strong correlation just beyond 1.
    return np.where(np.isfinite(matrix), np.clip(matrix, -1, 1), np.eye(covariance.shape[1]))
