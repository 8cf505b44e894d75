"""The proposals of the ensemble sampler, made for curved ridges and several modes.

To add one, subclass `Move`, end its `step` in `Walkers.offer`, and list it in `moves_for`. One that
suits a single problem can instead be one of that problem's `jumps` or `charts`.

What a move has learnt changes only between the driver's stages. Given that, the walkers are
independent chains.
"""

from abc import ABC, abstractmethod

import numpy as np

from mtinv._types import Floats
from mtinv.inverse.problem import Chart, Jump, Problem
from mtinv.inverse.sampling import _ensemble_kernels as kernels
from mtinv.inverse.sampling._mixture import Mixture

_COOLER = 0.5  # β of each temperature over that of the last: near enough for exchanges to succeed
_SWEEPS = 6  # of differential evolution in a step. Each is a batch of its own, so they are few.
_LEAPS = 20  # for each walker in a step. They are one batch, so they can be many.


class Walkers:
    """Chains whose target is prior × exp(−β χ² / 2), listed temperature by temperature.

    Attributes:
        shape: (temperatures, walkers at each, n).
        beta: of each walker; 1 at the first temperature.
        state: for each walker, its point, χ², ln prior, and ln weight in the move in hand.
    """

    def __init__(self, problem: Problem, start: Floats, rng: np.random.Generator) -> None:
        self.problem = problem
        self.rng = rng
        self.shape = temperatures, each, n = start.shape
        self.beta = np.repeat(_COOLER ** np.arange(temperatures), each)
        x = start.reshape(-1, n)
        self.state = np.column_stack([x, *self.evaluate(x), np.zeros(len(x))])

    @property
    def x(self) -> Floats:
        """A copy of the points (walkers, n)."""
        return self.state[:, :-3].copy()

    def evaluate(self, x: Floats) -> tuple[Floats, Floats]:
        """χ² and ln prior. The physics never sees a point outside the prior."""
        prior = self.problem.log_prior(x)
        inside = prior > -np.inf
        chi2 = -prior
        if (allowed := x[inside]).size:
            chi2[inside] = self.problem.chi2(allowed)
        return chi2, prior

    def offer(self, x: Floats, hastings: Floats) -> None:
        """Accept or reject a new point for each walker, given ln of its Hastings ratio."""
        self.state[:, -1] = 0.0
        self.offer_in_chart(x, x, x, hastings)

    def offer_in_chart(self, y: Floats, new_y: Floats, x: Floats, weight: Floats) -> None:
        """As `offer`, keeping the coordinates `y` in step. See `kernels.accept`."""
        trial = (new_y, x, *self.evaluate(x), weight)
        kernels.accept(self.state, y, trial, self.beta, -self.rng.standard_exponential(len(x)))

    def exchange(self) -> None:
        """Offer neighbouring temperatures each other's points."""
        log_uniform = -self.rng.standard_exponential(len(self.state))
        kernels.exchange(self.state, self.beta, self.shape[0], log_uniform)


class Move(ABC):
    """A step that leaves each walker's target as it is."""

    cost = 1
    """Models tried for each walker in a step."""

    @abstractmethod
    def step(self, walkers: Walkers) -> None:
        """Move all walkers."""

    def learn(self, points: Floats, rng: np.random.Generator) -> None:  # noqa: B027
        """Adapt to past points (temperatures, k, n). It is called before the first step too."""


def moves_for(problem: Problem) -> list[Move]:
    """The moves that make up one step, in turn."""
    charts = [Chart(_unchanged, _unchanged), *problem.charts()]
    return [*map(ChartMove, charts), *map(JumpMove, problem.jumps())]


def _unchanged(x: Floats) -> tuple[Floats, Floats]:
    return x, np.zeros(len(x))


class JumpMove(Move):
    """One of the problem's own jumps."""

    def __init__(self, jump: Jump) -> None:
        self._jump = jump

    def step(self, walkers: Walkers) -> None:
        walkers.offer(*self._jump(walkers.x, walkers.rng))


class ChartMove(Move):
    """Three things, in the coordinates of one chart:

    - differential evolution from an archive of past points (ter Braak & Vrugt 2008);
    - leaps to fresh draws from a mixture that is fitted to the archive, all judged in one batch;
    - an exchange between temperatures.
    """

    cost = _SWEEPS + _LEAPS

    def __init__(self, chart: Chart) -> None:
        self._chart = chart

    def learn(self, points: Floats, rng: np.random.Generator) -> None:
        rows = np.ascontiguousarray(points).reshape(-1, points.shape[-1])
        self._archive = self._chart.enter(rows)[0].reshape(points.shape)
        self._mixtures = [Mixture(each, rng) for each in self._archive]

    def step(self, walkers: Walkers) -> None:
        y, walkers.state[:, -1] = self._chart.enter(walkers.x)
        for step in kernels.differences(self._archive, walkers.rng.random((_SWEEPS, len(y), 4))):
            step += y
            walkers.offer_in_chart(y, step, *self._chart.leave(step))

        walkers.state[:, -1] -= self._log_density(y)
        count = _LEAPS * walkers.shape[1]
        fresh = np.concatenate([mixture.draw(count, walkers.rng) for mixture in self._mixtures])
        x, volume = self._chart.leave(fresh)
        walkers.offer_in_chart(y, fresh, x, volume - self._log_density(fresh))
        walkers.exchange()

    def _log_density(self, y: Floats) -> Floats:
        """Of points that are listed temperature by temperature, each by its own mixture."""
        parts = y.reshape(len(self._mixtures), -1, y.shape[1])
        return np.concatenate(list(map(Mixture.log_density, self._mixtures, parts)))
