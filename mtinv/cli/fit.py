"""``mtinv fit``"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from mtinv.cli import _console, _options
from mtinv.cli._options import option
from mtinv.errors import FileError, collecting_warnings
from mtinv.report.blocks import Block

if TYPE_CHECKING:
    from mtinv.workflows.parametric import ModelFit


def fit(
    model: _options.ModelName,
    files: _options.Files,
    method: Annotated[str, option("NAME", "marquardt or mcmc.")] = "marquardt",
    mode: Annotated[str, option("CURVE", "Of each station, for a layered model.")] = "det",
    strike: _options.Strike = None,
    modes: _options.Modes = "te,tm,tipper",
    floor: _options.Floor = 0.05,
    floors: _options.ModeFloors = None,
    band: _options.Band = None,
    budget: _options.Budget = None,
    seed: _options.Seed = 0,
    columns: _options.Columns = None,
    positions: _options.Positions = None,
    crs: _options.Crs = None,
    out: _options.Out = None,
    no_plots: _options.NoPlots = False,
    json: _options.Json = False,
) -> None:
    """Fit the free numbers of a model file to data."""
    from mtinv import _checks
    from mtinv.cli import _output
    from mtinv.cli._inputs import Inputs
    from mtinv.cli._transects import selection
    from mtinv.io.model_file import read_model
    from mtinv.report import parametric as report
    from mtinv.workflows import parametric

    with _options.checking():
        chosen = selection(strike, modes, floor, floors, band)
        limit = None if budget is None else int(_checks.positive("budget", budget))
        settings = parametric.FitSettings(method, seed, limit)
    earth = read_model(model)
    if earth.template is None:
        raise FileError(
            model, "has no free numbers; write one as { start = 1, min = 0.1, max = 100 }"
        )
    inputs = Inputs(files, columns, positions, crs)
    stations = inputs.stations()
    _output.prepare(out)
    with (
        _console.progress() as progress,
        collecting_warnings() as warnings,
        _console.without_notes(),
    ):
        found = parametric.fit(
            earth, stations, mode=mode, **chosen, **vars(settings), progress=progress
        )
    blocks = report.describe(found)
    if out:
        _write(found, out, blocks, plots=not no_plots)
    _output.conclude(report.record(found), blocks, warnings, out, plots=not no_plots, json=json)
    if found.samples and found.samples.convergence.interrupted:
        raise KeyboardInterrupt
    inputs.finish()


def _write(found: "ModelFit", out: Path, blocks: list[Block], *, plots: bool) -> None:
    from mtinv.cli._output import write_report
    from mtinv.io.results import save
    from mtinv.plot._parametric import figures

    save(found, out / "fit.nc")
    if plots:
        drawn = {f"fit.{name}": figure for name, figure in figures(found).items()}
        write_report(out, f"Fit: {found.model.title or 'model'}", blocks, found.warnings, drawn)
