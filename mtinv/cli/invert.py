"""``mtinv invert``"""

import os
from typing import Annotated

from mtinv.cli import _options
from mtinv.cli._options import flag, numbers, option, pair


def invert(
    files: _options.Files,
    method: Annotated[
        str, option("NAME", "marquardt, occam, dplus, mcmc or transd.")
    ] = "marquardt",
    mode: Annotated[
        str | None,
        option(
            "CURVE",
            "The data to fit: det (default), xy, yx, berdichevsky, min, max, principal or "
            "principal-minor.",
            *_options.BOTH_MODES,
        ),
    ] = None,
    layers: Annotated[
        int | None, option("N", "How many, counting the basement. By default the data decide.")
    ] = None,
    max_layers: Annotated[int | None, option("N", "The most layers to try.")] = None,
    floor: _options.Floor = 0.05,
    band: _options.Band = None,
    exclude: Annotated[
        list[str] | None, option("SHORT,LONG", "Leave out these periods. Repeatable.")
    ] = None,
    bounds: Annotated[str, option("LOW,HIGH", "Of resistivity, in Ωm.")] = "0.01,1e6",
    depths: Annotated[
        str | None, option("TOP,BASE", "Of the interfaces, in metres: the prior, or Occam's grid.")
    ] = None,
    fix: Annotated[
        list[str] | None, option("NAME=VALUE", "Hold one, such as thickness_1=500. Repeatable.")
    ] = None,
    target: Annotated[float | None, option("RMS", "Occam's misfit; by default 1.")] = None,
    budget: _options.Budget = None,
    error_scale: Annotated[
        bool, flag("--error-scale", "Sample an unknown factor on the errors (transd).")
    ] = False,
    student_t: Annotated[
        float | None, option("FREEDOM", "A likelihood that forgives outliers, such as 4 (transd).")
    ] = None,
    static_shift: Annotated[
        float | None, option("FACTOR", "Sample a shift of ρa, with this factor as one deviation.")
    ] = None,
    c_response: Annotated[
        str | None, option("RE,IM,PERIOD", "Fix the shift by a C-response in km, at seconds.")
    ] = None,
    top_resistivity: Annotated[
        float | None, option("OHM_M", "Fix the shift by the top layer's known resistivity.")
    ] = None,
    phase_only: Annotated[
        bool, flag("--phase-only", "Fit the phase alone, which leaves the scale open.")
    ] = False,
    conductance: Annotated[
        list[str] | None,
        option("TOP,BASE", "Ask a sampler for the conductance between depths (m). Repeatable."),
    ] = None,
    conductor: Annotated[
        list[str] | None,
        option("OHM_M[,TOP]", "Ask a sampler for the first rock under this, from TOP (m) down."),
    ] = None,
    seed: _options.Seed = 0,
    rotate: _options.Rotate = None,
    columns: _options.Columns = None,
    positions: _options.Positions = None,
    crs: _options.Crs = None,
    workers: Annotated[int | None, option("N", "Cores to use; by default all.")] = None,
    scheduler: Annotated[str | None, option("ADDRESS", "Run on this dask cluster.")] = None,
    out: _options.Out = None,
    no_plots: _options.NoPlots = False,
    json: _options.Json = False,
) -> None:
    """Fit a layered earth to each station. No starting model is needed."""
    # The matrices are small, and the cores are better spent on stations and chains.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from mtinv import _checks
    from mtinv._batch import Job
    from mtinv.cli._inputs import Inputs
    from mtinv.cli._survey import run
    from mtinv.report.sounding import Questions
    from mtinv.workflows.sounding.settings import Settings

    with _options.checking():
        settings = Settings(
            method=method,
            mode=mode,
            layers=layers,
            max_layers=max_layers,
            floor=floor,
            seed=seed,
            band=None if band is None else pair("--band", band),
            exclude=tuple(pair("--exclude", text) for text in exclude or ()),
            bounds=pair("--bounds", bounds),
            depths=None if depths is None else pair("--depths", depths),
            fixed=_options.assignments("--fix", fix or ()),
            target=target,
            budget=_options.count("--budget", budget),
            error_scale=error_scale,
            student_t=student_t,
            static_shift=static_shift,
            c_response=None if c_response is None else _in_metres(c_response),
            top_resistivity=top_resistivity,
            phase_only=phase_only,
        )
        asked = [(*numbers("--conductor", text, 1, 2), 0.0) for text in conductor or ()]
        questions = Questions(
            tuple(pair("--conductance", text) for text in conductance or ()),
            tuple((each[0], each[1]) for each in asked),
        ).checked_for(method)
        if workers is not None:
            _checks.whole("workers", workers, 1, 1024)
    if scheduler:
        _options.refuse(["workers"], "is for this machine's cores, but --scheduler is given")
    job = Job(settings, questions, store=out is not None, plots=out is not None and not no_plots)
    inputs = Inputs(files, columns, positions, crs)
    run(inputs, job, out, rotate=rotate, json=json, workers=workers, scheduler=scheduler)


def _in_metres(text: str) -> tuple[float, float, float]:
    real, imag, period = numbers("--c-response", text, 3)
    return 1e3 * real, 1e3 * imag, period
