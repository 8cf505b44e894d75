"""The figures and the report of a verb that has one result."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mtinv.cli import _console
from mtinv.io._atomic import write_bytes
from mtinv.io._ownership import claim
from mtinv.report import page
from mtinv.report.blocks import Block

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPORT = "report.html"


def prepare(folder: Path | None, *names: str, adding: bool = False) -> None:
    """Take the folder before any work, for a report and for files of these names or patterns."""
    if folder is not None:
        claim.current().take(folder, [*names, _report_in(folder).name], adding=adding)


def _report_in(folder: Path) -> Path:
    """Where two verbs may share a folder, the second one's report is named after it."""
    running = claim.current()
    if running.is_companions(folder / REPORT):
        return folder / f"{running.verb}.html"
    return folder / REPORT


def write_report(
    folder: Path,
    title: str,
    blocks: Sequence[Block],
    warnings: Sequence[str],
    figures: Mapping[str, tuple[str, "Figure"]],
) -> None:
    """`figures` gives a caption and a figure for each file's stem."""
    from mtinv.plot._style import png

    for stem, (_, figure) in figures.items():
        write_bytes(folder / f"{stem}.png", png(figure))
    listed = [(caption, folder / f"{stem}.png") for stem, (caption, _) in figures.items()]
    text = "".join(page.render(page.Part(title, blocks, warnings, listed), None, ()))
    write_bytes(_report_in(folder), text.encode())


def announce(folder: Path, *, plots: bool, aside: bool) -> None:
    """Say where the results are; with `aside`, on standard error."""
    where = f"Results and figures are in {folder}; open {_report_in(folder)}"
    (_console.note if aside else _console.say)(where if plots else f"Results are in {folder}")


def conclude(
    record: dict[str, Any],
    blocks: Sequence[Block],
    warnings: Sequence[str],
    folder: Path | None,
    *,
    plots: bool,
    json: bool,
) -> None:
    """Print a result, what stands against it, and where its files are."""
    if json:
        _console.emit(record)
    else:
        _console.say(*blocks)
    for message in warnings:
        _console.warning(message)
    if folder:
        announce(folder, plots=plots, aside=json)
