"""What a reader leaves out of a table, and must say."""

import re
from collections.abc import Iterable

import numpy as np

from mtinv._text import some
from mtinv._types import Floats
from mtinv.io._numbers import alphanumeric
from mtinv.io.table import Table

MARKERS = (-999.0, -999.25, -9999.0, -99999.0)
"""What loggers and programs write for a missing value."""

_MOST_NAMED = 6  # Titles are long, and more would hide the cause.
_REMARKS = r"remarks?|comments?|notes?|description|operator"


def measured(table: Table, column: int, *, warn: bool = False) -> Floats:
    """The numbers of a column of data, without the usual markers of missing values."""
    found = table.numbers(column)
    marked = np.isin(found, MARKERS)
    if warn and marked.any():
        table.warn(f"{found[marked][0]:g} is taken as missing data", int(marked.argmax()))
    return np.where(marked, np.nan, found)


def warn_of_unused(table: Table, used: Iterable[int], harmless: str = "") -> None:
    """Name the other columns. With `harmless`, a pattern of titles, those and remarks pass."""
    others = sorted(set(range(len(table.titles))).difference(used))
    if harmless:
        passing = re.compile(f"{harmless}|{_REMARKS}")
        others = [i for i in others if not passing.fullmatch(alphanumeric(table.titles[i]))]
    if labels := [table.label(index) for index in others]:
        table.source.warn(f"not understood, and left out: {some(labels, _MOST_NAMED)}")


def noted_units(table: Table) -> list[str]:
    """The words above a table that may be units, as in "periods in ms" and "phase (rad)"."""
    pattern = r"(?:\bin |\bunits? ?[:=] ?|[(\[])([^\s\d,;()\[\]]*[^\s\d.,;()\[\]])"
    return re.findall(pattern, "\n".join(table.notes), re.I)
