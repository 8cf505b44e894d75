"""Tables as people keep them: CSV, TSV, columns set apart by spaces, and Excel workbooks."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mtinv._types import Floats
from mtinv.errors import FileError
from mtinv.io._cells import from_text
from mtinv.io._numbers import HUGE
from mtinv.io._source import Source, quoted
from mtinv.io._tabular import splitting, values
from mtinv.io._tabular.layout import Layout, find_layout
from mtinv.io._tabular.splitting import SPACES, Row
from mtinv.io.text import MAX_BYTES, read_text

__all__ = ["MAX_COLUMNS", "Table", "read_table"]

MAX_COLUMNS = 1000

_HEAD = 500
"""How many lines, not counting blank ones and comments, are searched for the layout."""

_MAX_LINE = 100_000
_WORKBOOK = "workbook"


@dataclass(frozen=True, eq=False)
class Table:
    """The rows below a table's header. Columns are counted from 0, and parsed when asked for.

    Attributes:
        path: the file.
        titles: each column's title without its unit; empty strings if there is no header.
        units: each column's unit as it is written, or an empty string.
        notes: the title rows and comments above the data.
        lines: the line of the file, or the row of the sheet, of each row.
    """

    path: str | os.PathLike[str]
    titles: tuple[str, ...]
    units: tuple[str, ...]
    notes: tuple[str, ...]
    lines: NDArray[np.int64] = field(repr=False)
    _cells: Callable[[], list[list[str]]] = field(repr=False)
    _parsed: Floats | None = field(repr=False)
    _semicolons: bool = field(repr=False)

    def __len__(self) -> int:
        return len(self.lines)

    def numbers(self, column: int) -> Floats:
        """A column as numbers, with NaN for blanks, marks such as NA, and values of 1e30 or more.

        Raises:
            FileError: a cell holds text, or a number such as 1,234 that can be read in two ways.
        """
        if self._parsed is None:
            found = np.array([self._number(row, column) for row in range(len(self))])
        else:
            found = self._parsed[:, column]
        return np.where(np.abs(found) < HUGE, found, np.nan)

    def text(self, column: int) -> list[str]:
        """A column as text, so that 007 keeps its zeros."""
        return [from_text(cells[column]) for cells in self._cells()]

    def label(self, column: int) -> str:
        """How a message names a column."""
        return quoted(self.titles[column]) if self.titles[column] else f"column {column + 1}"

    def error(self, cause: str, row: int) -> FileError:
        """An error that names the file and the line of a row."""
        return FileError(self.path, cause, int(self.lines[row]))

    @cached_property
    def _marks(self) -> values.Marks:
        cells = [cell for row in self._cells() for cell in row]
        marked = [cell for cell in cells if "," in cell or "." in cell]
        return values.marks(marked, semicolons=self._semicolons)

    def _number(self, row: int, column: int) -> float:
        cell = self._cells()[row][column]
        bare, unit = values.split_unit(cell)
        found = values.readings(bare if unit == self.units[column] else cell, self._marks)
        if len(found) == 1:
            return found[0]
        doubt = "is not a number"
        if found:
            doubt = f"may be {found[0]:g} or {found[1]:g}; use one decimal mark and no other"
        raise self.error(f"{self.label(column)} holds {quoted(cell)}, which {doubt}", row)


def read_table(
    path: str | os.PathLike[str], *, sheet: str | None = None, limit: int = MAX_BYTES
) -> Table:
    """The table in a text file or an ``.xlsx`` workbook.

    The separator, the decimal mark, the header and its units are found from the content. Title
    rows, comments and blank rows are passed over.

    Args:
        path: the file.
        sheet: the name of a workbook's sheet; by default, the one with the most numbers.
        limit: the largest size in bytes that is read.

    Raises:
        FileError: the file is unreadable, holds no numbers, or has rows that do not fit.
    """
    source, suffix = Source(path), Path(path).suffix.lower()
    if suffix in (".xls", ".ods"):
        raise source.error(f"{suffix} workbooks are not read; save it as .xlsx or .csv")
    if suffix not in (".xlsx", ".xlsm"):
        return _from_text(read_text(path, limit=limit), source)
    from mtinv.io._tabular import workbook

    rows = workbook.rows(source, sheet, limit)
    layout = _layout(rows[:_HEAD], _WORKBOOK, source)
    return _from_rows([row for row in rows if row.line >= layout.start], layout, _WORKBOOK, source)


def _from_text(text: str, source: Source) -> Table:
    lines = text.split("\n")
    if (longest := max(map(len, lines))) > _MAX_LINE:
        line = [len(line) for line in lines].index(longest) + 1
        raise source.error(f"the line has {longest} characters, but the limit is {_MAX_LINE}", line)
    head = _head(lines)
    separator = splitting.find_separator(head)
    layout = _layout(list(splitting.rows(head, separator)), separator, source)
    source.check_ending(text)
    body = lines[layout.start - 1 :]
    if len(lines) > len(head) and (table := _all_numbers(body, layout, separator, source)):
        return table
    rows = list(splitting.rows(body, separator, layout.start))
    last = rows[-1]
    if last.line == len(lines) and not (last.is_comment or _is_footnote(last, separator)):
        widths = [len(row.cells) for row in rows[:-1] if not row.is_comment]
        if len(last.cells) < min(widths, default=len(layout.titles)):
            raise source.error("the last row is incomplete: the file is cut off", last.line)
        if not widths:
            source.warn("the only row has no line end; is it cut off?", last.line)
    return _from_rows(rows, layout, separator, source)


def _head(lines: list[str]) -> list[str]:
    count = size = 0
    for index, line in enumerate(lines):
        count += line.lstrip()[:1] not in "#%!"
        size += len(line)
        if count > _HEAD or (count > 20 and size > 200_000):
            return lines[:index]
    return lines


def _layout(rows: list[Row], separator: str, source: Source) -> Layout:
    for row in rows:
        if len(row.cells) > MAX_COLUMNS and not row.is_comment:
            cause = f"the row holds {len(row.cells)} columns, but the limit is {MAX_COLUMNS}"
            raise source.error(cause, row.line)
    layout = find_layout(rows, separator)
    if layout is None:
        raise source.error("holds no table of numbers", rows[-1].line if rows else 1)
    return layout


def _all_numbers(body: list[str], layout: Layout, separator: str, source: Source) -> Table | None:
    """The table by NumPy's parser, if it holds nothing but plain numbers and blank lines."""
    filled = np.flatnonzero(np.fromiter(map(bool, map(str.strip, body)), bool, len(body)))
    plain = body
    cells = [cell for line in body[:_HEAD] for cell in splitting.split(line, separator)]
    if separator != "," and values.marks(cells, semicolons=separator == ";").decimal == {","}:
        joined = "\n".join(body)
        if "." in joined:
            return None
        plain = joined.replace(",", ".").split("\n")
    try:
        delimiter = None if separator == SPACES else separator
        parsed = np.loadtxt(plain, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None
    if parsed.shape != (filled.size, len(layout.titles)):
        return None
    return Table(
        source.path,
        tuple(layout.titles),
        tuple(layout.units),
        tuple(layout.notes),
        filled + layout.start,
        cache(lambda: [splitting.split(body[index], separator) for index in filled]),
        parsed,
        separator == ";",
    )


def _from_rows(rows: list[Row], layout: Layout, separator: str, source: Source) -> Table:
    repeated = [row.text or row.cells for row in layout.header]
    rows = [row for row in rows if not row.is_comment and (row.text or row.cells) not in repeated]
    while len(rows) > 1 and _is_footnote(rows[-1], separator):
        source.warn("the text or total below the table is left out", rows.pop().line)
    width = len(layout.titles)
    for row in rows:
        count = len(row.cells)
        cause = f"the row holds {count} values, but the table has {width} columns"
        if any(row.cells[width:]) or (count < width and separator == SPACES):
            raise source.error(cause, row.line)
        if any(layout.titles[count:]) and separator != _WORKBOOK:
            source.warn(f"{cause}; the last are taken as blank", row.line)
    cells = [(row.cells + [""] * width)[:width] for row in rows]
    used = [i for i in range(width) if layout.titles[i] or any(row[i] for row in cells)]
    cells = [[row[index] for index in used] for row in cells]
    units = [_unit([row[new] for row in cells], layout.units[old]) for new, old in enumerate(used)]
    return Table(
        source.path,
        tuple(layout.titles[index] for index in used),
        tuple(units),
        tuple(layout.notes),
        np.array([row.line for row in rows]),
        lambda: cells,
        None,
        separator == ";",
    )


def _unit(column: list[str], stated: str) -> str:
    """A column's unit: the header's, or else one that follows each of its numbers."""
    found = (values.split_unit(cell)[1] for cell in column if not values.is_missing(cell))
    first = next(found, "")
    return first if first and not stated and all(unit == first for unit in found) else stated


def _is_footnote(row: Row, separator: str) -> bool:
    """Whether a last row is prose or a total, and not a damaged row of numbers."""
    filled = [cell for cell in row.cells if cell]
    if re.fullmatch(r"(grand )?(totals?|sum|mean|average):?", filled[0], re.I):
        return True
    count = sum(map(values.is_number, filled))
    is_prose = len(filled) == 1 or not count or (separator == SPACES and 2 * count < len(filled))
    return is_prose and bool(re.match(r"\W*[^\W\d]{2}", filled[0]))
