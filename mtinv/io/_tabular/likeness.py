"""How unlike a sounding some columns of numbers are.

Each cost is about half a squared number of standard deviations or more: 0 is typical, 2 is unusual
and 6 is far-fetched. They only rank the readings that a message offers, and never choose one.
"""

import math
from typing import NamedTuple

import numpy as np

from mtinv import units
from mtinv._checks import PERIOD_RANGE
from mtinv._types import Floats
from mtinv.io._tabular.roles import Role

MARGIN = 1.5
"""Readings whose costs differ by less than this cannot be told apart."""

# About minus the logarithm of how often tables have each form, beside those with the usual one.
_RARITY = {"log10": 0.7, "ln": 2.3, "rad": 0.7, "mrad": 1.0, "%": 1.0, "ohm": 0.3}
_OTHER_SIGN = 0.7  # Tables under exp(−iωt) are about as rare as those of log10 ρa.
_AS_IMPEDANCE = 2.0  # Tables without titles far more often hold ρa and phase.
_WORST = 6.0  # of any one test, so that a few wild points do not decide
_WINDOW = 0.4  # decades of period on each side, over which the slope of ρa is taken


class Curve(NamedTuple):
    """Two columns read as one curve.

    Attributes:
        size: ρa or |Z| in the unit of the first column, to which its errors compare.
        is_turned: whether the phases lie in the third quadrant, as those of Zyx do.
    """

    cost: float
    size: Floats
    is_turned: bool


def rarity(role: Role) -> float:
    """The cost of a form that few tables have."""
    return _RARITY.get(role.log, 0) + _RARITY.get(role.unit, 0) + _OTHER_SIGN * role.negated


def _off(value: float, usual: float, spread: float) -> float:
    return min(((value - usual) / spread) ** 2, 2 * _WORST)


def _logarithm(values: Floats) -> Floats | None:
    """log10 of the values, with NaN for gaps; None if over a tenth of them are negative."""
    known = values[np.isfinite(values)]
    if not (known > 0).any() or np.mean(known < 0) > 0.1:
        return None
    return np.log10(np.where((values > 0) & np.isfinite(values), values, np.nan))


def is_count(values: Floats) -> bool:
    """Whether a column only numbers the rows."""
    return values.size > 2 and bool((np.diff(values) == 1).all())


def axis_cost(values: Floats) -> float:
    """Periods and frequencies run one way, in even steps of their logarithm, over decades."""
    values = values[~np.isnan(values)]
    if not values.size or not ((values >= PERIOD_RANGE[0]) & (values <= PERIOD_RANGE[1])).all():
        return math.inf
    steps = np.diff(np.log10(values))
    if not steps.size:
        return 0.0
    onward = steps * np.sign(np.median(steps)) > 0
    uneven = np.std(steps[onward]) / abs(np.mean(steps[onward])) if onward.any() else 1.0
    # Most soundings span three decades or more.
    narrow = max(0.0, 3 - float(np.ptp(np.log10(values))))
    backward = 1 - float(onward.mean())
    return _WORST * backward + min(uneven, 2.0) + narrow + _WORST * is_count(values)


def is_possible(values: Floats, role: Role) -> bool:
    """Whether most of a column lies where ρa does, or where phases do, give or take half a turn."""
    found = role.converted(values[np.isfinite(values)])
    if role.quantity == "rho":
        # From massive sulphides to the driest rock, in Ωm.
        return bool(2 * ((found > 1e-3) & (found < 1e7)).sum() > found.size)
    is_near = np.abs((found - 45 + 90) % 180 - 90) < 44
    return bool(2 * is_near.sum() > found.size and (np.abs(found) <= 360).all())


def curve(period: Floats, first: Floats, second: Floats, roles: tuple[Role, Role]) -> Curve | None:
    """ρa and phase, or the real and imaginary part of Z; None if the columns cannot be those."""
    one, other = roles[0].converted(first), roles[1].converted(second)
    cost = rarity(roles[0]) + rarity(roles[1])
    if roles[0].quantity == "z":
        size, phase = np.hypot(first, second), np.degrees(np.arctan2(other, one))
        rho = units.apparent_resistivity(np.hypot(one, other), period)
        cost += _AS_IMPEDANCE
    else:
        size, rho, phase = first, one, other
    log_rho = _logarithm(rho)
    if log_rho is None or (np.abs(phase) > 360).any() or (np.abs(log_rho) > 12).any():
        return None
    known = np.isfinite(log_rho + phase + period)
    if not known.any():
        return None
    # Of several stations, the first is enough.
    log_period, rows = np.unique(np.log10(period[known]), return_index=True)
    log_rho, phase = log_rho[known][rows], phase[known][rows]
    is_turned = bool(np.median(np.cos(np.radians(phase - 45))) < 0)
    phase = (phase + 180 * is_turned + 135) % 360 - 135
    cost += _off(float(np.median(log_rho)), usual=2, spread=1.6)  # Most earths: 2.5 to 4000 Ωm.
    cost += _off(float(np.median(phase)), usual=45, spread=22)  # Two spreads fill the quadrant.
    cost += _WORST * float(np.mean((phase < 0) | (phase > 90)))
    return Curve(cost + _mismatch(log_period, log_rho, phase), size, is_turned)


def _mismatch(log_period: Floats, log_rho: Floats, phase: Floats) -> float:
    """How far a curve is from φ ≈ 45° (1 − d log ρa / d log T) (Weidelt 1972).

    The misfit counts in degrees, and also as a share of how much the two sides vary, since any
    flat curve fits phases near 45° fairly well.
    """
    if log_period.size < 3:
        return 0.0
    low = np.maximum(log_period - _WINDOW, log_period[0])
    high = np.minimum(log_period + _WINDOW, log_period[-1])
    rise = np.interp(high, log_period, log_rho) - np.interp(low, log_period, log_rho)
    slope = rise / (high - low)
    expected = 45 * (1 - slope)
    misfit = float(np.mean(np.abs(phase - expected)))
    variation = float(np.mean(np.abs(phase - 45) + np.abs(expected - 45))) + 2
    # The approximation holds to about 8°. The 1 leaves a typical curve with no cost.
    return min(misfit / 8 + 4 * misfit / variation, _WORST + misfit / 90) - 1


def relative_error(values: Floats, role: Role, size: Floats) -> Floats | None:
    """log10 of σ/|Z| that a column of errors implies; None if it cannot hold errors."""
    if role.quantity == "phase":
        relative = np.radians(values * (role.scale or 1))
    elif role.log:
        relative = values * (math.log(10) if role.log == "log10" else 1)
    else:
        relative = values / (100 if role.unit == "%" else np.where(size > 0, size, np.nan))
    return _logarithm(relative / 2 if role.quantity == "rho" else relative)


def error_cost(relative: Floats) -> float:
    """Errors are a few per cent of |Z|, and vary less in that measure than in a wrong one."""
    return _off(float(np.nanmedian(relative)), -1.5, 0.7) + 2 * float(np.nanstd(relative))


def disagreement(of_rho: Floats, of_phase: Floats) -> float:
    """The errors of ρa and phase mostly come from one σ/|Z|. Negative where they plainly do."""
    apart = np.abs(of_rho - of_phase)
    # Errors that agree gain 2.5, and those a factor of two apart nothing.
    return min(8 * float(np.nanmean(apart)), 3.0) - 2.5 if np.isfinite(apart).any() else 0.0
