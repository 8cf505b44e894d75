"""A table's columns by their roles, with an account of what was used, assumed and left out."""

import re
from dataclasses import replace

import numpy as np

from mtinv._text import some
from mtinv._types import Bools, Floats
from mtinv.errors import FileError
from mtinv.io import _units
from mtinv.io._numbers import number
from mtinv.io._sheets import notes, titles
from mtinv.io._sheets.titles import DIMENSIONS, Column
from mtinv.io._source import Source, quoted
from mtinv.io._tabular import values
from mtinv.io._tabular.unused import MARKERS
from mtinv.io.table import Table

_MARKERS = (*MARKERS, 99999.0, 999999.0)  # Magnetometers write these two as well.
_DITTO = ('"', "''", "〃", "″", ",,", "ditto", "idem")
_MOST_UNUSED = 30  # A sheet's columns are all named, unless it is plainly not a field sheet.
_WORDS = "y, station, line, date, time, sp[mV], magnetic, tilt_24khz, ab2[ft], mn2, a, rho and skip"


class Sheet:
    """A table whose columns have roles, from their titles or from the words of `given`.

    Attributes:
        titled: the roles as the titles have them.
        columns: the roles that hold.
        remarks: sentences on how the sheet was understood.
        applied: the names of the user's choices that have had an effect.
    """

    def __init__(self, table: Table, given: str | None = None) -> None:
        self.table = table
        self.source = Source(table.path)
        self.label = table.label
        self.refuse = table.refuse
        self.titled = [titles.parse(*pair) for pair in zip(table.titles, table.units, strict=True)]
        self.columns = self._given(given) if given else list(self.titled)
        self.remarks: list[str] = []
        self.applied: set[str] = set()
        self._used = set(self.find("skip", "number"))
        self._left_out = np.zeros(len(table), bool)
        self._assumed: dict[int, str] = {}

    def _given(self, given: str) -> list[Column]:
        """What a word leaves unsaid, such as the unit, is as the header has it."""
        words = [word.strip() for word in given.split(",")]
        start = f"the columns are given as {given!r}, but"
        if len(words) > len(self.titled):
            raise self.source.error(f"{start} they are too many: there are {len(self.titled)}")
        found = [Column(unit=own.unit) for own in self.titled]
        for index, (word, own) in enumerate(zip(words, self.titled, strict=False)):
            column = titles.parse(word or "skip")
            if not column.role:
                raise self.source.error(f"{start} {word!r} is not one of such words as {_WORDS}")
            found[index] = replace(
                column,
                unit=column.unit or own.unit,
                frequency=column.frequency if column.frequency > 0 else own.frequency,
                mode=column.mode or own.mode,
            )
        return found

    def __len__(self) -> int:
        return len(self.table)

    def find(self, *roles: str) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.role in roles]

    def first(self, *roles: str) -> int | None:
        """The first column of the first of these roles that the sheet has."""
        return next((index for role in roles for index in self.find(role)), None)

    def assign(self, index: int, role: str) -> None:
        self.columns[index] = replace(self.columns[index], role=role)

    def unknown_in(self, dimension: str) -> list[int]:
        """The columns without a role whose units are of this dimension."""
        return [i for i in self.find("") if _units.dimension_of(self.columns[i].unit) == dimension]

    def unknown_numbers(self) -> list[int]:
        """The columns without a role that hold numbers."""
        return [index for index in self.find("") if self.holds_numbers(index)]

    def unknown_without(self, qualifier: str) -> dict[int, Column]:
        """What the titles that are not understood mean without a qualifier, such as "mean"."""
        bare = [re.sub(qualifier, " ", title, flags=re.I) for title in self.table.titles]
        return {i: titles.parse(bare[i], self.table.units[i]) for i in self.find("")}

    def title(self, index: int) -> str:
        """A column's title in lower case."""
        return self.table.titles[index].lower()

    def use(self, *columns: int) -> None:
        """Count columns as used, so that no warning names them."""
        self._used.update(columns)

    def text(self, index: int) -> list[str]:
        """A column's cells, with blanks for dashes, ditto marks and the like."""
        self.use(index)
        cells = self.table.text(index)
        return ["" if values.is_missing(cell) or cell.lower() in _DITTO else cell for cell in cells]

    def filled_text(self, index: int) -> list[str]:
        """`text`, with each blank taken as the cell above it."""
        return values.filled_down(self.text(index))

    def holds_numbers(self, index: int) -> bool:
        try:
            return bool(np.isfinite(self.table.numbers(index)).any())
        except FileError:
            return False

    def numbers(self, index: int) -> Floats:
        self.use(index)
        return self.table.numbers(index)

    def scaled(self, index: int, otherwise: str = "") -> Floats:
        """`numbers` in the unit that mtinv uses. See `unit`."""
        return self.numbers(index) * self.scale(index, otherwise)

    def repeated(self, index: int) -> Floats:
        """`numbers` of a column that may hold ditto marks, which stand for the number above."""
        ditto = np.array([cell.lower() in _DITTO for cell in self.table.text(index)])
        if not ditto.any():
            return self.numbers(index)
        written = self.text(index)
        found = np.array([number(cell.replace(",", ".")) for cell in written], dtype=float)
        unread = np.isnan(found) & np.array([bool(cell) for cell in written])
        self.refuse(unread, f"{self.label(index)} holds text that is not a number")
        return np.where(ditto, filled_down(found), found)

    def readings(self, index: int) -> Floats:
        """`numbers`, without the usual markers of missing values."""
        found = self.numbers(index)
        marked = np.isin(found, _MARKERS)
        if marked.any():
            self.warn_of(marked, f"{found[marked][0]:g} is taken as a missing value")
        return np.where(marked, np.nan, found)

    def unit(self, index: int, otherwise: str = "") -> str:
        """A column's unit: the header's, a note's, or one that `finish` says is assumed."""
        column = self.columns[index]
        if column.unit:
            return column.unit
        dimension = DIMENSIONS[column.role]
        if unit := notes.unit(self.table.notes, column.role, dimension):
            self.remarks.append(f"the unit of {self.label(index)} is {unit}, as a note says")
        else:
            unit = self._assumed[index] = otherwise or _units.USUAL[dimension]
        self.columns[index] = replace(column, unit=unit)
        return unit

    def scale(self, index: int, otherwise: str = "") -> float:
        """The size of a column's `unit` in the one that mtinv uses."""
        return self.size(index, self.unit(index, otherwise), DIMENSIONS[self.columns[index].role])

    def size(self, index: int, unit: str, dimension: str) -> float:
        if (size := _units.size(unit, dimension)) is None:
            cause = f"is in {quoted(unit)}, but must be in {_units.EXAMPLES[dimension]}"
            if dimension == "ratio" and _units.dimension_of(unit) == "angle":
                cause += "; of VLF's readings only the tilt is an angle: if it is that, title it so"
            raise self.source.error(f"{self.label(index)} {cause}")
        return size

    def ratio(self, index: int, other: int) -> float:
        """The unit of a column of errors over that of its readings, which it has by default."""
        unit = self.columns[index].unit
        dimension = DIMENSIONS[self.columns[other].role]
        if unit in ("", self.columns[other].unit):
            return 1.0
        return self.size(index, unit, dimension) / self.scale(other)

    def error_of(self, index: int, *, alone: bool) -> int | None:
        """The column of a reading's errors: the next one, or one that names it.

        If the reading is the only one of its sheet (`alone`), the errors may stand anywhere.
        """
        role, errors = self.columns[index].role, self.find("error")
        if index + 1 in errors and self.columns[index + 1].of in ("", role):
            return index + 1
        fitting = [i for i in errors if self.columns[i].of == role and len(self.find(role)) == 1]
        fitting = fitting or [i for i in errors if alone and self.is_bare_error(i)]
        return fitting[0] if len(fitting) == 1 else None

    def is_bare_error(self, index: int) -> bool:
        """Whether the title of an error says nothing of whose it is."""
        return bool(re.fullmatch(titles.ROLES["error"], _units.folded(self.table.titles[index])))

    def warn_of(self, rows: Bools, message: str) -> None:
        """Warn of some rows, by their lines in the file."""
        lines = self.table.lines[rows]
        if lines.size == 1:
            self.source.warn(message, int(lines[0]))
        elif lines.size:
            self.source.warn(f"lines {some(lines.tolist())}: {message}")

    def leave_out(self, rows: Bools, cause: str) -> None:
        """Warn of the rows that are not used, each for the first cause that is given."""
        self.warn_of(rows & ~self._left_out, f"left out, {cause}")
        self._left_out |= rows

    def finish(self) -> None:
        """Warn of the units that were assumed, and of the columns that were not used."""
        by_unit: dict[str, list[str]] = {}
        for index, unit in sorted(self._assumed.items()):
            by_unit.setdefault(unit, []).append(self.label(index))
        if by_unit:
            taken = "; ".join(f"{unit} for {some(labels)}" for unit, labels in by_unit.items())
            self.source.warn(f"units are not stated, so these are assumed: {taken}")
        unused = [index for index in range(len(self.columns)) if index not in self._used]
        if labels := [self.label(index) for index in unused if any(self.text(index))]:
            self.source.warn(f"not used, and left out: {some(labels, _MOST_UNUSED)}")


def filled_down(numbers: Floats) -> Floats:
    """Each NaN replaced by the last number above it."""
    rows = np.where(np.isnan(numbers), 0, np.arange(numbers.size))
    return numbers[np.maximum.accumulate(rows)]
