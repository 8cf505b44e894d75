"""``mtinv show``"""

from pathlib import Path
from typing import TYPE_CHECKING

from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP, Output, Reading, Sheets

if TYPE_CHECKING:
    from mtinv.cli._shown import Shown


def show(
    files: _options.Files,
    rotate: float | None = _options.ROTATE,
    reading: Reading = GROUP,
    sheets: Sheets = GROUP,
    output: Output = GROUP,
) -> None:
    """Print data as they were understood, and warn of what is probably wrong."""
    from mtinv.cli import _shown
    from mtinv.io._sheets.profiles import Choices

    with _options.checking():
        choices = Choices(reading.columns, "sp", **vars(sheets))
    inputs = reading.inputs(files)
    out = output.out
    for earlier in out.glob("show.*.csv") if out else ():
        inputs.leave_out(earlier, if_found=True)
    output.prepare("show.*.csv", "show.*.png")
    kept = []
    for each in _shown.contents(inputs, choices, rotate):
        if output.json:
            _console.emit(*each.records)
        else:
            _console.say(*each.blocks)
        _console.warning(*each.doubts)
        kept += [each] if out else []
    if out and kept:
        _write(kept, out, plots=output.plots)
        output.announce()
    inputs.finish()


def _write(shown: "list[Shown]", out: Path, *, plots: bool) -> None:
    from mtinv._results.folder import write_report
    from mtinv.io._names import distinct_stems
    from mtinv.io.columns import write_columns

    stems = [f"show.{stem}" for stem in distinct_stems(each.name for each in shown)]
    for stem, each in zip(stems, shown, strict=True):
        write_columns(out / f"{stem}.csv", each.columns)
    if plots:
        blocks = [block for each in shown for block in each.blocks]
        warnings = [message for each in shown for message in (*each.warnings, *each.doubts)]
        figures = {stem: (each.name, each.draw()) for stem, each in zip(stems, shown, strict=True)}
        write_report(out, "The data, as understood", blocks, list(dict.fromkeys(warnings)), figures)
