"""A folder that takes a result's figures and report."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mtinv.io._atomic import replacing, write_bytes
from mtinv.io._ownership import claim
from mtinv.report import page
from mtinv.report.blocks import Block

if TYPE_CHECKING:
    from matplotlib.figure import Figure

REPORT = "report.html"


def prepare(folder: Path | None, *names: str, adding: bool = False) -> None:
    """Take the folder before any work, for a report and for files of these names or patterns."""
    if folder is not None:
        claim.current().take(folder, [*names, report_in(folder).name], adding=adding)


def report_in(folder: Path) -> Path:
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
    listed = []
    for stem, (caption, figure) in figures.items():
        path = folder / f"{stem}.png"
        write_bytes(path, png(figure))
        listed.append((caption, path))
    write_page(report_in(folder), page.render(page.Part(title, blocks, warnings, listed), None, ()))


def write_page(path: Path, pieces: Iterable[str]) -> None:
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(pieces)


def png(figure: "Figure") -> bytes:
    from mtinv.plot import _style  # It takes half a second, which a run without figures saves.

    return _style.png(figure)
