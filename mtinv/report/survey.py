"""The fits of many stations, one row each."""

from collections.abc import Sequence
from typing import Any

from mtinv.report.blocks import Table
from mtinv.workflows.sounding import Settings


def about(count: int, settings: Settings) -> str:
    return (
        f"Stations: {count}. Method: {settings.method}. "
        f"Error floor: {100 * settings.floor:g} % of |Z|. Seed: {settings.seed}."
    )


def table(records: Sequence[dict[str, Any]]) -> Table:
    """From the `mtinv.report.sounding.record` of each."""
    columns = {
        "station": [record["name"] for record in records],
        "periods": [str(record["periods"]) for record in records],
        "layers": [str(record["layers"]) for record in records],
        "RMS": [f"{record['rms']:.3f}" for record in records],
    }
    if all("converged" in record for record in records):
        columns["converged"] = ["yes" if record["converged"] else "NO" for record in records]
    columns["warnings"] = [str(len(record["warnings"]) or "") for record in records]
    return Table.of(columns, 0)
