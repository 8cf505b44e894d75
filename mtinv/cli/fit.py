"""``mtinv fit``"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from mtinv.cli import _console, _options, _sheet_options
from mtinv.cli._options import flag, option

_MODEL = (
    "A model file; or sheet, cylinder or sphere for self-potential, dyke for magnetics, "
    "conductor for VLF, or layers for Schlumberger and Wenner soundings."
)
_MODES = "The data to fit: for layers a curve, such as det or xy; for a section of te, tm, tipper."


def fit(
    model: Annotated[str, typer.Argument(metavar="MODEL", help=_MODEL)],
    files: _options.Files,
    method: Annotated[str, option("NAME", "marquardt or mcmc.")] = "marquardt",
    modes: Annotated[list[str] | None, option("LIST", _MODES, *_options.BOTH_MODES)] = None,
    layers: Annotated[
        int | None, option("N", "For the model `layers`; by default the data decide.")
    ] = None,
    no_shifts: Annotated[
        bool, flag("--no-shifts", "Do not solve for shifts between the segments of a sounding.")
    ] = False,
    inclination: Annotated[float | None, option("DEG", "For `dyke`: of the earth's field.")] = None,
    declination: Annotated[float | None, option("DEG", "For `dyke`: of the earth's field.")] = None,
    intensity: Annotated[float | None, option("NT", "For `dyke`: of the earth's field.")] = None,
    azimuth: Annotated[float | None, option("DEG", "For `dyke`: the line's bearing.")] = None,
    sensor_height: Annotated[float | None, option("METRES", "For `dyke`.")] = None,
    host_resistivity: Annotated[
        float | None, option("OHM_M", "For `conductor`; by default it is fitted.")
    ] = None,
    strike: _options.Strike = None,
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
    base: _sheet_options.Base = None,
    line: _sheet_options.Line = None,
    spacing: _sheet_options.Spacing = None,
    dates: _sheet_options.Dates = None,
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
    from mtinv._results.fits import ModelView
    from mtinv.cli import _fit_jobs, _output
    from mtinv.cli._inputs import Inputs
    from mtinv.cli._transects import selection
    from mtinv.inverse.observations.profile import BACKGROUNDS
    from mtinv.io._ready.dyke import check_setting
    from mtinv.io._sheets.profiles import Choices
    from mtinv.workflows import _modes, parametric

    with _options.checking():
        curve, of_section = _modes.of_any_model(modes and _options.words(",".join(modes)), None)
        chosen = selection(strike, ",".join(of_section), floor, floors, band)
        chosen |= {
            "mode": curve,
            "shifts": not no_shifts,
            "background": _checks.one_of("--background", background, BACKGROUNDS),
        }
        if method != "mcmc":
            _options.refuse(["budget"], f"is for mcmc, but the method is {method}")
        settings = parametric.FitSettings(method, seed, _options.count("--budget", budget))
        request = _fit_jobs.Request(
            sheets=Choices(columns, None, base, line, spacing, dates),
            masks=mask or (),
            modes=_options.words(",".join(modes)) if modes else (),
            layers={"layers": layers, "floor": floor, "shifts": not no_shifts},
            dyke={
                "inclination": inclination,
                "declination": declination,
                "intensity": intensity,
                "azimuth": azimuth,
                "sensor_height": sensor_height,
            },
            host_resistivity=host_resistivity,
        )
        check_setting(request.dyke)
        _checks.positive("--host-resistivity", 1 if host_resistivity is None else host_resistivity)
    inputs = Inputs(files, columns, positions, crs)
    jobs = _fit_jobs.jobs(model, inputs, request)
    places = [Path(str(number + 1)) for number in range(len(jobs))] if jobs[1:] else [Path()]
    names = (*ModelView.files, _output.REPORT)
    _output.prepare(out, *(str(place / name) for place in places for name in names))
    for place, job in zip(places, jobs, strict=False):
        with _console.working() as (progress, warnings):
            found = parametric.fit(
                job.model, job.data, **chosen, **vars(settings), progress=progress
            )
        found = replace(
            found, notes=(*job.notes, *found.notes), warnings=(*job.warnings, *found.warnings)
        )
        if jobs[1:]:
            warnings[:] = [f"{job.name}: {message}" for message in warnings]
        name = job.name or job.model.title
        if job.name and not json:
            _console.say(job.name)
        view = ModelView(found, {"title": f"Fit: {name or 'model'}"})
        _output.conclude(view, warnings, out and out / place, not no_plots, json, name=name)
        if found.samples and found.samples.convergence.interrupted:
            raise KeyboardInterrupt
    inputs.finish()
