"""Spikes, steps and bursts, which are taken out before each decimation.

Weights cannot do this: at long periods every window holds one. Each is judged by the steps between
samples. What shows in two fields, or at two sites, may be signal, and is left to the weights.
"""

from itertools import pairwise

import numpy as np

from mtinv._types import Bools, Floats, Ints

_DEVIATION = 1.48  # of Gaussian noise, over the median of its size
_ENOUGH_STEPS = 2000  # for their median, to a few per cent
_FEWEST_STEPS = 100
_SPIKE = 12.0  # times the usual step between samples
_ELSEWHERE = 3.0  # usual steps, from which another field has noticed a spike
_UNLIKE = 50.0  # times, by which an impulse is never stronger in one field than in another
_RARE = 2000  # samples to each event in two fields, at the least. Commoner ones are lightning.
_FEW = 12  # such events, which any block may have
_TAIL = 24  # samples, for which one field may ring on after an impulse in another
_WIDTHS = 4 ** np.arange(6)  # of the means that may tell the size of a step
_ALONE = 6.0  # times what any other field shows at that moment
_VIOLENT = 40.0  # times the usual step nearby: few natural events start so suddenly
_NEARBY = 128  # samples to each side
_STILL_GOING = 4.0  # usual steps, above which a disturbance has not ended
_PAUSE = 8  # quiet samples that end it
_OFFSET = 6.0  # deviations of a random walk across a gap, beyond which the level has shifted


class Cleaner:
    """For one sampling rate. Arrays are (channels, samples), and are changed in place.

    Args:
        sensors: a number for each channel, which those of one field at one site share.
        is_remote: for each channel, whether it belongs to another site than the first.
    """

    def __init__(self, sensors: Ints, is_remote: Bools) -> None:
        self._sensors, self._is_remote = sensors, is_remote
        self._usual = np.full(sensors.size, np.inf)
        self._offset = np.zeros(sensors.size)
        self._last = np.full(sensors.size, np.nan)
        self.spikes = np.zeros(sensors.size, dtype=int)

    def bridge(self, fields: Floats, gaps: Floats) -> None:
        """Draw straight lines across what is NaN, and do nothing else."""
        self._bridge(fields, gaps >= 1, level=False)

    def clean(self, fields: Floats, gaps: Floats, *, despike: bool) -> Bools:
        """Bridge the gaps and the disturbances, which become gaps too. Gives the latter."""
        if self._offset.any():
            fields -= self._offset[:, None]
        missing = np.isnan(fields)
        steps = np.abs(np.diff(fields, prepend=self._last[:, None]))
        self._measure(steps, gaps)
        found = np.zeros(fields.shape, dtype=bool)
        if (np.fmax.reduce(steps, axis=1) > _SPIKE * self._usual).any():
            if despike and self._despike(fields, steps):
                steps = np.abs(np.diff(fields, prepend=self._last[:, None]))
            found = self._disturbed(np.nan_to_num(steps) / self._usual[:, None])
            gaps[found] = 1
        self._bridge(fields, missing | found, level=True)
        return found

    def _measure(self, steps: Floats, gaps: Floats) -> None:
        every = max(1, steps.shape[1] // _ENOUGH_STEPS)
        for row, (some, lacking) in enumerate(
            zip(steps[:, ::every], gaps[:, ::every], strict=True)
        ):
            known = some[(lacking < 0.5) & np.isfinite(some)]
            if known.size >= _FEWEST_STEPS:
                # Coarse counts are often equal, and then only the mean tells the usual step.
                self._usual[row] = _DEVIATION * (np.median(known) or known.mean()) or np.inf

    def _despike(self, fields: Floats, steps: Floats) -> bool:
        """Replace spikes of a sample or two by the median about them; whether there were any."""
        limit = _SPIKE * self._usual[:, None]
        suspect = np.flatnonzero((steps > limit).any(axis=0))
        at = np.union1d(suspect, np.maximum(suspect - 1, 0))  # on both sides of each large step
        last = fields.shape[1] - 1
        near = last - np.abs(last - np.abs(at[:, None] + np.arange(-2, 3)))  # mirrored at the ends
        median = np.median(fields[:, near.clip(0)], axis=2)
        spike = np.abs(fields[:, at] - median) > limit / 2
        height = np.abs(fields[:, at] - median) / self._usual[:, None]
        # What is left without any of them tells which are alone.
        left = fields.copy()
        left[:, at] = np.where(spike, median, fields[:, at])
        rest = np.nan_to_num(np.abs(np.diff(left, prepend=left[:, :1]))) / self._usual[:, None]
        around = rest[:, near.clip(0)].max(axis=2)
        # A natural impulse may be a spike in one field, and a mere step in another.
        others = self._sensors[:, None] != self._sensors
        noticed = np.array([around[rows].max(axis=0, initial=0) for rows in others])
        alone = spike & ~(others @ spike) & (noticed < np.maximum(_ELSEWHERE, height / _UNLIKE))
        # Within a burst the median is no better than the sample.
        wide = np.take(rest, at[:, None] + np.arange(-5, 7), axis=1, mode="clip").max(axis=2)
        alone &= wide < np.maximum(_STILL_GOING, height / _UNLIKE)
        fields[:, at] = np.where(alone, median, fields[:, at])
        self.spikes += alone.sum(axis=1)
        return bool(alone.any())

    def _disturbed(self, size: Floats) -> Bools:
        """From the sizes of the steps, in units of the usual one."""
        found = np.zeros(size.shape, dtype=bool)
        last = size.shape[1] - 1
        for row, own in enumerate(size):
            if not (seeds := np.flatnonzero(own > _SPIKE)).size:
                continue
            around = size[:, (seeds[:, None] + np.arange(-_TAIL, 3)).clip(0, last)].max(axis=2)
            other = around[self._sensors != self._sensors[row]].max(axis=0, initial=0)
            afar = around[self._is_remote != self._is_remote[row]].max(axis=0, initial=0)
            is_false = own[seeds] > _ALONE * other
            is_doubtful = ~is_false & (own[seeds] > np.maximum(_VIOLENT, _ALONE * afar))
            events = 1 + np.count_nonzero(np.diff(seeds[~is_false]) > _PAUSE)
            is_doubtful &= self._is_remote.any() or events <= max(last / _RARE, _FEW)
            for index in np.flatnonzero(is_doubtful):
                nearby = own[max(seeds[index] - _NEARBY, 0) : seeds[index] + _NEARBY]
                is_false[index] = own[seeds[index]] > _VIOLENT * _DEVIATION * np.median(nearby)
            for first, end in _episodes(own, seeds[is_false]):
                found[row, max(first - 1, 0) : end + 1] = True
        return found

    def _bridge(self, fields: Floats, missing: Bools, *, level: bool) -> None:
        """With `level`, what follows a gap is moved back, if it has plainly shifted."""
        for row in np.flatnonzero(missing.any(axis=1)):
            values = np.r_[self._last[row], fields[row]]
            kept = np.flatnonzero(np.r_[np.isfinite(values[0]), ~missing[row]])
            known = values[kept]
            if not kept.size:
                fields[row] = 0
                continue
            if level:
                apart, jump = np.diff(kept), np.diff(known)
                is_step = (apart > 1) & (np.abs(jump) > _OFFSET * self._usual[row] * apart**0.5)
                shift = np.r_[0, np.cumsum(_sizes(known, np.flatnonzero(is_step) + 1))]
                known -= shift
                self._offset[row] += shift[-1]
            fields[row] = np.interp(np.arange(1, values.size), kept, known)
        self._last = fields[:, -1].copy()


def _sizes(values: Floats, after: Ints) -> Floats:
    """For each step between samples, how far the level shifts; it does so before those `after`.

    The level is the mean over as many samples as vary least from one such mean to the next: one
    for a random walk, and many for white noise.
    """
    found = np.zeros(values.size - 1)
    if not after.size:
        return found

    def scatter(width: int) -> float:
        means = values[: values.size // width * width].reshape(-1, width).mean(axis=1)
        return float(np.median(np.abs(np.diff(means))))

    width = min(_WIDTHS[max(values.size // 16, 1) >= _WIDTHS].tolist(), key=scatter)
    parts = np.split(values, after)
    found[after - 1] = [b[:width].mean() - a[-width:].mean() for a, b in pairwise(parts)]
    return found


def _episodes(size: Floats, seeds: Ints) -> list[tuple[int, int]]:
    """The first and the last large step of each unquiet stretch that holds a seed."""
    if not seeds.size:
        return []
    large = np.flatnonzero(size > _STILL_GOING)
    ends = np.flatnonzero(np.diff(large) > _PAUSE)
    firsts, lasts = large[np.r_[0, ends + 1]], large[np.r_[ends, -1]]
    chosen = np.unique(np.searchsorted(firsts, seeds, "right") - 1)
    return list(zip(firsts[chosen].tolist(), lasts[chosen].tolist(), strict=True))
