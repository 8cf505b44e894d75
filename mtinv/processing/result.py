"""A processed station, with what says how good it is."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from mtinv._result import Result
from mtinv._types import Bools, Floats, Ints
from mtinv.data import Station

_SLIGHT = 1.05  # a bracket of ρa that does not matter, however small the error
_WIDE = 3.0  # deviations of ρa


@dataclass(frozen=True, eq=False)
class Trace:
    """One recording at a glance.

    Attributes:
        start: in seconds since 1970, or NaN; `time` counts from it.
        low, high: the range of each channel's samples in each step of time.
        left_out: the share of them that was missing or excluded; 1 where one was disturbed.
        power: the usual density in each band, in (nT)² or (mV/km)² a hertz.
        lines: the frequencies that were cut out.
    """

    rate: float
    start: float
    channels: tuple[str, ...]
    time: Annotated[Floats, "step; s"]
    low: Annotated[Floats, "channel step"]
    high: Annotated[Floats, "channel step"]
    left_out: Annotated[Floats, "channel step"]
    period: Annotated[Floats, "band; s"]
    power: Annotated[Floats, "band channel"]
    lines: Annotated[Floats, "line; Hz"]


@dataclass(frozen=True, eq=False, repr=False)
class Processed(Result):
    """Arrays run along the station's periods; their outputs are Ex, Ey and Hz.

    Attributes:
        coherence: the multiple coherence of each output with the site's Hx and Hy.
        used: the share of the record that each estimate rests on, counted by its weights.
        bracket: for ρa of xy and yx from this site alone, the factor between the estimates with all
            noise in H and all in E. Without a remote, the truth may be that much higher.
        referenced: 1 where a remote was used.
        reversed: the dipoles whose phases are turned by 180°.
    """

    station: Station
    coherence: Annotated[Floats, "period output"]
    used: Annotated[Floats, "period output"]
    bracket: Annotated[Floats, "period mode"]
    referenced: Annotated[Ints, "period"]
    traces: tuple[Trace, ...]
    reversed: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<Processed {self.station.name!r}: {self.station.period.size} periods>"

    @property
    def rho_error(self) -> Floats:
        """Of ρa of xy and yx, as a fraction."""
        station = self.station
        return 2 * (station.z_error / np.abs(station.z + 1e-300))[:, [0, 1], [1, 0]]

    @property
    def may_be_biased(self) -> Bools:
        """For xy and yx, where there is no remote and the bracket is much wider than the error."""
        is_wide = self.bracket > np.maximum(_SLIGHT, 1 + _WIDE * self.rho_error)
        return is_wide & (self.referenced == 0)[:, None]
