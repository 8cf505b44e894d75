"""``mtinv hea``"""

from pathlib import Path

import mtinv
from mtinv.cli import _options
from mtinv.cli._groups import GROUP, Output, Reading
from mtinv.cli._options import option
from mtinv.errors import collecting_warnings


def hea(
    files: _options.Files,
    band: str | None = _options.BAND,
    group: list[str] | None = option("NAME=SITES", "A group, such as B=SCH,MOE,T*. Repeatable."),
    groups: Path | None = option("CSV", "A table of site and group, or a model with groups."),
    period: float | None = option("SECONDS", "Of the maps and Argand diagrams."),
    floor: float = _options.FLOOR,
    seed: int = _options.SEED,
    parkinson: bool = _options.PARKINSON,
    reading: Reading = GROUP,
    output: Output = GROUP,
) -> None:
    """Find the regional strike from the tippers, by hypothetical events."""
    from mtinv import _checks
    from mtinv._results.arrays import EventsView
    from mtinv.cli._transects import period_band
    from mtinv.io.groups import read_groups

    with _options.checking():
        chosen = period_band(band)
        floor, seed = _checks.floor(floor), _checks.seed(seed)
        _checks.positive("--period", 1 if period is None else period)
    output.need_figures("period", "parkinson")
    named = read_groups(groups) if groups else {}
    for text in group or ():
        name, sign, sites = text.partition("=")
        if not sign:
            raise _options.UsageError(f"--group is {text!r}, but must be like B=SCH,MOE")
        named.setdefault(name, []).extend(site.strip() for site in sites.split(","))
    inputs = reading.inputs(files)
    if groups:
        inputs.leave_out(groups)
    stations = inputs.stations()
    output.prepare(*EventsView.files)
    with collecting_warnings() as warnings:
        found = mtinv.hea(stations, groups=named, floor=floor, band=chosen, seed=seed)
    view = EventsView(found, {"period": period, "parkinson": parkinson})
    output.conclude(view, warnings)
    inputs.finish()
