"""Tables of where the sites are, in any coordinate reference system."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mtinv import _checks
from mtinv._text import some
from mtinv._types import Floats
from mtinv.data import Station, Survey
from mtinv.errors import InputError, warn
from mtinv.io._cells import tidy
from mtinv.io._numbers import alphanumeric
from mtinv.io._source import FilePath, quoted
from mtinv.io._tabular import positions, systems, zones
from mtinv.io._tabular.unused import measured, warn_of_unused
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
    "westing": ["westing"],
    "southing": ["southing"],
    "zone": ["(utm|grid)?zone(number)?"],
    "hemisphere": ["(utm)?(hemisphere|hemi?)", "(utm|lat|latitude)?band|zoneletter"],
    "epsg": ["epsg(code)?|crs|srid|srs"],
    "datum": ["(map|geodetic|horizontal)?datum"],
    "x": ["x"],
    "y": ["y"],
    "elevation": ["elev(ation)?", "alt(itude)?|height", "z|h"],
}
_HARMLESS = r"(site|station)?(name|id|code|no|number)|group|line|profile|year|date|datum|time"
"""Titles of columns that say nothing of where a site is."""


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


def read_sites(path: FilePath, crs: str | int | None = None) -> Sites:
    """The sites in a table of names, coordinates and, if it has them, elevations.

    Args:
        path: a table with the columns ``site`` and either ``latitude`` and ``longitude``, or
            ``easting`` and ``northing``. Columns titled ``zone``, ``hemisphere``, ``EPSG`` or
            ``datum`` give each row its own system.
        crs: the system of the coordinates, as pyproj takes it, such as ``EPSG:21781``. Latitude
            and longitude need none if they are on WGS 84.

    Raises:
        FileError: a column is lacking or unclear, or a position is impossible.
        InputError: `crs` names no system.
    """
    table = read_table(path, max_rows=_checks.MAX_SITES)
    columns = _columns(table)
    if "name" not in columns:
        raise table.error("no column is titled site, station or name", 0)
    system = None if crs is None else systems.named(crs)
    longitude, latitude = positions.positions(table, columns, system)
    elevation = np.full(len(table), np.nan)
    if "elevation" in columns:
        elevation = _elevations(table, columns["elevation"], system)
    if system and system.is_projected and not positions.grid_kinds(columns):
        table.source.warn(f"holds latitudes and longitudes, so {systems.label(system)} is not used")
    warn_of_unused(table, columns.values(), _HARMLESS)
    found = np.stack([latitude, longitude, elevation])
    rows: dict[str, int] = {}
    for row, name in enumerate(table.text(columns["name"])):
        if np.isnan(found[:2, row]).any():
            table.warn(f"{quoted(name)} has no position, and is left out", row)
        elif not name:
            raise table.error("the site has no name", row)
        elif not np.array_equal(found[:, rows.setdefault(name, row)], found[:, row], True):
            cause = f"{quoted(name)} has another position on line {table.lines[rows[name]]}"
            raise table.error(cause, row)
    if not rows:
        raise table.source.error("no site has a position")
    return Sites(tuple(rows), *found[:, list(rows.values())])


def read_places(path: FilePath) -> Floats:
    """Rows of x (north) and y (east) in metres, from a table with columns of these titles.

    A table without titles has just the two columns, in this order.
    """
    table = read_table(path, max_rows=_checks.MAX_SITES)
    columns = _columns(table) if table.titles != ("", "") else {"x": 0, "y": 1}
    if not {"x", "y"} <= columns.keys():
        raise table.error("two columns must be titled x (north) and y (east), in metres", 0)
    used = [columns["x"], columns["y"]]
    warn_of_unused(table, used, _HARMLESS)
    rows = np.column_stack([positions.lengths(table, column, 1.0) for column in used])
    table.refuse(np.isnan(rows.sum(axis=1)), "the site lacks its x or its y")
    return rows


def place(stations: Iterable[Station], sites: Sites) -> Survey:
    """The stations, each at the position of the site of the same name.

    Letter case matters only where it tells sites apart. A station keeps its elevation if the site
    has none. Stations that are not listed stay as they are, with a warning.
    """
    exact = {name: index for index, name in enumerate(sites.names)}
    alike: dict[str, int | None] = {}
    for name, row in exact.items():
        folded = tidy(name).casefold()
        alike[folded] = None if folded in alike else row
    placed, unlisted = [], []
    for station in stations:
        index = exact.get(station.name, alike.get(tidy(station.name).casefold()))
        if index is None:
            unlisted.append(quoted(station.name))
            placed.append(station)
            continue
        height = sites.elevation[index]
        elevation = station.elevation if np.isnan(height) else height
        latitude, longitude = sites.latitude[index], sites.longitude[index]
        placed.append(replace(station, latitude=latitude, longitude=longitude, elevation=elevation))
    if unlisted:
        warn(f"not among the sites, and so not moved: {some(unlisted)}")
    return Survey(placed)


def _columns(table: Table) -> dict[str, int]:
    """The column of each kind, by the first of its spellings that occurs."""
    titles = [alphanumeric(title) for title in table.titles]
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
    return zones.with_true_datum(table, columns)


def _elevations(table: Table, column: int, system: "CRS | None") -> Floats:
    """In metres. A column without a unit is in that of the system's heights, if it has any."""
    unit = 1.0
    if system and len(system.axis_info) > 2:
        unit = system.axis_info[2].unit_conversion_factor
    elif system and system.is_projected and systems.unit(system) != 1 and not table.units[column]:
        cause = "is taken in metres, unlike the grid; title it (m) or (ft)"
        table.source.warn(f"{table.label(column)} {cause}")
    is_missing = np.isnan(measured(table, column, warn=True))
    return np.where(is_missing, np.nan, positions.lengths(table, column, unit))
