"""The number in a cell, whichever marks it has for decimals and thousands."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from mtinv.io._numbers import number

UNIT = (
    r"[mµμu]?s|secs?|seconds?|[km]?hz|[kc]?m|met(?:er|re)s?|ft|°|deg(?:rees?)?|m?rad(?:ians?)?|%|"
    r"(?:ohms?|ω)(?:[-.*·_ ]?m)?|[mµμu][va]|(?-i:[VA])|[np]t|mv/km(?:/nt)?"
)
"""The units that are known as such without brackets, whatever their letter case."""

_QUANTITY = re.compile(rf"(.*\d)\s?({UNIT})", re.I)
_MISSING = {"", "-", "--", "---", "–", "—", "?", ".", "na", "n/a", "n.a.", "#n/a", "null", "none"}
_SPACED = re.compile(r"[-+−]?[1-9]\d{0,2}(?:['’ \u00a0\u2009\u202f]\d{3})+(?:[.,]\d+)?")
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_WIDE = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_OTHER = {".": ",", ",": "."}


class Marks(NamedTuple):
    """The marks that a table's unmistakable numbers use."""

    decimal: frozenset[str]
    thousands: frozenset[str]


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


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
    cell = cell.translate(_WIDE)
    if _SPACED.fullmatch(cell):
        cell = re.sub(r"[\s'’]", "", cell)
    elif (grouped := _GROUPED.fullmatch(cell)) and not _EITHER.fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    return number(cell.replace(",", "."))


def marks(cells: Iterable[str], *, semicolons: bool) -> Marks:
    """What the cells show of their marks. Failing that, semicolons imply decimal commas."""
    decimal, thousands = set(), set()
    for cell, _ in map(split_unit, cells):
        if ("," in cell or "." in cell) and not _EITHER.fullmatch(cell) and is_number(cell):
            if grouped := _GROUPED.fullmatch(cell):
                thousands.add(grouped[1])
                decimal.add(_OTHER[grouped[1]])
            else:
                decimal.add("," if "," in cell else ".")
    return Marks(frozenset(decimal or ("," if semicolons else ".")), frozenset(thousands))


def readings(cell: str, used: Marks) -> list[float]:
    """What a cell may mean: nothing if it is text, two numbers if its mark may be either kind."""
    if is_missing(cell):
        return [math.nan]
    found = value(cell)
    if found is None:
        return []
    either = _EITHER.fullmatch(cell)
    if not either or (either[1] in used.decimal and either[1] not in used.thousands):
        return [found]
    whole = float(round(found * 1000))
    return [found, whole] if either[1] in used.decimal or not used.thousands else [whole]
