"""The number in a cell, whichever marks it has for decimals and thousands."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from mtinv.io._numbers import number

_MISSING = {"", "-", "--", "---", "–", "—", "?", ".", "na", "n/a", "n.a.", "#n/a", "null", "none"}
_SPACED = re.compile(r"[-+−]?[1-9]\d{0,2}(?:['’ \u00a0\u2009\u202f]\d{3})+(?:[.,]\d+)?")
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}")
_GROUPED = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_OTHER = {".": ",", ",": "."}


class Marks(NamedTuple):
    """The marks that a table's unmistakable numbers use."""

    decimal: frozenset[str]
    thousands: frozenset[str]


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    return value(cell.removesuffix("%")) is not None


def value(cell: str) -> float | None:
    """The number in a cell, or None. A lone mark, as in 1,234, is taken as the decimal one."""
    if (plain := number(cell)) is not None:
        return plain
    if _SPACED.fullmatch(cell):
        cell = re.sub(r"[\s'’]", "", cell)
    elif (grouped := _GROUPED.fullmatch(cell)) and not _EITHER.fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    return number(cell.replace(",", "."))


def marks(cells: Iterable[str], *, semicolons: bool) -> Marks:
    """What the cells show of their marks. Failing that, semicolons imply decimal commas."""
    decimal, thousands = set(), set()
    for cell in cells:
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
