"""Markov chain Monte Carlo on any `Problem`, through emcee."""

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats, Progress
from mtinv.errors import InputError
from mtinv.inverse.optimise.marquardt import RANDOM_STARTS, Descent
from mtinv.inverse.problem import Problem
from mtinv.inverse.sampling import driver
from mtinv.inverse.sampling.moves import Walkers, moves_for
from mtinv.inverse.sampling.samples import Samples, separate_modes

__all__ = ["BUDGET", "Samples", "sample", "separate_modes"]

BUDGET = 100_000_000
_ENSEMBLES = 2  # the fewest that can show, by disagreeing, that one was tuned to a single mode
_MINIMA = 8  # that get walkers, so that each gets about three
_RIVAL = 25.0  # the rise in χ² up to which a minimum counts; beyond, its weight is a few millionths
_SHRINK = 0.6  # of a start's distance from its centre in each try, so that none ends much too near
_TRIES = 60  # which leave 10⁻¹³ of the distance


def sample(
    problem: Problem,
    start: ArrayLike | None = None,
    *,
    walkers: int = 24,
    temperatures: int = 2,
    budget: int = BUDGET,
    seed: int = 0,
    progress: Progress | None = None,
) -> Samples:
    """Sample the posterior with two independent ensembles, until they converge or the budget ends.

    Ctrl-C ends the run too, and keeps the draws so far.

    Args:
        start: values (k, n) of one or more good models, in their own units. By default, the
            minima that Marquardt's method reaches from 64 random starts.
        walkers: in each ensemble, at each temperature.
        temperatures: 1, 2, 4 and so on. The hot walkers carry the others between modes.
        budget: the most models to try.
    """
    from mtinv.inverse.sampling._ensemble import Ensemble

    temperatures = _checks.whole("temperatures", temperatures, 1, 12)
    walkers = _checks.whole("walkers", walkers, 4, 500)
    budget = _checks.whole("budget", budget, 1, 10**15)
    first, *streams = np.random.default_rng(_checks.seed(seed)).spawn(1 + _ENSEMBLES)
    if start is None:
        # Rough minima will do, as the walkers are scattered about them.
        descent = Descent(problem, problem.draw(RANDOM_STARTS, first))
        centres = descent.advance(iterations=100, tolerance=1e-5).keep(_MINIMA, distinct=1e-3).x
    else:
        centres = problem.point(start).reshape(-1, len(problem.names))
    chi2 = np.nan_to_num(problem.chi2(centres), nan=np.inf)
    centres = centres[chi2 <= chi2.min() + _RIVAL]
    groups = []
    for rng in streams:
        x = _scatter(problem, centres, (temperatures, walkers), rng)
        groups.append(Ensemble(Walkers(problem, x, rng), moves_for(problem)))

    def monitored(draws: Floats) -> Floats:
        return np.concatenate([draws[..., :-1], problem.derived(draws[..., :-1])], axis=-1)

    draws, convergence = driver.run(groups, monitored, budget, progress)
    return Samples.of(problem, draws[..., :-1], draws[..., -1], convergence)


def _scatter(
    problem: Problem, centres: Floats, shape: tuple[int, int], rng: np.random.Generator
) -> Floats:
    """Points (temperatures, walkers, n) about the centres, as far out as the misfit allows."""
    centre = np.tile(centres[rng.permutation(shape[1]) % len(centres)], (shape[0], 1))
    limit = problem.chi2(centre) + 4 * centre.shape[1]  # twice the posterior's usual distance
    x = problem.draw(len(centre), rng)
    waiting = np.arange(len(centre))
    # From a draw of the prior, close in on the centre; this also serves where that is just outside.
    for _ in range(_TRIES):
        trial = centre[waiting] + _SHRINK * (x[waiting] - centre[waiting])
        inside = problem.log_prior(trial) > -np.inf
        waiting = waiting[inside]
        if not waiting.size:
            break
        x[waiting] = trial[inside]
        waiting = waiting[~(problem.chi2(x[waiting]) < limit[waiting])]
    usable = np.isfinite(problem.log_prior(x))
    usable[usable] = np.isfinite(problem.chi2(x[usable]))
    if not usable.any():
        raise InputError("no start lies within the prior and has a finite misfit")
    x[~usable] = x[rng.choice(np.flatnonzero(usable), (~usable).sum())]
    return x.reshape(*shape, -1)
