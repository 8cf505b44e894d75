"""Putting the times of some readings and of a base station's record on one axis."""

from typing import NamedTuple

import numpy as np

from mtinv._types import Bools, Floats
from mtinv.io._dates import DAY
from mtinv.io._sheets.times import HOUR, Times

_GAP = 5  # A pause of this many times the record's usual step is a gap,
_SHORTEST_GAP = 600.0  # if it lasts these seconds, within which the field changes smoothly.
_BREAK = 4 * HOUR  # Over a gap as long as this, the daily variation cannot be interpolated.


class Match(NamedTuple):
    """One way to read the times of both sheets.

    Attributes:
        own, base: how the readings' times and the base's are understood.
        time, base_time: seconds on one axis; NaN for the rows that do not count.
        gap: the seconds that the base's record pauses for about each reading, or 0.
        outside: the readings that the record does not cover.
    """

    own: Times
    base: Times
    time: Floats
    base_time: Floats
    gap: Floats
    outside: Bools

    @property
    def rank(self) -> tuple[int, ...]:
        """Lower for a likelier match: one that covers the readings, and reads both sheets alike."""
        return (
            int(2 * self.outside.sum() > np.isfinite(self.time).sum()),
            self.own.form != self.base.form,
            self.own.doubt + self.base.doubt,
            int(self.outside.sum()),
            self.own.order != self.base.order,
            int(np.count_nonzero(self.gap)),
        )


def match(own: Times, base: Times, wanted: Bools, usable: Bools) -> Match:
    """The times of the `wanted` readings and of the base's `usable` rows, of which it has some."""
    time = np.where(wanted, own.clock, np.nan)
    base_time = np.where(usable, base.clock, np.nan)
    is_plain = own.form == "plain"
    if base.day is not None:
        base_time += DAY * base.day
    elif not is_plain and np.nanmax(base_time) <= DAY:
        base_time[usable] = np.unwrap(base_time[usable], period=DAY)  # past midnight
    if own.zone is not None and base.zone is not None:
        time -= own.zone
        base_time -= base.zone
    edges = np.unique(base_time[usable])
    if own.day is not None and base.day is not None:
        time += DAY * own.day
    elif not is_plain and edges[-1] - edges[0] < DAY:
        # Without dates, a time of day belongs to the 24 hours in which the base was read.
        time = np.where(own.clock <= DAY, edges[0] + (time - edges[0]) % DAY, time)
    gap = _gaps(time, edges, 0 if is_plain else _SHORTEST_GAP)
    outside = (time < edges[0]) | (time > edges[-1]) | ((gap > _BREAK) & (not is_plain))
    return Match(own, base, time, base_time, gap, outside)


def _gaps(time: Floats, edges: Floats, shortest: float) -> Floats:
    if edges.size < 2:
        return np.zeros(time.size)
    steps = np.diff(edges)
    usual = np.sort(steps)[(steps.size - 1) // 2]
    step = steps[np.clip(np.searchsorted(edges, time) - 1, 0, steps.size - 1)]
    is_between = np.isfinite(time) & ~np.isin(time, edges)
    return np.where(is_between & (step > max(_GAP * usual, shortest)), step, 0)
