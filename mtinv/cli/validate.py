"""``mtinv validate``"""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

import mtinv
from mtinv.cli import _console, _options

if TYPE_CHECKING:
    from mtinv._results import View

_REPORT = _options.option(
    "[PATH]",
    "Write one page with each paper's claims, our figures and what is assumed: by default "
    f"{_options.REPORT}. A name without .html is a folder, which gets the figures too.",
    names=("--report", "--out"),
)


def validate(out: Path | None = _REPORT, json: bool = _options.JSON) -> None:
    """Compute each published number, and print it beside the printed one."""
    from mtinv._results import folder
    from mtinv._results.validation import ValidationView
    from mtinv.io._ownership import claim
    from mtinv.report.validation import record_of

    if out and folder.is_page(out):
        claim.current().check(out)
    else:
        folder.prepare(out, *ValidationView.files)
    with _console.working() as (progress, _):
        found = mtinv.validate(progress=progress)
    view = ValidationView(found, {})
    if json:
        _console.emit(*map(record_of, found.checks))
    else:
        _console.say(*view.describe())
    _console.warning(*found.warnings)
    if out:
        with _console.working():
            page = _write(view, out)
        _console.note(f"The report is {page}")
    if found.warnings:
        raise typer.Exit(1)


def _write(view: "View", out: Path) -> Path:
    """A page or a prepared folder. It gives the page's path."""
    from mtinv._results import folder

    if folder.is_page(out):
        folder.write_page(out, view.page())
        return out
    view.write(out, plots=True)
    return folder.report_in(out)
