"""``mtinv fit``"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import mtinv
from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP, Output, Reading, Sheets
from mtinv.cli._options import flag, option

_MODEL = (
    "A model file; or sheet, cylinder or sphere for self-potential, dyke for magnetics, "
    "conductor for VLF, or layers for Schlumberger and Wenner soundings."
)
_MODES = "The data to fit: for layers a curve, such as det or xy; for a section of te, tm, tipper."


@dataclass(frozen=True)
class _Dyke:
    """The setting of the ready model ``dyke``."""

    inclination: float | None = option("DEG", "For `dyke`: of the earth's field.")
    declination: float | None = option("DEG", "For `dyke`: of the earth's field.")
    intensity: float | None = option("NT", "For `dyke`: of the earth's field.")
    azimuth: float | None = option("DEG", "For `dyke`: the line's bearing.")
    sensor_height: float | None = option("METRES", "For `dyke`.")


def fit(
    model: Annotated[str, _options.argument("MODEL", _MODEL)],
    files: _options.Files,
    method: str = option("NAME", "marquardt or mcmc.", "marquardt"),
    modes: list[str] | None = option("LIST", _MODES, names=_options.BOTH_MODES),
    layers: int | None = option("N", "For the model `layers`; by default the data decide."),
    no_shifts: bool = flag(
        "--no-shifts", "Do not solve for shifts between the segments of a sounding."
    ),
    dyke: _Dyke = GROUP,
    host_resistivity: float | None = option("OHM_M", "For `conductor`; by default it is fitted."),
    strike: float | None = _options.STRIKE,
    floor: float = _options.FLOOR,
    floors: str | None = _options.MODE_FLOORS,
    band: str | None = _options.BAND,
    background: str = option("NAME", "Of each profile: none, offset or trend.", "offset"),
    sign: str = _options.SIGN,
    zero: list[str] | None = _options.ZERO,
    mask: list[str] | None = _options.MASK,
    sheets: Sheets = GROUP,
    budget: float | None = _options.BUDGET,
    seed: int = _options.SEED,
    reading: Reading = GROUP,
    output: Output = GROUP,
) -> None:
    """Fit the free numbers of a model file to data."""
    from mtinv import _checks
    from mtinv._results.fits import ModelView
    from mtinv._results.folder import REPORT
    from mtinv.cli import _fit_jobs
    from mtinv.cli._transects import selection
    from mtinv.data import _instrument
    from mtinv.inverse.observations.profile import BACKGROUNDS
    from mtinv.io._ready.dyke import check_setting
    from mtinv.io._sheets.profiles import Choices
    from mtinv.workflows import _modes, parametric

    with _options.checking():
        named = _options.words(*modes or ())
        curve, of_section = _modes.of_any_model(named or None, None)
        chosen = selection(strike, ",".join(of_section), floor, floors, band)
        chosen |= {
            "mode": curve,
            "shifts": not no_shifts,
            "sign": _instrument.checked_sign(sign),
            "zeros": _options.assignments("--zero", zero or ()),
            "background": _checks.one_of("--background", background, BACKGROUNDS),
        }
        settings = parametric.FitSettings(method, seed, _options.count("--budget", budget))
        request = _fit_jobs.Request(
            sheets=Choices(reading.columns, None, **vars(sheets)),
            masks=mask or (),
            modes=named,
            layers={"layers": layers, "floor": floor, "shifts": not no_shifts},
            dyke=vars(dyke),
            host_resistivity=host_resistivity,
        )
        check_setting(request.dyke)
        _checks.positive("--host-resistivity", 1 if host_resistivity is None else host_resistivity)
    inputs = reading.inputs(files)
    jobs = _fit_jobs.jobs(model, inputs, request)
    places = [Path(str(number + 1)) for number in range(len(jobs))] if jobs[1:] else [Path()]
    names = (*ModelView.files, REPORT)
    output.prepare(*(str(place / name) for place in places for name in names))
    for place, job in zip(places, jobs, strict=False):
        with _console.working() as (progress, warnings):
            found = mtinv.fit(job.model, job.data, **chosen, **vars(settings), progress=progress)
        found = replace(
            found, notes=(*job.notes, *found.notes), warnings=(*job.warnings, *found.warnings)
        )
        if jobs[1:]:
            warnings[:] = [f"{job.name}: {message}" for message in warnings]
        name = job.name or job.model.title
        if job.name and not output.json:
            _console.say(job.name)
        view = ModelView(found, {"title": f"Fit: {name or 'model'}"})
        replace(output, out=output.out and output.out / place).conclude(view, warnings, name=name)
    inputs.finish()
