"""Where stations stand relative to one another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mtinv._types import Floats
from mtinv.data.station import Station
from mtinv.errors import InputError


@dataclass(frozen=True, eq=False)
class Line:
    """Stations projected on a straight line. Those without a position have NaN.

    Attributes:
        azimuth: the direction in which `distance` grows, in degrees clockwise from north.
        distance: metres along the line from the first station on it.
        offset: metres to the left of the line, which runs through the stations' mean position.
    """

    azimuth: float
    distance: Floats
    offset: Floats


def positions(stations: Sequence[Station]) -> Floats:
    """Metres north and east, shape (n, 2); NaN for a station without a position.

    Latitudes and longitudes are projected about their own centre (azimuthal equidistant), which
    keeps lengths along any line through it. Local x and y serve if more stations have those.
    """
    place = np.array([[s.latitude, s.longitude, s.x, s.y] for s in stations]).reshape(-1, 4)
    on_globe, local = np.isfinite(place[:, :2]).all(axis=1), np.isfinite(place[:, 3])
    found = np.full((len(place), 2), np.nan)
    if local.sum() > on_globe.sum() or not on_globe.any():
        found[local] = np.nan_to_num(place[local, 2:])
        return found

    latitude, longitude = place[on_globe, :2].T
    # The mean is taken of unit vectors, so that it holds across the date line.
    level = (np.cos(np.radians(latitude)) * np.exp(1j * np.radians(longitude))).mean()
    north = np.arctan2(np.sin(np.radians(latitude)).mean(), abs(level))
    found[on_globe] = offsets(np.degrees(north), np.degrees(np.angle(level)), latitude, longitude)
    return found


def offsets(north: float, east: float, latitude: Floats, longitude: Floats) -> Floats:
    """Metres north and east of a point in degrees, shape (n, 2), by geodesics on WGS 84."""
    from pyproj import Geod

    start = [float(east)] * latitude.size, [float(north)] * latitude.size
    azimuth, _, length = Geod(ellps="WGS84").inv(*start, longitude.tolist(), latitude.tolist())
    spot = np.array(length) * np.exp(1j * np.radians(azimuth))
    return np.column_stack([spot.real, spot.imag])


def on_globe(origin: tuple[float, float], north_east: Floats) -> Floats:
    """The reverse of `offsets`: latitudes and longitudes on the last axis; NaN if `origin` is."""
    from pyproj import Geod

    spot = north_east @ np.array([1, 1j])
    start = np.full(spot.shape, origin[1]), np.full(spot.shape, origin[0])
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(*start, np.angle(spot, deg=True), abs(spot))
    return np.stack([latitude, longitude], axis=-1) + 0 * sum(origin)


def line(north_east: Floats, azimuth: float | None = None) -> Line:
    """The positions on a line of the given azimuth, or else on the one that they lie nearest."""
    placed = np.isfinite(north_east).all(axis=1)
    if not placed.any():
        raise InputError("no station has a position")
    spot = north_east @ np.array([1, 1j])
    spot = spot - spot[placed].mean()
    if azimuth is None:
        doubled = (spot[placed] ** 2).sum()
        azimuth = float(np.round(np.degrees(np.angle(doubled)) / 2, 9) % 180) if doubled else 90.0
    turned = spot * np.exp(-1j * np.radians(azimuth))
    return Line(azimuth, turned.real - turned.real[placed].min(), -turned.imag)
