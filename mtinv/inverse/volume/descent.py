"""L-BFGS on χ² + λ × roughness, with the inverse of the roughness as its preconditioner.

λ is never more than keeps the roughness's term at a *share* of χ², so it falls as the model fits
better and grows rougher. When progress stalls, that share is cut; if even that gains little, the
target is out of reach. The pairs of L-BFGS hold the curvature of χ² alone, so they outlive each λ.

A `State` holds all that the next step needs, so a run goes on from one exactly as it would have.
"""

from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

import numpy as np

from mtinv._types import Floats
from mtinv.inverse.optimise import quasi_newton
from mtinv.inverse.optimise.smoothest import OUT_OF_REACH, History, Smoother
from mtinv.inverse.volume.bounds import Bounds
from mtinv.inverse.volume.misfit import COARSE, REDUCED, WHOLE, Evaluation, Misfit
from mtinv.inverse.volume.smoothing import Smoothing

FITTED = "the target misfit is reached"

_PAIRS = 12
_FIRST_SHARE = 0.3
# λ / RMS² at most: that of a prior deviation of 0.3 decades, with errors as large as the residuals.
# Without it a model that is still smooth would be kept so.
_STIFFEST = 2.0
_CUT = 3.0  # of the share, at each stall
_SPAN = 5  # iterations, over which progress is judged
_SLOW = 0.003  # the fall of ln RMS in each, below which it has stalled. Real data creep at 0.005.
_WITHIN_REACH = 25  # iterations: a run that would reach the target in so many has not stalled
_SLOW_WHEN_COARSE = 0.03
_NEAR = 1.02  # A run that slows within this factor of the target has met it.
_SLOW_WHEN_NEAR = 0.008
_WORTH = 0.02  # the fall of the RMS that a cut must bring, for another to follow
_FIRST_STEP = 0.7  # the greatest change of ln ρ, before any curvature is known
_LONGEST_STEP = 2.0
_TRIALS = 4  # of a step's length
# The fields' tolerance, as a share of the data's usual relative residual, and its limits.
_OF_RESIDUAL = 0.025
_TOLERANCES = 1e-4, 5e-3
_FINE_FROM = 2.0  # times the target, below which the coarse grid's own error would be fitted


@dataclass(frozen=True, eq=False)
class State:
    """Where a descent stands.

    Attributes:
        x: the departures from the reference, of ln ρ before its bounds and of the distortions.
        steps, changes: the latest steps of `x`, and the changes of χ²'s gradient over them.
        tolerance, grid: those of `Misfit.evaluate`, with which `x` was evaluated.
        since: the iteration at which the share or the grid last changed.
        cut_at: the RMS at which the share was last cut.
    """

    x: Annotated[Floats, "unknown"]
    steps: Annotated[Any, "pair unknown"]
    changes: Annotated[Any, "pair unknown"]
    tolerance: float
    grid: int
    share: float = _FIRST_SHARE
    since: int = 0
    cut_at: float = np.inf


class Trial(NamedTuple):
    """A state with its misfit. `gradient` is that of χ² by `x`."""

    state: State
    found: Evaluation
    gradient: Floats
    rms: float
    roughness: float


class Descent(Smoother[Trial]):
    """The unknowns are scaled so that the prior of the distortions is a sum of squares too.

    Args:
        reference: ln ρ of each cell, where `x` is 0.
        deviation: of each element (2, 2) of a site's distortion, for each unit of that of ln ρ; 0
            holds it.
        blocky: whether steps in the model are to cost their size, rather than its square.
    """

    def __init__(
        self,
        misfit: Misfit,
        smoothing: Smoothing,
        reference: Floats,
        bounds: Bounds,
        deviation: Floats,
        *,
        blocky: bool = False,
    ) -> None:
        self.misfit, self._smoothing, self._reference = misfit, smoothing, reference
        self._bounds, self._deviation = bounds, deviation
        self._blocky = blocky
        observed = misfit.observed
        self._sites = len(observed.value)
        # Of the greater element of each row, or absolute for a tipper or a phase tensor.
        size = np.abs(observed.value).max(axis=-1, keepdims=True)
        size[:, :, 0 if observed.phase_tensor else 2 :] = 1
        self._usual_error = 1 / np.median((size * observed.weight)[observed.weight > 0])

    def split(self, x: Floats) -> tuple[Floats, Floats]:
        """ln ρ (z, x, y), and the distortions (sites, 2, 2)."""
        cells, sites = self._parts(x)
        return self._bounds.log_rho(self._reference + cells), np.eye(2) + self._deviation * sites

    def _parts(self, x: Floats) -> tuple[Floats, Floats]:
        count = self._reference.size
        return x[:count].reshape(self._reference.shape), x[count:].reshape(-1, 2, 2)

    def start(self, log_rho: Floats, distortion: Floats, grid: int) -> State:
        scaled = (distortion - np.eye(2)) / np.where(self._deviation > 0, self._deviation, np.inf)
        x = np.r_[(self._bounds.unknown(log_rho) - self._reference).ravel(), scaled.ravel()]
        none = np.empty((0, x.size), dtype=np.float32)
        return State(x, none, none, self.tolerance_at(1.0), grid)

    def tolerance_at(self, rms: float) -> float:
        return float(np.clip(_OF_RESIDUAL * self._usual_error * rms, *_TOLERANCES))

    def trial(self, state: State) -> Trial:
        found = self.misfit.evaluate(*self.split(state.x), state.tolerance, state.grid)
        by_cells = found.by_cells * self._bounds.slope(self._reference + self._parts(state.x)[0])
        gradient = np.r_[by_cells.ravel(), (self._deviation * found.by_distortion).ravel()]
        rms = self.misfit.observed.rms(found.predicted)
        if self._blocky:
            self._smoothing.sharpen(self._parts(state.x)[0])
        return Trial(state, found, gradient, rms, float(state.x @ self._rough(state.x)))

    def _rough(self, x: Floats) -> Floats:
        """R x, where the roughness is x · R x."""
        cells, sites = self._parts(x)
        return np.r_[self._smoothing.times(cells).ravel(), sites.ravel()]

    def _smooth(self, g: Floats) -> Floats:
        """About R⁻¹ g."""
        cells, sites = self._parts(g)
        return np.r_[self._smoothing.solve(cells).ravel(), sites.ravel()]

    def begun(self, trial: Trial, target: float) -> tuple[Trial, History]:
        """A start with its history. One that nearly fits is judged on a finer grid."""
        if trial.rms < _FINE_FROM * target:
            grid = WHOLE if trial.rms < _NEAR * target else min(trial.state.grid, REDUCED)
            trial = self.trial(replace(trial.state, grid=grid))
        history = self.begin(trial, target)
        is_fitted = trial.rms <= target and not history.reason
        return trial, replace(history, reason=FITTED) if is_fitted else history

    def measure(self, model: Trial) -> tuple[float, float]:
        return model.rms, model.roughness

    def step(self, model: Trial, history: History) -> tuple[Trial, float]:
        share = model.state.share
        allowed = share * model.found.chi2 / model.roughness if model.roughness else np.inf
        multiplier = float(np.nanmin([history.multiplier[-1], allowed, _STIFFEST * model.rms**2]))
        return self.descend(model, multiplier), multiplier

    def descend(self, old: Trial, multiplier: float) -> Trial:
        """One step at this λ; `old` itself if no length of it is any better."""
        state = old.state
        if self._blocky:
            self._smoothing.sharpen(self._parts(state.x)[0])
        pull = self._rough(state.x)
        gradient = old.gradient + 2 * multiplier * pull
        direction = self._direction(state, gradient, multiplier)
        slope = float(gradient @ direction)
        # The roughness is quadratic, so its change along the direction is known.
        linear, square = 2 * pull @ direction, direction @ self._rough(direction)
        length = 1.0
        for _ in range(_TRIALS if slope < 0 else 0):
            moved = replace(state, x=state.x + length * direction)
            new = self.trial(replace(moved, tolerance=self.tolerance_at(old.rms)))
            rougher = float(length * linear + length**2 * square)
            change = new.found.chi2 - old.found.chi2 + multiplier * rougher
            if change <= quasi_newton.SUFFICIENT * length * slope:
                return new._replace(state=_remembering(old, new))
            length = quasi_newton.shortened(length, slope, change)
        return old

    def _direction(self, state: State, gradient: Floats, multiplier: float) -> Floats:
        pairs = (
            (step, change + 2 * multiplier * self._rough(step))
            for step, change in zip(state.steps.astype(float), state.changes, strict=True)
        )
        found, is_scaled = quasi_newton.direction(gradient, pairs, self._smooth)
        largest = np.abs(found).max() or np.inf
        return found * (min(1, _LONGEST_STEP / largest) if is_scaled else _FIRST_STEP / largest)

    def iterate(self, trial: Trial, history: History) -> tuple[Trial, History]:
        new, multiplier = self.step(trial, history)
        state, target = new.state, history.target[-1]
        iteration = history.rms.size
        is_stalled = new is trial or _is_slow(new, history)
        reason = ""
        if state.grid == COARSE and (is_stalled or new.rms < _FINE_FROM * target):
            new = self.trial(replace(state, grid=REDUCED, since=iteration))
        elif is_stalled and new.rms <= _NEAR * target:
            reason = FITTED
        elif is_stalled and new.rms > (1 - _WORTH) * state.cut_at:
            reason = OUT_OF_REACH
        elif is_stalled:
            state = replace(state, share=state.share / _CUT, since=iteration, cut_at=new.rms)
            if new is trial:  # Its curvatures led nowhere.
                state = replace(state, steps=state.steps[:0], changes=state.changes[:0])
            new = new._replace(state=state)
        if new.rms <= target:
            reason = FITTED
        if reason and new.state.grid != WHOLE:  # The end holds only if the whole grid agrees.
            whole = self.trial(replace(new.state, grid=WHOLE, since=iteration))
            new, reason = whole, reason if whole.rms <= _NEAR * max(new.rms, target) else ""
        values = new.rms, new.roughness, multiplier, target
        before = history.rms, history.roughness, history.multiplier, history.target
        rms, roughness, multipliers, targets = map(np.append, before, values)
        return new, History(rms, roughness, multipliers, targets, reason)


def _is_slow(new: Trial, history: History) -> bool:
    if history.rms.size - new.state.since < _SPAN:
        return False
    rate = np.log(history.rms[-_SPAN] / new.rms) / _SPAN
    if new.state.grid == COARSE:
        return bool(rate < _SLOW_WHEN_COARSE)
    left = np.log(new.rms / history.target[-1])
    if left <= np.log(_NEAR):
        return bool(rate < _SLOW_WHEN_NEAR)
    return bool(rate < min(_SLOW, left / _WITHIN_REACH))


def _remembering(old: Trial, new: Trial) -> State:
    """The new state, with the step that led to it among its pairs."""
    state = new.state
    step, change = state.x - old.state.x, new.gradient - old.gradient
    return replace(
        state,
        steps=np.vstack([state.steps[1 - _PAIRS :], step], dtype=np.float32),
        changes=np.vstack([state.changes[1 - _PAIRS :], change], dtype=np.float32),
    )
