"""One emcee ensemble, and the memory from which its moves learn."""

from collections.abc import Sequence

import emcee
import numpy as np

from mtinv._types import Bools, Floats
from mtinv.inverse.sampling.driver import Group
from mtinv.inverse.sampling.moves import Move, Walkers

_ARCHIVE = 9000  # remembered points of each temperature; more would make learning slow
_WARM_UP = (3, 6, 10, 15, 22)  # steps after which the moves learn, before the first tuning
_STUCK = 12.0  # in ln p: a walker whose best lies this far below the others' usual has no weight


class Ensemble(Group):
    """A draw is a point and then its χ². To emcee, this is the move of the walkers with β = 1."""

    def __init__(self, walkers: Walkers, moves: Sequence[Move]) -> None:
        self._walkers = walkers
        self._moves = moves
        _, self.chains, n = walkers.shape
        self.cost = len(walkers.state) * sum(move.cost for move in moves)
        self._sampler = emcee.EnsembleSampler(self.chains, n, self._log_posterior, moves=self)
        self._history = [walkers.x.reshape(walkers.shape)]
        self._spacing = 1  # steps between the points of the history
        self._steps = 0
        self._learn()

    def _log_posterior(self, x: Floats) -> float:
        chi2, prior = self._walkers.evaluate(x[None])
        return prior[0] - 0.5 * chi2[0]

    def _cold(self) -> emcee.State:
        cold = self._walkers.state[: self.chains]
        return emcee.State(cold[:, :-3].copy(), cold[:, -2] - 0.5 * cold[:, -3])

    def propose(self, model: object, state: emcee.State) -> tuple[emcee.State, Bools]:
        """All the steps between two draws, as each call from emcee costs as much as many sweeps."""
        for _ in range(self._thin):
            for move in self._moves:
                move.step(self._walkers)
        moved = self._cold()
        return moved, (moved.coords != state.coords).any(axis=1)

    def advance(self, draws: int, thin: int) -> Floats:
        self._thin = thin
        rows = []
        options = {"iterations": draws, "store": False, "skip_initial_state_check": True}
        for _ in self._sampler.sample(self._cold(), **options):
            rows.append(self._walkers.state[: self.chains, :-2].copy())
            self._steps += thin
            if self._steps >= self._spacing * len(self._history):
                self._history.append(self._walkers.x.reshape(self._walkers.shape))
            if len(self._history) * self.chains > _ARCHIVE:
                self._history = self._history[::2]
                self._spacing *= 2
            if self._steps in _WARM_UP:
                self._learn()
        return np.stack(rows, axis=1)

    def _learn(self) -> None:
        """From the history without its first quarter, which is burn-in."""
        points = np.concatenate(self._history[len(self._history) // 4 :], axis=1)
        for move in self._moves:
            move.learn(points, self._walkers.rng)

    def tune(self, kept: Floats) -> int:
        walkers = self._walkers
        recent = kept[:, kept.shape[1] // 2 :]
        level = walkers.problem.log_prior(recent[..., :-1]) - 0.5 * recent[..., -1]
        stuck = level.max(axis=1) < np.median(level, axis=1).max() - _STUCK
        states = walkers.state.reshape(*walkers.shape[:2], -1)  # a view
        states[:, stuck] = states[:, walkers.rng.choice(np.flatnonzero(~stuck), stuck.sum())]
        self._learn()
        return int(stuck.sum())
