"""The even beat behind times that are rounded, that jitter, or that stop and start again."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mtinv._types import Bools, Floats, Ints

JITTER = 0.25  # Of a step. A time further from the beat could belong to the next sample.

_COARSE = 4  # Last digits in a step, up to which the rounding of times exceeds `JITTER`.
_PATTERN = 5  # Uneven steps from which they can be rounding; fewer are lost or doubled rows.
_STEP_DIGITS = 4  # A step of more digits is not one that was set, but the inverse of a rate.
_SCATTER = 1.2  # A round rate may fit the times this much worse than the best one does.


@dataclass(frozen=True, eq=False)
class Beat:
    """Runs of evenly spaced samples.

    Attributes:
        firsts: the row at which each run starts.
        residual: each time, less that of as many steps as lie before it in its run.
        rounding: the times' last digit, if it is coarse beside a step; else 0.
        noise: what floating point may have changed in a time.
    """

    rate: float
    firsts: Ints
    residual: Floats
    rounding: float
    noise: float

    @property
    def spread(self) -> Floats:
        """The range of the residuals in each run."""
        highest = np.maximum.reduceat(self.residual, self.firsts)
        return highest - np.minimum.reduceat(self.residual, self.firsts)

    @property
    def starts(self) -> Floats:
        """The time of each run's first sample."""
        return np.minimum.reduceat(self.residual, self.firsts) + self.spread / 2

    def misfit_row(self) -> int | None:
        """The first row whose time does not fit."""
        allowed = (self.rounding or 2 * JITTER / self.rate) + self.noise
        if not (is_wide := self.spread > allowed).any():
            return None
        rest = self.residual[(first := int(self.firsts[is_wide.argmax()])) :]
        spread = np.maximum.accumulate(rest) - np.minimum.accumulate(rest)
        return first + int((spread > allowed).argmax())


def rounded(time: Floats, rate: float | None) -> Beat | None:
    """The beat, if the times are its ticks rounded to a digit that is coarse beside a step.

    The steps then have two lengths, one last digit apart, and no time is off by more than that.
    """
    if not (digit := _last_digit(time)):
        return None
    steps = np.round(np.diff(time) / digit)
    usual = float(np.quantile(steps, 0.5, method="lower"))
    other = max(usual - 1, usual + 1, key=lambda step: np.count_nonzero(steps == step))
    shorter = min(usual, other)
    if shorter > _COARSE or np.count_nonzero(steps == other) < _PATTERN:
        return None
    if digit == 1 and shorter > 0 and rate is None:  # Whole seconds with some left out are gaps.
        return None
    beat = _fitted(time, (steps != usual) & (steps != other), rate, digit)
    return beat if beat.misfit_row() is None else None


def jittered(time: Floats, rate: float | None) -> Beat:
    """The beat of times that all advance. A step that is unlike the others starts a new run."""
    steps = np.diff(time)
    # A step of 1.5 times the usual one or more is a gap, and does not count toward the mean.
    is_usual = steps < 1.5 * np.quantile(steps, 0.5, method="lower")
    step = 1 / rate if rate else steps[is_usual].mean()
    off = np.abs(steps / step - 1)
    allowed = np.clip(3 * np.quantile(off[is_usual], 0.9), JITTER, 2 * JITTER)
    return _fitted(time, off > allowed, rate, 0.0)


def _noise(time: Floats) -> float:
    return 4 * float(np.spacing(np.abs(time).max()))


def _last_digit(time: Floats) -> float:
    """The largest of 1 s, 0.1 s, ... 10 µs of which all steps are multiples; else 0."""
    steps, noise = np.unique(np.diff(time)), _noise(time)
    for digit in 10.0 ** -np.arange(6):
        if (np.abs(steps - digit * np.round(steps / digit)) <= noise).all():
            return float(digit)
    return 0.0


def _fitted(time: Floats, is_break: Bools, rate: float | None, rounding: float) -> Beat:
    """With the given rate, or with the roundest that fits the runs as well as the best does."""
    firsts = np.r_[0, np.flatnonzero(is_break) + 1]
    lengths = np.diff(firsts, append=time.size)
    count = np.arange(time.size) - np.repeat(firsts, lengths)
    elapsed, noise = time - time[0], _noise(time)

    def at(rate: float) -> Beat:
        return Beat(rate, firsts, elapsed - count / rate, rounding, noise)

    if rate is not None or lengths.max() == 1:
        return at(rate or (time.size - 1) / elapsed[-1])
    # Least squares, with one slope, and an intercept for each run.
    centred = count - np.repeat((lengths - 1) / 2, lengths)
    in_run = time - np.repeat(time[firsts], lengths)
    best = at(float(centred @ centred / (centred @ in_run)))
    allowed = (rounding or _SCATTER * best.spread.max()) + noise
    trials = (
        at(trial)
        for trial in _round_rates(best.rate)
        if abs(1 / trial - 1 / best.rate) * (lengths.max() - 1) <= 2 * allowed
    )
    return next((trial for trial in trials if trial.spread.max() <= allowed), best)


def _round_rates(rate: float) -> Iterator[float]:
    """Rates near `rate`: a power of two, then ever more digits in the rate or in the step."""
    yield float(2.0 ** np.round(np.log2(rate)))
    for digits in range(1, 10):
        yield float(f"{rate:.{digits}g}")
        if digits <= _STEP_DIGITS:
            yield 1 / float(f"{1 / rate:.{digits}g}")
