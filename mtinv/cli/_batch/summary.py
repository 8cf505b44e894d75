"""One row a station: for the terminal and the report's index, and as ``summary.csv``."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from mtinv.cli._batch.task import RESULT, Outcome
from mtinv.cli._inputs import Entry
from mtinv.errors import FileError
from mtinv.io._atomic import write_bytes
from mtinv.io._cells import as_text
from mtinv.report.blocks import Table

_FROM_RECORD = ("method", "mode", "periods", "layers", "rms", "static_shift", "converged", "ess")
_COLUMNS = (
    "name", "file", "result", "latitude", "longitude", *_FROM_RECORD, "resistivity_ohm_m",
    "thickness_m", "warnings",
)  # fmt: skip


def table(outcomes: Sequence[Outcome]) -> Table:
    sampled = any("converged" in outcome.record for outcome in outcomes)
    rows = []
    for record in (outcome.record for outcome in outcomes):
        state = ("yes" if record["converged"] else "NO",) if sampled else ()
        fit = (str(record["periods"]), str(record["layers"]), f"{record['rms']:.3f}")
        rows.append((record["name"], *fit, *state, str(len(record["warnings"]) or "")))
    titles = ("station", "periods", "layers", "RMS", *("converged",) * sampled, "warnings")
    return Table(titles, tuple(rows), text_columns=(0,))


def check_replaceable(path: Path) -> None:
    """Refuse to write over a file of the summary's name that is not a summary."""
    try:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            start = file.read(100).replace(";", ",").replace('"', "")
    except OSError:
        return
    if not start.startswith(",".join(_COLUMNS[:3])):
        raise FileError(path, "is not mtinv's, and would be lost; choose another --out")


def write(path: Path, done: Iterable[tuple[Entry, str, Outcome]]) -> None:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(_COLUMNS)
    for entry, stem, outcome in done:
        station, record = entry.station, outcome.record
        row = (
            *(station.name, entry.path.name, stem + RESULT, station.latitude, station.longitude),
            *(record.get(key, "") for key in _FROM_RECORD),
            *(" ".join(f"{v:.6g}" for v in record[key]) for key in ("resistivity", "thickness")),
            " | ".join(record["warnings"]),
        )
        writer.writerow(map(_cell, row))
    write_bytes(path, text.getvalue().encode())


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return value and as_text(value)
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    return str(value).lower()
