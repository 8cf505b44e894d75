"""The special directions of impedance tensors (..., 2, 2). A tensor with a gap gives NaN."""

import numpy as np

from mtinv._types import Complexes, Floats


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
        return np.asarray(sign * np.abs(turned) ** 2)

    step = 2 * np.pi / 48
    best = step * power(step * np.arange(48, dtype=float)).argmax(axis=-1)
    for spacing in (step, step / 20, step / 400, step / 400):
        left, middle, right = np.moveaxis(
            power(best[..., None] + spacing * np.array([-1, 0, 1])), -1, 0
        )
        bend = np.maximum(2 * middle - left - right, 1e-14 * np.abs(middle) + 1e-300)
        best = best + np.clip(spacing * (right - left) / (2 * bend), -step, step)
    return np.asarray(best / 2)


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
