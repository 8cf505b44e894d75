"""``mtinv show``"""

from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP, Output, Reading, Sheets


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
        _shown.write(kept, out, plots=output.plots)
        output.announce()
    inputs.finish()
