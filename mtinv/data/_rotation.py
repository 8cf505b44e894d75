"""Turning the axes of tensors and tippers that have errors and gaps."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mtinv._types import Complexes, Floats
from mtinv.data._correlation import correlation_of


class Mixed(NamedTuple):
    """Values and errors, shape (n, k), and the errors' correlation (n, k, k) if it is known."""

    value: Complexes
    error: Floats
    correlation: Floats | None


def rotation_matrix(angle: Floats) -> Floats:
    """R = [[cos θ, sin θ], [−sin θ, cos θ]] for each angle in degrees; exact at multiples of 90."""
    radians = np.radians(angle % 360)
    cos, sin = np.cos(radians), np.sin(radians)
    matrix = np.stack([cos, sin, -sin, cos], axis=-1).reshape(*angle.shape, 2, 2)
    return np.where((angle % 90 == 0)[..., None, None], np.round(matrix), matrix)


def tensor_weights(matrix: Floats) -> Floats:
    """R ⊗ R, shape (n, 4, 4), which gives Z′ = R Z Rᵀ from the elements of Z in a row."""
    return np.asarray(np.einsum("nik,njl->nijkl", matrix, matrix).reshape(-1, 4, 4))


def mix(
    weight: Floats, value: Complexes, error: Floats, correlation: Floats | None = None
) -> Mixed:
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
        diagonal = np.einsum("nii->ni", covariance)
        # Rounded correlations near 1 can leave no variance at all, which would be no error.
        variance = np.where(np.isfinite(variance) & (diagonal > 0), diagonal, variance)
        correlation = correlation_of(covariance)
    return Mixed(_mix(weight, value), np.sqrt(variance), correlation)


def _mix(weight: Floats, values: NDArray[Any]) -> NDArray[Any]:
    """Matrix times vector, where a missing value spoils only the sums that it enters."""
    terms = np.where(weight == 0, 0, weight * values[:, None, :])
    return np.asarray(terms.sum(axis=-1))
