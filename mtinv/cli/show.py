"""``mtinv show``"""

from pathlib import Path
from typing import TYPE_CHECKING

from mtinv.cli import _console, _options, _sheet_options

if TYPE_CHECKING:
    from mtinv.cli._shown import Shown


def show(
    files: _options.Files,
    rotate: _options.Rotate = None,
    columns: _options.Columns = None,
    positions: _options.Positions = None,
    crs: _options.Crs = None,
    base: _sheet_options.Base = None,
    line: _sheet_options.Line = None,
    spacing: _sheet_options.Spacing = None,
    dates: _sheet_options.Dates = None,
    out: _options.Out = None,
    no_plots: _options.NoPlots = False,
    json: _options.Json = False,
) -> None:
    """Print data as they were understood, and warn of what is probably wrong."""
    from mtinv.cli import _output, _shown
    from mtinv.cli._inputs import Inputs
    from mtinv.io._sheets.profiles import Choices

    with _options.checking():
        choices = Choices(columns, "sp", base, line, spacing, dates)
    inputs = Inputs(files, columns, positions, crs)
    for earlier in out.glob("show.*.csv") if out else ():
        inputs.leave_out(earlier, if_found=True)
    _output.prepare(out, "show.*.csv", "show.*.png")
    kept = []
    for each in _shown.contents(inputs, choices, rotate):
        if json:
            for record in each.records:
                _console.emit(record)
        else:
            _console.say(*each.blocks)
        for message in each.doubts:
            _console.warning(message)
        kept += [each] if out else []
    if out and kept:
        _write(kept, out, plots=not no_plots)
        _output.announce(out, plots=not no_plots, aside=json)
    inputs.finish()


def _write(shown: "list[Shown]", out: Path, *, plots: bool) -> None:
    from mtinv.cli._output import write_report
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
