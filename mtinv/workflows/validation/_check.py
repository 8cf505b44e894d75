"""One published number beside the computed one."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from mtinv._types import Floats
from mtinv.earth import Model

ModelReader: TypeAlias = Callable[[str], Model]

CLASSES = ("predicted", "fitted", "restated")


@dataclass(frozen=True)
class Check:
    """A published number and ours. It is a prediction, unless it is `fitted` or `restated`.

    Attributes:
        accepted: the range in which the computed number must lie. It is the printed number's
            rounding, or the range that the paper states, or else `note` says what it is.
        fitted: whether assumed values were chosen to meet this number, so that it tests nothing.
        known_to_fail: whether this is a prediction that does not hold, rather than a fault of ours.
            `note` then gives the reason.
        restated: whether it is only arithmetic on our model file, or on other printed numbers.
        interval: of a number that comes from a posterior, the range that holds 99 % of it.
    """

    check: str
    published: float | str
    computed: float
    accepted: tuple[float, float]
    note: str = ""
    fitted: bool = False
    known_to_fail: bool = False
    restated: bool = False
    interval: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.fitted and self.restated:
            raise ValueError(f"{self.check}: a check is fitted or restated, but not both")
        if self.known_to_fail and not self.note:
            raise ValueError(f"{self.check}: a check that is known to fail needs its reason")

    @property
    def class_(self) -> str:
        """One of `CLASSES`."""
        return "fitted" if self.fitted else "restated" if self.restated else "predicted"

    @property
    def disagrees(self) -> bool:
        """Whether the paper and we differ, be the fault its or ours."""
        return self.verdict in ("corrected", "fails")

    @property
    def is_fault(self) -> bool:
        """Whether it fails for no known reason."""
        return not (self.passed or self.known_to_fail)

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


def slopes(period: Floats, rho: Floats) -> Floats:
    """d ln ρa / d ln T between neighbouring periods."""
    return np.diff(np.log(rho)) / np.diff(np.log(period))
