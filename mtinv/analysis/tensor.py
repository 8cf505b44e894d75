"""Parameters of impedance tensors (..., 2, 2). Angles are degrees clockwise from the x axis."""

import numpy as np

from mtinv._types import Complexes, Floats


def phase_tensor(z: Complexes) -> dict[str, Floats]:
    """Of Φ = (Re Z)⁻¹ Im Z (Caldwell, Bibby & Brown 2004), which no real distortion changes.

    Returns:
        ``phase_max`` and ``phase_min``; ``skew`` (β); ``strike`` (α − β, the azimuth of the major
        axis, from −90° to 90°); and ``ellipticity``.
    """
    (a, b), (c, d) = np.moveaxis(z.real, (-2, -1), (0, 1))
    adjugate = np.moveaxis(np.array([[d, -b], [-c, a]]), (0, 1), (-2, -1))
    with np.errstate(divide="ignore", invalid="ignore"):
        tensor = adjugate @ z.imag / (a * d - b * c)[..., None, None]
        (xx, xy), (yx, yy) = np.moveaxis(
            np.where(np.isfinite(tensor), tensor, np.nan), (-2, -1), (0, 1)
        )
        oval, circle = (xx - yy + 1j * (xy + yx)) / 2, (xx + yy + 1j * (xy - yx)) / 2
        high, low = (
            np.degrees(np.arctan(np.abs(circle) + sign * np.abs(oval))) for sign in (1, -1)
        )
        return {
            "phase_max": high,
            "phase_min": low,
            "skew": np.angle(circle, deg=True) / 2,
            "strike": np.angle(oval * circle.conj(), deg=True) / 2,
            "ellipticity": (high - low) / (high + low),
        }
