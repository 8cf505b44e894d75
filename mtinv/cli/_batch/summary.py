"""One row a station: for the terminal and the report's index, and as ``summary.csv``."""

from collections.abc import Iterable, Sequence
from typing import Any

from mtinv.cli._batch.task import RESULT, Outcome
from mtinv.cli._inputs import Entry
from mtinv.report.blocks import Table

_FROM_RECORD = ("method", "mode", "periods", "layers", "rms", "static_shift", "converged", "ess")
COLUMNS = (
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


def rows(done: Iterable[tuple[Entry, str, Outcome]]) -> list[dict[str, Any]]:
    """Those of ``summary.csv``, from each station's entry, stem and outcome."""
    return [_row(entry, stem, outcome.record) for entry, stem, outcome in done]


def _row(entry: Entry, stem: str, record: dict[str, Any]) -> dict[str, Any]:
    return {
        "name": entry.station.name,
        "file": entry.path.name,
        "result": stem + RESULT,
        "latitude": entry.station.latitude,
        "longitude": entry.station.longitude,
        **{key: record.get(key, "") for key in _FROM_RECORD},
        "resistivity_ohm_m": " ".join(f"{value:.6g}" for value in record["resistivity"]),
        "thickness_m": " ".join(f"{value:.6g}" for value in record["thickness"]),
        "warnings": " | ".join(record["warnings"]),
    }
