"""Stations that are given twice, as when a folder holds a site's EDI file and its XML file."""

from collections.abc import Hashable, Iterable

import numpy as np

from mtinv._text import some
from mtinv._types import Floats
from mtinv.data.station import Station
from mtinv.errors import warn

_ROUNDING = 2e-3  # Some formats keep only three or four digits.
_NEAR_DEGREES = 2e-3  # ModEM rounds positions to a thousandth of a degree,
_NEAR_METRES = 1.0  # and Occam2D to a decimetre.


def without_repeats(stations: Iterable[Station]) -> list[Station]:
    """The stations, less each whose data another holds too, which would count double.

    Other data from the same place are kept, and so are equal data from different places.
    """
    given = list(stations)
    alike: dict[Hashable, list[int]] = {}
    repeats: dict[int, str] = {}
    # The fullest come first, so that of a station and an excerpt from it, the excerpt goes.
    for index in sorted(range(len(given)), key=lambda index: -_count(given[index])):
        station = given[index]
        keys = _keys(station)
        others = (given[other] for key in keys for other in alike.get(key, ()))
        first = next((other for other in others if _holds(other, station)), None)
        if first is None:
            for key in keys:
                alike.setdefault(key, []).append(index)
            continue
        repeats[index] = station.name + f" (as {first.name})" * (first.name != station.name)
    if repeats:
        names = some([repeats[index] for index in sorted(repeats)])
        warn(f"given twice with the same data, and counted once, with the first's errors: {names}")
    return [station for index, station in enumerate(given) if index not in repeats]


def is_same_site(first: Station, second: Station, *, same_data: bool) -> bool:
    """Whether two stations have one name, and the same data or, if that will do, one position."""
    gaps = _gaps(first, second)
    at_one_place = not same_data and np.isfinite(gaps).any() and not (gaps > 1).any()
    return first.name == second.name and bool(at_one_place or _holds(first, second))


def _keys(station: Station) -> list[Hashable]:
    """What a repeat shares with its original: the name, or else the exact position."""
    keys: list[Hashable] = [station.name.casefold()]
    if np.isfinite(station.y):
        keys.append(("local", np.nan_to_num(station.x).round(3), round(station.y, 3)))
    elif np.isfinite(station.latitude):
        keys.append(("globe", round(station.latitude, 5), round(station.longitude % 360, 5)))
    return keys


def _gaps(first: Station, second: Station) -> Floats:
    """The difference in each coordinate that both have, over what rounding could explain."""
    east = (first.longitude - second.longitude + 180) % 360 - 180
    on_globe = np.abs([first.latitude - second.latitude, east]) / _NEAR_DEGREES
    if np.isfinite(on_globe).all():  # Local positions may count from different origins.
        return on_globe
    return np.abs([first.x - second.x, first.y - second.y]) / _NEAR_METRES


def _holds(whole: Station, part: Station) -> bool:
    """Whether every datum of `part` is in `whole`, at a position that may be the same."""
    if (_gaps(whole, part) > 1).any():
        return False
    rows = np.searchsorted(whole.period, part.period * (1 - _ROUNDING))
    rows = np.minimum(rows, whole.period.size - 1)
    if not np.allclose(whole.period[rows], part.period, rtol=_ROUNDING, atol=0):
        return False
    for ours, theirs in ((part.z, whole.z[rows]), (part.tipper, whole.tipper[rows])):
        ours, theirs = ours.reshape(rows.size, -1), theirs.reshape(rows.size, -1)
        size = np.nan_to_num(np.abs(ours)).max(axis=1, keepdims=True)
        if not (np.isnan(ours) | (np.abs(ours - theirs) <= _ROUNDING * size)).all():
            return False
    return True


def _count(station: Station) -> int:
    return int(np.isfinite(station.z).sum() + np.isfinite(station.tipper).sum())
