"""``mtinv distortion``"""

from typing import Annotated

from mtinv.cli import _console, _options
from mtinv.cli._options import flag, option
from mtinv.errors import collecting_warnings


def distortion(
    files: _options.Files,
    floor: _options.Floor = 0.05,
    floor_by_row: Annotated[
        bool, flag("--floor-by-row", "Take the floor from each row of Z, for strong static shift.")
    ] = False,
    band: _options.Band = None,
    strike: _options.Strike = None,
    no_tipper: Annotated[bool, flag("--no-tipper", "Fit the impedances alone.")] = False,
    method: Annotated[
        str, option("NAME", "marquardt, or mcmc for sampled intervals.")
    ] = "marquardt",
    budget: _options.Budget = None,
    seed: _options.Seed = 0,
    parkinson: _options.Parkinson = False,
    columns: _options.Columns = None,
    positions: _options.Positions = None,
    crs: _options.Crs = None,
    out: _options.Out = None,
    no_plots: _options.NoPlots = False,
    json: _options.Json = False,
) -> None:
    """Test which picture of the earth the data allow, from 1-D to 3-D."""
    from mtinv._results.arrays import LadderView, regional_files
    from mtinv.cli import _output
    from mtinv.cli._inputs import Inputs
    from mtinv.cli._transects import array_selection
    from mtinv.workflows import distortion as workflow
    from mtinv.workflows.parametric import FitSettings

    with _options.checking():
        chosen = array_selection(strike, floor, band)
        sampling = FitSettings(method, seed, _options.count("--budget", budget))
    if out is None or no_plots:
        _options.refuse(["parkinson"], _options.NO_FIGURES)
    inputs = Inputs(files, columns, positions, crs)
    if out:
        inputs.leave_out(out / LadderView.table)
    entries = inputs.entries()
    regional = regional_files(entries, out) if out else {}
    _output.prepare(out, *LadderView.files, *regional.values())
    with _console.progress() as progress, collecting_warnings() as warnings:
        ladder = workflow.distortion(
            [entry.station for entry in entries],
            **chosen,
            floor_by_row=floor_by_row,
            tipper=not no_tipper,
            sample=method == "mcmc",
            budget=sampling.budget,
            seed=seed,
            progress=progress,
        )
    view = LadderView(ladder, {"stations": entries, "parkinson": parkinson})
    _output.conclude(view, warnings, out, not no_plots, json)
    if ladder.samples and ladder.samples.convergence.interrupted:
        raise KeyboardInterrupt
    inputs.finish()
