"""Parameters of impedance tensors (..., 2, 2), each set as a dict of arrays (...).

Angles are degrees clockwise from the x axis. Every strike is ambiguous by 90°, and is given from
−45° to 45°. What a tensor leaves undefined, or lacks an element for, is NaN.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Complexes, Floats
from mtinv.data._curves import extreme_azimuth, singular_vectors, sums

__all__ = [
    "arrows", "bahr", "errors", "phase_tensor", "polar_diagram", "polar_extremes",
    "singular_values", "swift", "telluric", "turned",
]  # fmt: skip

Parameters: TypeAlias = dict[str, Floats]

_ROUNDING = 1e-9  # of |Z|: a departure from 1-D that defines no direction
_CIRCLE = {"strike": 90, "azimuth": 180, "arrow": 360, "phase": 360}  # by the last word of a name
_AS_COMPLEX = np.array([1, 1j])  # A vector times this is x + iy.
_AT_ONCE = 200_000  # values that are drawn together, which bounds the memory


def _quiet(function: Callable[[Complexes], Parameters]) -> Callable[[ArrayLike], Parameters]:
    @wraps(function)
    def quietly(z: ArrayLike) -> Parameters:
        with np.errstate(divide="ignore", invalid="ignore"):
            return function(np.asarray(z, dtype=complex))

    return quietly


def _folded(angle: Floats, circle: float) -> Floats:
    """Brought above −circle/2, and up to circle/2."""
    return circle / 2 - (circle / 2 - angle) % circle


def _direction(pointer: Any, scale: Any, order: int) -> Floats:
    """The angle of a number that turns `order` times as fast as the axes; NaN if it is nothing."""
    defined = np.abs(pointer) > _ROUNDING * np.abs(scale)
    return np.where(defined, np.angle(pointer, deg=True) / order, np.nan)


def _bracket(a: Complexes, b: Complexes) -> Floats:
    """Bahr's commutator [a, b], which is zero if the two have one phase."""
    return (b * a.conj()).imag


def turned(z: Complexes, angle: ArrayLike) -> Complexes:
    """R Z Rᵀ: the tensors in axes turned clockwise by `angle`, which is broadcast."""
    cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    matrix = np.stack([cos, sin, -sin, cos], axis=-1).reshape(*np.shape(cos), 2, 2)
    return matrix @ z @ matrix.mT


@_quiet
def swift(z: Complexes) -> Parameters:
    """``skew`` |S1/D2|; the ``strike`` of least diagonal; there, |Z|'s ``anisotropy`` ≥ 1."""
    s1, s2, d1, d2 = sums(z)
    pointer = np.abs(s2) ** 2 - np.abs(d1) ** 2 - 2j * (d1 * s2.conj()).real
    strike = _direction(pointer, _ROUNDING * d2**2, 4)
    aligned = turned(z, np.nan_to_num(strike))
    ratio = np.abs(aligned[..., 0, 1] / aligned[..., 1, 0])
    return {"skew": np.abs(s1 / d2), "strike": strike, "anisotropy": np.maximum(ratio, 1 / ratio)}


@_quiet
def bahr(z: Complexes) -> Parameters:
    """Bahr's (1988, 1991) measures of a regional 2-D earth under galvanic distortion.

    Returns:
        ``skew`` η and ``phase_difference`` μ; ``strike``, where the two columns miss a single phase
        alike; ``first_azimuth`` and ``second_azimuth``, where the first column has a single phase;
        ``delta_strike``, where they miss it by equal and opposite angles ``delta``; and ``class``.
    """
    s1, s2, d1, d2 = sums(z)
    a = _bracket(s1, d1) + _bracket(s2, d2)
    b = _bracket(s1, s2) - _bracket(d1, d2)
    c = _bracket(d1, s2) - _bracket(s1, d2)
    doubled = _direction(a + 1j * b, d2**2, 1)
    # The first column has one phase where a sin 2θ − b cos 2θ = c.
    offset = np.degrees(np.arcsin(c / np.hypot(a, b)))
    found = {
        "skew": np.sqrt(np.abs(c)) / abs(d2),
        "phase_difference": np.sqrt(np.abs(_bracket(d1, s2)) + np.abs(_bracket(s1, d2))) / abs(d2),
        "strike": _folded(doubled / 2, 90),
        "first_azimuth": _folded((doubled + offset) / 2, 180),
        "second_azimuth": _folded((doubled - offset) / 2 + 90, 180),
        **_delta_strike(z, np.isnan(doubled)),
    }
    return {**found, "class": _bahr_class(z, found)}


def _delta_strike(z: Complexes, undefined: Any) -> Parameters:
    """Opposite δ means that Zxx Zyy has the phase of the determinant, which is linear in 4θ."""
    s1, s2, d1, _ = sums(z)
    determinant = z[..., 0, 0] * z[..., 1, 1] - z[..., 0, 1] * z[..., 1, 0]
    pointer = _bracket(determinant, (d1**2 - s2**2) / 2) + 1j * _bracket(determinant, d1 * s2)
    cosine = _bracket(determinant, s1**2 - (d1**2 + s2**2) / 2) / np.abs(pointer)
    spread = np.arccos(np.where(np.abs(cosine) < 1 + 1e-6, np.clip(cosine, -1, 1), np.nan))
    both = np.degrees([np.angle(pointer) + spread, np.angle(pointer) - spread]) / 4
    aligned = turned(z, both)
    first = aligned[..., 0, 0] * aligned[..., 1, 0].conj()
    second = aligned[..., 1, 1].conj() * aligned[..., 0, 1]
    # Both have the phase δ, give or take 180°. Without a diagonal, δ is 0.
    delta = np.nan_to_num(_direction(first**2 + second**2, 1e-3 * determinant**2, 2))
    delta[np.isnan(both)] = np.nan
    better = np.abs(delta[1]) < np.abs(delta[0])
    strike = np.where(undefined, np.nan, np.where(better, both[1], both[0]))
    least = np.where(undefined, np.nan, np.where(better, delta[1], delta[0]))
    return {"delta_strike": _folded(strike, 90), "delta": np.abs(least)}


def _bahr_class(z: Complexes, found: Parameters) -> Floats:
    """Bahr's class, by the first rule that holds; `first` and `second` are his skew angles.

    1 undistorted; 2 distorted 1-D; 3 weakly distorted 2-D; 4 only twisted; 5 strongly distorted;
    6 channelled; 7 regionally 3-D.
    """
    aligned = turned(z, np.nan_to_num(found["strike"]))
    first = np.degrees(np.arctan(-(aligned[..., 0, 0] / aligned[..., 1, 0]).real))
    second = np.degrees(np.arctan((aligned[..., 1, 1] / aligned[..., 0, 1]).real))
    small, large = np.sort(np.abs([first, second]), axis=0)
    phases = phase_tensor(z)
    rules = {
        np.nan: np.isnan(found["skew"]),
        7: found["skew"] > 0.3,
        1: swift(z)["skew"] < 0.1,
        # μ is zero for a 2-D earth under a pure twist too, so the phases must agree as well.
        2: (found["phase_difference"] < 0.05) & (phases["phase_max"] - phases["phase_min"] < 5),
        3: (small < 5) & (large < 20),
        4: np.abs(first - second) < 5,
        6: np.abs(np.abs(first - second) - 90) < 10,
    }
    return np.select(list(rules.values()), list(rules), 5.0)


@_quiet
def phase_tensor(z: Complexes) -> Parameters:
    """Of Φ = (Re Z)⁻¹ Im Z (Caldwell, Bibby & Brown 2004), which no real distortion changes.

    Returns:
        ``phase_max`` and ``phase_min``; ``skew`` β; ``azimuth`` α − β of the major axis; that as a
        ``strike``; and ``ellipticity``.
    """
    (a, b), (c, d) = np.moveaxis(z.real, (-2, -1), (0, 1))
    adjugate = np.moveaxis(np.array([[d, -b], [-c, a]]), (0, 1), (-2, -1))
    tensor = adjugate @ z.imag / (a * d - b * c)[..., None, None]
    tensor[~np.isfinite(tensor)] = np.nan
    (xx, xy), (yx, yy) = np.moveaxis(tensor, (-2, -1), (0, 1))
    # Φ is the sum of a reflection and a rotation, whose sizes are Bibby's Π₁ and Π₂.
    oval = (xx - yy + 1j * (xy + yx)) / 2
    circle = (xx + yy + 1j * (xy - yx)) / 2
    high, low = (np.degrees(np.arctan(np.abs(circle) + sign * np.abs(oval))) for sign in (1, -1))
    azimuth = _direction(oval * circle.conj(), circle**2, 2)
    return {
        "phase_max": high,
        "phase_min": low,
        "skew": np.angle(circle, deg=True) / 2,
        "azimuth": azimuth,
        "strike": _folded(azimuth, 90),
        "ellipticity": (high - low) / (high + low),
    }


@_quiet
def singular_values(z: Complexes) -> Parameters:
    """LaTorraca's decomposition Z u = μ v.

    Returns:
        ``major`` and ``minor`` |μ| in ohm, with ``major_phase`` and ``minor_phase``; the major's
        ``magnetic_azimuth`` α and ``electric_azimuth`` β; and the ``skew`` 90° − |α − β|.
    """
    u, v = singular_vectors(z)
    value = np.einsum("...ki,...ij,...kj->...k", v.conj(), z, u)
    distinct = np.abs(value[..., 0]) > (1 + _ROUNDING) * np.abs(value[..., 1])
    angles = (np.degrees(np.arctan2(w[..., 0, 1].real, w[..., 0, 0].real)) for w in (u, v))
    alpha, beta = (np.where(distinct, _folded(angle, 180), np.nan) for angle in angles)
    found = {"magnetic_azimuth": alpha, "electric_azimuth": beta, "skew": 90 - (alpha - beta) % 180}
    for index, name in enumerate(("major", "minor")):
        found[name] = np.abs(value[..., index])
        found[f"{name}_phase"] = np.angle(value[..., index], deg=True)
    return found


def polar_diagram(z: Complexes, azimuth: ArrayLike) -> tuple[Floats, Floats]:
    """|Zxy| and |Zxx| (..., azimuths) with the x axis turned to each azimuth."""
    size = np.abs(turned(np.asarray(z)[..., None, :, :], azimuth))
    return size[..., 0, 1], size[..., 0, 0]


@_quiet
def polar_extremes(z: Complexes) -> Parameters:
    """``max`` and ``min`` of |Zxy| in ohm, each with its ``_phase`` and electric ``_azimuth``."""
    found: Parameters = {}
    for name, sign in (("max", 1), ("min", -1)):
        azimuth = np.degrees(extreme_azimuth(z, sign))
        value = turned(z, azimuth)[..., 0, 1]
        found |= {name: np.abs(value), f"{name}_phase": np.angle(value, deg=True)}
        found[f"{name}_azimuth"] = _folded(azimuth, 180)
    same = found["max"] <= (1 + _ROUNDING) * found["min"]
    for key in ("max_azimuth", "min_azimuth"):
        found[key] = np.where(same, np.nan, found[key])
    return found


@_quiet
def telluric(z: Complexes) -> Parameters:
    """Schmucker's telluric vectors: E for a unit H along ``x`` and ``y`` of the frame ``strike``.

    That frame sets them most nearly at right angles to H. For each of ``x_`` and ``y_``:

    - ``real`` and ``imag``: the vectors' lengths in ohm, with ``real_arrow`` and ``imag_arrow``,
      their directions in the tensor's own axes;
    - ``azimuth`` and ``ratio``: the ellipse's major axis, and the minor over the major;
    - three regional phases: ``element_phase``, ``ellipse_phase`` and ``length_phase``.
    """
    strike = swift(z)["strike"]
    frame = np.nan_to_num(strike)
    aligned = turned(z, frame)
    found = {"strike": strike}
    for index, name in enumerate("xy"):
        column = aligned[..., index]
        element = -column[..., 1] if name == "x" else column[..., 0]
        # The major axis is reached at the phase that makes e·e real; of those, the one nearest 45°.
        half = np.angle((column * column).sum(axis=-1), deg=True) / 2
        phase = np.radians(45 + _folded(half - 45, 180))
        axes = column * np.exp(-1j * phase)[..., None]
        real, imag = column.real @ _AS_COMPLEX, column.imag @ _AS_COMPLEX
        major, minor = axes.real @ _AS_COMPLEX, axes.imag @ _AS_COMPLEX
        found |= {
            f"{name}_real": np.abs(real),
            f"{name}_imag": np.abs(imag),
            f"{name}_real_arrow": _folded(np.angle(real, deg=True) + frame, 360),
            f"{name}_imag_arrow": _folded(np.angle(imag, deg=True) + frame, 360),
            f"{name}_azimuth": _folded(np.angle(major, deg=True) + frame, 180),
            f"{name}_ratio": np.abs(minor / major),
            f"{name}_element_phase": np.angle(element, deg=True),
            f"{name}_ellipse_phase": np.degrees(phase),
            f"{name}_length_phase": np.degrees(np.arctan2(np.abs(imag), np.abs(real))),
        }
    return found


@_quiet
def arrows(tipper: Complexes) -> Parameters:
    """Of tippers (..., 2): the ``real`` and ``imag`` lengths, and their Wiese ``_arrow``."""
    found: Parameters = {}
    for name, part in (("real", tipper.real), ("imag", tipper.imag)):
        pointer = part @ _AS_COMPLEX
        found |= {name: np.abs(pointer), f"{name}_arrow": _direction(pointer, 1, 1)}
    return found


def errors(
    function: Callable[[Complexes], Parameters],
    values: Complexes,
    error: Floats,
    *,
    draws: int = 200,
    seed: int = 0,
) -> Parameters:
    """The deviation of each of a function's parameters, by resampling.

    `error` is that of the real and of the imaginary part of each value. Angles go the short way
    round.
    """
    rng = np.random.default_rng(seed)
    centre = function(values)
    # For each parameter, the sum of squared gaps and their number.
    total = {key: np.zeros((2, *each.shape)) for key, each in centre.items() if key != "class"}
    at_once = int(np.clip(_AT_ONCE // max(values.size, 1), 1, draws))
    for first in range(0, draws, at_once):
        noise = rng.standard_normal((min(at_once, draws - first), *values.shape, 2)) @ _AS_COMPLEX
        drawn = function(values + error * noise)
        for key, sums_ in total.items():
            gap = drawn[key] - centre[key]
            if circle := _CIRCLE.get(key.rpartition("_")[2]):
                gap = _folded(gap, circle)
            sums_ += np.nansum(gap**2, axis=0), np.isfinite(gap).sum(axis=0)
    return {key: np.sqrt(squares / np.where(n, n, np.nan)) for key, (squares, n) in total.items()}
