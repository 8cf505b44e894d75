"""Showing a result, and saying where its files are."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mtinv._results import View
from mtinv._results.folder import REPORT, prepare, report_in, write_report
from mtinv.cli import _console

__all__ = ["REPORT", "announce", "conclude", "prepare", "write_report"]


def announce(folder: Path, *, plots: bool, aside: bool) -> None:
    """Say where the results are; with `aside`, on standard error."""
    where = f"Results and figures are in {folder}; open {report_in(folder)}"
    (_console.note if aside else _console.say)(where if plots else f"Results are in {folder}")


def conclude(
    view: View, warnings: Sequence[str], folder: Path | None, plots: bool, json: bool, **keys: Any
) -> None:
    """Write a result into its prepared folder, and print it with what stands against it.

    `keys` go into its JSON record.
    """
    if folder:
        view.write(folder, plots=plots)
    if json:
        _console.emit({**keys, **view.record()})
    else:
        _console.say(*view.describe())
    for message in warnings:
        _console.warning(message)
    if folder:
        announce(folder, plots=plots, aside=json)
