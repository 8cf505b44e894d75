"""The number in a cell, whichever marks it has for decimals and thousands."""

import math
import re
from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import NamedTuple

from mtinv.io._numbers import number

UNIT = (
    r"[mµμu]?s|secs?|seconds?|[km]?hz|[kc]?m|met(?:er|re)s?|ft|feet|°|deg(?:rees?)?|m?rad(?:ians?)?|%|"
    r"(?:ohms?|ω)(?:[-.*·_ ]?(?:c?m|ft|feet))?|"
    r"[mµμu][va]|(?-i:[VA])|[np]t|mv/km(?:/nt)?"
)
"""The units that are known as such without brackets, whatever their letter case."""

ERROR = (
    r"#(?:DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC|WERT|BEZUG|ZAHL|VALEUR|NOMBRE|¡(?:DIV/0|VALOR|REF))!|"
    r"#NAME\?|#NV\b|Err:5\d\d"
)
"""What spreadsheets show for a formula that failed. #N/A is a plain mark of missing data."""

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
DATE = (
    r"(?:\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/]\d\d?[-/]\d\d(?:\d\d)?|\d\d?\.\d\d?\.\d\d(?:\d\d)?|"
    rf"\d\d?\.?[- ]{_MONTH}[- ]\d\d(?:\d\d)?|{_MONTH} \d\d?,? \d{{4}})"
)
CLOCK = r"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\.?| ?z| ?utc|[-+]\d\d:?\d\d)?"

_STAMP = re.compile(rf"{DATE}(?:(?:T|,? +){CLOCK})?|{CLOCK}", re.I)
_ANGLE = re.compile(r"[-+NSEW]? ?\d+[°:]\s*\d[^a-z]*|[NSEW] ?\d+[.,]\d+°?|\d+[.,]\d+°? ?[NSEW]")
_ERROR = re.compile(ERROR)
_QUANTITY = re.compile(rf"(.*\d)\s?({UNIT})", re.I)
_MISSING = {"", "-", "--", "---", "–", "—", "?", ".", "na", "n/a", "n.a.", "#n/a", "null", "none"}
_SPACED = re.compile(r"[-+−]?[1-9]\d{0,2}(?:['’ \u00a0\u2009\u202f]\d{3})+(?:[.,]\d+)?")
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_WIDE = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_WIDE |= dict.fromkeys(map(ord, "‐‑‒–—"), ord("-"))
_ONES = str.maketrans("23456789", "11111111")
_OTHER = {".": ",", ",": "."}


class Marks(NamedTuple):
    """The marks that a table's unmistakable numbers use."""

    decimal: frozenset[str]
    thousands: frozenset[str]


class Uncalculated(str):
    """A workbook's formula for which no result is stored."""


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_error(cell: str) -> bool:
    return bool(_ERROR.fullmatch(cell))


def is_stamp(cell: str) -> bool:
    """Whether a cell holds a date, a time of day, or both."""
    return bool(_STAMP.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, a date, a time, an angle or a spreadsheet's error."""
    return is_number(cell) or is_stamp(cell) or is_error(cell) or bool(_ANGLE.fullmatch(cell))


def filled_down(cells: Iterable[str]) -> list[str]:
    """The cells, with each blank taken as the one above it."""
    return list(accumulate(cells, lambda above, cell: cell or above, initial=""))[1:]


def narrowed(cell: str) -> str:
    """A cell with the keyboard's digits and minus sign, and that sign in front."""
    cell = cell.translate(_WIDE)
    return "-" + cell[:-1] if cell.endswith("-") and cell[:1].isdigit() else cell


def is_number(cell: str) -> bool:
    return value(cell) is not None or bool(split_unit(cell)[1])


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as ``5 %``; any other cell, and no unit."""
    found = _QUANTITY.fullmatch(cell) if len(cell) < 60 else None
    return (found[1], found[2]) if found and value(found[1]) is not None else (cell, "")


def value(cell: str) -> float | None:
    """The number in a cell, or None. A lone mark, as in 1,234, is taken as the decimal one."""
    if (plain := number(cell)) is not None:
        return plain
    if cell.endswith(","):
        return None
    cell = narrowed(cell)
    if _SPACED.fullmatch(cell):
        cell = re.sub(r"[\s'’]", "", cell)
    elif (grouped := _GROUPED.fullmatch(cell)) and not _EITHER.fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    return number(cell.replace(",", "."))


def marks(cells: Iterable[str], *, semicolons: bool) -> Marks:
    """What the cells show of their marks. Failing that, semicolons imply decimal commas."""
    decimal, thousands = set(), set()
    # Only the pattern of digits matters, and a long table has few patterns.
    patterns = set("\0".join(cells).translate(_ONES).split("\0"))
    for cell in (narrowed(split_unit(pattern)[0]) for pattern in patterns):
        if ("," in cell or "." in cell) and not _EITHER.fullmatch(cell) and is_number(cell):
            if grouped := _GROUPED.fullmatch(cell):
                thousands.add(grouped[1])
                decimal.add(_OTHER[grouped[1]])
            else:
                decimal.add("," if "," in cell else ".")
    return Marks(frozenset(decimal or ("," if semicolons else ".")), frozenset(thousands))


def readings(cell: str, marks_in_use: Callable[[], Marks]) -> list[float]:
    """What a cell may mean: nothing if it is text, two numbers if its mark may be either kind."""
    if is_missing(cell):
        return [math.nan]
    found = value(cell)
    if found is None:
        return []
    either = _EITHER.fullmatch(narrowed(cell))
    if not either:
        return [found]
    used = marks_in_use()
    if either[1] in used.decimal and either[1] not in used.thousands:
        return [found]
    whole = float(round(found * 1000))
    return [found, whole] if either[1] in used.decimal or not used.thousands else [whole]
