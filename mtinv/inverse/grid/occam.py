"""Occam's step on a grid of any number of dimensions: Gauss–Newton on χ² + λR.

Each step takes the multiplier λ at which the linearised misfit meets a goal: a good way down while
the target is far, and then the target itself. It is shortened until χ² + λR truly falls.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from mtinv._types import Bools, Complexes, Floats
from mtinv.inverse.grid._compressing import compressed
from mtinv.inverse.grid.random_field import Frame
from mtinv.inverse.grid.ridge import Ridge, Step
from mtinv.inverse.grid.roughness import Roughness
from mtinv.inverse.optimise import smoothest
from mtinv.inverse.optimise.smoothest import ALREADY, LIMIT, OUT_OF_REACH, REACHED, History

__all__ = ["ALREADY", "LIMIT", "OUT_OF_REACH", "REACHED", "History", "Occam", "Trial"]

BOUNDS = np.log([1e-3, 1e7])  # Ωm: wider than rocks, so they only stop a wild step
_LARGEST_DROP = 0.2  # A step aims no lower than this share of χ²: beyond it the linearisation fails
_FAR = 2.2  # From this many times the target RMS, about 1/√0.2, one step cannot reach it.
_APPROACHING = 1.5  # Within this many times the target RMS, λ is near its final value.
_LEAST_KEPT = 0.02  # of the goal, which the rows that a model can change are left at the least
_COOLING = 8.0  # the most by which λ changes in a step, so that structure enters gradually
_FIRST_SHARE = 1 / 300  # the first λ over the trace of GᵀG: only the best-seen patterns pass it
_FIRST_RANGE = 1 / 30, 1000  # about that λ. A start that nearly fits needs a much larger one.
_LENGTHS = (1.0, 0.5, 0.25, 0.125, 0.0625, 0.03125)  # of a step, each tried by a forward solution
_CUT_SHORT = 0.3  # A step that is cut to less than this fraction asked too much.
_REUSES = 2  # further steps with one Jacobian, each for a third of the cost of one with a new one
_SETTLING_STEPS = 15  # the most at a fixed λ, which bounds the cost of testing a feature
_SETTLED = 1e-3  # a fall in χ² + λR for each datum that is far below the noise


@dataclass(frozen=True, eq=False)
class Trial:
    """A model as ln ρ of each cell, its prediction, and what the solver needs for derivatives."""

    log_rho: Floats
    predicted: Complexes
    sensitivity: Any


class GridMisfit(Protocol):
    """All that the inversion knows of the physics and of its `count` real data."""

    count: int

    def trial(self, log_rho: Floats) -> Trial:
        """The forward solution."""

    def gap(self, trial: Trial) -> Floats:
        """The data less the prediction, shape (count,)."""

    def rms(self, trial: Trial) -> float:
        """What is held against the target."""

    def whitener(self, trial: Trial) -> Any:
        """The matrix W, where ‖W gap‖² is χ²."""

    def jacobian(self, trial: Trial, whitener: Any) -> Floats:
        """W ∂prediction/∂ln ρ in single precision, shape (count, cells)."""


_Misfit = TypeVar("_Misfit", bound=GridMisfit)


@dataclass(frozen=True, eq=False)
class Occam(smoothest.Smoother[Trial], Generic[_Misfit]):
    """The inversion for ln ρ of each cell. Arrays of cells have depth as their first axis.

    Attributes:
        reference: the ln ρ whose structure costs nothing.
        held: the cells that stay as they start.
        horizontal, blocky, frame: as in `Roughness`.
    """

    misfit: _Misfit
    reference: Floats
    held: Bools
    horizontal: float
    blocky: bool
    frame: Frame | None = None

    # Each step costs a Jacobian, so changes of a few per cent are not waited for. Close to the
    # target, slower progress is still worth having.
    tolerances = smoothest.Tolerances(
        near=1.015, steady=0.04, progress=(2, 0.03), slack=1.03, close=1.2, close_progress=(4, 0.01)
    )

    def _roughness(self, trial: Trial) -> Roughness:
        if not (self.blocky or self.frame):
            return self._smooth
        departure = trial.log_rho - self.reference
        return Roughness(departure, self.held, self.horizontal, self.blocky, self.frame)

    @cached_property
    def _smooth(self) -> Roughness:
        return Roughness(self.reference, self.held, self.horizontal, blocky=False)

    def measure(self, model: Trial) -> tuple[float, float]:
        return self.misfit.rms(model), self._roughness(model)(model.log_rho - self.reference)

    def step(self, model: Trial, history: History) -> tuple[Trial, float]:
        """Under a frame the penalty's weights change with each step, and so need more of them."""
        derivative, target = _Derivative(self, model), history.target[-1]
        model, multiplier, length = self._stride(model, derivative, target, history.multiplier[-1])
        for _ in range(_REUSES if self.frame else 0):
            if length < 1:
                break
            model, further, length = self._stride(
                model, derivative, target, multiplier, _LENGTHS[:1]
            )
            multiplier = further if length else multiplier
        return model, multiplier

    def _stride(
        self,
        model: Trial,
        derivative: "_Derivative",
        target: float,
        last: float,
        lengths: tuple[float, ...] = _LENGTHS,
    ) -> tuple[Trial, float, float]:
        """The next model, its multiplier, and the fraction of the step that was taken."""
        linear = _Linearised(self, model, derivative)
        rms = self.misfit.rms(model)
        if np.isnan(last):
            guess = _FIRST_SHARE * linear.ridge.trace
            limits = guess * _FIRST_RANGE[0], guess * _FIRST_RANGE[1]
        else:
            guess = last / _COOLING if rms > _APPROACHING * target else last
            limits = last / _COOLING, last * _COOLING
        goal = _goal(linear.chi2, self.misfit.count, rms, target)
        # Only a goal at the target has to be met closely, and each try is a factorisation.
        within = 0.3 if rms > _FAR * target else 0.005
        kept = max(goal - linear.rest, _LEAST_KEPT * goal)
        step = linear.ridge.aim(kept, guess, limits, within * goal / kept)
        model, length = linear.take(step, lengths)
        if length < _CUT_SHORT and rms >= _APPROACHING * target:
            return (
                model,
                step.multiplier * _COOLING / 2,
                length,
            )  # so that the next step hardly cools
        return model, step.multiplier, length

    def settle(self, trial: Trial, multiplier: float) -> Trial:
        """The model of least χ² + λR near `trial`."""
        for _ in range(_SETTLING_STEPS):
            linear = _Linearised(self, trial, _Derivative(self, trial))
            before = linear.objective(trial, multiplier)
            trial, _ = linear.take(linear.ridge.solve(multiplier))
            if linear.objective(trial, multiplier) > before - _SETTLED * self.misfit.count:
                break
        return trial

    def appraise(self, trial: Trial, multiplier: float) -> tuple[Floats, Floats]:
        """For each cell, the norm of its weighted sensitivities, and how firm its ln ρ is.

        That is its deviation if the penalty were the prior, which is no uncertainty of the earth.
        """
        derivative = _Derivative(self, trial)
        linear = _Linearised(self, trial, derivative)
        multiplier = _FIRST_SHARE * linear.ridge.trace if np.isnan(multiplier) else multiplier
        prior = linear.roughness.variances().ravel()
        variance = linear.ridge.variances(multiplier, linear.roughness.colour, prior)
        deviation = np.where(self.held, 0, np.sqrt(variance).reshape(self.held.shape))
        return derivative.rows.norms.reshape(self.held.shape), deviation


def _goal(chi2: float, count: int, rms: float, target: float) -> float:
    """The χ² that the next step aims for."""
    boldest = _LARGEST_DROP * chi2
    if rms > _FAR * target:
        return boldest
    # Robust weights and shifts add to χ² a part that is not held against the target.
    at_target = chi2 - count * (rms**2 - target**2)
    return max(at_target, boldest)


class _Derivative:
    """The weights W at a model, and W J in fewer rows."""

    def __init__(self, occam: Occam[Any], trial: Trial) -> None:
        self.whitener = occam.misfit.whitener(trial)
        self.rows = compressed(occam.misfit.jacobian(trial, self.whitener))


class _Linearised:
    """The problem about one model, with its weights held as they are there.

    With R = L Lᵀ and u = Lᵀ (m − reference), it is min ‖d − G u‖² + λ ‖u‖², where G = W J L⁻ᵀ has
    the shape (data, cells), and d = W gap + W J (m − reference).

    Attributes:
        rest: the part of `chi2` that lies outside the rows that are kept.
    """

    def __init__(self, occam: Occam[Any], trial: Trial, derivative: _Derivative) -> None:
        self._occam = occam
        self._trial = trial
        self._whitener = derivative.whitener
        self.roughness = occam._roughness(trial)
        residual = self._whitener @ occam.misfit.gap(trial)
        kept, matrix = derivative.rows(residual), derivative.rows.matrix
        self.chi2 = float(residual @ residual)
        self.rest = self.chi2 - float(kept @ kept)
        departure = np.where(occam.held, 0, trial.log_rho - occam.reference).ravel()
        data = kept + matrix @ departure.astype(matrix.dtype)
        self.ridge = Ridge(self.roughness.whiten(matrix.copy()), data)

    def objective(self, trial: Trial, multiplier: float) -> float:
        """χ² + λR."""
        residual = self._whitener @ self._occam.misfit.gap(trial)
        roughness = self.roughness(trial.log_rho - self._occam.reference)
        return float(residual @ residual + multiplier * roughness)

    def take(self, step: Step, lengths: tuple[float, ...] = _LENGTHS) -> tuple[Trial, float]:
        """The new model, and the fraction of the step that was taken."""
        occam = self._occam
        start = self._trial.log_rho
        departure = self.roughness.colour(step.u[None].copy()).reshape(start.shape)
        change = occam.reference + departure - start
        lowest = before = self.objective(self._trial, step.multiplier)
        promised = before - self.rest - step.chi2 - step.multiplier * float(step.u @ step.u)
        best = self._trial, 0.0
        for length in lengths:
            moved = np.clip(start + length * change, *BOUNDS)
            trial = occam.misfit.trial(np.where(occam.held, start, moved))
            value = self.objective(trial, step.multiplier)
            if value < lowest:
                best = trial, float(length)
                lowest = value
            elif lowest < before:
                break
            # A quadratic would fall by promised × length × (2 − length). Half of that will do.
            if before - value > 0.5 * promised * length * (2 - length):
                break
        return best
