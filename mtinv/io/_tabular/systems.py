"""Coordinate reference systems: their names, axes and areas, and the way to WGS 84."""

import re
from typing import TYPE_CHECKING

import numpy as np

from mtinv._types import Floats
from mtinv.errors import InputError
from mtinv.io._source import Source, quoted

if TYPE_CHECKING:
    from pyproj import CRS

_UTM_SCALE = 0.9996
_UTM_EASTING = 500_000.0  # m, on the central meridian
_UTM_SOUTH = 10_000_000.0  # m, the northing of the equator in the southern hemisphere
_ZONE_WIDTH = 6  # degrees
_REACH = 30  # degrees from its origin, within which a projection for continents is of use


def named(crs: str | int) -> "CRS":
    """The system that a code, a name, a PROJ string or WKT stands for."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS.from_user_input(crs)
    except (CRSError, ValueError):
        system = None
    # PROJ matches names loosely: "swiss" gives a system that is not the Swiss grid.
    if system and isinstance(crs, str) and not re.search(r"[:=\[]|^\s*\d+\s*$", crs):
        same = crs.replace(" ", "").lower() == system.name.replace(" ", "").lower()
        system = system if same else None
    if system is None or not (system.is_projected or system.is_geographic):
        raise InputError(
            f"crs is {quoted(str(crs))}, but must name a map grid or a geographic system, "
            "such as EPSG:21781"
        )
    return system


def level(system: "CRS") -> "CRS":
    """The system without its heights, and without a stated way to WGS 84."""
    if system.is_compound:
        return level(system.sub_crs_list[0])
    return level(system.source_crs) if system.is_bound and system.source_crs else system


def label(system: "CRS") -> str:
    """How a message names a system. One made from a PROJ string has no name."""
    name = level(system).name
    return "the crs" if name == "unknown" else name


def utm(zone: int, *, is_south: bool, like: "CRS | None") -> "CRS":
    """A zone of UTM on the datum of `like`, or else on WGS 84."""
    from pyproj import CRS
    from pyproj.crs import BoundCRS, ProjectedCRS
    from pyproj.crs.coordinate_operation import UTMConversion

    if like is None:
        return CRS.from_epsg((32700 if is_south else 32600) + zone)
    if utm_zone(like) == (zone, is_south):
        return like
    side = "S" if is_south else "N"
    conversion = UTMConversion(str(zone), side)
    grid = ProjectedCRS(conversion, f"UTM zone {zone}{side}", geodetic_crs=level(like).geodetic_crs)
    return BoundCRS(grid, like.target_crs, like.coordinate_operation) if like.is_bound else grid


def utm_zone(system: "CRS") -> tuple[int, bool] | None:
    """The zone, and whether it is southern, of a grid that is UTM under any name."""
    given = _parameters(system)
    scale = given.get("scale factor at natural origin")
    if scale != _UTM_SCALE or given.get("false easting") != _UTM_EASTING:
        return None
    zone = (given.get("longitude of natural origin", 0) + 183) / _ZONE_WIDTH
    if abs(zone - round(zone)) > 1e-9 or given.get("false northing") not in (0, _UTM_SOUTH):
        return None
    return round(zone), given["false northing"] == _UTM_SOUTH


def _parameters(system: "CRS") -> dict[str, float]:
    """Those of a grid's projection, in metres and degrees."""
    projection = level(system).coordinate_operation
    return {
        each.name.lower(): float(each.value)
        * each.unit_conversion_factor
        * (180 / np.pi if each.unit_category == "angular" else 1)
        for each in (projection.params if projection else ())
        if not isinstance(each.value, str)
    }


def axes(system: "CRS") -> tuple[int, float, float]:
    """Which axis runs east–west, and the signs that make the axes point east and north."""
    first, second = level(system).axis_info[:2]
    directions = [first.direction, second.direction]
    across = [index for index, way in enumerate(directions) if way in ("east", "west")]
    if not across:  # About a pole, both axes point north or south, and only their names tell.
        return int(first.name.lower().startswith("north")), 1.0, 1.0
    return across[0], -1.0 if "west" in directions else 1.0, -1.0 if "south" in directions else 1.0


def unit(system: "CRS") -> float:
    """The unit of the axes, in metres for a grid and in degrees for a geographic system."""
    size = level(system).axis_info[0].unit_conversion_factor
    return size if system.is_projected else float(np.degrees(size))


def to_wgs84(given: Floats, system: "CRS", source: Source) -> Floats:
    """Longitude and latitude, shape (2, n), from metres or degrees toward the east and north.

    A point that the system cannot hold becomes infinite.
    """
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    across, east, north = axes(system)
    own = [(east * given[0] / unit(system)).tolist(), (north * given[1] / unit(system)).tolist()]
    try:
        transformer = Transformer.from_crs(system, "EPSG:4326")
    except ProjError:
        raise source.error(f"{label(system)} cannot be converted to WGS 84") from None
    latitude, longitude = transformer.transform(own[across], own[1 - across])
    return np.where(np.isnan(given).any(axis=0), np.nan, [longitude, latitude])


def beyond(position: Floats, system: "CRS") -> Floats:
    """How many degrees each longitude and latitude lies outside the area that a system is for."""
    west, south, east, north = _area(system)
    half = ((east - west) % 360 or 360) / 2
    longitude, latitude = np.where(np.isfinite(position), position, np.nan)
    from_middle = np.abs((longitude - west - half + 180) % 360 - 180)
    across = (from_middle - half) * np.cos(np.radians(latitude))
    outside = np.nan_to_num(np.max([across, south - latitude, latitude - north], axis=0))
    return np.where(np.isinf(position).any(axis=0), np.inf, outside)


def _area(system: "CRS") -> tuple[float, float, float, float]:
    """West, south, east and north, as the system states them, or else as its projection implies."""
    from pyproj import CRS

    own = level(system)
    if own.area_of_use:
        return own.area_of_use.bounds
    if zone := utm_zone(own):
        west = -180 + _ZONE_WIDTH * (zone[0] - 1)
        return (west, -80, west + _ZONE_WIDTH, 0) if zone[1] else (west, 0, west + _ZONE_WIDTH, 84)
    code = own.to_authority() if own.is_projected else None
    if code and (listed := CRS.from_authority(*code).area_of_use):
        return listed.bounds
    given = _parameters(own)
    longitudes = [value for name, value in given.items() if name.startswith("longitude")]
    latitudes = [value for name, value in given.items() if name.startswith("latitude") and value]
    method = own.coordinate_operation.method_name if own.coordinate_operation else ""
    is_transverse = "Transverse Mercator" in method
    if not longitudes or not (is_transverse or latitudes) or 90 in np.abs(latitudes):
        return -180, -90, 180, 90
    middle = longitudes[0] + meridian(own)
    if is_transverse:  # A strip from pole to pole; some countries stretch it to twice UTM's width.
        return middle - _ZONE_WIDTH, -90, middle + _ZONE_WIDTH, 90
    reach = _ZONE_WIDTH if re.search("Oblique|Cassini|Krovak", method) else _REACH
    return middle - reach, min(latitudes) - reach, middle + reach, max(latitudes) + reach


def meridian(system: "CRS") -> float:
    """Degrees east of Greenwich from which a system counts its longitudes."""
    prime = level(system).prime_meridian
    radians = prime.longitude * float(prime.unit_conversion_factor) if prime else 0.0
    return float(np.degrees(radians))
