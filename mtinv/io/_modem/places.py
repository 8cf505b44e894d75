"""Positions in ModEM's data files, which give both degrees and metres."""

from dataclasses import replace

import numpy as np

from mtinv._types import Floats
from mtinv.data import Station, geometry
from mtinv.io._line.parts import is_across_strike, turn_position
from mtinv.io._numbers import signed_longitude
from mtinv.io._source import Source, quoted

_ROUNDING = 200.0  # m. ModEM writes degrees with three decimals.
_PROJECTION = 0.2  # Of the array's size: more than any map's distortion.


def settled(
    stations: list[Station], orientations: list[float], source: Source, *, from_north: bool
) -> list[Station]:
    """Stations of a 3-D file, with their X and Y turned into metres north and east.

    By ModEM's manual X lies along the orientation, but by its present source along north. Where
    the file is not known to count `from_north`, the degrees decide, or else the manual.
    """
    local = np.array([complex(s.x, s.y) for s in stations])
    on_globe = all(np.isfinite(s.latitude) for s in stations)
    if on_globe and len(stations) == 1 and not local.any():
        return [replace(stations[0], x=np.nan, y=np.nan)]
    turned = local * np.exp(1j * np.radians(orientations))
    choices = [local] if from_north else [turned, local]
    found = choices[0]
    if on_globe and len({(s.latitude, s.longitude) for s in stations}) > 1:
        mapped = geometry.positions(stations) @ np.array([1, 1j])
        gaps = [float(np.std(choice - mapped)) for choice in choices]
        found = choices[int(np.argmin(gaps))]
        if (local == local[0]).all():
            found = mapped
        elif min(gaps) > max(_ROUNDING, _PROJECTION * float(np.std(mapped))):
            source.warn(
                f"X and Y disagree with the latitudes and longitudes, by about {min(gaps):.0f} m; "
                "maps and profiles follow the latter"
            )
    return [replace(s, x=spot.real, y=spot.imag) for s, spot in zip(stations, found, strict=True)]


def in_three_d(stations: list[Station], target: Source) -> tuple[Floats, Floats]:
    """The origin in degrees, and each site's metres north and east of it."""
    geographic = np.array([(s.latitude, signed_longitude(s.longitude)) for s in stations])
    local = np.array([_north_east(station) for station in stations])
    has_local = np.isfinite(local).any(axis=1).all()
    local = np.nan_to_num(local)
    if np.isfinite(geographic).all():
        # Sites that share one local position, as from files of one site each, have none.
        is_spread = len(stations) == 1 or np.ptp(local, axis=0).any()
        return _project(geographic, local if has_local and is_spread else None)
    if not has_local and len(stations) > 1:
        name = next(s.name for s in stations if np.isnan(s.latitude + s.longitude))
        raise target.error(f"ModEM needs every site's position, but {quoted(name)} has none")
    return np.zeros(2), local


def _north_east(station: Station) -> tuple[float, float]:
    if is_across_strike(station):
        return turn_position(0, station.y, -station.rotation[0])
    return station.x, station.y


def _project(geographic: Floats, local: Floats | None) -> tuple[Floats, Floats]:
    """The origin is that of the sites' own local positions if they have them, or their centre."""
    from pyproj import Geod

    latitude, longitude = geographic.T
    if local is not None:
        nearest = np.argmin(np.hypot(*local.T))
        x, y = local[nearest]
        bearing = np.degrees(np.arctan2(-y, -x))
        start = longitude[nearest], latitude[nearest]
        east, north, _ = Geod(ellps="WGS84").fwd(*start, bearing, np.hypot(x, y))
        return np.array([north, east]), local
    east = np.angle(np.exp(1j * np.radians(longitude)).sum(), deg=True)
    north = latitude.mean()
    offsets = geometry.offsets(north, east, latitude, longitude)
    return np.array([north, east]), np.round(offsets, 6)
