"""The whole job: prepare the data for the kind of model, find the best fit, and sample about it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from mtinv._types import Progress
from mtinv.data import Sounding, Station
from mtinv.data.transect import MODES, Transect
from mtinv.earth import LayeredEarth, Model, Section
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.inverse import sampling, surrogate
from mtinv.inverse.least_squares import Descent, Solution
from mtinv.inverse.observations import SoundingObservation, TransectObservation
from mtinv.inverse.parametric import ModelProblem, Observation
from mtinv.workflows.parametric.result import FitSettings, ModelFit
from mtinv.workflows.profile import project
from mtinv.workflows.sounding import Settings
from mtinv.workflows.sounding._preparation import prepare

_BUDGET = 2_000_000  # of models that are not costly


def fit(
    model: Model,
    data: Station | Iterable[Station],
    method: str = "marquardt",
    *,
    mode: str = "det",
    strike: float | None = None,
    modes: Sequence[str] = MODES,
    floor: float = 0.05,
    floors: Mapping[str, float] | None = None,
    band: tuple[float, float] | None = None,
    budget: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> ModelFit:
    """Fit the free numbers of a model file to data.

    Whatever stands against the result is in its `warnings`, and is issued as `MtinvWarning`.

    Args:
        method: ``marquardt`` or ``mcmc``.
        mode: the curve of each station, for a layered earth.
        strike, modes, floor, floors, band: as in `mtinv.workflows.profile.project`.
        budget: the most models that the sampler may try; for a section, with the true solver.
        progress: called with a description and the fraction done.
    """
    settings = FitSettings(method, seed, budget)
    if getattr(model, "template", None) is None or model.template is None:
        raise InputError(
            "the model has no free numbers; write one as { start = 1, min = 0.1, max = 100 }"
        )
    stations, notes = [data] if isinstance(data, Station) else list(data), list[str]()
    observed: list[Sounding | Transect] = []
    with collecting_warnings() as warnings:
        if isinstance(model, LayeredEarth):
            wanted = Settings(mode=mode, floor=floor, band=band)
            observed += [prepare(station, wanted)[0] for station in stations]
        elif isinstance(model, Section):
            transect, notes = project(
                stations,
                strike=strike,
                modes=modes,
                floor=floor,
                floors=floors,
                band=band,
                fewest=1,
            )
            observed.append(_aligned(transect, model, stations, notes))
    if not observed:
        raise InputError("there are no data to fit")
    problem = ModelProblem(model.template, list(map(_observation, observed)))
    best, samples = _best(problem, seed, progress or (lambda text, fraction: None)), None
    if method == "mcmc":
        if problem.costly:
            limit = budget or surrogate.BUDGET
            samples = surrogate.sample_costly(
                problem, best, budget=limit, seed=seed, progress=progress
            )
        else:
            samples = sampling.sample(
                problem, best.values, budget=budget or _BUDGET, seed=seed, progress=progress
            )
        warnings += [] if samples.convergence.converged else [str(samples.convergence)]
        warnings += samples.modes
    if best.at_bounds:
        warnings.append(f"on a bound, so known on one side at best: {', '.join(best.at_bounds)}")
    if special.chdtrc(problem.data.size, best.chi2) < 0.01:
        warnings.append(
            f"the fit is poor (RMS {best.rms:.2f}), so the intervals are too narrow: "
            "the model lacks something, or the errors are too small"
        )
    for message in warnings:
        warn(message)
    return ModelFit(
        model.template.text, settings, tuple(observed), problem.names, best.values,
        tuple(p.log for p in problem.parameters),
        tuple((p.lower, p.upper) for p in problem.parameters),
        problem.data, problem.error, problem.predict(problem.point(best.values)), best, samples,
        tuple(notes), tuple(warnings), model.template,
    )  # fmt: skip


def _observation(data: Sounding | Transect) -> Observation:
    return SoundingObservation(data) if isinstance(data, Sounding) else TransectObservation(data)


def _aligned(
    transect: Transect, model: Model, stations: list[Station], notes: list[str]
) -> Transect:
    """Stations with only map positions take their origin from the model's sites, if any."""
    if (
        model.sites is None
        or model.sites.size != transect.y.size
        or all(np.isfinite(s.y) for s in stations)
    ):
        return transect
    shift = float(model.sites.mean() - transect.y.mean())
    notes[-1] += f", which is put at {shift:.0f} m to match the model's sites"
    return replace(transect, y=transect.y + shift)


def _best(problem: ModelProblem, seed: int, progress: Progress) -> Solution:
    """From the file's start and from the best of many random ones."""
    progress("searching", 0.0)
    problem.anchor(problem.start, accurate=False)
    scattered = problem.draw(
        (6 if problem.costly else 40) * len(problem.names), np.random.default_rng(seed)
    )
    promising = scattered[np.argsort(problem.chi2(scattered))[: 2 if problem.costly else 15]]
    descent = Descent(problem, np.vstack([problem.start, promising]))
    if not problem.costly:
        return descent.advance(40, 1e-4).keep(3).advance(500, 1e-8).solution()
    for stage, (steps, kept) in enumerate(((6, 2), (6, 1), (15, 1), (10, 1))):
        progress("fitting", (stage + 1) / 5)
        if stage >= 2:
            problem.anchor(descent.x[0], accurate=True)
            descent = Descent(problem, descent.x, damping=1e-6)
        descent.advance(steps, 2e-3).keep(kept, distinct=0.02)
    return descent.solution()
