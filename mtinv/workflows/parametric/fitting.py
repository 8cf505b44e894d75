"""The whole job: prepare the data for the kind of model, find the best fit, and sample about it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from mtinv._interface import option
from mtinv._types import Floats, Progress
from mtinv.data import _instrument
from mtinv.data.transect import MODES
from mtinv.earth import Model
from mtinv.errors import collecting_warnings, warn
from mtinv.forward.physics import physics_of
from mtinv.inverse.optimise.marquardt import Solution
from mtinv.inverse.optimise.minima import Minimum, minima
from mtinv.inverse.parametric import MESHED, ModelProblem, template_of
from mtinv.inverse.sampling import ensembles, surrogate
from mtinv.inverse.sampling.samples import Samples
from mtinv.workflows import _modes
from mtinv.workflows._views import Choices
from mtinv.workflows.parametric._observing import observing, unapplied
from mtinv.workflows.parametric.result import FitSettings, ModelFit, Shift

_BUDGET = 10_000_000  # of models that are computed in batches
_AS_GOOD = 6.0  # the rise in χ² at which a model is a twentieth as likely as the best
_STEP = 1e-7  # of a parameter's range, for a derivative
_POOR = 0.01  # the p-value below which a fit is poor


def fit(
    model: Model,
    data: Any,
    method: str = "marquardt",
    *,
    mode: _modes.Given = "det",
    strike: float | None = None,
    modes: _modes.Given = MODES,
    floor: float = 0.05,
    floors: Mapping[str, float] | None = None,
    band: tuple[float, float] | None = None,
    background: str = "offset",
    budget: int | None = None,
    seed: int = 0,
    progress: Progress | None = None,
    shifts: bool = True,
    sign: int | str = 1,
    zeros: Mapping[str, float] | None = None,
) -> ModelFit:
    """Fit the free numbers of a model to any mix of the data that its kind explains.

    Whatever stands against the result is in its `warnings`, and is issued as `MtinvWarning`. So is
    an argument that has no bearing on the data.

    Args:
        model: with a `Free` for each number to fit, from Python or from a file.
        data: one or several stations, profiles or Schlumberger soundings.
        method: ``marquardt`` or ``mcmc``.
        mode, modes: the data of each station: a curve for a layered earth, or some of ``te``,
            ``tm`` and ``tipper`` for a section.
        strike, floor, floors, band: as in `mtinv.workflows.section.project`. For a
            Schlumberger sounding the floor is a fraction of ρa.
        background: of each profile: ``none``, an ``offset``, or an offset and a ``trend``.
        budget: the most models that the sampler may try with the true solver.
        progress: called with a description and the fraction done.
        shifts: whether to solve for the shifts that the segments of a Schlumberger sounding show.
        sign: of a VLF instrument, for all its curves: 1, −1, or ``fit`` for the better of the two.
        zeros: what some curves read without an anomaly, such as ``{"in_phase_24khz": 2}``, or
            ``{"sp": 0}`` for all of a quantity. Their offsets are then not fitted.
    """
    settings = FitSettings(method, seed, budget)
    template = template_of(model)
    curve, chosen = _modes.of_any_model(mode, modes)
    given = list(data) if isinstance(data, Iterable) else [data]
    choices = Choices(
        mode=curve,
        strike=strike,
        modes=frozenset(chosen),
        floor=floor,
        floors=dict(floors or {}),
        band=band,
        background=background,
        shifts=shifts,
        zeros=_instrument.checked_zeros(zeros, given),
    )
    report = progress or (lambda text, fraction: None)
    with collecting_warnings() as warnings:
        tried = {
            each: observing(model, given, replace(choices, sign=each))
            for each in _instrument.signs(sign)
        }
    if "sign" in unapplied(model, given):
        tried = dict([tried.popitem()])
    problems = {
        each: ModelProblem(template, [part.observation for part in observed])
        for each, observed in tried.items()
    }
    searched = {each: minima(problem, seed, report) for each, problem in problems.items()}
    solutions = {each: found[0].solution for each, found in searched.items()}
    taken, sign_notes = _best_sign(problems, solutions, warnings)
    observed, problem, best = tried[taken], problems[taken], solutions[taken]
    samples = None
    if method == "mcmc":
        samples = _sampled(searched[taken], settings, progress)
        warnings += [] if samples.convergence.converged else [str(samples.convergence)]
        warnings += samples.modes
    else:
        warnings += _other_minima(searched[taken])
    x = problem.point(best.values)
    fitted, predicted = problem.model(x), problem.predict(x)
    warnings += physics_of(fitted).doubts(template.free) + _doubts(problem, best, predicted)
    if sign == 1 and "sign" not in unapplied(model, given) and _is_poor(problem, best):
        warnings.append(f"the instrument may have the other sign: try {option('sign', 'fit')}")
    found_shifts = _shifts(problem, best)
    notes = [note for each in observed for note in (*each.notes, *each.observation.notes(fitted))]
    for message in warnings:
        warn(message)
    return ModelFit(
        definition=template.text,
        settings=settings,
        observed=tuple(each.data for each in observed),
        names=problem.names,
        values=best.values,
        logarithmic=tuple(each.log for each in problem.parameters),
        bounds=tuple((each.lower, each.upper) for each in problem.parameters),
        data=problem.data,
        error=problem.error,
        predicted=predicted,
        solution=best,
        samples=samples,
        notes=(*sign_notes, *notes, *map(_stated, found_shifts), *physics_of(fitted).notes()),
        warnings=tuple(warnings),
        template=template,
        shifts=tuple(found_shifts),
    )


def _best_sign(
    problems: Mapping[int, ModelProblem], solutions: Mapping[int, Solution], warnings: list[str]
) -> tuple[int, list[str]]:
    """By likelihood, as each may have estimated its own level of noise."""
    if len(problems) == 1:
        return next(iter(problems)), []
    misfits = {
        sign: solutions[sign].chi2 + 2 * np.log(problem.error).sum()
        for sign, problem in problems.items()
    }
    with collecting_warnings() as doubts:
        sign, note = _instrument.better_sign(misfits)
    warnings += doubts
    return sign, [note]


def best_fit(problem: ModelProblem, seed: int, progress: Progress) -> Solution:
    """From the model's start and from a search of its prior, at which `problem` is anchored."""
    return minima(problem, seed, progress)[0].solution


def _sampled(found: list[Minimum], settings: FitSettings, progress: Progress | None) -> Samples:
    (problem, best), *rivals = found
    if not problem.cost:
        centres = np.array([each.x for each in found])
        rng = np.random.default_rng(settings.seed)
        budget = settings.budget or _BUDGET
        return ensembles.sample_about(problem, centres, ensembles.WALKERS, budget, rng, progress)
    return surrogate.sample_costly(
        problem,
        best,
        budget=settings.budget or surrogate.BUDGET * (1 if problem.cost >= MESHED else 10),
        seed=settings.seed,
        progress=progress,
        rivals=rivals,
        is_discretised=True,
    )


def _other_minima(found: list[Minimum]) -> list[str]:
    """On those that a fit without sampling must not hide."""
    best, sentences = found[0], []
    deviation = np.sqrt(np.diag(best.solution.covariance))
    for rival in found[1:]:
        rise = rival.solution.chi2 - best.solution.chi2
        index = (np.abs(rival.x - best.x) / deviation).argmax()
        if rise < _AS_GOOD:
            sentences.append(
                f"another model fits about as well (χ² {rise:+.1f}), with "
                f"{best.problem.names[index]} near {rival.solution.values[index]:.4g}; the "
                f"intervals leave it out, but {option('method', 'mcmc')} weighs both"
            )
    return sentences


def _is_poor(problem: ModelProblem, best: Solution) -> bool:
    return special.chdtrc(problem.data.size, best.chi2) < _POOR


def _doubts(problem: ModelProblem, best: Solution, predicted: Floats) -> list[str]:
    found = []
    if best.at_bounds:
        found.append(f"on a bound, so known on one side at best: {', '.join(best.at_bounds)}")
    if _is_poor(problem, best):
        found.append(
            f"the fit is poor (RMS {best.rms:.2f}), so the intervals are too narrow: "
            "the model lacks something, or the errors are too small"
        )
    for each, gap in zip(
        problem.observations, problem.split(problem.data - predicted), strict=True
    ):
        found += each.doubts(gap)
    return found


def _shifts(problem: ModelProblem, best: Solution) -> list[Shift]:
    """A shift's variance is its own over a known earth, plus what the earth's adds to it."""
    found = []
    each: Any
    for index, each in enumerate(problem.observations):
        if not each.shifted:
            continue
        x = problem.point(best.values)
        step = _STEP * (problem.upper - problem.lower)
        shift = each.shifts(problem.models(x))
        moved = each.shifts(problem.models(x + np.diag(step)))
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
