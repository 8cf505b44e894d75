"""Where the electrodes of a sounding stood: AB/2 and MN/2, from whatever a sheet gives."""

import numpy as np

from mtinv._interface import option
from mtinv._types import Floats
from mtinv.io._sheets import notes
from mtinv.io._sheets.sheet import Sheet, filled_down

_OTHER_ARRAYS = r"\b(?:di)?pol[eo]\W(?:di)?pol[eo]\b"
_SAME_MN = 0.02  # MN/2 from a rounded K scatters by less than this, and a real step is far more.


def spacings(sheet: Sheet) -> tuple[Floats, Floats]:
    """AB/2 and MN/2 of each row, in metres. MN/2 is 0 where the sheet does not tell it."""
    if notes.mention(sheet.table.notes, _OTHER_ARRAYS):
        sheet.source.warn("a note names a pole or dipole array, but it is read as a symmetric one")
    if not sheet.find("ab2", "ab") and _is_noted(sheet, "schlumberger"):
        for index in sheet.find("a")[:1]:
            if sheet.title(index).endswith(("spacing", "separation")):
                sheet.source.warn(f"{sheet.label(index)} is taken as Schlumberger's AB/2")
                sheet.assign(index, "ab2")
    outer = sheet.first("ab2", "ab")
    if outer is None:
        return _wenner(sheet)
    ab2 = _half(sheet, outer, "")
    for index in sheet.find("a"):
        if not sheet.columns[index].unit and sheet.table.titles[index] == "A":
            sheet.assign(index, "")  # the first of the soundings A, B and C
    inner = sheet.first("mn2", "mn", "a")
    if inner is not None and any(sheet.text(inner)):
        mn2 = filled_down(_half(sheet, inner, sheet.unit(outer)))
        sheet.refuse(np.isfinite(ab2) & np.isnan(mn2), f"{sheet.label(inner)} is not yet given")
    elif _is_noted(sheet, "wenner"):
        sheet.remarks.append("MN is a third of AB, as a note names the Wenner array")
        mn2 = ab2 / 3
    elif (factor := sheet.first("k")) is not None and sheet.holds_numbers(factor):
        sheet.remarks.append(f"MN/2 is found from {sheet.label(factor)}")
        mn2 = _from_factor(ab2, sheet.numbers(factor) * sheet.scale(factor, sheet.unit(outer)))
    else:
        mn2 = np.zeros(len(sheet))
    sheet.refuse((ab2 <= mn2) | (mn2 < 0), "MN/2 must be less than AB/2, and not negative")
    _check_others(sheet, ab2, mn2)
    return ab2, mn2


def _is_noted(sheet: Sheet, array: str) -> bool:
    """Whether the notes name this array, and not the other."""
    named = [name for name in ("wenner", "schlumberger") if notes.mention(sheet.table.notes, name)]
    return named == [array]


def _half(sheet: Sheet, index: int, otherwise: str) -> Floats:
    length = sheet.repeated(index) * sheet.scale(index, otherwise)
    return length if sheet.columns[index].role in ("ab2", "mn2") else length / 2


def _wenner(sheet: Sheet) -> tuple[Floats, Floats]:
    index = sheet.first("a")
    if index is None:
        raise sheet.source.error(
            "has no column AB/2, nor Wenner's a; "
            f"title it so, or give {option('columns')} such as ab2,mn2,rho"
        )
    a = sheet.scaled(index)
    sheet.refuse(a <= 0, f"{sheet.label(index)} must be positive")
    has_n = "n" in [title.lower() for title in sheet.table.titles]
    if has_n and 2 * np.unique(a).size <= a.size:
        raise sheet.source.error(
            "has the a and n of a dipole array, but only Schlumberger and Wenner soundings are read"
        )
    if sheet.titled[index].role == "a" and not _is_noted(sheet, "wenner"):
        is_plain = sheet.title(index) == "a" or "wenner" in sheet.label(index).lower()
        if not is_plain or _is_noted(sheet, "schlumberger"):
            cause = "is taken as Wenner's a; if it is AB/2, title it so"
            sheet.source.warn(f"{sheet.label(index)} {cause}")
    sheet.remarks.append("it is a Wenner sounding: AB/2 is 1.5 a, and MN/2 is 0.5 a")
    _check_others(sheet, 1.5 * a, 0.5 * a)
    return 1.5 * a, 0.5 * a


def _from_factor(ab2: Floats, factor: Floats) -> Floats:
    """The root of K = π (L² − b²) / 2b, made the same within each segment."""
    scaled = np.abs(factor) / np.pi
    mn2 = ab2**2 / (np.hypot(scaled, ab2) + scaled + 1e-300)
    mn2 = np.nan_to_num(filled_down(mn2))
    steps = np.flatnonzero(np.abs(np.diff(mn2)) > _SAME_MN * mn2[1:]) + 1
    return np.concatenate([np.full(part.size, np.median(part)) for part in np.split(mn2, steps)])


def _check_others(sheet: Sheet, ab2: Floats, mn2: Floats) -> None:
    """Columns that say the same again, such as AB beside AB/2, must agree."""
    expected = {"ab2": ab2, "ab": 2 * ab2, "mn2": mn2, "mn": 2 * mn2, "a": 2 * mn2}
    for index in sheet.find(*expected):
        if sheet.columns[index].unit and sheet.holds_numbers(index):
            stated = sheet.scaled(index)
            sheet.warn_of(
                np.abs(stated - expected[sheet.columns[index].role]) > _SAME_MN * np.abs(stated),
                f"{sheet.label(index)} disagrees with the other spacings, and is not used",
            )
