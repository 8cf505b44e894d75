"""``mtinv invert``"""

import os
from dataclasses import dataclass
from typing import Any

from mtinv.cli import _options
from mtinv.cli._groups import GROUP, Output, Reading
from mtinv.cli._options import flag, numbers, option, pair, pairs

_MODE = (
    "The data to fit: det (default), xy, yx, berdichevsky, min, max, principal or principal-minor."
)


@dataclass(frozen=True)
class _Fitting:
    """The fields of `Settings`, as they are typed."""

    method: str = option("NAME", "marquardt, occam, dplus, mcmc or transd.", "marquardt")
    mode: str | None = option("CURVE", _MODE, names=_options.BOTH_MODES)
    layers: int | None = option("N", "How many, counting the basement. By default the data decide.")
    max_layers: int | None = option("N", "The most layers to try.")
    floor: float = _options.FLOOR
    band: str | None = _options.BAND
    exclude: list[str] | None = option("SHORT,LONG", "Leave out these periods. Repeatable.")
    bounds: str = option("LOW,HIGH", "Of resistivity, in Ωm.", "0.01,1e6")
    depths: str | None = option(
        "TOP,BASE", "In metres: the prior of interfaces, Occam's grid, or Marquardt's thickest."
    )
    fixed: list[str] | None = option(
        "NAME=VALUE", "Hold one, such as thickness_1=500. Repeatable.", names=["--fix"]
    )
    target: float | None = option("RMS", "Occam's misfit; by default 1.")
    budget: float | None = _options.BUDGET
    error_scale: bool = flag("--error-scale", "Sample an unknown factor on the errors (transd).")
    student_t: float | None = option(
        "FREEDOM", "A likelihood that forgives outliers, such as 4 (transd)."
    )
    static_shift: float | None = option(
        "FACTOR", "Sample a shift of ρa, with this factor as one deviation."
    )
    c_response: str | None = option(
        "RE,IM,PERIOD", "Fix the shift by a C-response in km, at seconds."
    )
    top_resistivity: float | None = option(
        "OHM_M", "Fix the shift by the top layer's known resistivity."
    )
    phase_only: bool = flag("--phase-only", "Fit the phase alone, which leaves the scale open.")
    seed: int = _options.SEED

    def parsed(self) -> dict[str, Any]:
        return vars(self) | {
            "band": None if self.band is None else pair("--band", self.band),
            "exclude": pairs("--exclude", self.exclude),
            "bounds": pair("--bounds", self.bounds),
            "depths": None if self.depths is None else pair("--depths", self.depths),
            "fixed": _options.assignments("--fix", self.fixed or ()),
            "budget": _options.count("--budget", self.budget),
            "c_response": None if self.c_response is None else _in_metres(self.c_response),
        }


def invert(
    files: _options.Files,
    fitting: _Fitting = GROUP,
    conductance: list[str] | None = option(
        "TOP,BASE", "Ask a sampler for the conductance between depths (m). Repeatable."
    ),
    conductor: list[str] | None = option(
        "OHM_M[,TOP]", "Ask a sampler for the first rock under this, from TOP (m) down."
    ),
    rotate: float | None = _options.ROTATE,
    reading: Reading = GROUP,
    workers: int | None = option("N", "Cores to use; by default all."),
    scheduler: str | None = option("ADDRESS", "Run on this dask cluster."),
    output: Output = GROUP,
) -> None:
    """Fit a layered earth to each station. No starting model is needed."""
    # The matrices are small, and the cores are better spent on stations and chains.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from mtinv import _checks
    from mtinv._batch import Job
    from mtinv.cli._survey import run
    from mtinv.report.sounding import Questions
    from mtinv.workflows.sounding.settings import Settings

    with _options.checking():
        settings = Settings(**fitting.parsed())
        asked = [(*numbers("--conductor", text, 1, 2), 0.0) for text in conductor or ()]
        conductors = tuple((resistivity, top) for resistivity, top, *_ in asked)
        questions = Questions(pairs("--conductance", conductance), conductors)
        questions.checked_for(fitting.method)
        if workers is not None:
            _checks.whole("workers", workers, 1, 1024)
    if scheduler:
        _options.refuse(["workers"], "is for this machine's cores, but --scheduler is given")
    job = Job(settings, questions, store=output.out is not None, plots=output.plots)
    run(reading.inputs(files), job, output, rotate=rotate, workers=workers, scheduler=scheduler)


def _in_metres(text: str) -> tuple[float, float, float]:
    real, imag, period = numbers("--c-response", text, 3)
    return 1e3 * real, 1e3 * imag, period
