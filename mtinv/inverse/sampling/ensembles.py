"""Markov chain Monte Carlo on any `Problem`, through emcee."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._result import Result
from mtinv._types import Floats, Progress
from mtinv.errors import InputError
from mtinv.inverse.optimise.marquardt import Descent
from mtinv.inverse.problem import Problem
from mtinv.inverse.sampling import _diagnostics, driver
from mtinv.inverse.sampling.convergence import Convergence

BUDGET = 100_000_000
_ENSEMBLES = 2
_RIVAL = 25.0  # the rise in χ² up to which another minimum gets walkers too


@dataclass(frozen=True, eq=False)
class Samples(Result):
    """Draws from a posterior.

    Attributes:
        names: the parameters.
        values: in the parameters' own units, shape (chains, draws, parameters). The first half of
            the chains is one ensemble, and the second half the other.
        chi2: the misfit of each draw.
        convergence: how the run ended.
        modes: a sentence on each parameter whose draws fall into separate modes.
    """

    names: tuple[str, ...]
    values: Floats
    chi2: Floats
    convergence: Convergence
    modes: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """On a run that did not converge, and on separate modes."""
        return self.modes if self.convergence.converged else (str(self.convergence), *self.modes)

    def __getitem__(self, name: str) -> Floats:
        """The draws (chains, draws) of one parameter."""
        return self.values[..., self.names.index(_checks.one_of("name", name, self.names))]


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

    shape = (
        _checks.whole("temperatures", temperatures, 1, 12),
        _checks.whole("walkers", walkers, 4, 500),
    )
    budget = _checks.whole("budget", budget, 1, 10**15)
    first, *streams = np.random.default_rng(_checks.seed(seed)).spawn(1 + _ENSEMBLES)
    if start is None:
        centres = Descent(problem, problem.draw(64, first)).advance(100, 1e-5).keep(8, 1e-3).x
    else:
        centres = problem.point(start).reshape(-1, len(problem.names))
    chi2 = np.nan_to_num(problem.chi2(centres), nan=np.inf)
    centres = centres[chi2 <= chi2.min() + _RIVAL]
    groups = [Ensemble(problem, _scatter(problem, centres, shape, rng), rng) for rng in streams]

    def monitored(draws: Floats) -> Floats:
        return np.concatenate([draws[..., :-1], problem.derived(draws[..., :-1])], axis=-1)

    draws, convergence = driver.run(groups, monitored, budget, progress)
    x = draws[..., :-1]
    return Samples(
        problem.names, problem.values(x), draws[..., -1], convergence, separate_modes(problem, x)
    )


def _scatter(
    problem: Problem, centres: Floats, shape: tuple[int, int], rng: np.random.Generator
) -> Floats:
    """Points (rungs, walkers, n) about the centres, as widely spread as the misfit allows."""
    centre = np.tile(centres[rng.permutation(shape[1]) % len(centres)], (shape[0], 1))
    limit = problem.chi2(centre) + 4 * centre.shape[1]
    x, waiting = problem.draw(len(centre), rng), np.arange(len(centre))
    # From a draw of the prior, close in on the centre; this also serves where that is just outside.
    for _ in range(60):
        trial = centre[waiting] + 0.6 * (x[waiting] - centre[waiting])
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


def separate_modes(problem: Problem, x: Floats) -> tuple[str, ...]:
    sentences: list[str] = []
    if x[..., 0].size < 500:  # So few draws fall into clumps by chance.
        return ()
    for index, parameter in enumerate(problem.parameters):
        if len(found := _diagnostics.modes(x[..., index])) > 1:
            places = [
                f"{np.exp(at) if parameter.log else at:.3g} {parameter.unit}".strip()
                + f" ({100 * share:.0f} %)"
                for at, share in found
            ]
            sentences.append(f"{parameter.name} has separate modes, near {' and '.join(places)}")
    return tuple(sentences)
