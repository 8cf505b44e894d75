"""An emcee move made for curved ridges and several modes.

In the problem's own coordinates, and then in each of its charts, a step has:

- differential evolution from an archive of past points (ter Braak & Vrugt 2008);
- leaps to fresh draws from a mixture that is fitted to the archive, all judged in one batch;
- an exchange along a short ladder of temperatures.

The problem's own jumps come last. Given the archive, the walkers are independent chains.
"""

import emcee
import numpy as np

from mtinv._types import Floats
from mtinv.inverse.problem import Chart, Problem
from mtinv.inverse.sampling import _ensemble_kernels as kernels
from mtinv.inverse.sampling._mixture import Mixture

_SWEEPS, _LEAPS = 6, 20


def _unchanged(x: Floats) -> tuple[Floats, Floats]:
    return x, np.zeros(len(x))


class TemperedMove(emcee.moves.Move):  # type: ignore[misc]
    """emcee holds the walkers at temperature 1, and the move holds those above them.

    Attributes:
        state: for each walker, rung by rung, its point, χ², ln prior and a number for scratch.
        repeats: steps for each of emcee's, whose own cost is that of many sweeps.
    """

    def __init__(self, problem: Problem, start: Floats, rng: np.random.Generator) -> None:
        self.problem, self.rng = problem, rng
        self.rungs, self.walkers, self.n = start.shape
        self._beta = np.repeat(0.5 ** np.arange(self.rungs), self.walkers)
        self._charts = [Chart(_unchanged, _unchanged), *problem.charts()]
        self._jumps = problem.jumps()
        x = start.reshape(-1, self.n)
        self.state = np.column_stack([x, *self.evaluate(x), np.zeros(len(x))])
        self.cost = len(x) * ((_SWEEPS + _LEAPS) * len(self._charts) + len(self._jumps))
        self.repeats = 1
        self.learn(start)

    @property
    def points(self) -> Floats:
        """Shape (rungs, walkers, n)."""
        return self.state[:, : self.n].reshape(self.rungs, self.walkers, self.n).copy()

    @property
    def log_posterior(self) -> Floats:
        """Of the walkers at temperature 1."""
        chi2, prior = self.state[: self.walkers, self.n : self.n + 2].T
        return np.asarray(prior - 0.5 * chi2)

    def learn(self, points: Floats) -> None:
        """Propose from these points (rungs, k, n) from now on."""
        rows = np.ascontiguousarray(points).reshape(-1, self.n)
        self._archives = [chart.enter(rows)[0].reshape(points.shape) for chart in self._charts]
        self._mixtures = [[Mixture(rung, self.rng) for rung in each] for each in self._archives]

    def evaluate(self, x: Floats) -> tuple[Floats, Floats]:
        """χ² and ln prior. The physics never sees a point outside the prior."""
        prior = self.problem.log_prior(x)
        inside = prior > -np.inf
        chi2 = -prior
        if (allowed := x[inside]).size:
            chi2[inside] = self.problem.chi2(allowed)
        return chi2, prior

    def propose(self, model: object, state: emcee.State) -> tuple[emcee.State, Floats]:
        for _ in range(self.repeats):
            for each in zip(self._charts, self._archives, self._mixtures, strict=True):
                self._move_in(*each)
            for jump in self._jumps:
                self.state[:, -1] = 0.0
                x, hastings = jump(self.state[:, : self.n].copy(), self.rng)
                self._judge(x, x, x, hastings)
        moved = self.points[0]
        return emcee.State(moved, self.log_posterior), (moved != state.coords).any(axis=1)

    def _move_in(self, chart: Chart, archive: Floats, mixtures: list[Mixture]) -> None:
        state, count = self.state, len(self.state)
        y, state[:, -1] = chart.enter(state[:, : self.n].copy())
        for step in kernels.differences(archive, self.rng.random((_SWEEPS, count, 4))):
            step += y
            self._judge(y, step, *chart.leave(step))

        rungs = list(zip(mixtures, y.reshape(self.rungs, self.walkers, -1), strict=True))
        state[:, -1] -= np.concatenate([mixture.log_density(now) for mixture, now in rungs])
        fresh = [mixture.draw(_LEAPS * self.walkers, self.rng) for mixture in mixtures]
        density = [m.log_density(each) for m, each in zip(mixtures, fresh, strict=True)]
        new_y = np.concatenate(fresh)
        x, volume = chart.leave(new_y)
        self._judge(y, new_y, x, volume - np.concatenate(density))
        kernels.exchange(state, self._beta, self.rungs, -self.rng.standard_exponential(count))

    def _judge(self, y: Floats, new_y: Floats, x: Floats, weight: Floats) -> None:
        trial = (new_y, x, *self.evaluate(x), weight)
        kernels.accept(self.state, y, trial, self._beta, -self.rng.standard_exponential(len(x)))
