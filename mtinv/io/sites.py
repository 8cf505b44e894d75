"""Tables of where the sites are, in any coordinate reference system."""

import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.data import Station, Survey
from mtinv.errors import FileError, InputError, warn
from mtinv.io._numbers import FOOT, degrees
from mtinv.io._source import Source, quoted
from mtinv.io._tabular.values import is_missing
from mtinv.io.table import Table, read_table

if TYPE_CHECKING:
    from pyproj import CRS

__all__ = ["Sites", "place", "read_sites"]

_TITLES = {
    "name": ["(site|station)(name|id|code)?", "name", "id|code"],
    "latitude": ["lat(itude)?(dd|wgs84)?"],
    "longitude": ["(lon|long|lng|longitude)(dd|wgs84)?"],
    "easting": ["(utm)?(e|east|easting)|rechtswert"],
    "northing": ["(utm)?(n|north|northing)|hochwert"],
    "x": ["x"],
    "y": ["y"],
    "elevation": ["elev(ation)?", "alt(itude)?|height", "z|h"],
}
_METRES = {"m|met(er|re)s?|m ?a\\.?s\\.?l\\.?": 1.0, "km": 1e3, "ft|feet": FOOT}
_NEAR, _FAR = 1.0, 10.0
"""Degrees beyond a system's area of use at which a site is warned of, and refused."""


@dataclass(frozen=True, eq=False)
class Sites:
    """Named positions.

    Attributes:
        names: each site's name; no two are the same.
        latitude, longitude: degrees on WGS 84.
        elevation: metres above sea level; NaN where not known.
    """

    names: tuple[str, ...]
    latitude: Floats
    longitude: Floats
    elevation: Floats

    def __post_init__(self) -> None:
        names = tuple(self.names)
        if len(set(names)) < len(names):
            raise InputError("names holds a name twice, but each site needs its own")
        keys = ("latitude", "longitude", "elevation")
        arrays = {key: _checks.shaped(key, getattr(self, key), (len(names),)) for key in keys}
        _checks.store(self, names=names, **arrays)

    def __len__(self) -> int:
        return len(self.names)


def read_sites(path: str | os.PathLike[str], crs: str | int | None = None) -> Sites:
    """The sites in a table of names, coordinates and, if it has them, elevations.

    Args:
        path: a table with the columns ``site`` and either ``latitude`` and ``longitude``, or
            ``easting`` and ``northing``.
        crs: the system of the coordinates, as pyproj takes it, such as ``EPSG:21781``. Latitude
            and longitude need none if they are on WGS 84.

    Raises:
        FileError: a column is lacking or unclear, or a position is impossible.
        InputError: `crs` names no system.
    """
    table, source = read_table(path), Source(path)
    columns = _columns(table)
    if "name" not in columns:
        raise table.error("no column is titled site, station or name", 0)
    if len(table) > _checks.MAX_SITES:
        raise source.error(f"lists {len(table)} sites, but the limit is {_checks.MAX_SITES}")
    longitude, latitude = _positions(table, columns, None if crs is None else _system(crs))
    elevation = np.full(len(table), np.nan)
    if "elevation" in columns:
        elevation = _lengths(table, columns["elevation"], 1.0)
    found = np.stack([latitude, longitude, elevation])
    rows: dict[str, int] = {}
    for row, name in enumerate(table.text(columns["name"])):
        if np.isnan(found[:2, row]).any():
            source.warn(f"{quoted(name)} has no position, and is left out", int(table.lines[row]))
        elif not name:
            raise table.error("the site has no name", row)
        elif not np.array_equal(found[:, rows.setdefault(name, row)], found[:, row], True):
            cause = f"{quoted(name)} has another position on line {table.lines[rows[name]]}"
            raise table.error(cause, row)
    return Sites(tuple(rows), *found[:, list(rows.values())])


def place(stations: Iterable[Station], sites: Sites) -> Survey:
    """The stations, each at the position of the site of the same name.

    Letter case matters only where it tells sites apart. A station keeps its elevation if the site
    has none. Stations that are not listed stay as they are, with a warning.
    """
    exact = {name: index for index, name in enumerate(sites.names)}
    alike: dict[str, int | None] = {}
    for name, row in exact.items():
        alike[name.casefold()] = None if name.casefold() in alike else row
    placed, unlisted = [], []
    for station in stations:
        index = exact.get(station.name, alike.get(station.name.casefold()))
        if index is None:
            unlisted.append(quoted(station.name))
            placed.append(station)
            continue
        height = sites.elevation[index]
        placed.append(
            replace(
                station,
                latitude=sites.latitude[index],
                longitude=sites.longitude[index],
                elevation=station.elevation if np.isnan(height) else height,
            )
        )
    if unlisted:
        more = f" and {len(unlisted) - 8} more" if len(unlisted) > 8 else ""
        warn(f"not among the sites, and so not moved: {', '.join(unlisted[:8])}{more}")
    return Survey(placed)


def _columns(table: Table) -> dict[str, int]:
    """The column of each kind, by the first of its spellings that occurs."""
    titles = [re.sub(r"[\W_]", "", title.lower()) for title in table.titles]
    columns = {}
    for kind, patterns in _TITLES.items():
        for pattern in patterns:
            found = [index for index, title in enumerate(titles) if re.fullmatch(pattern, title)]
            if len(found) > 1:
                both = " and ".join(map(table.label, found[:2]))
                raise table.error(f"both {both} may be the {kind}; rename one", 0)
            if found:
                columns[kind] = found[0]
                break
    return columns


def _system(crs: str | int) -> "CRS":
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        system = CRS.from_user_input(crs)
    except CRSError:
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


def _positions(table: Table, columns: dict[str, int], system: "CRS | None") -> Floats:
    """Longitude and latitude on WGS 84, shape (2, n)."""
    angles, named, bare = (
        [columns[key] for key in pair] if set(pair) <= set(columns) else []
        for pair in (("longitude", "latitude"), ("easting", "northing"), ("x", "y"))
    )
    is_grid = system is not None and system.is_projected
    if angles and not (is_grid and (named or bare)):
        found = np.stack([_angles(table, angles[0], 360), _angles(table, angles[1], 90)])
        if system is not None and not is_grid:
            return _to_wgs84(found, system, table)
        found[0] -= np.where(np.abs(found[0]) > 180, np.copysign(360, found[0]), 0)
        return found
    if not (grid := named or bare):
        raise table.error(
            "no columns are titled latitude and longitude, or easting and northing", 0
        )
    both = " and ".join(map(table.label, grid))
    if system is None or not is_grid:
        raise table.error(
            f"{both} need the crs of their map grid, such as EPSG:21781 or EPSG:32632; "
            "degrees must be titled latitude and longitude",
            0,
        )
    unit = system.axis_info[0].unit_conversion_factor
    given = np.stack([_lengths(table, column, unit) for column in grid])
    # In GIS, x is the easting; on Swiss and Gauss–Krüger maps, it is the northing.
    ways = [_to_wgs84(way, system, table) for way in ([given] if named else [given, given[::-1]])]
    if bare and not named:
        ways = [way for way in ways if not (_beyond(way, system) > _NEAR).any()]
        if len(ways) != 1:
            raise table.error(f"{both} may be either way round; title them easting and northing", 0)
    beyond = _beyond(ways[0], system)
    if beyond[row := int(beyond.argmax())] > _NEAR:
        cause = f"the site lies outside the area of {system.name}; check the crs and the columns"
        if beyond[row] > _FAR:
            raise table.error(cause, row)
        warn(str(table.error(cause, row)))
    return ways[0]


def _to_wgs84(given: Floats, system: "CRS", table: Table) -> Floats:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except ProjError:
        raise FileError(table.path, f"{system.name} cannot be converted to WGS 84") from None
    found = np.array(transformer.transform(*given.tolist()))
    return np.where(np.isnan(given).any(axis=0), np.nan, found)


def _beyond(position: Floats, system: "CRS") -> Floats:
    """How many degrees each site lies outside the area for which a system is meant."""
    west, south, east, north = system.area_of_use.bounds if system.area_of_use else (0, -90, 0, 90)
    half = ((east - west) % 360 or 360) / 2
    longitude, latitude = np.where(np.isfinite(position), position, np.nan)
    across = (np.abs((longitude - west - half + 180) % 360 - 180) - half) * np.cos(
        np.radians(latitude)
    )
    beyond = np.nan_to_num(np.max([across, south - latitude, latitude - north], axis=0))
    return np.where(np.isinf(position).any(axis=0), np.inf, beyond)


def _angles(table: Table, column: int, limit: float) -> Floats:
    found = []
    for row, cell in enumerate(table.text(column)):
        angle = np.nan if is_missing(cell) else degrees(cell)
        if angle is None or abs(angle) > limit:
            cause = f"{table.label(column)} holds {quoted(cell)}, but must be within ±{limit}°"
            raise table.error(cause, row)
        found.append(angle)
    is_reversed = table.units[column].upper().removeprefix("DEG").strip("° ") in ("S", "W")
    return -np.array(found) if is_reversed else np.array(found)


def _lengths(table: Table, column: int, unit: float) -> Floats:
    """A column in units of `unit` metres, which are also taken to be its own if it names none."""
    stated = table.units[column].lower()
    sizes = (size for name, size in _METRES.items() if re.fullmatch(name, stated))
    size = next(sizes, None if stated else unit)
    if size is None:
        cause = f"{table.label(column)} is in {quoted(stated)}, but must be in m, km or ft"
        raise table.error(cause, 0)
    # On a grid in US survey feet, "ft" means those.
    return table.numbers(column) * (1.0 if abs(size / unit - 1) < 1e-5 else size / unit)
