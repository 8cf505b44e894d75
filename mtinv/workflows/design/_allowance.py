"""What the field adds that no model holds: static shifts of stations, backgrounds of profiles."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._types import Floats, Ints
from mtinv.errors import InputError
from mtinv.inverse.nuisance import whitened
from mtinv.inverse.observations.profile import BACKGROUNDS
from mtinv.inverse.parametric import ModelProblem
from mtinv.workflows._views import Planned, View

STATIC_SHIFT = 2.0  # 0.3 decades of ρa, as is common on land
BACKGROUND = "offset"  # as in `fit`

_FLAT = 1e4  # errors: the deviation of a background's prior, which is then as good as flat


@dataclass(frozen=True)
class Allowance:
    """The arguments of `mtinv.design` of these names, where they apply to the data."""

    static_shift: float | None
    background: str

    @classmethod
    def of(cls, view: View, static_shift: float | None, background: str) -> Self:
        static_shift = _checks.shift_factor(static_shift)
        _checks.one_of("background", background, BACKGROUNDS)
        if view.has_periods:
            if background not in (BACKGROUND, "none"):
                cause = "is for profiles, but the model gives stations"
                raise InputError(f"{option('background')} {cause}")
            return cls(static_shift, "none")
        if static_shift not in (STATIC_SHIFT, None):
            cause = "is for stations, but the model gives profiles"
            raise InputError(f"{option('static_shift')} {cause}")
        return cls(None, background)

    @property
    def spread(self) -> float:
        """The deviation of ln of each shift."""
        return float(np.log(self.static_shift or 1))

    @property
    def terms(self) -> int:
        """How many numbers each profile's background has."""
        return BACKGROUNDS.index(self.background)

    def shapes(self, y: Floats) -> Floats:
        """One deviation of each term of a background, in errors, shape (sites, terms)."""
        along = (y - y.mean()) / (np.ptp(y) or 1)
        return _FLAT * np.power.outer(along, np.arange(self.terms))


class Nuisances:
    """The backgrounds and static shifts of planned data, as in `mtinv.inverse.nuisance`.

    Attributes:
        shifts: how many each site has.
    """

    def __init__(
        self, problem: ModelProblem, every: Planned, sites: Floats, allowance: Allowance
    ) -> None:
        self._problem = problem
        self._every = every
        self._spread = allowance.spread
        self.shifts = every.shift_slopes(problem.data).shape[-1]
        self._backgrounds: Floats = np.empty((every.site.size, 0))
        if allowance.terms:  # Profiles follow one another, each with all the sites.
            profiles = np.eye(len(every.observations))
            self._backgrounds = np.kron(profiles, allowance.shapes(sites)).astype(float)

    def columns(self, predicted: Floats) -> Floats:
        """Those of all the backgrounds, and then of the shifts of each datum's own site."""
        slopes = self._every.shift_slopes(predicted) / self._problem.error[:, None]
        return np.hstack([self._backgrounds, self._spread * slopes])

    def whitened(self, rows: Ints, values: Floats) -> Floats:
        """Values (rows, k) of some of the data, at the problem's start."""
        columns = self.columns(self._problem.predict(self._problem.start))[rows]
        sharing = self._every.site[rows] if self.shifts else np.zeros_like(rows)
        return whitened(values, columns, sharing)
