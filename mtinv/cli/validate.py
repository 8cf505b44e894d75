"""``mtinv validate``"""

import typer

from mtinv._text import number
from mtinv.cli import _console
from mtinv.cli._options import Json
from mtinv.report.blocks import Table


def validate(json: Json = False) -> None:
    """Compute each published number, and print it beside the printed one."""
    from mtinv.io.model_file import read_model
    from mtinv.workflows.validation import checks

    with _console.without_notes():
        found = list(checks(read_model))
    failed = sum(not check.passed for check in found)
    if json:
        for check in found:
            _console.emit({**vars(check), "passed": check.passed, "verdict": check.verdict})
    else:
        rows = tuple(
            (
                check.check,
                check.published if isinstance(check.published, str) else number(check.published, 5),
                number(check.computed, 4),
                check.verdict,
                check.note,
            )
            for check in found
        )
        _console.say(
            Table(("check", "published", "computed", "", ""), rows, text_columns=(0, 3, 4)),
            f"{len(found) - failed} of {len(found)} pass. "
            "Fitted: assumed values were chosen to meet the number, so it tests nothing. "
            "Corrected: the printed number is off, and the right one is met.",
        )
    if any(not (check.passed or check.known_to_fail) for check in found):
        raise typer.Exit(1)
