"""Occam's inversion (Constable, Parker & Constable 1987): the smoothest layers at a given misfit.

Each iteration linearises once, and then searches over the multiplier with the true misfit.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from mtinv._types import Floats
from mtinv.earth import LayeredEarth
from mtinv.inverse.layered.problem import LayeredProblem, from_depths
from mtinv.inverse.optimise.smoothest import History, Smoother, Tolerances

_MULTIPLIERS = np.logspace(-4, 9, 53)  # four a decade, from no smoothing to a half-space
_LENGTHS = 0.5 ** np.arange(7)  # the fractions of a step that are tried
_RIVALS = 3  # lengths that compete, as whole steps can swing to and fro about the answer
_NARROWINGS = 4  # of the multiplier's bracket, each to an eighth: that leaves about 0.01 %
_ITERATIONS = 400  # only a guard: the stopping rule ends a run long before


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
    layers = _Layers(problem)
    level = np.clip(np.log(problem.curve.sounding.rho).mean(), *np.log(problem.bounds))
    start = np.full(problem.layers, level)
    first = start, layers.begin(start, target)
    log_rho, history = [first, *layers.run(*first, _ITERATIONS)][-1]
    smoothing = Smoothing(
        reached=bool(history.rms[-1] <= layers.tolerances.near * target),
        roughness=float(history.roughness[-1] / np.log(10) ** 2),
        multiplier=float(np.nan_to_num(history.multiplier[-1], nan=_MULTIPLIERS[-1])),
        iterations=history.rms.size - 1,
    )
    return LayeredEarth(np.exp(log_rho), np.diff(layers.depth, prepend=0)), smoothing


def _roughness(log_rho: Floats) -> float:
    return float((np.diff(log_rho) ** 2).sum())


class _Layers(Smoother[Floats]):
    """A model is ln ρ of each layer, between fixed interfaces."""

    # A step takes milliseconds, so the iteration goes on until χ² or R changes by only 0.01 %.
    tolerances = Tolerances(near=1.0005, steady=1e-4, progress=(1, 5e-5), slack=1.01)

    def __init__(self, problem: LayeredProblem) -> None:
        self._problem = problem
        self.depth = np.geomspace(*problem.depths, problem.layers - 1)
        difference = np.diff(np.eye(problem.layers), axis=0)
        self._penalty = difference.T @ difference

    def _points(self, log_rho: Floats) -> Floats:
        return from_depths(log_rho, np.broadcast_to(self.depth, log_rho[..., 1:].shape))

    def _rms(self, log_rho: Floats) -> Floats:
        return np.sqrt(self._problem.chi2(self._points(log_rho)) / self._problem.curve.count)

    def measure(self, model: Floats) -> tuple[float, float]:
        return float(self._rms(model)), _roughness(model)

    def step(self, model: Floats, history: History) -> tuple[Floats, float]:
        target = history.target[-1]
        found, rms, multiplier = self._search(model, target)
        if history.rms[-1] <= target:
            better = rms <= target and _roughness(found) < history.roughness[-1]
        else:
            better = rms < history.rms[-1]
        return (found, multiplier) if better else (model, history.multiplier[-1])

    def _search(self, log_rho: Floats, target: float) -> tuple[Floats, float, float]:
        """The smoothest model that meets the target, or else the nearest; its RMS and multiplier.

        The linearised model for a multiplier λ solves (JᵀJ + λP) m = Jᵀr + JᵀJ m₀. Eigenvectors V
        with Vᵀ (JᵀJ + P) V = I and Vᵀ P V = diag(s) make that diagonal for every λ at once.
        """
        count = self._problem.layers
        _, downhill, curvature = self._problem.normal_equations(self._points(log_rho))
        curvature = curvature[0, :count, :count]
        share, vectors = linalg.eigh(self._penalty, curvature + self._penalty)
        share = np.clip(share, 0, 1)
        pull = vectors.T @ (downhill[0, :count] + curvature @ log_rho)

        def models(multipliers: Floats, length: float) -> Floats:
            full = (pull / (1 - share + multipliers[:, None] * share)) @ vectors.T
            return np.clip(log_rho + length * (full - log_rho), *np.log(self._problem.bounds))

        def smoothest(length: float, rms: Floats) -> tuple[Floats, float, float]:
            multipliers = _MULTIPLIERS
            for _ in range(_NARROWINGS):
                last = np.flatnonzero(rms <= target)[-1]
                beyond = min(last + 1, multipliers.size - 1)
                multipliers = np.geomspace(multipliers[last], multipliers[beyond], 9)
                rms = np.r_[rms[last], self._rms(models(multipliers[1:], length))]
            last = np.flatnonzero(rms <= target)[-1]
            return models(multipliers, length)[last], rms[last], multipliers[last]

        misfits = np.array([self._rms(models(_MULTIPLIERS, length)) for length in _LENGTHS])
        if meeting := np.flatnonzero(misfits.min(axis=1) <= target).tolist():
            options = [smoothest(_LENGTHS[row], misfits[row]) for row in meeting[:_RIVALS]]
            return min(options, key=lambda option: _roughness(option[0]))
        row, column = np.unravel_index(np.argmin(misfits), misfits.shape)
        nearest = models(_MULTIPLIERS, _LENGTHS[row])[column]
        return nearest, misfits[row, column], _MULTIPLIERS[column]
