"""One row a station: for the terminal and the report's index, and as ``summary.csv``."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from mtinv.cli._batch.task import RESULT, Outcome
from mtinv.cli._inputs import Entry
from mtinv.errors import FileError
from mtinv.io.columns import write_columns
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
    rows = [
        (
            *(entry.station.name, entry.path.name, stem + RESULT),
            *(entry.station.latitude, entry.station.longitude),
            *(outcome.record.get(key, "") for key in _FROM_RECORD),
            *(
                " ".join(f"{v:.6g}" for v in outcome.record[k])
                for k in ("resistivity", "thickness")
            ),
            " | ".join(outcome.record["warnings"]),
        )
        for entry, stem, outcome in done
    ]
    write_columns(path, dict(zip(_COLUMNS, zip(*rows, strict=True), strict=True)))
