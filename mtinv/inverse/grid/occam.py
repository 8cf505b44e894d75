"""Gauss–Newton steps toward the smoothest section at a target misfit (Occam's inversion).

Each step takes the multiplier at which the linearised misfit meets a goal: a good way down while
the target is far, and then the target itself. It is shortened until χ² + λR truly falls.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from mtinv._types import Bools, Floats
from mtinv.inverse.grid.misfit import Misfit, Trial
from mtinv.inverse.grid.ridge import Ridge, Step
from mtinv.inverse.grid.roughness import Roughness

REACHED = "the target misfit is reached, and the model grows no smoother"
OUT_OF_REACH = "the target misfit is out of reach; this is a smooth model close to the best fit"
ALREADY = "the reference model already fits to the target"
LIMIT = "the iteration limit was reached"

_BOUNDS = np.log([1e-3, 1e7])
_COOLING = 8.0  # the most by which the multiplier falls in a step
_NEAR = 1.015  # times the target, which counts as meeting it
_SLACK = 1.03  # of the best RMS, where the target is out of reach


@dataclass(frozen=True, eq=False)
class History:
    """The start and each iteration since: all that the next iteration needs besides the model.

    Attributes:
        target: the RMS that was aimed at next, which is raised once the user's proves out of reach.
        reason: why the iteration ended, or "" if it has not.
    """

    rms: Floats
    roughness: Floats
    multiplier: Floats
    target: Floats
    reason: str = ""


@dataclass(frozen=True, eq=False)
class Occam:
    misfit: Misfit
    reference: Floats
    held: Bools
    horizontal: float
    blocky: bool

    def _roughness(self, trial: Trial) -> Roughness:
        if not self.blocky:
            return self._smooth
        return Roughness(trial.log_rho - self.reference, self.held, self.horizontal, blocky=True)

    @cached_property
    def _smooth(self) -> Roughness:
        return Roughness(self.reference, self.held, self.horizontal, blocky=False)

    def begin(self, trial: Trial, target: float) -> History:
        rms, rough = self.misfit.rms(trial), self._roughness(trial)(trial.log_rho - self.reference)
        reason = ALREADY if rms <= target and not rough else ""
        rms_, rough_, multiplier, target_ = np.array([[rms], [rough], [np.nan], [target]])
        return History(rms_, rough_, multiplier, target_, reason)

    def iterate(self, trial: Trial, history: History) -> tuple[Trial, History]:
        linear = _Linearised(self, trial)
        rms, target, last = history.rms[-1], history.target[-1], history.multiplier[-1]
        # Robust weights and shifts add to χ² a part that is not held against the target.
        goal = linear.chi2 + self.misfit.count * (target**2 - rms**2)
        goal = 0.2 * linear.chi2 if rms > 2.2 * target else max(goal, 0.2 * linear.chi2)
        if np.isnan(last):
            guess = linear.ridge.trace / 300
            limits = guess / 30, guess * 1000
        else:
            limits = last / _COOLING, last * _COOLING
            guess = last / (_COOLING if rms > 1.5 * target else 1)
        step = linear.ridge.aim(goal, guess, limits, 0.3 if rms > 2.2 * target else 0.005)
        trial, length = linear.take(step)
        rough = self._roughness(trial)(trial.log_rho - self.reference)
        # A step that had to be cut short asked too much, so the next one cools no further.
        multiplier = step.multiplier * (1 if length > 0.3 or rms < 1.5 * target else _COOLING / 2)
        history = History(
            np.r_[history.rms, self.misfit.rms(trial)],
            np.r_[history.roughness, rough],
            np.r_[history.multiplier, multiplier],
            np.r_[history.target, target],
        )
        return trial, _judged(history, moved=length > 0)

    def settle(self, trial: Trial, multiplier: float) -> Trial:
        """The model of least χ² + λR near `trial`."""
        for _ in range(15):
            linear = _Linearised(self, trial)
            before = linear.objective(trial, multiplier)
            trial, _ = linear.take(linear.ridge.solve(multiplier))
            if linear.objective(trial, multiplier) > before - 1e-3 * self.misfit.count:
                break
        return trial

    def appraise(self, trial: Trial, multiplier: float) -> tuple[Floats, Floats]:
        """For each cell, the norm of its weighted sensitivities, and the deviation of its ln ρ."""
        linear = _Linearised(self, trial, with_norms=True)
        multiplier = linear.ridge.trace / 300 if np.isnan(multiplier) else multiplier
        prior = linear.roughness.variances().ravel()
        variance = linear.ridge.variances(multiplier, linear.roughness.colour, prior)
        return linear.norms, np.where(self.held, 0, np.sqrt(variance).reshape(self.held.shape))


def _judged(history: History, *, moved: bool) -> History:
    rms, rough, target = history.rms, history.roughness, history.target[-1]
    relaxed, met = target > history.target[0], rms[-1] <= _NEAR * target
    if met:
        steady = abs(rough[-1] - rough[-2]) <= 0.04 * rough[-1] and rms[-1] * _NEAR >= target
        settled = steady or not moved or rough[-1] < 1e-4
        return replace(history, reason=(OUT_OF_REACH if relaxed else REACHED) if settled else "")
    # Close to the target, slower progress is still worth having.
    close, since = rms[-1] < 1.2 * target, rms[history.target == target]
    span, least = (4, 0.01) if close else (2, 0.03)
    if moved and (since.size <= span + 1 or since[-span:].min() < (1 - least) * since[-span - 1]):
        return history
    if relaxed or close:
        return replace(history, reason=OUT_OF_REACH)
    return replace(history, target=np.r_[history.target[:-1], _SLACK * rms[-1]])


class _Linearised:
    """The problem about one model, with its weights held as they are there."""

    def __init__(self, occam: Occam, trial: Trial, *, with_norms: bool = False) -> None:
        self._occam, self._trial = occam, trial
        self._whitener, self.roughness = occam.misfit.whitener(trial), occam._roughness(trial)
        residual = self._whitener @ occam.misfit.gap(trial)
        matrix = occam.misfit.jacobian(trial, self._whitener)
        if with_norms:
            self.norms = np.sqrt(np.einsum("ij,ij->j", matrix, matrix, dtype=float)).reshape(
                occam.held.shape
            )
        departure = np.where(occam.held, 0, trial.log_rho - occam.reference).ravel()
        data = residual + matrix @ departure.astype(matrix.dtype)
        self.chi2, self.ridge = (
            float(residual @ residual),
            Ridge(self.roughness.whiten(matrix), data),
        )

    def objective(self, trial: Trial, multiplier: float) -> float:
        residual = self._whitener @ self._occam.misfit.gap(trial)
        return float(
            residual @ residual + multiplier * self.roughness(trial.log_rho - self._occam.reference)
        )

    def take(self, step: Step) -> tuple[Trial, float]:
        """The new model, and the fraction of the step that was taken."""
        occam, start = self._occam, self._trial
        departure = self.roughness.colour(step.u[None].copy()).reshape(occam.held.shape)
        change = np.where(occam.held, 0, occam.reference + departure - start.log_rho)
        before = self.objective(start, step.multiplier)
        promised = before - step.chi2 - step.multiplier * float(step.u @ step.u)
        best, lowest = (start, 0.0), before
        for length in 0.5 ** np.arange(6):
            log_rho = np.where(
                occam.held, start.log_rho, np.clip(start.log_rho + length * change, *_BOUNDS)
            )
            trial = occam.misfit.trial(log_rho)
            value = self.objective(trial, step.multiplier)
            if value < lowest:
                best, lowest = (trial, float(length)), value
            elif lowest < before:
                break
            if before - value > 0.5 * promised * length * (2 - length):
                break
        return best
