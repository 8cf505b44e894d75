"""``mtinv hea``"""

from pathlib import Path
from typing import Annotated

from mtinv.cli import _options
from mtinv.cli._options import option
from mtinv.errors import collecting_warnings


def hea(
    files: _options.Files,
    band: _options.Band = None,
    group: Annotated[
        list[str] | None, option("NAME=SITES", "A group, such as B=SCH,MOE,T*. Repeatable.")
    ] = None,
    groups: Annotated[Path | None, option("CSV", "A file with the columns site and group.")] = None,
    period: Annotated[float | None, option("SECONDS", "Of the maps and Argand diagrams.")] = None,
    floor: _options.Floor = 0.05,
    seed: _options.Seed = 0,
    parkinson: _options.Parkinson = False,
    columns: _options.Columns = None,
    positions: _options.Positions = None,
    crs: _options.Crs = None,
    out: _options.Out = None,
    no_plots: _options.NoPlots = False,
    json: _options.Json = False,
) -> None:
    """Find the regional strike from the tippers, by hypothetical events."""
    from mtinv import _checks
    from mtinv._results.arrays import EventsView
    from mtinv.cli import _output
    from mtinv.cli._inputs import Inputs
    from mtinv.cli._transects import period_band
    from mtinv.io.groups import read_groups
    from mtinv.workflows import events

    with _options.checking():
        chosen = period_band(band)
        floor, seed = _checks.floor(floor), _checks.seed(seed)
        _checks.positive("--period", 1 if period is None else period)
    if out is None or no_plots:
        _options.refuse(["period", "parkinson"], _options.NO_FIGURES)
    named = read_groups(groups) if groups else {}
    for text in group or ():
        name, sign, sites = text.partition("=")
        if not sign:
            raise _options.UsageError(f"--group is {text!r}, but must be like B=SCH,MOE")
        named.setdefault(name, []).extend(site.strip() for site in sites.split(","))
    inputs = Inputs(files, columns, positions, crs)
    if groups:
        inputs.leave_out(groups)
    stations = inputs.stations()
    _output.prepare(out, *EventsView.files)
    with collecting_warnings() as warnings:
        found = events.hea(stations, groups=named, floor=floor, band=chosen, seed=seed)
    view = EventsView(found, {"period": period, "parkinson": parkinson})
    _output.conclude(view, warnings, out, not no_plots, json)
    inputs.finish()
