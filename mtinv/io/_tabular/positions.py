"""Latitudes, longitudes and elevations from a table's columns, in any coordinate system."""

import math
import re
from typing import TYPE_CHECKING

import numpy as np

from mtinv._types import Floats
from mtinv.errors import FileError
from mtinv.io import _units
from mtinv.io._numbers import degrees, lookup, north_or_east
from mtinv.io._source import quoted
from mtinv.io._tabular import systems, values, zones
from mtinv.io.table import Table

if TYPE_CHECKING:
    from pyproj import CRS

_DEGREES = {"gon|grad(ian)?s|gr": 0.9, "rad(ians?)?": 180 / math.pi}
_NEAR, _FAR = 1.0, 10.0
"""Degrees beyond a system's area of use at which a site is warned of, and refused."""

_APART = 100.0  # m between two positions of one site, beyond what a hand-held GPS explains
_TURNED = ": its axes point west and south, so title them westing and southing if they do"
_DEGREE = 111_000.0  # m


def positions(table: Table, columns: dict[str, int], crs: "CRS | None") -> Floats:
    """Longitude and latitude on WGS 84, shape (2, rows), with NaN where a row has none.

    `columns` has the index of each of latitude, longitude, easting or westing, northing or
    southing, x, y, zone, hemisphere, epsg and datum that the table has.
    """
    has_angles = {"latitude", "longitude"} <= columns.keys()
    grid = grid_kinds(columns)
    if not grid and not has_angles:
        raise table.error(
            "no columns are titled latitude and longitude, or easting and northing", 0
        )
    if not grid:
        return _from_angles(table, columns, crs)
    if not has_angles:
        return _from_grid(table, columns, crs)
    prefers_grid = crs is not None and crs.is_projected
    first, second = (_from_grid, _from_angles) if prefers_grid else (_from_angles, _from_grid)
    used = first(table, columns, crs)
    try:
        other = second(table, columns, None if prefers_grid else crs)
    except FileError:
        return used
    name = " and ".join(grid) if prefers_grid else "latitude and longitude"
    east = ((used[0] - other[0] + 180) % 360 - 180) * np.cos(np.radians(used[1]))
    apart = np.nan_to_num(_DEGREE * np.hypot(east, used[1] - other[1]))
    if apart.max() > _APART:
        cause = f"the row's two positions are {apart.max():.0f} m apart, and its {name} are used"
        table.warn(cause, int(apart.argmax()))
    return np.where(np.isnan(used).any(axis=0), other, used)


def grid_kinds(columns: dict[str, int]) -> tuple[str, ...]:
    """The two kinds of column that hold a position on a map grid; none if there are not both."""
    across = [kind for kind in ("easting", "westing") if kind in columns]
    along = [kind for kind in ("northing", "southing") if kind in columns]
    if across and along:
        return across[0], along[0]
    return ("x", "y") if {"x", "y"} <= columns.keys() else ()


def _from_angles(table: Table, columns: dict[str, int], crs: "CRS | None") -> Floats:
    longitude = angles(table, columns["longitude"], 360)
    found = np.stack([longitude, angles(table, columns["latitude"], 90)])
    found[0] -= np.where(np.abs(found[0]) > 180, np.copysign(360, found[0]), 0)
    found[:, ~found.any(axis=0)] = np.nan  # 0°, 0° is what programs write for no position.
    source = table.source
    for system, rows in zones.of_rows(table, columns, crs, None):
        if system is None or system.is_projected:
            continue
        name = systems.label(system)
        if not math.isclose(systems.unit(system), 1) and not table.units[columns["latitude"]]:
            source.warn(f"the angles are taken in degrees; if they are in {name}'s grads, "
                        "add (gon) to their titles")  # fmt: skip
        if origin := systems.meridian(system):
            source.warn(f"longitudes count from the meridian of {name}, {origin:.4f}° east")
        found[:, rows] = systems.to_wgs84(found[:, rows], system, table.source)
        _check_area(found[:, rows], system, table, rows, "")
    return found


def _from_grid(table: Table, columns: dict[str, int], crs: "CRS | None") -> Floats:
    kinds = grid_kinds(columns)
    across, along = (columns[kind] for kind in kinds)
    both = f"{table.label(across)} and {table.label(along)}"
    northing = lengths(table, along, 1.0)
    if kinds == ("x", "y"):  # Outside the tropics, UTM's northing is the larger.
        northing = np.fmax(northing, lengths(table, across, 1.0))
    found = np.full((2, len(table)), np.nan)
    for system, rows in zones.of_rows(table, columns, crs, northing):
        if np.isnan(northing[rows]).all():
            continue
        if system is None or not system.is_projected:
            raise table.error(
                f"{both} need the crs of their map grid, such as EPSG:21781 or EPSG:32632, or a "
                "column titled zone or EPSG; degrees must be titled latitude and longitude",
                rows[0],
            )
        unit = systems.unit(system)
        given = np.stack([lengths(table, column, unit)[rows] for column in (across, along)])
        signs = np.array(systems.axes(system)[1:])[:, None]
        if kinds == ("x", "y"):
            # In GIS, x is the easting; on Swiss and Gauss–Krüger maps, it is the northing.
            ways = [signs * given, signs * given[::-1]]
            ways = [systems.to_wgs84(way, system, table.source) for way in ways]
            ways = [way for way in ways if not (systems.beyond(way, system) > _NEAR).any()]
            if len(ways) != 1:
                titles = "easting and northing" if signs.min() > 0 else "westing and southing"
                cause = f"may be either way round; title them {titles}"
                if not ways:
                    cause = f"lie outside the area of {systems.label(system)}; check the crs"
                raise table.error(f"{both} {cause}", rows[0])
            found[:, rows] = ways[0]
            continue
        toward = np.array([[-1.0 if kind in ("westing", "southing") else 1.0] for kind in kinds])
        found[:, rows] = systems.to_wgs84(toward * given, system, table.source)
        is_turned = signs.min() < 0 < toward.min()
        _check_area(found[:, rows], system, table, rows, _TURNED if is_turned else "")
    return found


def _check_area(found: Floats, system: "CRS", table: Table, rows: list[int], advice: str) -> None:
    outside = systems.beyond(found, system)
    if outside.max() > _NEAR:
        cause = f"the site lies outside the area of {systems.label(system)}"
        cause += f"; check the crs and the columns{advice}"
        if outside.max() > _FAR and (system.is_projected or np.isinf(outside.max())):
            raise table.error(cause, rows[outside.argmax()])
        table.warn(cause, rows[outside.argmax()])


def angles(table: Table, column: int, limit: float = math.inf) -> Floats:
    """A column of degrees north or east, which may be written with minutes and seconds."""
    unit = table.units[column].lower()
    size = lookup(_DEGREES, unit) or 1.0
    cells = table.text(column)
    known: dict[str, float] = {}
    for row, cell in enumerate(cells):
        if cell in known:
            continue
        holds = f"{table.label(column)} holds {quoted(cell)}"
        angle = _angle(cell)
        if values.is_error(cell):
            table.warn(f"{holds}, which is taken as missing", row)
        elif angle is None:
            raise table.error(f"{holds}, which is not an angle", row)
        elif abs(angle * size) > limit:
            raise table.error(f"{holds}, but must be within ±{limit}°", row)
        known[cell] = math.nan if angle is None else north_or_east(size * angle, cell, unit)
    return np.array([known[cell] for cell in cells])


def _angle(cell: str) -> float | None:
    if values.is_missing(cell):
        return math.nan
    plain = values.value(cell)
    return degrees(values.narrowed(cell)) if plain is None else plain


def lengths(table: Table, column: int, unit: float) -> Floats:
    """A column in metres. If it names no unit, its own is `unit` metres."""
    stated = table.units[column].lower()
    if re.match(r"utm|epsg|wgs", stated):
        stated = ""
    size = _units.size(stated, "length") if stated else unit
    if size is None:
        cause = f"{table.label(column)} is in {quoted(stated)}, but must be in m, km or ft"
        raise table.error(cause, 0)
    # On a grid in US survey feet, "ft" means those.
    return table.numbers(column) * (unit if abs(size / unit - 1) < 1e-5 else size)
