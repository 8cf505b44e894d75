"""A folder that takes a result's figures and report."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from mtinv._result import Figures
from mtinv.io._atomic import replacing, write_bytes
from mtinv.io._ownership import claim
from mtinv.report import page
from mtinv.report.blocks import Block

REPORT = "report.html"


def prepare(folder: Path | None, *names: str, adding: bool = False) -> None:
    """Take the folder before any work, for a report and for files of these names or patterns."""
    if folder is not None:
        claim.current().take(folder, [*names, report_in(folder).name], adding=adding)


def is_page(path: Path) -> bool:
    """Whether a report of this name is one page. Any other name is a folder's."""
    return path.suffix.lower() in (".html", ".htm")


def report_in(folder: Path) -> Path:
    """Where two verbs may share a folder, the second one's report is named after it."""
    running = claim.current()
    if running.is_companions(folder / REPORT):
        return folder / f"{running.verb}.html"
    return folder / REPORT


def named(stem: str, figures: Figures) -> Figures:
    """The figures under the stems of their files: ``section``, ``section.fit`` and so on."""
    return {stem if name == stem else f"{stem}.{name}": each for name, each in figures.items()}


def write_figures(folder: Path, figures: Figures) -> list[tuple[str, Path]]:
    """Write each under its name, and give its caption and file."""
    for stem, (_, draw) in figures.items():
        write_bytes(folder / f"{stem}.png", png(draw))
    return [(caption, folder / f"{stem}.png") for stem, (caption, _) in figures.items()]


def write_report(
    folder: Path, title: str, blocks: Sequence[Block], warnings: Sequence[str], figures: Figures
) -> None:
    part = page.Part(title, blocks, warnings, write_figures(folder, figures))
    write_page(report_in(folder), page.render(part, None, ()))


def write_page(path: Path, pieces: Iterable[str]) -> None:
    with replacing(path) as partial, partial.open("w", encoding="utf-8", newline="\n") as file:
        file.writelines(pieces)


def png(draw: Callable[[], Any]) -> bytes:
    from mtinv.plot import _style  # It takes half a second, which a run without figures saves.

    return _style.png(draw())
