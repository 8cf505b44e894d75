"""Named columns of numbers or of users' text, as a CSV file."""

import csv
import io
import math
from collections.abc import Iterable, Mapping
from typing import Any

from mtinv.io._atomic import write_bytes
from mtinv.io._cells import as_text
from mtinv.io._source import FilePath


def write_columns(path: FilePath, columns: Mapping[str, Iterable[Any]]) -> None:
    """Missing numbers are empty cells, and no text can pass for a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    plain = (each.tolist() if hasattr(each, "tolist") else each for each in columns.values())
    cells = (map(as_cell, column) for column in plain)
    writer.writerows(zip(*cells, strict=True))
    write_bytes(path, text.getvalue().encode())


def as_cell(value: Any) -> str:
    if isinstance(value, str):
        return value and as_text(value)
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    return str(value).lower()
