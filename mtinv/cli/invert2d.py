"""``mtinv invert2d``"""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from mtinv.cli import _console, _options
from mtinv.cli._options import flag, numbers, option
from mtinv.errors import InputError, collecting_warnings
from mtinv.report.blocks import Block

if TYPE_CHECKING:
    from mtinv.workflows.section import SectionFit

_RESULT, _OBSERVED, _PREDICTED = "section.nc", "section.observed.dat", "section.predicted.dat"
_VIEWS = (
    "section.rho", "section.vtk", "section.png", "section.fit.png", "section.misfits.png",
    "section.convergence.png",
)  # fmt: skip


def invert2d(
    files: _options.Files,
    strike: _options.Strike = None,
    modes: _options.Modes = "te,tm,tipper",
    floor: _options.Floor = 0.05,
    floors: _options.ModeFloors = None,
    band: _options.Band = None,
    start: Annotated[
        str | None, option("MODEL", "To start from. A ModEM model also gives the grid.")
    ] = None,
    reference: Annotated[
        str | None, option("MODEL", "Whose structure costs nothing; by default the start.")
    ] = None,
    flat: Annotated[bool, flag("--flat", "Ignore the stations' elevations.")] = False,
    target: Annotated[float, option("RMS", "The misfit to reach.")] = 1.0,
    static_shift: Annotated[
        float | None, option("FACTOR", "Solve for shifts of ρa, with this factor as one deviation.")
    ] = None,
    robust: Annotated[bool, flag("--robust", "Lower the weight of outliers.")] = False,
    horizontal: Annotated[float, option("WEIGHT", "Of level against upright smoothing.")] = 1.0,
    blocky: Annotated[bool, flag("--blocky", "Favour sharp boundaries.")] = False,
    fix: Annotated[
        list[str] | None, option("Y,Y,TOP,BASE[,OHM_M]", "Hold a region, in metres. Repeatable.")
    ] = None,
    without: Annotated[
        list[str] | None,
        option("Y,Y,TOP,BASE,OHM_M", "Test a feature: replace it, refit, and give the rise in χ²."),
    ] = None,
    iterations: Annotated[int, option("N", "The most to take.")] = 40,
    columns: _options.Columns = None,
    positions: _options.Positions = None,
    crs: _options.Crs = None,
    out: _options.Out = None,
    no_plots: _options.NoPlots = False,
    json: _options.Json = False,
) -> None:
    """Invert stations along a line for a smooth section."""
    from mtinv.cli import _output
    from mtinv.cli._inputs import Inputs
    from mtinv.cli._transects import selection
    from mtinv.io import results
    from mtinv.io.model_file import read_model
    from mtinv.report import section as report
    from mtinv.workflows import section as workflow
    from mtinv.workflows.section.settings import region

    with _options.checking():
        chosen = selection(strike, modes, floor, floors, band)
        fixed = tuple(numbers("--fix", text, 4, 5) for text in fix or ())
        settings = workflow.SectionSettings(
            target, static_shift, robust, horizontal, blocky, fixed, iterations
        )
        features = [region(numbers("--without", text, 5)) for text in without or ()]
    if chosen["modes"] == ["tipper"]:
        _options.refuse(["static_shift"], "is for ρa, but --modes has only the tipper")
    first, drawn_to = (read_model(name) if name else None for name in (start, reference))
    inputs, earlier = Inputs(files, columns, positions, crs), None
    if out:
        for name in (_OBSERVED, _PREDICTED):
            inputs.leave_out(out / name, if_found=True)
    stations = inputs.stations()
    _output.prepare(out, _RESULT, _OBSERVED, _PREDICTED, *_VIEWS)
    if out:
        with suppress(InputError):
            earlier = results.load(out / _RESULT)
    with _console.progress() as progress, collecting_warnings() as warnings:
        fit = workflow.invert2d(
            stations,
            **chosen,
            **vars(settings),
            start=first,
            reference=drawn_to,
            flat=flat,
            resume=earlier if isinstance(earlier, workflow.SectionFit) else None,
            checkpoint=(lambda so_far: results.save(so_far, out / _RESULT)) if out else None,
            progress=progress,
        )
        if out:
            results.save(fit, out / _RESULT)
        tests = [fit.without((a, b), (top, base), rho) for a, b, top, base, rho in features]
    record = report.record(fit, tests)
    blocks = report.describe(fit, record)
    if out:
        _write(fit, out, blocks, plots=not no_plots)
    _output.conclude(record, blocks, warnings, out, plots=not no_plots, json=json)
    inputs.finish()


def _write(fit: "SectionFit", out: Path, blocks: list[Block], *, plots: bool) -> None:
    from dataclasses import replace

    from mtinv import plot
    from mtinv.cli._output import write_report
    from mtinv.io import _vtk
    from mtinv.io._atomic import write_bytes
    from mtinv.io.model_file import write_model
    from mtinv.io.stations import write

    # ModEM counts from the left edge of the grid, and has neither topography nor elevations.
    model, left = fit.model, fit.model.y_edges[0]
    moved = replace(fit.transect, y=fit.transect.y - left)
    with collecting_warnings():
        write_model(
            replace(model, y_edges=model.y_edges - left, topography=None), out / "section.rho"
        )
        write(moved.stations(), out / _OBSERVED)
        write(moved.stations(fit.predicted), out / _PREDICTED)
    appraisal = {"deviation": fit.deviation, "visibility": fit.visibility}
    write_bytes(
        out / "section.vtk",
        _vtk.text(model, {k: v for k, v in appraisal.items() if v is not None}).encode(),
    )
    if plots:
        figures = {
            "section": ("The section and its deviation.", plot.inverted_section(fit)),
            "section.fit": (
                "Data, prediction and residuals.",
                plot.transect_fit(fit.transect, fit.predicted),
            ),
            "section.misfits": ("Misfit by site, period and mode.", plot.misfits(fit)),
            "section.convergence": ("The course of the iteration.", plot.convergence(fit)),
        }
        write_report(out, "Smooth section", blocks, fit.warnings, figures)
