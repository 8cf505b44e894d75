"""Can a survey tell an earth with its target from one without?"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mtinv._result import Result
from mtinv._types import Floats
from mtinv.earth import Model
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.forward.response import simulate
from mtinv.workflows._views import fuller, own_view
from mtinv.workflows.design._survey import candidates

LEVEL = 0.05  # the chance that the test rejects the true model
WANTED = 0.9  # the power at which a target counts as detected


@dataclass(frozen=True, eq=False)
class Detection(Result):
    """The power of the χ² test at 5 %: the chance that data of one model reject the other.

    Attributes:
        signal: the squared difference of the models over the errors, shape (sites, periods).
        count: the data that each site has at each period.
    """

    sites: Annotated[Floats, "site; m"]
    periods: Annotated[Floats, "period; s"]
    signal: Annotated[Floats, "site band"]
    count: int
    noise: float
    warnings: tuple[str, ...] = ()

    def power(self, axis: int | tuple[int, ...] | None = None) -> Floats:
        """Of the data summed along `axis`: all, 1 for each site, 0 for each period, or ().

        Under the other model, χ² is noncentral by the signal.
        """
        signal = np.minimum(self.signal.sum(axis=axis), 1e6)  # beyond which the power is 1 anyway
        dof = self.count * self.signal.size // signal.size
        return 1 - special.chndtr(special.chdtri(dof, LEVEL), dof, signal)

    @property
    def noise_needed(self) -> float:
        """The noise at which the whole survey has a power of 90 %."""
        dof = self.count * self.signal.size
        needed = special.chndtrinc(special.chdtri(dof, LEVEL), dof, 1 - WANTED)
        return float(self.noise * np.sqrt(self.signal.sum() / needed))


def detect(
    model: Model,
    other: Model,
    periods: ArrayLike | None = None,
    sites: ArrayLike | None = None,
    *,
    noise: float = 0.05,
) -> Detection:
    """Compare two models, on the first's survey unless one is given. `noise` is as in `design`.

    Both are taken as they are: nothing is refitted, so this is the most that a survey can do.
    """
    period, site = candidates(model, periods, sites, noise)
    views = own_view(model), own_view(other)
    has_periods = views[0].has_periods
    if has_periods != views[1].has_periods:
        cause = "one model gives stations and the other profiles"
        raise InputError(f"{cause}, so they cannot be compared")
    if not has_periods and periods is None:
        period = np.empty(0)  # Each has its own transmitters.
    with collecting_warnings() as warnings:
        responses = simulate(model, period, site), simulate(other, period, site)
    warn(*warnings)
    gaps = fuller(*views).gaps(*responses, noise)
    bands = period if has_periods else np.empty(0)
    return Detection(site, bands, (gaps**2).sum(axis=0), len(gaps), noise, tuple(warnings))
