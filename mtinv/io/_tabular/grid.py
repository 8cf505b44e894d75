"""From a text or a workbook to the columns of cells below its header."""

import csv
import re
from collections.abc import Sequence
from functools import cache
from itertools import compress

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.io import _units
from mtinv.io._cells import visible
from mtinv.io._source import Source, quoted
from mtinv.io._tabular import splitting, values
from mtinv.io._tabular.layout import Layout, find_layout
from mtinv.io._tabular.splitting import SPACES, Row, with_blanks_marked
from mtinv.io.table import MAX_COLUMNS, UNCALCULATED, Table

_HEAD = 500
"""How many lines, not counting blank ones and comments, are searched for the layout."""

_MAX_LINE = 100_000  # characters: a hundred for each of `MAX_COLUMNS`
_MAX_COMMENTS = 100_000  # above the data
_WORKBOOK = "workbook"
_NO_ROW = ("", "#", "%", "!")
_TOTAL = re.compile(r"(grand )?(totals?|sum|mean|average):?", re.I)

Columns = Sequence[Sequence[str]]


def from_workbook(source: Source, name: str | None, limit: int, max_rows: int | None) -> Table:
    from mtinv.io._tabular import workbook

    sheet = workbook.read_sheet(source, name, limit)
    head = sheet.rows[: _HEAD + 1]
    if not find_layout(head, _WORKBOOK):
        for row in head:
            refuse_formulas(row.cells, row.line, source)
    layout = _layout(head, _WORKBOOK, source, is_all=len(head) == len(sheet.rows))
    rows = sheet.data(layout.start, source)
    check_rows(len(rows), max_rows, source)
    return _from_rows(rows, layout, _WORKBOOK, source)


def from_text(text: str, source: Source, max_rows: int | None) -> Table:
    if not text.isascii() or "\x1b" in text:
        text = visible(text)
    lines = text.split("\n")
    if (longest := max(map(len, lines))) > _MAX_LINE:
        line = [len(line) for line in lines].index(longest) + 1
        raise source.error(f"the line has {longest} characters, but the limit is {_MAX_LINE}", line)
    count = _head(lines)
    is_short = count == len(lines)
    separator = splitting.find_separator(lines[:count])
    if separator == SPACES:
        lines = _with_whole_stamps(with_blanks_marked(lines) if is_short else lines, count)
    layout = _layout(list(splitting.rows(lines[:count], separator)), separator, source, is_short)
    body = lines[layout.start - 1 :]
    if max_rows is not None and len(body) > max_rows:
        marks = " \t" + separator
        check_rows(sum(line.lstrip(marks)[:1] not in _NO_ROW for line in body), max_rows, source)
    source.check_ending(text)
    if not is_short and (found := _regular(body, layout, separator, source)):
        return found
    rows = list(splitting.rows(body, separator, layout.start))
    last = rows[-1]
    if last.line == len(lines) and not (last.is_comment or _is_footnote(last.cells, separator)):
        widths = [len(row.cells) for row in rows[:-1] if not row.is_comment]
        if len(last.cells) < min(widths, default=len(layout.titles)):
            raise source.error("the last row is incomplete: the file is cut off", last.line)
        if not widths:
            source.warn("the only row has no line end; is it cut off?", last.line)
    return _from_rows(rows, layout, separator, source)


def refuse_formulas(cells: Sequence[str], line: int, source: Source) -> None:
    for cell in cells:
        if isinstance(cell, values.Uncalculated):
            raise source.error(f"the formula {quoted(cell)} {UNCALCULATED}", line)


def check_rows(count: int, max_rows: int | None, source: Source) -> None:
    if max_rows is not None and count > max_rows:
        raise source.error(f"holds {count} rows, but the limit is {max_rows}")


def _head(lines: list[str]) -> int:
    """How many lines are searched for the layout."""
    count = size = 0
    for index, line in enumerate(lines):
        count += line.lstrip()[:1] not in _NO_ROW
        size += len(line)
        # Of very long lines a few are enough, as each is split in several ways.
        if count > _HEAD or (count > 20 and size > 200_000) or index > _MAX_COMMENTS:
            return index
    return len(lines)


def _with_whole_stamps(lines: list[str], count: int) -> list[str]:
    """The lines with quotes around dates and times. The two are one cell if they have one title."""
    head = "\n".join(lines[:count])
    apart, joined = (splitting.with_whole_stamps(head, join=join) for join in (False, True))
    if joined == head:
        return lines
    layouts = [
        find_layout(list(splitting.rows(t.split("\n"), SPACES)), SPACES) for t in (apart, joined)
    ]
    fits = [bool(layout and layout.header) for layout in layouts]
    join = fits[1] and not fits[0]
    if not join and apart == head:
        return lines
    start = next((layout.start - 1 for layout in layouts[join:] if layout), 0)
    body = splitting.with_whole_stamps("\n".join(lines[start:]), join=join)
    return lines[:start] + body.split("\n")


def _layout(rows: list[Row], separator: str, source: Source, is_all: bool) -> Layout:
    for row in rows:
        if len(row.cells) > MAX_COLUMNS and not row.is_comment:
            cause = f"the row holds {len(row.cells)} columns, but the limit is {MAX_COLUMNS}"
            raise source.error(cause, row.line)
    layout = find_layout(rows, separator)
    if not is_all and (layout is None or (not layout.header and all(map(_is_title, rows)))):
        cause = f"no table of numbers begins within {_HEAD} lines, which is the limit for titles"
        raise source.error(cause, rows[-1].line if rows else 1)
    if layout is None:
        raise source.error("holds no table of numbers", rows[-1].line if rows else 1)
    return layout


def _is_title(row: Row) -> bool:
    """Whether a row is words with at most one number, or a sentence."""
    filled = [cell for cell in row.cells if cell]
    has_few = filled[0][:1].isalpha() and sum(map(values.is_number, filled)) < 2
    return row.is_comment or has_few or splitting.is_prose(filled, SPACES)


def _regular(body: list[str], layout: Layout, separator: str, source: Source) -> Table | None:
    """A long table by parsers written in C, if it holds nothing but whole rows and blank lines."""
    is_filled = list(map(bool, map(str.strip, body)))
    lines = np.flatnonzero(is_filled) + layout.start
    body = list(compress(body, is_filled))
    parsed = _all_numbers(body, separator)
    if parsed is None or parsed.shape != (len(body), len(layout.titles)):
        columns = _whole_rows(body, layout, separator)
        return _table(columns, lines, layout, separator, source) if columns else None
    cells = cache(lambda: list(zip(*(splitting.split(r, separator) for r in body), strict=False)))
    titles, units, _, notes, _ = layout
    return Table(source.path, titles, units, notes, lines, cells, parsed, separator == ";")


def _all_numbers(body: list[str], separator: str) -> Floats | None:
    cells = [cell for line in body[:_HEAD] for cell in splitting.split(line, separator)]
    if separator != "," and values.marks(cells, semicolons=separator == ";").decimal == {","}:
        joined = "\n".join(body)
        if "." in joined:
            return None
        body = joined.replace(",", ".").split("\n")
    try:
        delimiter = None if separator == SPACES else separator
        return np.loadtxt(body, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return None


def _whole_rows(body: list[str], layout: Layout, separator: str) -> Columns | None:
    """The columns, if each line is a row of the full width, and none needs a closer look."""
    joined = "\n".join(["", *body, ""])
    marks = ["#", "---", "===", "___", "```", *(f"\n{row.text}\n" for row in layout.header)]
    if any(mark in joined for mark in marks) or re.search(r"\n\s*[%!/]", joined):
        return None
    if separator == SPACES and '"' in joined:
        return None
    width = len(layout.titles)
    cells: list[str] = []
    reader = csv.reader(body, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        for row in map(str.split, body) if separator == SPACES else reader:
            if len(row) != width or not any(row):
                return None
            cells += row
    except csv.Error:
        return None
    cells = list(map(str.strip, cells))
    last = cells[-width:]
    if len(cells) != width * len(body) or not any(last) or _is_footnote(last, separator):
        return None
    return [cells[index::width] for index in range(width)]


def _from_rows(rows: list[Row], layout: Layout, separator: str, source: Source) -> Table:
    repeated = [row.text or row.cells for row in layout.header]
    rows = [row for row in rows if not row.is_comment and (row.text or row.cells) not in repeated]
    if not rows:
        raise source.error("holds no table of numbers", layout.start)
    footnotes = []
    while len(rows) > 1 and _is_footnote(rows[-1].cells, separator):
        footnotes.append(rows.pop().line)
    if footnotes:
        more = f" ({len(footnotes)} lines)" if len(footnotes) > 1 else ""
        source.warn(f"the text or total below the table is left out{more}", footnotes[-1])
    width = len(layout.titles)
    for row in rows:
        count = len(row.cells)
        cause = f"the row holds {count} values, but the table has {width} columns"
        if any(row.cells[width:]) or (count < width and separator == SPACES):
            raise source.error(cause, row.line)
        if any(layout.titles[count:]) and separator != _WORKBOOK:
            source.warn(f"{cause}; the last are taken as blank", row.line)
    columns = list(zip(*((row.cells + [""] * width)[:width] for row in rows), strict=True))
    return _table(columns, np.array([row.line for row in rows]), layout, separator, source)


def _table(columns: Columns, lines: Ints, layout: Layout, separator: str, source: Source) -> Table:
    """The table without the columns that have no title and no content."""
    used = [index for index, column in enumerate(columns) if layout.titles[index] or any(column)]
    kept = [columns[index] for index in used]
    titles = tuple(layout.titles[index] for index in used)
    units = tuple(layout.units[index] or _unit(columns[index]) for index in used)
    return Table(
        source.path, titles, units, layout.notes, lines, lambda: kept, None, separator == ";"
    )


def _unit(column: Sequence[str]) -> str:
    """The unit that follows each of a column's numbers, if there is one."""
    filled = (cell for cell in column if not (values.is_missing(cell) or values.is_error(cell)))
    found = (values.split_unit(cell)[1] for cell in filled)
    first = next(found, "")
    return first if first and all(_units.same(unit, first) for unit in found) else ""


def _is_footnote(cells: list[str], separator: str) -> bool:
    """Whether a last row is prose or a total, and not a damaged row of numbers."""
    return bool(_TOTAL.fullmatch(next(filter(None, cells)))) or splitting.is_prose(cells, separator)
