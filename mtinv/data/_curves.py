"""The scalar curves that are drawn from an impedance tensor, with first-order errors."""

from collections.abc import Callable

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.data._principal import extreme_azimuth, singular_vectors

Curve = Callable[[Complexes], tuple[Complexes, Complexes]]
"""From tensors (n, 2, 2) to the curve (n,) and its derivative by each element (n, 2, 2)."""


def _linear(weight: list[list[float]]) -> Curve:
    def curve(z: Complexes) -> tuple[Complexes, Complexes]:
        gradient = np.broadcast_to(np.array(weight, dtype=complex), z.shape)
        return np.where(gradient == 0, 0, gradient * z).sum(axis=(1, 2)), gradient

    return curve


def _determinant(z: Complexes) -> tuple[Complexes, Complexes]:
    """√(Zxx Zyy − Zxy Zyx), as the root nearer to 45°, so that 95° does not turn into −85°."""
    root = np.sqrt(z[:, 0, 0] * z[:, 1, 1] - z[:, 0, 1] * z[:, 1, 0])
    root = np.where(root.real + root.imag < 0, -root, root)
    cofactor = z[:, ::-1, ::-1] * np.array([[1, -1], [-1, 1]])
    with np.errstate(divide="ignore", invalid="ignore"):
        return root, cofactor / (2 * root[:, None, None])


def _between(electric: Complexes, z: Complexes, magnetic: Complexes) -> tuple[Complexes, Complexes]:
    """e* Z h. At an extreme, the change of the two directions does not matter to first order."""
    gradient = electric.conj()[:, :, None] * magnetic[:, None, :]
    return (gradient * z).sum(axis=(1, 2)), gradient


def _extreme(sign: int) -> Curve:
    def curve(z: Complexes) -> tuple[Complexes, Complexes]:
        angle = extreme_azimuth(z, sign) + 0j
        cos, sin = np.cos(angle), np.sin(angle)
        return _between(np.column_stack([cos, sin]), z, np.column_stack([-sin, cos]))

    return curve


def _principal(index: int) -> Curve:
    def curve(z: Complexes) -> tuple[Complexes, Complexes]:
        magnetic, electric = singular_vectors(z)
        return _between(electric[:, index], z, magnetic[:, index])

    return curve


CURVES: dict[str, Curve] = {
    "det": _determinant,
    "xy": _linear([[0, 1], [0, 0]]),
    "yx": _linear([[0, 0], [-1, 0]]),
    "berdichevsky": _linear([[0, 0.5], [-0.5, 0]]),
    "max": _extreme(1),
    "min": _extreme(-1),
    "principal": _principal(0),
    "principal-minor": _principal(1),
}


def relative_error(curve: Complexes, gradient: Complexes, error: Floats) -> Floats:
    """σ/|Z| of a curve, from independent errors of the elements.

    A diagonal element without an error takes the larger off-diagonal one.
    """
    larger = np.maximum(error[:, 0, 1], error[:, 1, 0])[:, None, None]
    error = np.where(np.isnan(error) & np.eye(2, dtype=bool), larger, error)
    with np.errstate(divide="ignore", invalid="ignore"):
        terms = np.where(gradient == 0, 0, np.abs(gradient) * error)
        relative = np.sqrt((terms**2).sum(axis=(1, 2))) / np.abs(curve)
    return np.where(np.isfinite(relative), relative, np.nan)
