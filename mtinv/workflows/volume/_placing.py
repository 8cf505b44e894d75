"""Where the stations of an array stand on the grid, and where that stands on the globe."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from mtinv._interface import either
from mtinv._types import Floats
from mtinv.data import Station, Survey, geometry
from mtinv.data._frame import frame_of, turned
from mtinv.data.array import Array
from mtinv.errors import InputError, warn

_FEWEST = 4
_LINE = 0.04  # the sites' spread across their line, over that along it, below which they are on it
_SAME_PLACE = 1.0  # metres


def placed(stations: Sequence[Station], azimuth: float) -> tuple[list[Station], Array]:
    """Those that have positions, and those as an array in a frame whose x has this azimuth."""
    has = [np.isfinite(each.y) or np.isfinite(each.latitude + each.longitude) for each in stations]
    kept = [each for each, known in zip(stations, has, strict=True) if known]
    places = frame_of(kept, azimuth).places
    kept = [each for each, at in zip(kept, places, strict=True) if np.isfinite(at).all()]
    lacking = [each.name for each in stations if not any(each is other for other in kept)]
    listed = ", ".join(lacking[:5]) + " …" * (len(lacking) > 5)
    if len(kept) < _FEWEST:
        remedy = either("--positions", "mtinv.io.sites.place")
        cause = f"; there is no position for {listed} (see {remedy})" if lacking else ""
        raise InputError(
            f"too few sites for a volume: {len(kept)} with a position, but {_FEWEST} are "
            f"needed{cause}"
        )
    if lacking:
        warn(f"{len(lacking)} stations have no position, and are left out: {listed}")
    return kept, replace(Array.of(kept), positions=frame_of(kept, azimuth).places)


def check_spread(places: Floats, *, has_grid: bool) -> None:
    """A line is refused, unless the user has made a grid for it."""
    if np.ptp(places, axis=0).max() < _SAME_PLACE:
        raise InputError("all the stations have the same position")
    line = geometry.line(places)
    if line.offset.std() >= _LINE * line.distance.std():
        return
    text = (
        f"the sites lie on one line, {np.ptp(line.distance) / 1e3:.3g} km long and at most "
        f"{np.abs(line.offset).max():.0f} m wide on each side"
    )
    if not has_grid:
        verb = either("`mtinv invert2d`", "mtinv.invert2d")
        raise InputError(f"{text}, which cannot fix a volume; use {verb}")
    warn(f"{text}, so the volume is poorly known beside it")


def gaps(places: Floats) -> Floats:
    """The distance from each place to the nearest other one; sites that coincide count once."""
    distinct = np.unique(np.round(places / _SAME_PLACE), axis=0) * _SAME_PLACE
    return KDTree(distinct).query(distinct, 2)[0][:, 1]


def origin_of(stations: Iterable[Station]) -> tuple[float, float]:
    """The latitude and longitude at which an inversion of these has x = y = 0; NaN if unknown."""
    from pyproj import Geod

    survey = Survey(stations)
    globe = np.array([(each.latitude, each.longitude) for each in survey]).reshape(-1, 2)
    frame = frame_of(survey, None)
    places = turned(frame.places, -frame.azimuth)
    known = np.isfinite(globe + places).all(axis=1)
    if not known.any():
        return np.nan, np.nan
    latitude, longitude = globe[known].T
    origin = float(latitude[0]), float(longitude[0])
    for _ in range(3):  # Each round moves it by the mean offset that is left.
        north, east = (geometry.offsets(*origin, latitude, longitude) - places[known]).mean(axis=0)
        toward = np.degrees(np.arctan2(east, north))
        moved = Geod(ellps="WGS84").fwd(origin[1], origin[0], toward, np.hypot(north, east))
        origin = float(moved[1]), float(moved[0])
    return origin
