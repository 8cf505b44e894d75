"""Sheets of Schlumberger and Wenner soundings."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtinv._types import Bools, Floats
from mtinv.data.profile import Schlumberger
from mtinv.io import _units
from mtinv.io._numbers import FOOT
from mtinv.io._sheets import electrodes, resistances
from mtinv.io._sheets.resistances import Typed
from mtinv.io._sheets.sheet import Sheet
from mtinv.io._sheets.titles import Column
from mtinv.io._source import FilePath
from mtinv.io.table import Table, read_table

MAX_ROWS = 10_000  # A sounding has some tens of rows, and a sheet may hold hundreds of soundings.
_RANGE = (1e-9, 1e12)  # of a spacing in metres or ρa in Ωm; beyond it lies a slip of the hand
_AGREEING = 0.05  # the fraction by which ρa and K R may differ, if R is typed to two digits
_NO_SOUNDING = r"elev|alt|height|depth|remark|comment|note|stack|cycle|charg|^[mq]$"
_REPEAT = r"\d$|mean|average|avg"


class Soundings(NamedTuple):
    """The soundings of a sheet, and sentences on how it was understood."""

    soundings: tuple[Schlumberger, ...]
    remarks: tuple[str, ...]


class _Curve(NamedTuple):
    title: str
    rho: Floats
    relative_error: Floats


def read(path: FilePath, columns: str | None) -> Soundings:
    """See `mtinv.read_schlumberger`."""
    table = read_table(path, max_rows=MAX_ROWS)
    sheet, chosen = sheet_of(table, columns)
    with np.errstate(all="ignore"):  # Whatever overflows is refused below, with its line.
        ab2, mn2 = electrodes.spacings(sheet)
        curves = _curves(sheet, ab2, mn2)
    sheet.refuse(_is_absurd(ab2), "AB/2 is too small or too large to be right")
    groups = _groups(sheet)
    found = []
    for curve in curves:
        sheet.refuse(_is_absurd(curve.rho), "ρa is too small or too large to be right")
        resistances.check_overlaps(sheet, ab2, mn2, curve.rho, curve.title)
        error = curve.relative_error
        sheet.refuse((error < 0) | np.isinf(error), "an error must be positive and finite")
        for group, members in groups.items():
            rows = members & np.isfinite(curve.rho + ab2 + mn2)
            own = curve.title if len(curves) > 1 or chosen == curve.title else ""
            name = f"{group} {own}".strip() or sheet.source.stem
            if rows.any():
                found.append(Schlumberger(ab2[rows], curve.rho[rows], mn2[rows], error[rows], name))
    if not found:
        raise sheet.source.error("has no column of apparent resistivity, of R, or of V and I")
    has_reading = np.isfinite([curve.rho for curve in curves]).any(axis=0)
    sheet.leave_out(~has_reading | np.isnan(ab2), "for lack of a spacing or a reading")
    sheet.finish()
    found = [each for each in found if each.name == chosen] or found
    return Soundings(tuple(found), tuple(sheet.remarks))


def sheet_of(table: Table, columns: str | None) -> tuple[Sheet, str | None]:
    """The sheet, and the name of one sounding if that is what `columns` is."""
    sheet = Sheet(table)
    if not columns:
        return sheet, None
    groups = _groups(sheet)
    if columns in table.titles:
        if sheet.columns[index := table.titles.index(columns)].role not in ("rho", "log10_rho"):
            sheet.assign(index, "resistance" if _is_in_ohm(sheet, index) else "rho")
        for other in set(sheet.find("", "rho", "log10_rho")) - {index}:
            sheet.assign(other, "skip")
            sheet.use(other)
        return sheet, columns
    if any(columns in (group, *(f"{group} {title}" for title in table.titles)) for group in groups):
        return sheet, columns
    return Sheet(table, columns), None


def _is_absurd(values: Floats) -> Bools:
    return (values < _RANGE[0]) | (values > _RANGE[1])


def _is_in_ohm(sheet: Sheet, index: int) -> bool:
    return _units.dimension_of(sheet.columns[index].unit) == "resistance"


def _groups(sheet: Sheet) -> dict[str, Bools]:
    """The rows of each sounding, if a column names several that stand one below another."""
    named = [index for index in sheet.find("") if sheet.title(index) in ("ves", "sev", "name")]
    named = [index for index in named if not sheet.holds_numbers(index)]
    for index in sheet.find("line", "station") + named:
        names = np.array(sheet.filled_text(index))
        distinct = list(dict.fromkeys(names.tolist()))
        if 1 < len(distinct) <= names.size / 2:  # else it only counts the rows
            return {name: names == name for name in distinct}
    return {"": np.ones(len(sheet), bool)}


def _curves(sheet: Sheet, ab2: Floats, mn2: Floats) -> list[_Curve]:
    """ρa of each sounding that the sheet has side by side."""
    _settle_roles(sheet, ab2, mn2)
    factor = resistances.factor(sheet, ab2, mn2)
    stated = sheet.find("rho", "log10_rho")
    several = sheet.find("resistance") if not stated else []
    measured = {}
    if len(several) > 1 and sheet.first("current") is None:
        measured = {index: resistances.magnitudes(sheet, index) for index in several}
    elif len(stated) <= 1 and (resistance := resistances.resistance(sheet)):
        measured = {sheet.first("resistance", "voltage", "sp") or 0: resistance}
    computed = {i: Typed(factor.value * r.value, r.rounding) for i, r in measured.items()}
    if stated:
        return [_stated(sheet, i, next(iter(computed.values()), None), stated) for i in stated]
    if computed and not mn2.any():
        raise sheet.source.error("gives resistances, but neither MN nor K to turn them into ρa")
    sheet.remarks.append("ρa is K V/I, with K from the spacings")
    return [
        _Curve(sheet.table.titles[index], rho.value, _errors(sheet, index, len(computed) == 1))
        for index, rho in computed.items()
    ]


def _settle_roles(sheet: Sheet, ab2: Floats, mn2: Floats) -> None:
    """Give roles to the columns that only their units, or the lack of others, explain."""
    for index in sheet.find("resistance"):
        is_short = sheet.title(index).strip(".") in ("res", "resist")
        if is_short and not _is_in_ohm(sheet, index) and not sheet.find("rho", "k"):
            sheet.assign(index, "rho")
    for role in ("voltage", "current"):
        if not sheet.find(role) and len(lone := sheet.unknown_in(role)) == 1:
            sheet.assign(lone[0], role)
    for index in sheet.find(""):
        if not sheet.find("k") and resistances.is_factor(sheet, index, ab2, mn2):
            sheet.assign(index, "k")
    _settle_repeats(sheet)
    titles = [_units.folded(title) for title in sheet.table.titles]
    unknown = [index for index in sheet.find("") if not re.search(_NO_SOUNDING, titles[index])]
    for role, dimension in (("rho", "resistivity"), ("resistance", "resistance")):
        if not sheet.find("rho", "log10_rho", role):
            for index in set(unknown).intersection(sheet.unknown_in(dimension)):
                sheet.assign(index, role)
    if not sheet.find("rho", "log10_rho", "resistance", "current"):
        for index in unknown:
            has_digits = any(cell[:1].isdigit() for cell in sheet.table.text(index))
            if has_digits and not _units.dimension_of(sheet.columns[index].unit):
                sheet.columns[index] = Column("rho")


def _settle_repeats(sheet: Sheet) -> None:
    """R1 and R2 beside K, or V1 beside I1, are repeated readings, and not names of soundings."""
    if sheet.find("rho", "log10_rho", "resistance", "current"):
        return
    roles = {index: column.role for index, column in sheet.unknown_without(_REPEAT).items()}
    has_both = {"voltage", "current"} <= set(roles.values())
    for index, role in roles.items():
        is_reading = sheet.title(index).endswith("reading")
        if has_both and role in ("voltage", "current"):
            sheet.assign(index, role)
        elif sheet.find("k") and (role == "resistance" or is_reading):
            sheet.assign(index, "resistance")


def _stated(sheet: Sheet, index: int, computed: Typed | None, stated: list[int]) -> _Curve:
    numbers = sheet.readings(index)
    column = sheet.columns[index]
    if column.role == "log10_rho":
        size = _units.size(column.unit, "resistivity") or 1.0
        rho = Typed(size * 10**numbers, np.log(10) * resistances.typed(numbers, 1).rounding)
    else:
        sheet.refuse(numbers <= 0, "ρa must be positive")
        if _is_in_ohm(sheet, index):
            sheet.source.warn(f"{sheet.label(index)} is in ohm, which is taken to mean ohm m")
            sheet.columns[index] = replace(column, unit="ohm m")
        # Without a unit, ρa is in ohm-feet if that is what K R comes to.
        in_feet = computed and np.isclose(numbers * FOOT, computed.value, _AGREEING).mean() > 0.5
        rho = resistances.typed(numbers, sheet.scale(index, "ohm ft" if in_feet else ""))
    value = rho.value
    if computed:
        message = f"{sheet.label(index)} disagrees with K V/I, and is used as it stands"
        resistances.compare(sheet, rho, computed, message)
        value = np.where(np.isnan(value), computed.value, value)
    return _Curve(sheet.table.titles[index], value, _errors(sheet, index, len(stated) == 1))


def _errors(sheet: Sheet, index: int, alone: bool) -> Floats:
    """The standard deviation of ln ρa, from that of the column `index`."""
    beside = sheet.error_of(index, alone=alone)
    if beside is None:
        return np.full(len(sheet), np.nan)
    error, unit = sheet.readings(beside), sheet.columns[beside].unit
    if _units.is_percent(unit):
        return error / 100
    if sheet.columns[index].role == "log10_rho":
        return np.log(10) * error
    return error * sheet.ratio(beside, index) / np.abs(sheet.readings(index))
