"""The readings in a column of a profile's sheet, with their errors and frequencies."""

from dataclasses import replace
from typing import Any

import numpy as np

from mtinv._interface import option
from mtinv._types import Bools, Floats
from mtinv.data.profile import UNITS, VLF, VLF_R, WEAKEST_FIELD
from mtinv.io import _units
from mtinv.io._sheets import base, notes, times
from mtinv.io._sheets.sheet import Sheet, filled_down
from mtinv.io._source import FilePath

LARGEST = 1e12  # of a position or a reading; beyond it lies a slip of the hand
_LOWEST = 1000.0  # Hz. No transmitter is lower, so smaller numbers are kilohertz.
_ROUNDING = 0.11  # nT by which a difference of readings typed to 0.1 nT may be off


def values_of(sheet: Sheet, index: int) -> Floats:
    """A column's readings in the `UNITS` of its quantity."""
    column = sheet.columns[index]
    role = column.role
    if role == "tilt" and not column.unit and notes.unit(sheet.table.notes, "tilt", "ratio"):
        sheet.columns[index] = column = replace(column, unit="%")
    if role == "tilt" and _units.is_percent(column.unit):
        sheet.remarks.append("a tilt in per cent is 100 times its tangent, and is put in degrees")
        return np.degrees(np.arctan(sheet.readings(index) / 100))
    if role == "magnetic":
        found = base.magnetic(sheet, index)
    else:
        found = sheet.readings(index) * sheet.scale(index)
    sheet.refuse(np.abs(found) > LARGEST, f"{sheet.label(index)} is too large to be right")
    if role == "rho":
        sheet.refuse(found <= 0, "ρa must be positive")
    return found


def errors_of(sheet: Sheet, index: int, values: Floats) -> Floats:
    beside = sheet.error_of(index, alone=len(sheet.find(*UNITS)) == 1)
    if beside is None:
        return np.full(len(sheet), np.nan)
    error, unit = sheet.readings(beside), sheet.columns[beside].unit
    sheet.refuse(error < 0, "an error cannot be negative")
    role = sheet.columns[index].role
    if role == "tilt" and _units.is_percent(unit or sheet.columns[index].unit):
        return np.degrees(error / 100) * np.cos(np.radians(values)) ** 2
    if _units.is_percent(unit) and UNITS[role] != "%":
        return np.abs(values) * error / 100
    if role == "tilt" and unit:
        return error * sheet.size(beside, unit, "angle")
    return error * sheet.ratio(beside, index) * sheet.scale(index)


def frequencies_of(sheet: Sheet, index: int) -> Floats:
    """Of each row: from the title, from a column of their own, or else from the notes."""
    column = sheet.columns[index]
    if column.role not in VLF + VLF_R:
        return np.full(len(sheet), np.nan)
    if column.frequency > 0:
        return np.full(len(sheet), column.frequency)
    own = sheet.first("frequency")
    if own is not None:
        numbers = filled_down(sheet.numbers(own))
        sheet.refuse(numbers <= 0, "the frequency must be positive")
        return numbers * sheet.scale(own, "Hz" if (numbers >= _LOWEST).any() else "kHz")
    # A title such as "Tilt 24 kHz" speaks for the untitled ellipticity beside it.
    titled = {other.frequency for other in sheet.columns if other.frequency > 0}
    noted = notes.frequency(sheet.table.notes)
    return np.full(len(sheet), titled.pop() if len(titled) == 1 and not noted > 0 else noted)


def correct(
    sheet: Sheet,
    values: dict[int, Floats],
    wanted: Bools,
    record: FilePath | None,
    order: str | None,
) -> dict[str, Any]:
    """Subtract the base's record from the magnetic `values`, and give the columns that show how."""
    magnetic = sheet.find("magnetic")
    if not magnetic:
        return {}
    raw = values[magnetic[0]]
    beside = sheet.first("base")
    is_raw = (raw > WEAKEST_FIELD).any()
    if not record and not (is_raw and beside is not None):
        return _corrected_already(sheet, raw)
    has_reading = np.isfinite([values[index] for index in magnetic]).any(axis=0)
    if record:
        level = base.field_at(sheet, wanted & has_reading, record, order)
    else:
        assert beside is not None
        level = base.magnetic(sheet, beside)
        sheet.remarks.append(f"the base's field in {sheet.label(beside)} is subtracted")
    if (raw < WEAKEST_FIELD).sum() > (raw >= WEAKEST_FIELD).sum() and (level > WEAKEST_FIELD).any():
        sheet.source.warn("the readings are far below the base's; are they corrected already?")
    for index in magnetic:
        values[index] = values[index] - level
    time = times.column(sheet) if record else sheet.first("time")
    when = {"date": sheet.first("date"), "time": time}
    written = {key: np.array(sheet.text(i)) for key, i in when.items() if i is not None}
    return {"raw_nt": raw, "base_nt": level, **written}


def _corrected_already(sheet: Sheet, corrected: Floats) -> dict[str, Any]:
    """The columns of a sheet that shows its own correction, as the one that mtinv writes does."""
    if not (sheet.find("raw") and sheet.find("base")):
        if sheet.find("time") and (corrected > WEAKEST_FIELD).any():
            remedy = f"a base's record goes in {option('base')}"
            sheet.source.warn(f"the daily variation is not removed; {remedy}")
            sheet.use(*sheet.find("date", "time"))
        return {}
    columns = sheet.find("raw")[0], sheet.find("base")[0]
    raw, level = (sheet.readings(index) * sheet.scale(index) for index in columns)
    sheet.warn_of(
        np.abs(raw - level - corrected) > _ROUNDING,
        "the anomaly is not the raw reading less the base's, and is used as it stands",
    )
    sheet.use(*sheet.find("date", "time"))
    return {"raw_nt": raw, "base_nt": level} if np.isfinite(level).all() else {}
