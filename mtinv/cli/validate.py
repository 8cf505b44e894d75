"""``mtinv validate``"""

from typing import Any

import typer

import mtinv
from mtinv._text import number
from mtinv.cli import _console, _options
from mtinv.report.blocks import Table


def validate(json: bool = _options.JSON) -> None:
    """Compute each published number, and print it beside the printed one."""
    from mtinv.workflows.validation import checks

    with _console.without_notes():
        found = list(checks(mtinv.read_model))
    failed = sum(not check.passed for check in found)
    if json:
        for check in found:
            _console.emit({**vars(check), "passed": check.passed, "verdict": check.verdict})
    else:
        rows = tuple(map(_row, found))
        _console.say(
            Table(("check", "published", "computed", "", ""), rows, text_columns=(0, 3, 4)),
            f"{len(found) - failed} of {len(found)} pass. "
            "Fitted: assumed values were chosen to meet the number, so it tests nothing. "
            "Corrected: the printed number is off, and the right one is met.",
        )
    if any(not (check.passed or check.known_to_fail) for check in found):
        raise typer.Exit(1)


def _row(check: Any) -> tuple[str, ...]:
    published = check.published if isinstance(check.published, str) else number(check.published, 5)
    return check.check, published, number(check.computed, 4), check.verdict, check.note
