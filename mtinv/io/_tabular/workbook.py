"""From a sheet of an Excel workbook to rows of cells. Importing this loads openpyxl."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import chain
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils import get_column_letter, range_boundaries

from mtinv._text import some
from mtinv.errors import FileError
from mtinv.io._cells import visible
from mtinv.io._source import Source, quoted
from mtinv.io._tabular.splitting import Row
from mtinv.io._tabular.values import UNIT, Uncalculated, is_number
from mtinv.io.table import MAX_COLUMNS
from mtinv.io.text import read_bytes

MAX_CELLS = 2_000_000

_MOST_NAMED = 10  # of the hidden rows, columns or sheets in a warning
_YES = rb"""=["'](?:1|true)["']"""
_TO_BE_CALCULATED = re.compile(rb"calcPr\b[^>]*fullCalcOnLoad" + _YES)
_NOT_ON_SAVING = re.compile(rb"calcPr\b[^>]*calcOnSave=.[0f]")
_PLACEHOLDER = re.compile(r"(?:0[0.:]*\D*)?")  # nothing, or 0 in any format
# In a format, text stands in quotes or after a backslash. _ and * pad with the next character,
# and square brackets hold colours and conditions (ECMA-376, part 1, 18.8.31).
_NOT_CODE = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(°)')
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')

Cell = tuple[int, int]
"""A row and a column."""


@dataclass
class Sheet:
    """The rows of a sheet, and how a spreadsheet shows them. Rows and columns count from 1.

    Attributes:
        merged: the first column, first row, last column and last row of each merged range.
        hidden_rows, hidden_columns: their numbers.
    """

    rows: list[Row]
    is_visible: bool
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    may_be_stale: bool = False

    def data(self, start: int, source: Source) -> list[Row]:
        """The rows from `start` on. A cell that is merged down over several counts in each."""
        rows = [row for row in self.rows if row.line >= start]
        for left, top, _, bottom in self.merged:
            covered = _between(rows, top, bottom)
            if covered and covered[0].line == top and left <= len(covered[0].cells):
                for row in covered[1:]:
                    _put(row, left, covered[0].cells[left - 1])
        if hidden := [row.line for row in rows if row.line in self.hidden_rows]:
            source.warn(f"hidden rows are read like the others: {some(hidden, _MOST_NAMED)}")
        filled = {column for row in rows for column, cell in enumerate(row.cells, 1) if cell}
        if columns := list(map(get_column_letter, sorted(filled & self.hidden_columns))):
            source.warn(f"hidden columns are read like the others: {some(columns, _MOST_NAMED)}")
        if self.may_be_stale:
            source.warn(
                "the workbook is set not to calculate on saving, so its results may be old; "
                "recalculate it in a spreadsheet and save it"
            )
        return rows


def read_sheet(source: Source, name: str | None, limit: int) -> Sheet:
    """The named sheet, or else the visible one that holds the most numbers."""
    data = read_bytes(source.path, limit=limit)
    if not data:
        raise source.error("is empty")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles that it leaves out.
            _check_size(archive, source, limit)
            sheets = _sheets(data, archive, source)
    except FileError:
        raise
    except Exception:  # A damaged workbook raises whatever its zip and XML parsers do.
        raise source.error("is not an .xlsx workbook, or is damaged or cut off") from None
    if name is None:
        name = _fullest(sheets, source)
    if name not in sheets:
        names = some(list(map(quoted, sheets)), _MOST_NAMED)
        raise source.error(f"has no sheet {quoted(name)}; its sheets are {names}")
    sheet = sheets[name]
    sheet.rows = [_marked(row) for row in sheet.rows if any(row.cells)]
    return sheet


def _check_size(archive: zipfile.ZipFile, source: Source, limit: int) -> None:
    """Count the cells by their tags, which is a hundred times faster than parsing them."""
    size = sum(member.file_size for member in archive.infolist())
    if size > limit:
        raise source.error(f"unpacks to {size / 1e6:.6g} MB, but the limit is {limit / 1e6:g} MB")
    sheets = (archive.read(name) for name in archive.namelist() if "worksheets/" in name)
    _check_cells(sum(xml.count(b"</c>") or xml.count(b":c>") for xml in sheets), source)


def _check_cells(count: int, source: Source) -> None:
    if count > MAX_CELLS:
        raise source.error(f"holds more than {MAX_CELLS} cells, which is the limit; save it as CSV")


def _sheets(data: bytes, archive: zipfile.ZipFile, source: Source) -> dict[str, Sheet]:

    # Read in this way, openpyxl is quick but tells nothing of hidden and merged cells.
    sheets: dict[str, Sheet] = {}
    with_formulas: dict[str, set[Cell]] = {}
    count = 0
    with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as book:
        for page in book.worksheets:
            sheet = sheets[page.title] = Sheet([], page.sheet_state == "visible")
            xml = archive.read(page._worksheet_path)
            _note_appearance(sheet, xml)
            texts = set()
            page.reset_dimensions()
            for line, cells in enumerate(page.iter_rows(), 1):
                count += len(cells) or 1
                _check_cells(count, source)
                if cells:
                    sheet.rows.append(Row(line, [_shown(c) for c in cells]))
                    texts |= {(line, c.column) for c in cells if c.data_type in ("str", "s")}
            if re.search(rb"[<:]f[ >]", xml):
                with_formulas[page.title] = texts
    if with_formulas:
        settings = b"".join(archive.read(n) for n in archive.namelist() if n.endswith("book.xml"))
        is_pending = bool(_TO_BE_CALCULATED.search(settings))
        with closing(load_workbook(io.BytesIO(data), read_only=True)) as book:
            for name, texts in with_formulas.items():
                _mark_uncalculated(sheets[name], book[name], texts, is_pending)
                sheets[name].may_be_stale = bool(_NOT_ON_SAVING.search(settings))
    return sheets


def _note_appearance(sheet: Sheet, xml: bytes) -> None:
    for cells in re.findall(rb"""mergeCell [^>]*?ref=["']([A-Z]+\d+:[A-Z]+\d+)""", xml):
        sheet.merged.append(range_boundaries(cells.decode()))
    if b"hidden=" not in xml:
        return
    for tag in re.findall(rb"[<:](?:row|col) [^>]*?hidden" + _YES + rb"[^>]*", xml):
        found = {key: int(value) for key, value in re.findall(rb"""(\w+)=["'](\d+)["']""", tag)}
        if b"r" in found:
            sheet.hidden_rows.add(found[b"r"])
        elif b"min" in found:
            sheet.hidden_columns.update(range(found[b"min"], min(found[b"max"], MAX_COLUMNS) + 1))


def _mark_uncalculated(sheet: Sheet, page: Any, texts: set[Cell], is_pending: bool) -> None:
    """Put each formula that has no result in its cell.

    A program that writes formulas without working them out stores nothing, or stores 0 and asks
    for the workbook to be calculated when it is opened (`is_pending`). `texts` has the row and
    column of the cells that are stored as text, whose result may truly be blank.
    """
    for formula, (left, top, right, bottom) in _formulas(page):
        for row in _between(sheet.rows, top, bottom):
            for column in range(left, right + 1):
                result = "".join(row.cells[column - 1 : column])
                is_lacking = not result and (row.line, column) not in texts
                if is_lacking or (is_pending and _PLACEHOLDER.fullmatch(result)):
                    _put(row, column, Uncalculated(formula))


def _formulas(page: Any) -> Iterator[tuple[str, tuple[int, int, int, int]]]:
    """Each formula, and the range that it fills. That of an array is written in its first cell."""
    page.reset_dimensions()
    for cell in chain.from_iterable(page.iter_rows()):
        if cell.data_type == "f" and isinstance(cell.value, str):
            yield cell.value, (cell.column, cell.row, cell.column, cell.row)
        elif cell.data_type == "f":
            yield getattr(cell.value, "text", "=TABLE()"), range_boundaries(cell.value.ref)


def _between(rows: list[Row], top: int, bottom: int) -> list[Row]:
    first = bisect_left(rows, top, key=lambda row: row.line)
    return rows[first : bisect_right(rows, bottom, key=lambda row: row.line)]


def _put(row: Row, column: int, cell: str) -> None:
    row.cells.extend([""] * (column - len(row.cells)))
    row.cells[column - 1] = cell


def _fullest(sheets: dict[str, Sheet], source: Source) -> str:
    def count(sheet: Sheet) -> int:
        cells = (cell for row in sheet.rows for cell in row.cells)
        return sum(is_number(cell) or isinstance(cell, Uncalculated) for cell in cells)

    counts = {name: count(sheet) for name, sheet in sheets.items()}
    best = max(counts, key=lambda n: (counts[n] * sheets[n].is_visible, counts[n]), default="")
    if others := [quoted(name) for name in counts if counts[name] and name != best]:
        source.warn(f"only the sheet {quoted(best)} is read, not {some(others, _MOST_NAMED)}")
    return best


def _marked(row: Row) -> Row:
    """The row without its trailing blanks, and as a comment if it begins like one."""
    cells = row.cells[: max(index for index, cell in enumerate(row.cells) if cell) + 1]
    if cells[0].startswith("# "):
        return Row(row.line, [cells[0][2:], *cells[1:]], is_comment=True)
    return Row(row.line, cells)


def _shown(cell: Any) -> str:
    """The value to full precision, with its unit if the format shows one. Dates are in ISO form."""
    if cell.value is None:
        return ""
    value, number_format = cell.value, cell.number_format or ""
    if type(value) in (int, float):
        return _number(value, number_format)
    if isinstance(value, datetime):
        has_clock = value.time() != time() or re.search("[hs]", _code(number_format), re.I)
        return value.isoformat() if has_clock else value.date().isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        hours, rest = divmod(value, timedelta(hours=1))
        return f"{hours:02}" + (datetime.min + rest).time().isoformat()[2:]
    return visible(str(value)).strip()


def _number(value: float, number_format: str) -> str:
    code = _code(number_format)
    text, unit = str(value), _unit(number_format)
    if "%" in code:
        text, unit = f"{100 * value:.15g}", "%"
    elif isinstance(value, int) and not code.strip("0"):
        text = text.zfill(len(code))
    # A stored 1.234 is never in doubt, and a fourth decimal shows it.
    return text + "0" * (text[-4:-3] == ".") + unit


@lru_cache(maxsize=256)
def _code(number_format: str) -> str:
    """The part of a format for positive numbers, without its text."""
    return _NOT_CODE.sub("", _SECTION.findall(number_format)[0])


@lru_cache(maxsize=256)
def _unit(number_format: str) -> str:
    """The unit that a format writes after a number, as ``0.0" km"`` and ``0\\%`` do."""
    if re.search(r",\s*$", _code(number_format)):  # It shows thousands, so the unit is theirs.
        return ""
    parts = _NOT_CODE.findall(_SECTION.findall(number_format)[0])
    text = "".join(map("".join, parts)).strip()
    return text if re.fullmatch(UNIT, text, re.I) else ""
