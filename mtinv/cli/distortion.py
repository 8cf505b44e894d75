"""``mtinv distortion``"""

import mtinv
from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP, Output, Reading
from mtinv.cli._options import flag, option
from mtinv.errors import collecting_warnings


def distortion(
    files: _options.Files,
    floor: float = _options.FLOOR,
    floor_by_row: bool = flag(
        "--floor-by-row", "Take the floor from each row of Z, for strong static shift."
    ),
    band: str | None = _options.BAND,
    strike: float | None = _options.STRIKE,
    no_tipper: bool = flag("--no-tipper", "Fit the impedances alone."),
    method: str = option("NAME", "marquardt, or mcmc for sampled intervals.", "marquardt"),
    budget: float | None = _options.BUDGET,
    seed: int = _options.SEED,
    parkinson: bool = _options.PARKINSON,
    reading: Reading = GROUP,
    output: Output = GROUP,
) -> None:
    """Test which picture of the earth the data allow, from 1-D to 3-D."""
    from mtinv._results.arrays import LadderView, regional_files
    from mtinv.cli._transects import array_selection
    from mtinv.workflows.parametric import FitSettings

    with _options.checking():
        chosen = array_selection(strike, floor, band)
        sampling = FitSettings(method, seed, _options.count("--budget", budget))
    output.need_figures("parkinson")
    inputs = reading.inputs(files)
    if out := output.out:
        inputs.leave_out(out / LadderView.table)
    entries = inputs.entries()
    regional = regional_files(entries, out) if out else {}
    output.prepare(*LadderView.files, *regional.values())
    with _console.progress() as progress, collecting_warnings() as warnings:
        ladder = mtinv.distortion(
            [entry.station for entry in entries],
            **chosen,
            floor_by_row=floor_by_row,
            tipper=not no_tipper,
            **vars(sampling),
            progress=progress,
        )
    view = LadderView(ladder, {"stations": entries, "parkinson": parkinson})
    output.conclude(view, warnings)
    inputs.finish()
