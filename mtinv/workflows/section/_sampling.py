"""From a smooth section to draws of the posterior, and to the deviation of its linear problem."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy import sparse

from mtinv._compiled import threads
from mtinv._interface import option
from mtinv._types import Floats, Progress
from mtinv.forward._spreading import is_elsewhere, spread
from mtinv.inverse.grid.draws import Objective
from mtinv.inverse.grid.gaussian import Gaussian, Linear, Prior, Problem
from mtinv.inverse.grid.misfit import Misfit, shift_columns
from mtinv.inverse.grid.occam import Occam, Trial
from mtinv.inverse.grid.scales import DECADE, USUAL, Belief, Given, inferred
from mtinv.workflows.section.fit import SectionFit, frame_for, occam_for
from mtinv.workflows.section.posterior import SectionPosterior
from mtinv.workflows.section.settings import SamplingSettings

_FOR_EACH_THREAD = 10  # draws between checkpoints, so that waiting for the last one costs little
_ON_A_CLUSTER = 100
_TOO_SMALL = 1.15  # a factor on the errors that is no accident of the noise


def _problem(fit: SectionFit, occam: Occam[Any], whitener: Any, shifts: Any = None) -> Problem:
    if shifts is None:
        shifts = sparse.csr_array((whitener.shape[0], 0))
    centre = np.log(np.where(occam.held, fit.model.resistivity, fit.reference))
    frame = frame_for(fit.transect, fit.model)
    return Problem(occam.misfit, whitener, shifts, frame, centre, occam.held)


def linear_appraisal(fit: SectionFit, occam: Occam[Any], trial: Trial) -> tuple[Floats, Floats]:
    """Each cell's sensitivity, and its deviation in decades under the usual prior."""
    problem = _problem(fit, occam, occam.misfit.whitener(trial))
    # Held cells count here, as the depth of investigation passes through them.
    linear = replace(problem, held=np.zeros_like(occam.held)).linearised(trial)
    sensitivity = linear.rotation.norms.reshape(occam.held.shape)
    linear.rotation.matrix[:, occam.held.ravel()] = 0
    prior = Prior(problem, USUAL._replace(error=max(fit.rms, 1.0)))
    return sensitivity, Gaussian(linear, prior).deviations() / DECADE


@dataclass(frozen=True, eq=False)
class _Sampler:
    """All that a worker needs for any draw."""

    problem: Problem
    linear: Linear
    belief: Belief
    seed: int
    sites: int

    def draw(self, number: int) -> dict[str, Any]:
        """Its row of each array of `SectionPosterior`."""
        rng = np.random.default_rng([self.seed, number])
        scales, far = self.belief.draw(rng)
        prior = Prior(self.problem, scales)
        origin, noise = rng.standard_normal(prior.size), rng.standard_normal(self.linear.count)
        objective = Objective(self.problem, prior, origin, noise)
        point, is_settled = objective.least(self.linear, self.belief.resolved)
        shifts = prior.shifts(point.u)
        return {
            "resistivity": np.exp(point.trial.log_rho).astype(np.float32),
            "static_shift": np.exp(shifts if shifts.size else np.zeros(2 * self.sites)).reshape(
                2, -1
            ),
            "rms": scales.error * np.sqrt(np.mean(point.residual**2)),
            "settled": int(is_settled),
            "spread": far / DECADE,
            "lengths": (scales.upright, scales.sideways),
            "shift_factor": np.exp(scales.shift) if shifts.size else 1.0,
            "error_factor": scales.error,
        }


def _sampler(fit: SectionFit, settings: SamplingSettings) -> _Sampler:
    """Robust weights stay those of the smooth fit. Shifts are unknowns here, not fitted apart."""
    smooth = occam_for(fit.transect, fit.model, fit.reference, fit.settings)
    trial = smooth.misfit.trial(np.log(fit.model.resistivity))
    if hasattr(fit.transect, "profiles"):  # VLF has offsets, which its weights take out.
        problem = _problem(fit, smooth, smooth.misfit.whitener(trial))
    else:
        whitener = sparse.diags_array(smooth.misfit.weights(trial)).tocsr()
        problem = _problem(fit, smooth, whitener, whitener @ shift_columns(fit.transect))
        problem = replace(
            problem, misfit=Misfit(fit.transect, fit.model, 0.0, robust=False, rough=True)
        )
        trial = problem.misfit.trial(trial.log_rho)
    shift = fit.settings.static_shift
    given = Given(
        settings.spread and settings.spread * DECADE, settings.lengths, shift and np.log(shift)
    )
    belief, linear = inferred(problem, trial, given)
    return _Sampler(problem, linear, belief, settings.seed, fit.transect.y.size)


def draws(
    fit: SectionFit,
    settings: SamplingSettings,
    earlier: SectionPosterior | None,
    progress: Progress | None,
) -> Iterator[SectionPosterior]:
    """The posterior so far, after each batch. It goes on from `earlier` draws of the same kind."""
    rows = _rows(earlier, settings)
    if len(rows) >= settings.draws:
        yield _posterior(fit, replace(settings, draws=len(rows)), rows)
        return
    report = progress or (lambda *_: None)
    report("judging the prior's scales", 0)
    sampler = _sampler(fit, settings)
    batch = _ON_A_CLUSTER if is_elsewhere() else _FOR_EACH_THREAD * threads()
    done = _counter(report, len(rows), settings.draws)
    for first in range(len(rows), settings.draws, batch):
        rows += spread(sampler.draw, range(first, min(first + batch, settings.draws)), done)
        yield _posterior(fit, settings, rows)


def _counter(progress: Progress, made: int, wanted: int) -> Callable[[], None]:
    numbers = iter(range(made + 1, 2**63))

    def done() -> None:
        number = next(numbers)
        progress(f"draw {number} of {wanted}", number / wanted)

    return done


def _rows(earlier: SectionPosterior | None, settings: SamplingSettings) -> list[dict[str, Any]]:
    if not earlier or replace(earlier.settings, draws=settings.draws) != settings:
        return []
    names = [each.name for each in fields(earlier)][3:]  # after the settings and the edges
    return [{name: getattr(earlier, name)[at] for name in names} for at in range(earlier.rms.size)]


def _posterior(
    fit: SectionFit, settings: SamplingSettings, rows: list[dict[str, Any]]
) -> SectionPosterior:
    arrays = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    return SectionPosterior(settings, fit.model.y_edges, fit.model.z_edges, **arrays)


def doubts(posterior: SectionPosterior) -> list[str]:
    found = []
    if (factor := np.median(posterior.error_factor)) > _TOO_SMALL:
        found.append(
            f"no likely section fits the errors, so the draws take them as {factor:.2f} times "
            "larger; if the misfit is from 3-D structure, the bands are still too narrow"
        )
    if not posterior.converged:
        unsettled = np.sum(posterior.settled == 0)
        found.append(
            f"the bands are not firm: of {posterior.rms.size} draws {unsettled} "
            f"did not settle, and the medians of their halves differ by "
            f"{posterior.disagreement:.2f} decades (see {option('draws')})"
        )
    return found
