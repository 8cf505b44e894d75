"""Filters and corrections for near-surface profiles."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Complexes, Floats
from mtinv.data.profile import Profile
from mtinv.errors import InputError

__all__ = ["fraser", "karous_hjelt", "less_base", "two_transmitters"]

_KAROUS_HJELT = np.array([-0.205, 0.323, -1.446, 1.446, -0.323, 0.205])


def _filtered(profile: Profile, weights: Floats, spacing: float | None) -> tuple[Floats, Floats]:
    """At each reading, from values a `spacing` apart on both sides, which are interpolated.

    Repeated readings are averaged. It is NaN where the filter reaches past an end or into a gap.
    """
    y, index = np.unique(profile.y, return_inverse=True)
    if y.size < weights.size:
        raise InputError(f"the filter needs {weights.size} positions, but the profile has {y.size}")
    step = float(np.median(np.diff(y)) if spacing is None else _checks.positive("spacing", spacing))
    middle = (y[1:] + y[:-1]) / 2
    at = middle[:, None] + step * (np.arange(weights.size) - (weights.size - 1) / 2)
    values = np.interp(at, y, np.bincount(index, profile.value) / np.bincount(index))
    in_gap = np.abs(at[..., None] - y).min(axis=-1) > 2 * step
    past_end = np.abs(at - np.clip(at, y[0], y[-1])) > 1e-6 * step
    return middle, np.where(in_gap | past_end, np.nan, values) @ weights


def fraser(profile: Profile, spacing: float | None = None) -> Profile:
    """Fraser's (1969) filter, which turns the crossover above a conductor into a peak.

    `spacing` is in metres; by default the median of the readings'.
    """
    y, values = _filtered(profile, np.array([-1.0, -1, 1, 1]), spacing)
    return replace(profile, y=y, value=values, error=np.full(y.size, np.nan))


def karous_hjelt(profile: Profile, depths: ArrayLike) -> tuple[Floats, Floats]:
    """Karous and Hjelt's (1983) equivalent current density: positions, and (depths, positions).

    It is relative, in the profile's unit, and peaks at conductors.
    """
    spacings = np.atleast_1d(_checks.positive("depths", depths))
    rows = [_filtered(profile, _KAROUS_HJELT, spacing) for spacing in spacings]
    return rows[0][0], np.array([values for _, values in rows])


def two_transmitters(
    ratios: ArrayLike, azimuths: tuple[float, float], frequencies: tuple[float, float]
) -> tuple[Complexes, float]:
    """The tipper (..., 2) in the north frame, and its frequency √(f₁f₂).

    `ratios` (..., 2) are Hz/H for the two, with H measured 90° clockwise of the azimuth toward
    each.
    """
    angle = np.radians(np.add(azimuths, 90))
    if abs(np.sin(angle[1] - angle[0])) < 0.5 - 1e-9:  # sin 30°, but for rounding
        raise InputError(
            f"the transmitters at {azimuths[0]:g}° and {azimuths[1]:g}° must be over 30° apart"
        )
    tipper = np.asarray(ratios) @ np.linalg.inv([np.cos(angle), np.sin(angle)])
    return tipper, float(np.sqrt(np.prod(_checks.positive("frequencies", frequencies))))


def less_base(time: ArrayLike, reading: ArrayLike, base_time: ArrayLike, base: ArrayLike) -> Floats:
    """Magnetometer readings less a base station's record, interpolated to their times.

    The base's readings of one time are averaged.
    """
    time = _checks.numbers("time", time)
    base_time = _checks.numbers("base_time", base_time)
    base = _checks.numbers("base", base)
    known = np.isfinite(base_time + base)
    if known.sum() < 2:
        raise InputError("the base station's record needs two readings or more")
    moments, index = np.unique(base_time[known], return_inverse=True)
    first, last = moments[0], moments[-1]
    for outside in time[(time < first) | (time > last)]:
        raise InputError(
            f"a reading is at time {outside:g}, but the base's record runs "
            f"from {first:g} to {last:g}"
        )
    means = np.bincount(index, base[known]) / np.bincount(index)
    return np.subtract(reading, np.interp(time, moments, means))
