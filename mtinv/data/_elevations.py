"""Telling an elevation of 0 that means "unknown", as many programs write it, from sea level."""

from dataclasses import replace

import numpy as np

from mtinv.data.transect import Transect
from mtinv.errors import warn

_LOWLAND = 30.0  # metres; beside sites lower than this, a 0 may well be true, and does little harm
_STEPS = 2.0  # A true 0 is within this many of the usual steps in height from its neighbours.
_UPLAND = 100.0  # metres; in the field, sea level is not reached between two sites this high


def without_placeholders(transect: Transect, *, surveyed: bool) -> Transect:
    """The transect, with NaN for each elevation of 0 that is far from those beside it.

    Args:
        surveyed: whether the sites are on the map. In a model, level ground at 0 is usual.
    """
    height = transect.elevation
    zero = np.flatnonzero(height == 0)
    stated = np.flatnonzero(np.isfinite(height) & (height != 0))
    if not zero.size or not stated.size or (not surveyed and zero.size >= stated.size):
        return transect
    after = np.searchsorted(stated, zero)
    beside = stated[np.clip([after - 1, after], 0, stated.size - 1)]
    drop = np.abs(height[beside]).min(axis=0)
    usual_step = np.median(np.abs(np.diff(height[stated]))) if stated.size > 1 else 0.0
    doubted = drop > max(_LOWLAND, _STEPS * usual_step)
    if surveyed:
        between = (after > 0) & (after < stated.size)
        doubted |= between & (height[beside].min(axis=0) > _UPLAND)
    if not doubted.any():
        return transect
    names = ", ".join(transect.names[site] for site in zero[doubted])
    warn(
        f"the elevation of 0 m at {names} is {drop[doubted].min():.0f} m or more from those "
        "beside it, so it is taken as unknown; if it is true, give it as 0.01 m"
    )
    elevation = height.copy()
    elevation[zero[doubted]] = np.nan
    return replace(transect, elevation=elevation)
