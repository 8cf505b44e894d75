"""One emcee ensemble, and the memory from which its move is tuned."""

import emcee
import numpy as np

from mtinv._types import Floats
from mtinv.inverse.problem import Problem
from mtinv.inverse.sampling._tempered_move import TemperedMove

_ARCHIVE = 9000  # remembered points of each rung
_WARM_UP = (3, 6, 10, 15, 22)  # steps after which the move learns, before the first tuning
_STUCK = 12.0  # how far below the others' usual ln p a walker's best must lie


class Ensemble:
    """A group of chains for `driver.run`. A draw is a point and then its χ²."""

    def __init__(self, problem: Problem, start: Floats, rng: np.random.Generator) -> None:
        self._move = move = TemperedMove(problem, start, rng)
        self.chains, self.cost = move.walkers, move.cost
        self._sampler = emcee.EnsembleSampler(
            move.walkers, move.n, self._log_posterior, moves=move, vectorize=True
        )
        self._state = emcee.State(start[0], move.log_posterior)
        self._history, self._spacing, self._steps = [start], 1, 0

    def _log_posterior(self, x: Floats) -> Floats:
        chi2, prior = self._move.evaluate(x)
        return prior - 0.5 * chi2

    def advance(self, draws: int, thin: int) -> Floats:
        move, rows = self._move, []
        move.repeats = thin
        for state in self._sampler.sample(
            self._state, iterations=draws, store=False, skip_initial_state_check=True
        ):
            self._state, self._steps = state, self._steps + thin
            rows.append(move.state[: move.walkers, : move.n + 1].copy())
            if self._steps >= self._spacing * len(self._history):
                self._history.append(move.points)
            if len(self._history) * move.walkers > _ARCHIVE:
                self._history, self._spacing = self._history[::2], 2 * self._spacing
            if self._steps in _WARM_UP:
                self._learn()
        return np.stack(rows, axis=1)

    def _learn(self) -> None:
        self._move.learn(np.concatenate(self._history[len(self._history) // 4 :], axis=1))

    def tune(self, kept: Floats) -> int:
        move = self._move
        recent = kept[:, kept.shape[1] // 2 :]
        level = move.problem.log_prior(recent[..., :-1]) - 0.5 * recent[..., -1]
        stuck = level.max(axis=1) < np.median(level, axis=1).max() - _STUCK
        ladders = move.state.reshape(move.rungs, move.walkers, -1)
        ladders[:, stuck] = ladders[:, move.rng.choice(np.flatnonzero(~stuck), stuck.sum())]
        self._learn()
        return int(stuck.sum())
