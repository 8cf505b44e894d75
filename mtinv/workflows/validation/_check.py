"""One published number beside the computed one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from mtinv.earth import Model

ModelReader: TypeAlias = Callable[[str], Model]


@dataclass(frozen=True)
class Check:
    """A published number and ours.

    Attributes:
        accepted: the range in which the computed number must lie. It is the printed number's
            rounding, or the range that the paper states, or else `note` says what it is.
        fitted: whether assumed values were chosen to meet this number, so that it tests nothing.
        known_to_fail: whether this is a prediction that does not hold, rather than a fault of ours.
        restated: whether it is only arithmetic on what our model file was given.
    """

    check: str
    published: float | str
    computed: float
    accepted: tuple[float, float]
    note: str = ""
    fitted: bool = False
    known_to_fail: bool = False
    restated: bool = False

    @property
    def passed(self) -> bool:
        """Whether the computed number lies in the accepted range."""
        slack = 1e-9 * abs(self.computed)
        return bool(self.accepted[0] - slack <= self.computed <= self.accepted[1] + slack)

    @property
    def verdict(self) -> str:
        """``agrees``, ``fitted``, ``corrected`` (the printed number is off) or ``fails``."""
        if not self.passed:
            return "fails"
        if self.fitted:
            return "fitted"
        if isinstance(self.published, str):
            return "agrees"
        return "agrees" if self.accepted[0] <= self.published <= self.accepted[1] else "corrected"


def about(value: float, margin: float) -> tuple[float, float]:
    """The range `value` ± `margin`."""
    return value - margin, value + margin


def below(limit: float) -> tuple[float, float]:
    return -math.inf, limit


def above(limit: float) -> tuple[float, float]:
    return limit, math.inf
