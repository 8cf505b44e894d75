"""What a reader leaves out of a table, and must say."""

import re
from collections.abc import Iterable

import numpy as np

from mtinv._types import Floats
from mtinv.io._source import Source
from mtinv.io.table import Table

_MARKERS = (-999.0, -999.25, -9999.0, -99999.0)
_REMARKS = r"remarks?|comments?|notes?|description|operator"


def measured(table: Table, column: int, source: Source | None = None) -> Floats:
    """The numbers of a column of data, without the usual markers of missing values."""
    found = table.numbers(column)
    marked = np.isin(found, _MARKERS)
    if source and marked.any():
        source.warn(f"{found[marked][0]:g} is taken as missing data", int(table.lines[marked][0]))
    return np.where(marked, np.nan, found)


def warn_of_unused(table: Table, used: Iterable[int], source: Source, harmless: str = "") -> None:
    """Name the other columns. With `harmless`, a pattern of titles, those and remarks pass."""
    others = sorted(set(range(len(table.titles))).difference(used))
    unused = [
        table.label(index)
        for index in others
        if not harmless
        or not re.fullmatch(
            f"{harmless}|{_REMARKS}", re.sub(r"[\W_]", "", table.titles[index]), re.I
        )
    ]
    if unused:
        more = f" and {len(unused) - 6} more" if len(unused) > 6 else ""
        source.warn(f"not understood, and left out: {', '.join(unused[:6])}{more}")


def noted_units(table: Table) -> list[str]:
    """The words above a table that may be units, as in "periods in ms" and "phase (rad)"."""
    pattern = r"(?:\bin |\bunits? ?[:=] ?|[(\[])([^\s\d,;()\[\]]*[^\s\d.,;()\[\]])"
    return re.findall(pattern, "\n".join(table.notes), re.I)
