"""The whole job: prepare the data for the kind of model, find the best fit, and sample about it."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from scipy import special

from mtinv._types import Floats, Progress
from mtinv.data.profile import UNITS
from mtinv.data.transect import MODES
from mtinv.earth import Model
from mtinv.earth.near_surface import NearSurface
from mtinv.errors import collecting_warnings, warn
from mtinv.inverse.observations.layers import SchlumbergerObservation
from mtinv.inverse.observations.profile import ProfileObservation
from mtinv.inverse.optimise.marquardt import Descent, Solution
from mtinv.inverse.parametric import MESHED, ModelProblem, template_of
from mtinv.inverse.sampling import ensembles as sampling
from mtinv.inverse.sampling import surrogate
from mtinv.workflows.parametric import _arguments
from mtinv.workflows.parametric._observing import Choices, Measured, observing
from mtinv.workflows.parametric.result import FitSettings, ModelFit, Shift

_BUDGET = 10_000_000  # of layered models
_STEP = 1e-7  # of a parameter's range, for a derivative


def fit(
    model: Model,
    data: Measured | Iterable[Measured],
    method: str = "marquardt",
    *,
    mode: str = "det",
    strike: float | None = None,
    modes: Sequence[str] = MODES,
    floor: float = 0.05,
    floors: Mapping[str, float] | None = None,
    band: tuple[float, float] | None = None,
    background: str = "offset",
    budget: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    shifts: bool = True,
) -> ModelFit:
    """Fit the free numbers of a model file to any mix of the data that its kind explains.

    Whatever stands against the result is in its `warnings`, and is issued as `MtinvWarning`. So is
    an argument that has no bearing on the data.

    Args:
        data: stations, profiles or Schlumberger soundings.
        method: ``marquardt`` or ``mcmc``.
        mode: the curve of each station, for a layered earth.
        strike, modes, floor, floors, band: as in `mtinv.workflows.section.project`. For a
            Schlumberger sounding the floor is a fraction of ρa.
        background: of each profile: ``none``, an ``offset``, or an offset and a ``trend``.
        budget: the most models that the sampler may try with the true solver.
        progress: called with a description and the fraction done.
        shifts: whether to solve for the shifts that the segments of a Schlumberger sounding show.
    """
    settings = FitSettings(method, seed, budget)
    template = template_of(model)
    selection = {"strike": strike, "modes": modes, "floor": floor, "floors": floors, "band": band}
    with collecting_warnings() as warnings:
        listed = [data] if isinstance(data, Measured) else list(data)
        choices = Choices(mode, background, selection, shifts)
        observed, observations, notes = observing(model, listed, choices)
        _arguments.warn_of_unapplied(model, listed, choices)
    problem = ModelProblem(template, observations)
    best, samples = best_fit(problem, seed, progress or (lambda text, fraction: None)), None
    if method == "mcmc":
        if problem.cost:
            limit = budget or (
                surrogate.BUDGET if problem.cost >= MESHED else 10 * surrogate.BUDGET
            )
            samples = surrogate.sample_costly(
                problem, best, budget=limit, seed=seed, progress=progress
            )
        else:
            samples = sampling.sample(
                problem, best.values, budget=budget or _BUDGET, seed=seed, progress=progress
            )
        warnings += [] if samples.convergence.converged else [str(samples.convergence)]
        warnings += samples.modes
    x = problem.point(best.values)
    predicted = problem.predict(x)
    warnings += _doubts(problem, best, predicted)
    found_shifts = _shifts(problem, best)
    for message in warnings:
        warn(message)
    return ModelFit(
        definition=template.text,
        settings=settings,
        observed=tuple(observed),
        names=problem.names,
        values=best.values,
        logarithmic=tuple(each.log for each in problem.parameters),
        bounds=tuple((each.lower, each.upper) for each in problem.parameters),
        data=problem.data,
        error=problem.error,
        predicted=predicted,
        solution=best,
        samples=samples,
        notes=(*notes, *_nuisances(problem, problem.model(x)), *map(_stated, found_shifts)),
        warnings=tuple(warnings),
        template=template,
        shifts=tuple(found_shifts),
    )


def best_fit(problem: ModelProblem, seed: int, progress: Progress) -> Solution:
    """From the file's start and from the best of many random ones; the costlier, the fewer."""
    progress("searching", 0.0)
    problem.anchor(problem.start, accurate=False)
    starts = int(np.clip(0.1 / (problem.cost * len(problem.names) + 1e-9), 2, 40))
    scattered = problem.draw(3 * starts * len(problem.names), np.random.default_rng(seed))
    descent = Descent(
        problem, np.vstack([problem.start, scattered[np.argsort(problem.chi2(scattered))[:starts]]])
    )
    if problem.cost >= MESHED:
        descent.advance(6, 2e-3).keep(2, distinct=0.02).advance(6, 2e-3).keep(1)
    else:
        descent.advance(20, 1e-3).keep(4, distinct=1e-3).advance(60, 1e-4).keep(1)
    # Meshes and noise levels follow the model, so they and the fit are renewed in turn.
    rounds, tolerance = (2, 2e-3) if problem.cost >= MESHED else (4, 1e-7)
    for index in range(rounds):
        progress("fitting", (index + 1) / (rounds + 1))
        problem.anchor(descent.x[0], accurate=True)
        descent = Descent(problem, descent.x, damping=1e-6).advance(
            15 if problem.cost >= MESHED else 100, tolerance
        )
    return descent.solution()


def _doubts(problem: ModelProblem, best: Solution, predicted: Floats) -> list[str]:
    found = []
    if best.at_bounds:
        found.append(f"on a bound, so known on one side at best: {', '.join(best.at_bounds)}")
    if special.chdtrc(problem.data.size, best.chi2) < 0.01:
        found.append(
            f"the fit is poor (RMS {best.rms:.2f}), so the intervals are too narrow: "
            "the model lacks something, or the errors are too small"
        )
    gaps = np.split(
        problem.data - predicted, np.cumsum([each.data.size for each in problem.observations])[:-1]
    )
    for each, gap in zip(problem.observations, gaps, strict=True):
        if isinstance(each, ProfileObservation) and gap[1:] @ gap[:-1] > max(
            0.6, 3 / gap.size**0.5
        ) * (gap @ gap):
            found.append(
                f"the residuals of {each.profile.label} are a smooth curve rather than noise, so "
                "the intervals are too narrow"
            )
    return found


def _shifts(problem: ModelProblem, best: Solution) -> list[Shift]:
    """A shift's variance is its own over a known earth, plus what the earth's adds to it."""
    found = []
    for index, each in enumerate(problem.observations):
        if not (isinstance(each, SchlumbergerObservation) and each.shifted):
            continue
        x = problem.point(best.values)
        step = _STEP * (problem.upper - problem.lower)
        shift = each.shifts(**problem.layers(problem.values(x)))
        moved = each.shifts(**problem.layers(problem.values(x + np.diag(step))))
        slopes = (moved - shift) / step[:, None]  # (parameters, segments)
        variance = each.shift_variance + np.einsum("ps,pq,qs->s", slopes, best.covariance, slopes)
        reach = special.ndtri(0.95) * np.sqrt(variance)
        factors = np.exp([shift, shift - reach, shift + reach]).T.tolist()
        found += [Shift(index, mn2, *row) for mn2, row in zip(each.shifted, factors, strict=True)]
    return found


def _stated(shift: Shift) -> str:
    return (
        f"the segment with MN/2 = {shift.mn2:.4g} m is shifted by a factor of {shift.factor:.3f} "
        f"({shift.p05:.2f} to {shift.p95:.2f}), which is solved for with the layers"
    )


def _nuisances(problem: ModelProblem, model: Model) -> list[str]:
    notes = []
    for each in problem.observations:
        if isinstance(each, ProfileObservation) and isinstance(model, NearSurface):
            unit = UNITS[each.profile.quantity]
            forms = (f"offset {{:.4g}} {unit}", f"trend {{:.3g}} {unit}/m")
            parts = [
                form.format(value)
                for form, value in zip(forms, each.background(model), strict=False)
            ]
            parts += [] if each.noise_known else [f"noise estimated at {each.error[0]:.3g} {unit}"]
            notes += [f"for {each.profile.label}: {', '.join(parts)}"] if parts else []
    return notes
