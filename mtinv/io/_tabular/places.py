"""Which rows of a table of soundings make each station, and where that is."""

import math
import re
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.io._numbers import degrees
from mtinv.io._source import quoted
from mtinv.io._tabular import positions, values, zones
from mtinv.io._tabular.roles import Roles, parse
from mtinv.io.table import Table

_PLACE = ("station_number", "latitude", "longitude", "elevation", "x", "y")
_GRID = ("easting", "northing", "westing", "southing")
_LEAST_EASTING = 100_000.0  # m, in any zone of UTM
_NOTED = re.compile(r"([^\W\d][^:=]{0,30}?)\s*(?:[:=]\s*|\s(?=[-+−]?\d))(.+)")


class Group(NamedTuple):
    """A station's name, if the table has names, what it has of `_PLACE`, and its rows."""

    name: str | None
    where: dict[str, float]
    rows: list[int]


def stations(table: Table, roles: Roles, rows: list[int], *, is_ours: bool) -> list[Group]:
    """Rows by name and position. What is left blank repeats the row above, as merged cells do."""
    columns = {role.quantity: index for index, role in enumerate(roles) if role}
    names = [""] * len(table)
    if "station" in columns:
        names = table.text(columns["station"], exact=is_ours)
        _check_count(len({names[row] for row in rows} - {""}), table)
    found = _columns(table, roles, columns)
    if not found and "station" not in columns:
        return [Group(None, _noted(table, columns), rows)] if rows else []
    places = [[None if math.isnan(v) else v for v in each.tolist()] for each in found.values()]
    keys = list(zip(names, *places, strict=True))
    runs: list[Group] = []
    for (name, *place), run in groupby(rows, lambda row: keys[row]):
        if not name and not is_ours:
            name = runs[-1].name if runs else None
        where = {kind: value for kind, value in zip(found, place, strict=True) if value is not None}
        if not (runs and name == runs[-1].name and _agree(where, runs[-1].where)):
            runs.append(Group(name, {}, []))
        runs[-1].where.update(where)
        runs[-1].rows.extend(run)
    # A station's rows need not stand together.
    groups: dict[tuple[object, ...], Group] = {}
    for name, given, own in runs:
        where = {kind: given[kind] for kind in found if kind in given}
        groups.setdefault((name, *where.items()), Group(name, where, [])).rows.extend(own)
    _check_count(len(groups), table)
    if not is_ours and "station_number" not in columns:
        _check_namesakes(list(groups.values()), table)
    noted = _noted(table, columns) if len(groups) == 1 else {}
    return [group._replace(where=noted | group.where) for group in groups.values()]


def _check_count(count: int, table: Table) -> None:
    if count > _checks.MAX_SITES:
        raise table.source.error(f"holds {count} stations, but the limit is {_checks.MAX_SITES}")


def _agree(one: dict[str, float], other: dict[str, float]) -> bool:
    """Whether two positions are the same in all that both give."""
    return all(one[kind] == other[kind] for kind in one.keys() & other.keys())


def _check_namesakes(groups: list[Group], table: Table) -> None:
    seen = set()
    for name, _, rows in groups:
        if name and name in seen:
            cause = "comes again at another position, and is read as a second station"
            table.warn(f"{quoted(name)} {cause}", rows[0])
            return
        seen.add(name)


def _columns(table: Table, roles: Roles, columns: dict[str, int]) -> dict[str, Floats]:
    """Those of `_PLACE` that the table has or implies, in degrees and metres."""
    # The units of --columns come before those of the header.
    units = [(role and role.unit) or unit for role, unit in zip(roles, table.units, strict=True)]
    table = replace(table, units=tuple(units))
    found = {}
    for kind in _PLACE:
        if kind in columns and (role := roles[columns[kind]]):
            if kind in ("latitude", "longitude"):
                found[kind] = positions.angles(table, columns[kind]) * (-1 if role.negated else 1)
            else:
                found[kind] = role.converted(table.numbers(columns[kind]))
    stated = zones.with_true_datum(table, columns)
    grid = positions.grid_kinds(stated)
    has_zones = bool({"zone", "epsg"} & stated.keys())
    has_angles = {"latitude", "longitude"} <= found.keys()
    is_far = grid == ("x", "y") and (np.hypot(found["x"], found["y"]) > _LEAST_EASTING).any()
    if grid == ("x", "y") and (has_angles or not (has_zones and is_far)):  # The survey's own axes.
        grid = ()
        stated = {kind: index for kind, index in stated.items() if kind not in ("x", "y")}
    is_mapped = grid and (has_zones or zones.is_noted(table))
    if is_mapped or (has_angles and {"epsg", "datum"} & stated.keys()):
        found["longitude"], found["latitude"] = positions.positions(table, stated, None)
        return {kind: found[kind] for kind in _PLACE if kind in found and kind not in grid}
    unused = [table.label(columns[kind]) for kind in (*_GRID, *zones.KINDS) if kind in columns]
    if unused and not has_angles:
        table.source.warn(
            f"left out: {', '.join(unused)}; a position on a map grid needs columns titled "
            "easting, northing, and zone or EPSG"
        )
    if grid and not has_angles:  # They still tell stations apart.
        found |= {kind: table.numbers(columns[kind]) for kind in grid}
    return found


def _noted(table: Table, columns: dict[str, int]) -> dict[str, float]:
    """The position that lines such as ``Latitude: 46.5`` give above a table of one station."""
    where = {}
    for note in table.notes:
        found = _NOTED.fullmatch(note)
        role = parse(found[1]) if found else None
        if not found or not role or role.quantity in columns:
            continue
        number, unit = values.split_unit(found[2])
        if role.quantity in ("latitude", "longitude"):
            value = degrees(found[2]) if not re.search("[sw]", role.unit, re.I) else None
        elif role.quantity == "elevation":
            size = replace(role, unit=unit or role.unit).scale
            height = values.value(number)
            value = None if size is None or height is None else size * height
        elif role.quantity == "rotation" and values.value(number):
            table.source.warn(f"{quoted(note)} is not applied; give it in a column titled rotation")
            continue
        else:
            continue
        if value is None or math.isnan(value):
            table.source.warn(f"{quoted(note)} is not understood, and is left out")
        else:
            where[role.quantity] = value
    return where
