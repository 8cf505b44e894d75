"""Tables as people keep them: CSV, TSV, columns set apart by spaces, and Excel workbooks."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from mtinv._types import Bools, Floats, Ints
from mtinv.errors import FileError, warn
from mtinv.io import _units
from mtinv.io._cells import from_text, tidy
from mtinv.io._numbers import HUGE
from mtinv.io._source import FilePath, Source, quoted
from mtinv.io._tabular import values
from mtinv.io.text import MAX_BYTES, read_text

__all__ = ["MAX_COLUMNS", "Table", "read_table"]

MAX_COLUMNS = 1000
UNCALCULATED = "was never calculated; recalculate the workbook in a spreadsheet and save it"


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

    path: FilePath
    titles: tuple[str, ...]
    units: tuple[str, ...]
    notes: tuple[str, ...]
    lines: Ints = field(repr=False)
    _columns: Callable[[], Sequence[Sequence[str]]] = field(repr=False)
    _parsed: Floats | None = field(repr=False)
    _semicolons: bool = field(repr=False)

    def __len__(self) -> int:
        return len(self.lines)

    def numbers(self, column: int) -> Floats:
        """A column as numbers, with NaN for blanks, marks such as NA, and values of 1e30 or more.

        A spreadsheet's error, such as #DIV/0!, is NaN too, with a warning.

        Raises:
            FileError: a cell holds text, or a number such as 1,234 that can be read in two ways.
        """
        found = self._plain_numbers(column) if self._parsed is None else self._parsed[:, column]
        if found is None:
            cells = self._columns()[column]
            failed = [row for row, cell in enumerate(cells) if values.is_error(cell)]
            found = np.array([self._number(cell, row, column) for row, cell in enumerate(cells)])
            if failed:
                more = f", as are {len(failed) - 1} more" if len(failed) > 1 else ""
                cause = f"{self.label(column)} holds {cells[failed[0]]}, which is taken as missing"
                warn(str(self.error(cause + more, failed[0])))
        return np.where(np.abs(found) < HUGE, found, np.nan)

    def text(self, column: int, *, exact: bool = False) -> list[str]:
        """A column as text, so that 007 keeps its zeros. A workbook's dates are in ISO form.

        Cells that look the same are the same, whatever their kinds of space. Unless `exact`, that
        holds for their accents too.

        Raises:
            FileError: a cell holds a formula that was never calculated.
        """
        cells = self._columns()[column]
        for row, cell in enumerate(cells):
            if isinstance(cell, values.Uncalculated):
                raise self._refusal(cell, row, column, UNCALCULATED)
        return [
            from_text(cell) if cell[:1] == "'" else cell if exact or cell.isascii() else tidy(cell)
            for cell in cells
        ]

    def label(self, column: int) -> str:
        """How a message names a column."""
        return quoted(self.titles[column]) if self.titles[column] else f"column {column + 1}"

    def error(self, cause: str, row: int) -> FileError:
        """An error that names the file and the line of a row."""
        return FileError(self.path, cause, int(self.lines[row]))

    @cached_property
    def source(self) -> Source:
        """What names the file in messages, and gives each warning once."""
        return Source(self.path)

    def warn(self, cause: str, row: int) -> None:
        """Give a warning that names the file and the line of a row."""
        self.source.warn(cause, int(self.lines[row]))

    def refuse(self, rows: Bools, cause: str) -> None:
        """Raise the `error` of the first row that is marked, if any is."""
        if rows.any():
            raise self.error(cause, int(rows.argmax()))

    @cached_property
    def _marks(self) -> values.Marks:
        cells = (cell for column in self._columns() for cell in column)
        return values.marks(cells, semicolons=self._semicolons)

    def _plain_numbers(self, column: int) -> Floats | None:
        """The column by NumPy's parser, if it holds only blanks and numbers with decimal points."""
        cells = self._columns()[column]
        joined = "".join(cells)
        if "_" not in joined and joined.isascii():  # Python would read 1_0 as 10.
            with suppress(ValueError):
                found = np.array([cell or "nan" for cell in cells], dtype=float)
                if "." not in joined or values.readings("1.234", lambda: self._marks) == [1.234]:
                    return found
        return None

    def _number(self, cell: str, row: int, column: int) -> float:
        bare, unit = values.split_unit(cell)
        is_stated = unit and _units.same(unit, self.units[column])
        found = values.readings(bare if is_stated else cell, lambda: self._marks)
        if len(found) == 1:
            return found[0]
        if values.is_error(cell):
            return np.nan
        doubt = "is not a number"
        if found:
            doubt = f"may be {found[0]:g} or {found[1]:g}; use one decimal mark and no other"
        elif isinstance(cell, values.Uncalculated):
            doubt = UNCALCULATED
        elif unit:
            doubt = "has another unit than its column; give them all one unit"
        elif re.fullmatch(r"\([\d.,]+\)", cell):
            doubt = "may be a negative number or a doubtful one; write it without the brackets"
        raise self._refusal(cell, row, column, doubt)

    def _refusal(self, cell: str, row: int, column: int, doubt: str) -> FileError:
        return self.error(f"{self.label(column)} holds {quoted(cell)}, which {doubt}", row)


def read_table(
    path: FilePath, *, sheet: str | None = None, limit: int = MAX_BYTES, max_rows: int | None = None
) -> Table:
    """The table in a text file or an ``.xlsx`` workbook.

    The separator, the decimal mark, the header and its units are found from the content. Title
    rows, comments and blank rows are passed over.

    Args:
        path: the file.
        sheet: the name of a workbook's sheet; by default, the visible one with the most numbers.
        limit: the largest size in bytes that is read.
        max_rows: the most rows that are read. A longer table is refused before it is parsed.

    Raises:
        FileError: the file is unreadable, holds no numbers, or has rows that do not fit.
    """
    from mtinv.io._tabular import grid  # It builds on `Table`.

    source, suffix = Source(path), Path(path).suffix.lower()
    if suffix in (".xls", ".ods"):
        raise source.error(f"{suffix} workbooks are not read; save it as .xlsx or .csv")
    if suffix in (".xlsx", ".xlsm"):
        return grid.from_workbook(source, sheet, limit, max_rows)
    return grid.from_text(read_text(path, limit=limit), source, max_rows)
