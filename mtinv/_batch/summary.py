"""The row of a station in ``summary.csv``."""

from typing import Any

from mtinv._batch.task import RESULT
from mtinv.io._inputs import Entry

_FROM_RECORD = ("method", "mode", "periods", "layers", "rms", "static_shift", "converged", "ess")
COLUMNS = (
    "name", "file", "result", "latitude", "longitude", *_FROM_RECORD, "resistivity_ohm_m",
    "thickness_m", "warnings",
)  # fmt: skip


def row(entry: Entry, stem: str, record: dict[str, Any]) -> dict[str, Any]:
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
