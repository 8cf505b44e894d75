"""Sheets of readings along one line or several."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._text import some
from mtinv._types import Bools, Floats
from mtinv.data.profile import UNITS, VLF_R, Profile
from mtinv.io import _dates, _units
from mtinv.io._numbers import number
from mtinv.io._sheets import notes, readings
from mtinv.io._sheets.positions import Placed, Positions
from mtinv.io._sheets.sheet import Sheet
from mtinv.io._source import FilePath
from mtinv.io.table import read_table

MAX_ROWS = _checks.MAX_SITES
NEEDS = {
    "base": "magnetic profiles",
    "dates": "magnetic profiles with a base station",
    "line": "a table with a column of lines",
    "spacing": "stations that are numbered, and have no distance",
}
"""What each of the `Choices` that not every sheet can use is for."""

_MOST_PROFILES = 1000  # More lines or frequencies mean that the column holds something else.
# Of titles such as "SP corrected" and "SP raw", in the order in which they are preferred.
_QUALIFIERS = (
    r"(?<![a-z])(?:corr(?:ected)?|final|mean|average|avg)(?![a-z])",
    r"(?<![a-z])(?:raw|obs(?:erved)?|measured|reading)(?![a-z])",
)


@dataclass(frozen=True)
class Choices:
    """The arguments of `mtinv.read_profiles`."""

    columns: str | None = None
    assume: str | None = None
    base: FilePath | None = None
    line: str | None = None
    spacing: float | None = None
    dates: str | None = None

    def __post_init__(self) -> None:
        if self.spacing is not None:
            _checks.positive("spacing", self.spacing)
        if self.dates is not None:
            _checks.one_of("dates", self.dates, _dates.ORDERS)


@dataclass(frozen=True, eq=False)
class Traverse:
    """One line of a sheet.

    Attributes:
        line: its name in the sheet, or an empty string.
        beside: further columns by their titles, for the readings of the first profile.
        remarks: sentences on how the sheet was understood.
        applied: those of the keys of `NEEDS` that bear on this sheet.
    """

    line: str
    profiles: tuple[Profile, ...]
    beside: dict[str, Any]
    remarks: tuple[str, ...]
    applied: frozenset[str]


def read(path: FilePath, choices: Choices, *, several: bool) -> list[Traverse]:
    """The line that is chosen or the only one; or else, with `several`, all."""
    sheet = _sheet(path, choices)
    lines = _lines(sheet, choices.line, several=several)
    wanted = np.any(list(lines.values()), axis=0)
    with np.errstate(all="ignore"):  # Whatever overflows is refused below, with its line.
        positions = Positions(sheet, choices.spacing)
        values = {index: readings.values_of(sheet, index) for index in sheet.find(*UNITS)}
        errors = {index: readings.errors_of(sheet, index, values[index]) for index in values}
        beside = readings.correct(sheet, values, wanted, choices.base, choices.dates)
        placed = {
            name: positions.of(rows, f"line {name}: " if name else "")
            for name, rows in lines.items()
        }
    if (station := sheet.first("station")) is not None:
        beside["station"] = np.array(sheet.text(station))
    if positions.on_globe is not None:
        beside |= dict(zip(("latitude", "longitude"), positions.on_globe.T, strict=True))
    found = []
    unused = wanted.copy()
    for name, rows in lines.items():
        label = Path(path).name + (f", line {name}" if name else "")
        profiles, used = _profiles(sheet, values, errors, rows, placed[name])
        unused[np.concatenate(used)] = False
        for index, each in enumerate(profiles):
            has_base = "base_nt" in beside and each.quantity == "magnetic"
            level = float(np.nanmedian(beside["base_nt"][rows])) if has_base else each.base_level
            profiles[index] = replace(each, name=label, base_level=level)
        own = {title: column[used[0]] for title, column in beside.items()}
        remarks = (*sheet.remarks, *_direction(placed[name]))
        found.append(Traverse(name, tuple(profiles), own, remarks, frozenset(sheet.applied)))
    sheet.leave_out(unused, "for lack of a position, a time or a reading")
    sheet.finish()
    return found


def _sheet(path: FilePath, choices: Choices) -> Sheet:
    table = read_table(path, max_rows=MAX_ROWS)
    if not choices.columns and choices.assume and table.titles == ("", ""):
        unit = UNITS[_checks.one_of("assume", choices.assume, UNITS)]
        sheet = Sheet(table, f"y[m],{choices.assume}[{unit}]")
        sheet.source.warn(f"has no titles, so it is taken as metres and {choices.assume} in {unit}")
        return sheet
    sheet = Sheet(table, choices.columns)
    settle_roles(sheet)
    if choices.base and not sheet.find(*UNITS) and len(unknown := sheet.unknown_numbers()) == 1:
        sheet.assign(unknown[0], "magnetic")
    if not sheet.find(*UNITS):
        raise sheet.source.error(
            f"needs one column of positions, and one of {', '.join(UNITS)}; "
            f"title them so, or give {option('columns')} such as y,sp"
        )
    return sheet


def settle_roles(sheet: Sheet) -> None:
    """Give roles to the columns that only their units, or the lack of others, explain."""
    for index in sheet.find("line"):
        is_length = _units.dimension_of(sheet.columns[index].unit) == "length"
        others = ("y",) if is_length else ("y", "station", "easting", "latitude")
        if sheet.title(index).startswith("profil") and not sheet.find(*others):
            sheet.assign(index, "y")
    for qualifier in _QUALIFIERS:
        if not sheet.find(*UNITS):
            for index, column in sheet.unknown_without(qualifier).items():
                if column.role in UNITS:
                    sheet.columns[index] = column
    voltages = sheet.find("voltage") or sheet.unknown_in("voltage")
    if not sheet.find(*UNITS, "current") and len(voltages) == 1:
        sheet.assign(voltages[0], "sp")
    in_nt = sheet.unknown_in("field")
    if not sheet.find("magnetic") and len(lone := sheet.find("raw") or in_nt) == 1:
        sheet.assign(lone[0], "magnetic")
    for index in sheet.find(*UNITS):
        is_stray = sheet.columns[index].role in VLF_R and not sheet.holds_numbers(index)
        if is_stray or not any(sheet.table.text(index)):
            sheet.assign(index, "")


def _lines(sheet: Sheet, chosen: str | None, *, several: bool) -> dict[str, Bools]:
    """The rows of each line that is to be read, by its name."""
    index = sheet.first("line")
    if index is None:
        return {"": np.ones(len(sheet), bool)}
    sheet.applied.add("line")
    names = np.array(sheet.filled_text(index))
    distinct = list(dict.fromkeys(names.tolist()))
    if len(distinct) > 1:
        sheet.refuse(names == "", f"{sheet.label(index)} is not yet given")
    if chosen is not None:
        name = next((name for name in distinct if _is_alike(name, chosen)), None)
        name = chosen if chosen in distinct else name
        if name is None:
            raise sheet.source.error(f"has no line {chosen}; its lines are {some(distinct)}")
        return {name: names == name}
    if len(distinct) > (_MOST_PROFILES if several else 1):
        raise sheet.source.error(
            f"holds {len(distinct)} lines ({some(distinct)}); "
            f"choose one, as with {option('line', distinct[0])}"
        )
    return {name: names == name for name in distinct}


def _is_alike(name: str, chosen: str) -> bool:
    """Whether two names of a line differ only in letter case, or as 7 and 07 do."""
    value = number(chosen)
    return name.casefold() == chosen.casefold() or (value is not None and number(name) == value)


def _profiles(
    sheet: Sheet, values: dict[int, Floats], errors: dict[int, Floats], rows: Bools, placed: Placed
) -> tuple[list[Profile], list[Any]]:
    """One line's profile of each quantity and frequency, and the rows of each in its order."""
    y = np.full(len(sheet), np.nan)
    y[rows] = placed.y
    sheet.refuse(np.abs(y) > readings.LARGEST, "the position is too large to be right")
    place = {key: getattr(placed, key) for key in ("azimuth", "latitude", "longitude")}
    profiles, used = [], []
    for index, value in values.items():
        column = sheet.columns[index]
        frequency = readings.frequencies_of(sheet, index)
        mode = (column.mode or notes.mode(sheet.table.notes)) if column.role in VLF_R else ""
        complete = np.isfinite(y + value)
        distinct = np.unique(frequency[complete])
        if distinct.size > _MOST_PROFILES:
            raise sheet.source.error(f"has {distinct.size} frequencies, too many for a profile")
        for each in distinct.tolist():
            own = np.flatnonzero(complete & np.isclose(frequency, each, 1e-12, 0, equal_nan=True))
            if placed.offset is None and _has_several_passes(y[own]):
                sheet.source.warn(
                    "the rows pass along the line more than once, and are taken as one profile; "
                    "if they are of several lines, name those in a column titled line"
                )
            own = own[np.argsort(y[own], kind="stable")]
            numbers = y[own], value[own], errors[index][own], each
            with sheet.source.blamed(before=f"{sheet.label(index)}: "):
                profiles.append(Profile(column.role, *numbers, mode=mode, **place))
            used.append(own)
    if not profiles:
        raise sheet.table.error("the line has no reading with a position", int(rows.argmax()))
    return profiles, used


def _has_several_passes(y: Floats) -> bool:
    """Whether positions, in the order of their rows, walk over most of their line twice."""
    span = np.ptp(y) if y.size else 0
    steps = np.abs(np.diff(y))
    walked = steps[steps < span / 4]  # Longer steps lead back to the start, or to a base.
    is_ordered = walked.size > 0.8 * steps.size  # In shuffled rows, most steps are long.
    return bool(is_ordered and walked.sum() > 1.5 * span)  # One pass walks 1 span, and two walk 2.


def _direction(placed: Placed) -> list[str]:
    if np.isfinite(placed.azimuth):
        source = ", along the line that fits the stations best" * (placed.offset is not None)
        return [f"y runs toward N{placed.azimuth % 360:.0f}°E{source}"]
    return ["y runs along the line that fits the stations best"] * (placed.offset is not None)
