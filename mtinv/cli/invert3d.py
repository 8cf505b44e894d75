"""``mtinv invert3d``"""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mtinv
from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP, Output, Reading
from mtinv.cli._options import flag, numbers, option
from mtinv.errors import InputError, collecting_warnings

if TYPE_CHECKING:
    from mtinv._types import Progress
    from mtinv.workflows.volume import VolumeFit

_RESULT = "volume.nc"


def invert3d(
    files: _options.Files,
    modes: str = option(
        "LIST",
        "The data to fit: of z (or xx, xy, yx, yy), phase-tensor and tipper.",
        "z,tipper",
        _options.BOTH_MODES,
    ),
    floor: float = _options.FLOOR,
    floors: str | None = option("LIST", "Other floors for some modes, such as xx=0.1,tipper=0.05."),
    band: str | None = _options.BAND,
    per_decade: float | None = option("N", "The periods to fit in each decade; by default 3."),
    cell: float | None = option("METRES", "The cells' width; by default from the sites' spacing."),
    topography: Path | None = option("FILE", "A grid of elevations; below 0 is the sea."),
    start: str | None = option("MODEL", "To start from. A 3-D ModEM model also gives the grid."),
    reference: str | None = option("MODEL", "Whose structure costs nothing; by default the start."),
    covariance: Path | None = option("FILE", "ModEM's masks, for the grid of --start."),
    target: float = option("RMS", "The misfit to reach.", 1.0),
    distortion: bool = flag("--distortion", "Solve for each site's galvanic distortion."),
    static_shift: float | None = option(
        "FACTOR", "Solve for shifts of ρa alone, with this factor as one deviation."
    ),
    robust: bool = flag("--robust", "Lower the weight of outliers."),
    horizontal: float = option("WEIGHT", "Of level against upright smoothing.", 1.0),
    blocky: bool = flag("--blocky", "Favour sharp boundaries."),
    fix: list[str] | None = option(
        "X,X,Y,Y,TOP,BASE[,OHM_M]", "Hold a region, in metres. Repeatable."
    ),
    bounds: str = option("LOW,HIGH", "Of resistivity, in Ωm.", "0.1,1e5"),
    without: list[str] | None = option(
        "X,X,Y,Y,TOP,BASE,OHM_M", "Test a feature: replace it, refit, and give the rise in χ²."
    ),
    checkerboard: bool = flag("--checkerboard", "Test what these sites recover of a pattern."),
    iterations: int = option("N", "The most to take.", 150),
    scheduler: str | None = _options.SCHEDULER,
    reading: Reading = GROUP,
    output: Output = GROUP,
) -> None:
    """Invert stations over an area for a smooth volume."""
    from mtinv._results.volumes import VolumeView
    from mtinv.cli._models import running_on
    from mtinv.io.volumes import read_covariance, read_topography
    from mtinv.workflows import volume as workflow
    from mtinv.workflows.volume._gridding import inside
    from mtinv.workflows.volume.settings import region

    with _options.checking():
        settings = workflow.VolumeSettings(
            modes=_options.words(modes),
            target=target,
            distortion=distortion,
            static_shift=static_shift,
            robust=robust,
            horizontal=horizontal,
            blocky=blocky,
            fixed=tuple(numbers("--fix", text, 6, 7) for text in fix or ()),
            iterations=iterations,
            bounds=_options.pair("--bounds", bounds),
        )
        chosen = _selection(settings.modes, floor, floors, band)
        chosen |= _sizes(per_decade=per_decade, cell=cell)
        features = [region(numbers("--without", text, 7)) for text in without or ()]
    if not start:
        _options.refuse(["covariance"], "needs a 3-D grid as --start")
    first, drawn_to = (mtinv.read_model(name) if name else None for name in (start, reference))
    out, inputs = output.out, reading.inputs(files)
    written = [out / name for name in (*VolumeView.data_files, VolumeView.table)] if out else []
    for path in filter(None, (start, reference, covariance, topography, *written)):
        inputs.leave_out(Path(path), if_found=True)
    stations = inputs.stations()
    with collecting_warnings() as heard:
        masks = read_covariance(covariance) if covariance else None
        ground = read_topography(topography, stations) if topography else None
    output.prepare(*VolumeView.files)
    _console.warning(*heard)

    def keep(so_far: "VolumeFit") -> None:
        if out:
            mtinv.save(so_far, out / _RESULT)
        for feature in features:  # One that misses the grid is refused before the long run.
            inside(so_far.model, feature)

    # The run is long, so its warnings are not collected, but printed as they arise.
    with running_on(scheduler), _console.progress() as progress:
        fit = workflow.invert3d(
            stations,
            **chosen,
            **vars(settings),
            start=first,
            reference=drawn_to,
            covariance=masks,
            topography=ground,
            resume=_earlier(out),
            checkpoint=keep,
            progress=progress,
        )
        fit = replace(fit, warnings=tuple(dict.fromkeys([*heard, *fit.warnings])))
        # These tests take long too, and may be interrupted.
        if checkerboard and fit.checkers is None:
            keep(fit)
            fit = replace(
                fit, checkers=fit.checkerboard(progress=_titled(progress, "checkerboard"))
            )
        if features:
            keep(fit)
        tests = [
            fit.without((south, north), (west, east), (top, base), rho, progress)
            for south, north, west, east, top, base, rho in features
        ]
    output.conclude(VolumeView(fit, {"tests": tests}), ())
    inputs.finish()


def _selection(
    modes: tuple[str, ...], floor: float, floors: str | None, band: str | None
) -> dict[str, Any]:
    """As the library's arguments, checked before any file is read."""
    from mtinv import _checks
    from mtinv.cli._transects import period_band
    from mtinv.workflows.volume.settings import ELEMENTS, PHASE_TENSOR, named

    given = _options.assignments("--floors", _options.words(floors)) if floors else {}
    fitted = {*modes, *(ELEMENTS if PHASE_TENSOR in modes else ())}
    for mode in given:
        if fitted.isdisjoint(named(mode)):
            raise _options.UsageError(f"--floors names {mode}, which --modes leaves out")
    return {
        "floor": _checks.floor(floor),
        "floors": {mode: _checks.floor(value) for mode, value in given.items()},
        "band": period_band(band),
    }


def _sizes(**given: float | None) -> dict[str, float]:
    from mtinv import _checks

    return {name: float(_checks.positive(name, v)) for name, v in given.items() if v is not None}


def _earlier(out: Path | None) -> "VolumeFit | None":
    """What a run left in the folder, if it can be read."""
    from mtinv.workflows.volume import VolumeFit

    if out:
        with suppress(InputError):
            found = mtinv.load(out / _RESULT)
            return found if type(found) is VolumeFit else None
    return None


def _titled(progress: "Progress", title: str) -> "Progress":
    return lambda text, fraction: progress(f"{title}: {text}", fraction)
