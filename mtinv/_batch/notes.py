"""The columns and rows that a user has added to ``summary.csv``, which outlive each rerun."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mtinv._batch.summary import COLUMNS
from mtinv.errors import FileError
from mtinv.io._atomic import write_bytes
from mtinv.io.columns import as_cell
from mtinv.io.text import read_text

_KEYS = ("name", "file", "result")  # These say which station a row is about.
_NOT_CURRENT = "not fitted in the latest run; the row is kept for its notes"


@dataclass(frozen=True)
class _Noted:
    """A row, with its cells as the user left them."""

    own: dict[str, str]
    notes: list[str]


@dataclass(frozen=True)
class Notes:
    """The user's part of a summary.

    Attributes:
        titles: of the user's columns.
        rows: those that have a note, or that name no result and so are wholly the user's.
    """

    titles: list[str] = field(default_factory=list)
    rows: list[_Noted] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.titles or self.rows)

    def write_with(self, path: Path, results: Sequence[dict[str, Any]]) -> None:
        """Write the summary: each result with its notes, and then the notes that are left over."""
        waiting, lines = list(self.rows), [[*COLUMNS, *self.titles]]
        for result in results:
            noted = next((row for row in waiting if row.own["result"] == result["result"]), None)
            if noted:
                waiting.remove(noted)
            notes = noted.notes if noted else [""] * len(self.titles)
            lines.append([*(as_cell(result[title]) for title in COLUMNS), *notes])
        for row in waiting:
            own = row.own
            if own["result"]:
                own = {key: own[key] for key in _KEYS} | {"warnings": _NOT_CURRENT}
            lines.append([*(own.get(title, "") for title in COLUMNS), *row.notes])
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(lines)
        write_bytes(path, text.getvalue().encode())


def read_notes(path: Path) -> Notes | None:
    """Of a summary as any spreadsheet saves it; None if the file is no summary."""
    try:
        text = read_text(path)
        separator = max(",;\t", key=text.partition("\n")[0].count)
        titles, *rows = list(csv.reader(io.StringIO(text), delimiter=separator)) or [[]]
    except (FileError, csv.Error):
        return None
    if not {*_KEYS, "rms"} <= set(titles):
        return None
    width = max(map(len, [titles, *rows]))
    titles, *rows = (cells + [""] * (width - len(cells)) for cells in [titles, *rows])
    own = {title: titles.index(title) for title in COLUMNS if title in titles}
    added = [
        index
        for index in range(width)
        if index not in own.values() and any(cells[index] for cells in [titles, *rows])
    ]
    found = [
        _Noted({title: cells[index] for title, index in own.items()}, [cells[i] for i in added])
        for cells in rows
        if any(cells)
    ]
    noted = [row for row in found if any(row.notes) or not row.own["result"]]
    return Notes([titles[index] for index in added], noted)
