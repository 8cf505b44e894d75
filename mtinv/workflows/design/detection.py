"""Can a survey tell an earth with its target from one without?"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mtinv._types import Floats
from mtinv.data.array import TIPPER_FLOOR
from mtinv.earth import LayeredEarth, Model
from mtinv.errors import InputError
from mtinv.forward.response import simulate
from mtinv.workflows._result import Result
from mtinv.workflows.design._candidates import candidates, site_list

LEVEL, WANTED = 0.05, 0.9


@dataclass(frozen=True, eq=False)
class Detection(Result):
    """The power of the χ² test at 5 %: the chance that data of one model reject the other.

    Attributes:
        signal: the squared difference of the models over the errors, shape (sites, periods).
        count: the data that each site has at each period.
    """

    sites: Floats
    periods: Floats
    signal: Floats
    count: int
    noise: float
    warnings: tuple[str, ...] = ()

    def power(self, axis: int | tuple[int, ...] | None = None) -> Floats:
        """Of the data summed along `axis`: all of them, 1 for each site, 0 for each period, or
        ()."""
        signal = np.asarray(self.signal.sum(axis=axis))
        dof = self.count * self.signal.size // signal.size
        return np.asarray(
            1 - special.chndtr(special.chdtri(dof, LEVEL), dof, np.minimum(signal, 1e6))
        )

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
    every = candidates(model, periods, site_list(model, sites), noise)
    first, second = (
        simulate(each, every.periods if every.periods.size else None, every.sites)
        for each in (model, other)
    )
    if type(first) is not type(second):
        raise InputError(
            "one model gives stations and the other profiles, so they cannot be compared"
        )
    if not every.periods.size:
        others = {each.label: each.value for each in second}
        read = [each.profile for each in every.observations]  # type: ignore[attr-defined]
        gaps = np.array([(p.value - others.get(p.label, 0)) / p.error for p in read])[..., None]
    else:
        z = np.log(
            [
                a.z[:, [0, 1], [1, 0]] / b.z[:, [0, 1], [1, 0]]
                for a, b in zip(first, second, strict=True)
            ]
        )
        tipper = np.array(
            [a.tipper[:, 1:] - b.tipper[:, 1:] for a, b in zip(first, second, strict=True)]
        )
        layered = isinstance(model, LayeredEarth) and isinstance(other, LayeredEarth)
        parts = z[..., :1] if layered else np.concatenate([z, tipper / TIPPER_FLOOR], axis=-1)
        gaps = np.moveaxis(np.ascontiguousarray(parts).view(float), -1, 0) / noise
    return Detection(every.sites, every.periods, (gaps**2).sum(axis=0), len(gaps), noise)
