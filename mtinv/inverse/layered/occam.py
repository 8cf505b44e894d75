"""Occam's inversion (Constable, Parker & Constable 1987): the smoothest layers at a given misfit.

Each iteration linearises once, and then searches over the multiplier with the true misfit.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from mtinv._types import Floats
from mtinv.earth import LayeredEarth
from mtinv.inverse.layered.problem import LayeredProblem, from_depths

_MULTIPLIERS = np.logspace(-4, 9, 53)
_SLACK = 1.01  # of the best RMS, where the target is out of reach


@dataclass(frozen=True)
class Smoothing:
    """How an Occam inversion ended.

    Attributes:
        reached: whether the target misfit was.
        roughness: the sum of the squared steps in log10 ρ between layers.
        multiplier: the weight of the roughness, in ln ρ, against χ².
        iterations: linearisations.
    """

    reached: bool
    roughness: float
    multiplier: float
    iterations: int


def occam(problem: LayeredProblem, target: float) -> tuple[LayeredEarth, Smoothing]:
    """The smoothest model whose RMS is `target`, on interfaces evenly spaced in log depth.

    Where the target is out of reach, it is the smoothest within 1 % of the least RMS found.
    """
    search = _Search(problem)
    goal = target**2 * problem.curve.count
    search.run(goal)
    reached = search.chi2 <= goal * (1 + 1e-3)
    if not reached:
        search.run(search.chi2 * _SLACK**2)
    roughness = _roughness(search.log_rho) / np.log(10) ** 2
    model = LayeredEarth(np.exp(search.log_rho), np.diff(search.depth, prepend=0))
    return model, Smoothing(bool(reached), roughness, search.multiplier, search.iterations)


def _roughness(log_rho: Floats) -> float:
    return float((np.diff(log_rho) ** 2).sum())


class _Search:
    def __init__(self, problem: LayeredProblem) -> None:
        self._problem, count = problem, problem.layers
        self.depth = np.geomspace(*problem.depths, count - 1)
        difference = np.diff(np.eye(count), axis=0)
        self._penalty = difference.T @ difference
        level = np.log(problem.curve.sounding.rho).mean()
        self.log_rho = np.full(count, np.clip(level, *np.log(problem.bounds)))
        self.chi2 = float(self._misfit(self.log_rho))
        self.multiplier, self.iterations = float(_MULTIPLIERS[-1]), 0

    def _points(self, log_rho: Floats) -> Floats:
        return from_depths(log_rho, np.broadcast_to(self.depth, log_rho[..., 1:].shape))

    def _misfit(self, log_rho: Floats) -> Floats:
        return self._problem.chi2(self._points(log_rho))

    def run(self, goal: float) -> None:
        for _ in range(200):
            self.iterations += 1
            fitted = self.chi2 <= goal
            log_rho, chi2, multiplier = self._step(goal)
            before, after = _roughness(self.log_rho), _roughness(log_rho)
            gain = 1 - (after + 1e-12) / (before + 1e-12) if fitted else 1 - chi2 / self.chi2
            if gain >= 0 and (chi2 <= goal or not fitted):
                self.log_rho, self.chi2, self.multiplier = log_rho, chi2, multiplier
            newly_fitted, lost = chi2 <= goal and not fitted, fitted and chi2 > goal
            if lost or (gain < 1e-4 and not newly_fitted):
                return

    def _step(self, goal: float) -> tuple[Floats, float, float]:
        """The smoothest model that meets the goal, or else the one that comes nearest."""
        count = self._problem.layers
        _, downhill, curvature = self._problem.normal_equations(self._points(self.log_rho))
        downhill, curvature = downhill[0, :count], curvature[0, :count, :count]
        share, vectors = linalg.eigh(self._penalty, curvature + self._penalty)
        share = np.clip(share, 0, 1)
        pull = vectors.T @ (downhill + curvature @ self.log_rho)

        def models(multipliers: Floats, length: float) -> Floats:
            full = (pull / (1 - share + multipliers[:, None] * share)) @ vectors.T
            moved = self.log_rho + length * (full - self.log_rho)
            return np.asarray(np.clip(moved, *np.log(self._problem.bounds)))

        lengths = 0.5 ** np.arange(7)
        misfits = np.array([self._misfit(models(_MULTIPLIERS, length)) for length in lengths])
        if not (misfits <= goal).any():
            row, column = np.unravel_index(np.argmin(misfits), misfits.shape)
            best = models(_MULTIPLIERS, lengths[row])[column]
            return best, float(misfits[row, column]), float(_MULTIPLIERS[column])

        def smoothest(length: float, chi2: Floats) -> tuple[Floats, float, float]:
            multipliers = _MULTIPLIERS
            for _ in range(4):
                last = np.flatnonzero(chi2 <= goal)[-1]
                bracket = multipliers[[last, min(last + 1, multipliers.size - 1)]]
                multipliers = np.geomspace(bracket[0], bracket[1], 9)
                chi2 = np.r_[chi2[last], self._misfit(models(multipliers[1:], length))]
            last = np.flatnonzero(chi2 <= goal)[-1]
            return models(multipliers, length)[last], float(chi2[last]), float(multipliers[last])

        # Whole steps can swing to and fro about the answer, so shorter ones compete.
        options = [pair for pair in zip(lengths, misfits, strict=True) if pair[1].min() <= goal]
        return min((smoothest(*pair) for pair in options[:3]), key=lambda o: _roughness(o[0]))
