"""``mtinv show``"""

from mtinv.cli import _console
from mtinv.cli._options import Columns, Crs, Files, Json, Positions, Rotate


def show(
    files: Files,
    rotate: Rotate = None,
    columns: Columns = None,
    positions: Positions = None,
    crs: Crs = None,
    json: Json = False,
) -> None:
    """Print ρa and phase, and warn of what is probably wrong."""
    from mtinv.analysis.plausibility import doubts
    from mtinv.cli._inputs import Inputs
    from mtinv.report import station as report

    inputs = Inputs(files, columns, positions, crs)
    for entry in inputs.turned(rotate):
        found = doubts(entry.station)
        if json:
            _console.emit(
                {**report.record(entry.station), "file": str(entry.path), "warnings": found}
            )
        else:
            _console.say(*report.describe(entry.station))
        for message in found:
            _console.warning(f"{entry.label}: {message}")
    inputs.finish()
