"""Turning the axes of tensors and tippers that have errors and gaps."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from mtinv._types import Complexes, Floats


def rotation_matrix(angle: Floats) -> Floats:
    """R = [[cos θ, sin θ], [−sin θ, cos θ]] for each angle in degrees; exact at multiples of 90."""
    radians = np.radians(angle % 360)
    cos, sin = np.cos(radians), np.sin(radians)
    matrix = np.stack([cos, sin, -sin, cos], axis=-1).reshape(*angle.shape, 2, 2)
    return np.where((angle % 90 == 0)[..., None, None], np.round(matrix), matrix)


def turn_tensor(z: Complexes, error: Floats, angle: Floats) -> tuple[Complexes, Floats]:
    """Z′ = R Z Rᵀ and its errors, taking those of the elements of Z as independent."""
    matrix = rotation_matrix(angle)
    weight = np.einsum("nik,njl->nijkl", matrix, matrix).reshape(-1, 4, 4)
    turned, variance = _mix(weight, z.reshape(-1, 4)), _mix(weight**2, error.reshape(-1, 4) ** 2)
    return turned.reshape(z.shape), np.sqrt(variance).reshape(z.shape)


def turn_tipper(tipper: Complexes, error: Floats, angle: Floats) -> tuple[Complexes, Floats]:
    """(A, B)′ = (A, B) Rᵀ and its errors."""
    matrix = rotation_matrix(angle)
    return _mix(matrix, tipper), np.sqrt(_mix(matrix**2, error**2))


def _mix(weight: Floats, values: NDArray[Any]) -> NDArray[Any]:
    """Matrix times vector, where a missing value spoils only the sums that it enters."""
    terms = np.where(weight == 0, 0, weight * values[:, None, :])
    return np.asarray(terms.sum(axis=-1))
