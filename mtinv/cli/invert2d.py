"""``mtinv invert2d``"""

from contextlib import suppress
from typing import Annotated

from mtinv.cli import _console, _options
from mtinv.cli._options import flag, numbers, option
from mtinv.errors import InputError, collecting_warnings

_RESULT = "section.nc"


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
    from mtinv._results.fits import SectionView
    from mtinv.cli import _output
    from mtinv.cli._inputs import Inputs
    from mtinv.cli._transects import selection
    from mtinv.io import results
    from mtinv.io.model_file import read_model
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
        for name in SectionView.data_files:
            inputs.leave_out(out / name, if_found=True)
    stations = inputs.stations()
    _output.prepare(out, *SectionView.files)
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
        if out and features:  # Their refits take long, and may be interrupted.
            results.save(fit, out / _RESULT)
        tests = [fit.without((a, b), (top, base), rho) for a, b, top, base, rho in features]
    _output.conclude(SectionView(fit, {"tests": tests}), warnings, out, not no_plots, json)
    inputs.finish()
