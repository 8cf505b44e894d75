"""Turning the axes of tensors and tippers that have gaps, and errors that may be correlated."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mtinv._types import Complexes, Floats


class Elements(NamedTuple):
    """k values and errors at each of n periods, and the errors' correlation (n, k, k) if known."""

    value: Complexes
    error: Floats
    correlation: Floats | None

    def correlation_for(self, value: Complexes, error: Floats) -> Floats | None:
        """The correlation at the periods where the data are still these, and else the identity."""
        if self.correlation is None or len(value) != len(self.value):
            return None
        now, then = np.array([value, error]), np.array([self.value, self.error])
        equal = (now == then) | (np.isnan(now) & np.isnan(then))
        same = equal.reshape(2, len(value), -1).all(axis=(0, 2))
        if not same.any():
            return None
        return np.where(same[:, None, None], self.correlation, np.eye(self.correlation.shape[1]))


def rotation_matrix(angle: Floats) -> Floats:
    """R = [[cos θ, sin θ], [−sin θ, cos θ]] for each angle in degrees; exact at multiples of 90."""
    radians = np.radians(angle % 360)
    cos, sin = np.cos(radians), np.sin(radians)
    matrix = np.stack([cos, sin, -sin, cos], axis=-1).reshape(*angle.shape, 2, 2)
    return np.where((angle % 90 == 0)[..., None, None], np.round(matrix), matrix)


def tensor_weights(matrix: Floats) -> Floats:
    """R ⊗ R, shape (n, 4, 4), which gives Z′ = R Z Rᵀ from the elements of Z in a row."""
    return np.einsum("nik,njl->nijkl", matrix, matrix).reshape(-1, 4, 4)


def mix(
    weight: Floats, value: Complexes, error: Floats, correlation: Floats | None = None
) -> Elements:
    """W v and its errors, from the covariance W C Wᵀ. W has shape (n, k, k) or (k, k).

    Without a correlation, the errors of the k elements of v are independent.
    """
    value = value.reshape(len(value), -1)
    error = error.reshape(value.shape)
    variance = _mix(weight**2, error**2)
    if correlation is not None:
        known = np.nan_to_num(error)
        covariance = correlation * known[:, :, None] * known[:, None, :]
        covariance = weight @ covariance @ weight.swapaxes(-1, -2)
        diagonal = np.einsum("nii->ni", covariance).real
        # Rounded correlations near 1 can leave no variance at all, which would be no error.
        variance = np.where(np.isfinite(variance) & (diagonal > 0), diagonal, variance)
        correlation = correlation_of(covariance)
    return Elements(_mix(weight, value), np.sqrt(variance), correlation)


def _mix(weight: Floats, values: NDArray[Any]) -> NDArray[Any]:
    """Matrix times vector, where a missing value spoils only the sums that it enters."""
    terms = np.where(weight == 0, 0, weight * values[:, None, :])
    return terms.sum(axis=-1)


def correlation_of(covariance: NDArray[Any]) -> NDArray[Any]:
    """Cᵢⱼ / √(Cᵢᵢ Cⱼⱼ), shape (n, k, k). An element without a variance is independent."""
    variance = np.einsum("nii->ni", covariance).real
    deviation = np.sqrt(np.where(variance > 0, variance, np.nan))
    with np.errstate(all="ignore"):
        matrix = covariance / deviation[:, :, None] / deviation[:, None, :]
    # A file's few digits can carry a strong correlation just beyond 1.
    matrix = np.where(np.isfinite(matrix), matrix, np.eye(covariance.shape[1]))
    return np.asarray(matrix / np.maximum(np.abs(matrix), 1))
