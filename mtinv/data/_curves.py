"""The special directions of impedance tensors (..., 2, 2), and the scalar curves drawn from them.

Errors are of first order. A tensor with a gap has NaN for its directions.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from mtinv._types import Complexes, Floats

Curve = Callable[[Complexes], tuple[Complexes, Complexes]]
"""From tensors (n, 2, 2) to the curve (n,) and its derivative by each element (n, 2, 2)."""


def sums(z: Complexes) -> tuple[Complexes, Complexes, Complexes, Complexes]:
    """S1 = Zxx + Zyy, S2 = Zxy + Zyx, D1 = Zxx − Zyy and D2 = Zxy − Zyx."""
    xx, xy, yx, yy = z[..., 0, 0], z[..., 0, 1], z[..., 1, 0], z[..., 1, 1]
    return xx + yy, xy + yx, xx - yy, xy - yx


def extreme_azimuth(z: Complexes, sign: int) -> Floats:
    """Of the x axis, in radians, at which |Zxy| is greatest (`sign` 1) or least (−1)."""
    _, s2, d1, d2 = sums(z)

    def power(doubled: Floats) -> Floats:
        """At doubled angles (..., k)."""
        turned = d2[..., None] + s2[..., None] * np.cos(doubled) - d1[..., None] * np.sin(doubled)
        return sign * np.abs(turned) ** 2

    step = 2 * np.pi / 48
    best = step * power(step * np.arange(48, dtype=float)).argmax(axis=-1)
    for spacing in (step, step / 20, step / 400, step / 400):
        around = best[..., None] + spacing * np.array([-1, 0, 1])
        left, middle, right = np.moveaxis(power(around), -1, 0)
        bend = np.maximum(2 * middle - left - right, 1e-14 * np.abs(middle) + 1e-300)
        best = best + np.clip(spacing * (right - left) / (2 * bend), -step, step)
    return best / 2


def singular_vectors(z: Complexes) -> tuple[Complexes, Complexes]:
    """The magnetic u and electric v (..., which, component) of Z u = μ v, the greater μ first.

    Each has its phase set so that the major axis of its ellipse is real, and the pair has the signs
    that bring μ = v* Z u nearest to 45°.
    """
    whole = np.isfinite(z).all(axis=(-2, -1), keepdims=True)
    left, _, right = np.linalg.svd(np.where(whole, z, 1))
    u, v = (
        w * np.exp(-0.5j * np.angle((w * w).sum(-1, keepdims=True)))
        for w in (right.conj(), left.swapaxes(-1, -2))
    )
    value = np.einsum("...ki,...ij,...kj->...k", v.conj(), z, u)
    flipped = (value.real + value.imag < 0)[..., None]
    return np.where(whole, u, np.nan), np.where(whole, np.where(flipped, -v, v), np.nan)


def _linear(weight: list[list[float]], z: Complexes) -> tuple[Complexes, Complexes]:
    gradient = np.broadcast_to(np.array(weight, dtype=complex), z.shape)
    return np.where(gradient == 0, 0, gradient * z).sum(axis=(1, 2)), gradient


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


def _extreme(sign: int, z: Complexes) -> tuple[Complexes, Complexes]:
    angle = extreme_azimuth(z, sign) + 0j
    cos, sin = np.cos(angle), np.sin(angle)
    return _between(np.column_stack([cos, sin]), z, np.column_stack([-sin, cos]))


def _principal(index: int, z: Complexes) -> tuple[Complexes, Complexes]:
    magnetic, electric = singular_vectors(z)
    return _between(electric[:, index], z, magnetic[:, index])


CURVES: dict[str, Curve] = {
    "det": _determinant,
    "xy": partial(_linear, [[0, 1], [0, 0]]),
    "yx": partial(_linear, [[0, 0], [-1, 0]]),
    "berdichevsky": partial(_linear, [[0, 0.5], [-0.5, 0]]),
    "max": partial(_extreme, 1),
    "min": partial(_extreme, -1),
    "principal": partial(_principal, 0),
    "principal-minor": partial(_principal, 1),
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
