"""Markov chain Monte Carlo on any `Problem`, through emcee."""

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats, Progress
from mtinv.errors import InputError
from mtinv.inverse.optimise.marquardt import RANDOM_STARTS, RIVAL, Descent
from mtinv.inverse.problem import Problem
from mtinv.inverse.sampling import driver
from mtinv.inverse.sampling.convergence import MIN_ESS
from mtinv.inverse.sampling.moves import Walkers, moves_for
from mtinv.inverse.sampling.samples import Samples, separate_modes

__all__ = ["BUDGET", "Samples", "sample", "separate_modes"]

BUDGET = 100_000_000
WALKERS = 2, 24  # temperatures, and walkers at each
_ENSEMBLES = 2  # the fewest that can show, by disagreeing, that one was tuned to a single mode
_MOST_SEARCHES = 8  # each from 64 random starts
_SHRINK = 0.6  # of a start's distance from its centre in each try, so that none ends much too near
_TRIES = 60  # which leave 10⁻¹³ of the distance


def sample(
    problem: Problem,
    start: ArrayLike | None = None,
    *,
    walkers: int = WALKERS[1],
    temperatures: int = WALKERS[0],
    budget: int = BUDGET,
    seed: int = 0,
    progress: Progress | None = None,
) -> Samples:
    """Sample the posterior with two independent ensembles, until they converge or the budget ends.

    Ctrl-C ends the run too, and keeps the draws so far.

    Args:
        start: values (k, n) of one or more good models, in their own units. The whole prior
            is searched for further minima in any case.
        walkers: in each ensemble, at each temperature.
        temperatures: 1, 2, 4 and so on. The hot walkers carry the others between modes.
        budget: the most models to try.
    """
    temperatures = _checks.whole("temperatures", temperatures, 1, 12)
    walkers = _checks.whole("walkers", walkers, 4, 500)
    budget = _checks.whole("budget", budget, 1, 10**15)
    rng = np.random.default_rng(_checks.seed(seed))
    count = len(problem.names)
    given = np.empty((0, count)) if start is None else problem.point(start).reshape(-1, count)
    centres = _searched(problem, given, walkers // 2, rng)
    return sample_about(problem, centres, (temperatures, walkers), budget, rng, progress)


def _searched(problem: Problem, given: Floats, most: int, rng: np.random.Generator) -> Floats:
    """The `given` points, and up to `most` minima. Searches go on until one finds nothing new."""
    found = given[:0]
    for _ in range(_MOST_SEARCHES):
        # Rough minima will do, as the walkers are scattered about them.
        descent = Descent(problem, np.vstack([found, problem.draw(RANDOM_STARTS, rng)]))
        descent.advance(iterations=100, tolerance=1e-5).keep_apart(most)
        before = len(found)
        found = descent.x[descent.chi2 <= descent.chi2[0] + RIVAL]
        if len(found) in (before, most):
            break
    return np.vstack([given, found]) if len(given) or len(found) else descent.x


def sample_about(
    problem: Problem,
    centres: Floats,
    shape: tuple[int, int],
    budget: int,
    rng: np.random.Generator,
    progress: Progress | None = None,
    size: float = MIN_ESS,
) -> Samples:
    """`sample`, from points (k, n) in each mode, to an effective `size`.

    Args:
        shape: the temperatures of each ensemble, and the walkers at each.
    """
    from mtinv.inverse.sampling._ensemble import Ensemble

    chi2 = np.nan_to_num(problem.chi2(centres), nan=np.inf)
    centres = centres[chi2 <= chi2.min() + RIVAL]
    groups = []
    for stream in rng.spawn(_ENSEMBLES):
        x = _scatter(problem, centres, shape, stream)
        groups.append(Ensemble(Walkers(problem, x, stream), moves_for(problem)))

    def monitored(draws: Floats) -> Floats:
        return np.concatenate([draws[..., :-1], problem.derived(draws[..., :-1])], axis=-1)

    draws, convergence = driver.run(groups, monitored, budget, progress, size=size)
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
