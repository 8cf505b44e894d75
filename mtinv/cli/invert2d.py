"""``mtinv invert2d``"""

from contextlib import suppress

import mtinv
from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP, Output, Reading
from mtinv.cli._options import flag, numbers, option
from mtinv.errors import InputError, collecting_warnings

_RESULT = "section.nc"


def invert2d(
    files: _options.Files,
    strike: float | None = _options.STRIKE,
    modes: str = option(
        "LIST", "The data to fit: of te, tm and tipper.", "te,tm,tipper", _options.BOTH_MODES
    ),
    floor: float = _options.FLOOR,
    floors: str | None = _options.MODE_FLOORS,
    band: str | None = _options.BAND,
    start: str | None = option("MODEL", "To start from. A ModEM model also gives the grid."),
    reference: str | None = option("MODEL", "Whose structure costs nothing; by default the start."),
    flat: bool = flag("--flat", "Ignore the stations' elevations."),
    target: float = option("RMS", "The misfit to reach.", 1.0),
    static_shift: float | None = option(
        "FACTOR", "Solve for shifts of ρa, with this factor as one deviation."
    ),
    robust: bool = flag("--robust", "Lower the weight of outliers."),
    horizontal: float = option("WEIGHT", "Of level against upright smoothing.", 1.0),
    blocky: bool = flag("--blocky", "Favour sharp boundaries."),
    fix: list[str] | None = option("Y,Y,TOP,BASE[,OHM_M]", "Hold a region, in metres. Repeatable."),
    without: list[str] | None = option(
        "Y,Y,TOP,BASE,OHM_M", "Test a feature: replace it, refit, and give the rise in χ²."
    ),
    iterations: int = option("N", "The most to take.", 40),
    reading: Reading = GROUP,
    output: Output = GROUP,
) -> None:
    """Invert stations along a line for a smooth section."""
    from mtinv._results.fits import SectionView
    from mtinv.cli._transects import selection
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
    first, drawn_to = (mtinv.read_model(name) if name else None for name in (start, reference))
    inputs = reading.inputs(files)
    earlier = None
    if out := output.out:
        for name in SectionView.data_files:
            inputs.leave_out(out / name, if_found=True)
    stations = inputs.stations()
    output.prepare(*SectionView.files)
    if out:
        with suppress(InputError):
            earlier = mtinv.load(out / _RESULT)
    with _console.progress() as progress, collecting_warnings() as warnings:
        fit = workflow.invert2d(
            stations,
            **chosen,
            **vars(settings),
            start=first,
            reference=drawn_to,
            flat=flat,
            resume=earlier if isinstance(earlier, workflow.SectionFit) else None,
            checkpoint=(lambda so_far: mtinv.save(so_far, out / _RESULT)) if out else None,
            progress=progress,
        )
        if out and features:  # Their refits take long, and may be interrupted.
            mtinv.save(fit, out / _RESULT)
        tests = [fit.without((a, b), (top, base), rho) for a, b, top, base, rho in features]
    output.conclude(SectionView(fit, {"tests": tests}), warnings)
    inputs.finish()
