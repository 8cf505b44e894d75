"""``mtinv fit``"""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mtinv.cli import _console, _options
from mtinv.cli._options import option
from mtinv.errors import FileError, collecting_warnings
from mtinv.report.blocks import Block

if TYPE_CHECKING:
    from mtinv.cli._inputs import Inputs
    from mtinv.earth import Model
    from mtinv.workflows.parametric import ModelFit

_MODEL = (
    "A model file; or sheet, cylinder or sphere for self-potential; or layers for Schlumberger."
)


def fit(
    model: Annotated[str, typer.Argument(metavar="MODEL", help=_MODEL)],
    files: _options.Files,
    method: Annotated[str, option("NAME", "marquardt or mcmc.")] = "marquardt",
    mode: Annotated[str, option("CURVE", "Of each station, for a layered model.")] = "det",
    layers: Annotated[
        int | None, option("N", "For the model `layers`; by default the data decide.")
    ] = None,
    strike: _options.Strike = None,
    modes: _options.Modes = "te,tm,tipper",
    floor: _options.Floor = 0.05,
    floors: _options.ModeFloors = None,
    band: _options.Band = None,
    background: Annotated[
        str, option("NAME", "Of each profile: none, offset or trend.")
    ] = "offset",
    mask: Annotated[
        list[str] | None,
        option("[QUANTITY=]Y,Y", "Leave out a stretch of the profiles. Repeatable."),
    ] = None,
    base: Annotated[Path | None, option("TABLE", "A magnetic base station's record.")] = None,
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
    from mtinv.inverse.profile_observation import BACKGROUNDS
    from mtinv.report import parametric as report
    from mtinv.workflows import parametric

    with _options.checking():
        chosen = selection(strike, modes, floor, floors, band)
        chosen |= {
            "mode": mode,
            "background": _checks.one_of("--background", background, BACKGROUNDS),
        }
        settings = parametric.FitSettings(method, seed, _options.count("--budget", budget))
    inputs = Inputs(files, columns, positions, crs)
    jobs = _jobs(model, inputs, layers, floor, base, mask or ())
    _output.prepare(out)
    for number, (name, earth, data) in enumerate(jobs, start=1):
        with (
            _console.progress() as progress,
            collecting_warnings() as warnings,
            _console.without_notes(),
        ):
            found = parametric.fit(earth, data, **chosen, **vars(settings), progress=progress)
        blocks = [name] * bool(name) + report.describe(found)
        folder = out / str(number) if out and len(jobs) > 1 else out
        if folder:
            _write(found, folder, blocks, plots=not no_plots)
        record = {"name": name or earth.title, **report.record(found)}
        _output.conclude(record, blocks, warnings, folder, plots=not no_plots, json=json)
        if found.samples and found.samples.convergence.interrupted:
            raise KeyboardInterrupt
    inputs.finish()


def _jobs(
    name: str, inputs: "Inputs", layers: int | None, floor: float, base: Path | None, masks: Any
) -> list[tuple[str, "Model", list[Any]]]:
    """The title, model and data of each fit. Only ``layers`` makes several: one a sounding."""
    from mtinv.cli import _measured
    from mtinv.earth import LayeredEarth
    from mtinv.earth.near_surface import NearSurface
    from mtinv.io import quick_models
    from mtinv.io.model_file import read_model

    quick = "" if os.path.isfile(name) else name  # noqa: PTH113
    if quick == "layers":
        soundings = _measured.schlumberger(inputs, only=True)
        return [(s.name, quick_models.layers_for(s, layers, floor=floor), [s]) for s in soundings]
    if layers is not None:
        raise _options.UsageError("--layers is for the model `layers` alone")
    if quick in quick_models.SHAPES:
        profiles = _measured.profiles(inputs, "sp", base, masks)
        return [("", quick_models.source_for(quick, profiles), profiles)]
    model = read_model(name)
    if model.template is None:
        raise FileError(
            name, "has no free numbers; write one as { start = 1, min = 0.1, max = 100 }"
        )
    if isinstance(model, NearSurface):
        only_sp = not (model.magnets or model.transmitters or model.currents)
        return [("", model, _measured.profiles(inputs, "sp" if only_sp else None, base, masks))]
    data: list[Any] = (
        _measured.schlumberger(inputs, only=False) if isinstance(model, LayeredEarth) else []
    )
    if inputs.files or not (data or inputs.failures):
        data += [entry.station for entry in inputs]
    return [("", model, data)] if data else []


def _write(found: "ModelFit", out: Path, blocks: list[Block], *, plots: bool) -> None:
    from mtinv.cli._output import write_report
    from mtinv.io.results import save
    from mtinv.plot._parametric import figures

    for stale in out.glob("fit.*.png"):
        stale.unlink()
    save(found, out / "fit.nc")
    if plots:
        drawn = {f"fit.{name}": figure for name, figure in figures(found).items()}
        write_report(out, f"Fit: {found.model.title or 'model'}", blocks, found.warnings, drawn)
