"""A remote site on the clock of the local one: its rate, and its offset."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from mtinv._types import Floats
from mtinv.data.recording import Recording, Samples
from mtinv.errors import warn

USABLE = 0.35
"""Of a remote's rate: the highest frequency at which it is a reference."""

_MAGNETIC = "hx", "hy"
_PIECE = 2**18  # samples that are read at a time
_EXCERPT = 2**13  # samples in which a small offset is sought
_COARSE = 2**16  # and those to which whole records are shrunk, to seek a large one
_FEWEST = 512  # samples of the slower of two records, among which chance makes no match
_BAND_SHARES = 1, 1 / 4, 1 / 16, 1 / 64  # The signal may lie only in the lowest frequencies.
_SIGNIFICANT = 12.0  # times the mean power of the correlation; chance reaches about 6
_CLEARLY = 4.0  # times the power at the stated time, for a clock to be called wrong
_SMALLEST = 3  # samples of offset that cost a reference any coherence
_WILD = 5.0  # times the median step, to which steps are clipped so that spikes do not correlate


@dataclass(frozen=True, eq=False)
class _Resampled:
    """Means, joined by straight lines. What that distorts cancels from a reference.

    Attributes:
        step: the old samples to a new one.
    """

    samples: Samples
    step: float

    def __len__(self) -> int:
        return int((len(self.samples) - 1) / self.step) + 1

    def __getitem__(self, part: slice, /) -> Floats:
        start, stop, _ = part.indices(len(self))
        size = max(int(_PIECE / max(self.step, 1)), 1)
        pieces = (self._piece(at, min(at + size, stop)) for at in range(start, stop, size))
        return np.concatenate([np.empty(0), *pieces])

    def _piece(self, start: int, stop: int) -> Floats:
        width, at = max(int(self.step), 1), np.arange(start, stop) * self.step
        first = max(int(at[0]) - width, 0)
        old = np.asarray(self.samples[first : int(at[-1]) + 2 * width], dtype=float)
        width = min(width, old.size)
        means = old[: old.size // width * width].reshape(-1, width).mean(axis=1)
        return np.interp(at, first + (width - 1) / 2 + width * np.arange(means.size), means)


def at_rate(remote: Recording, rate: float) -> Recording:
    """Its horizontal magnetic channels alone."""
    channels = {name: remote.channels[name] for name in _MAGNETIC if name in remote.channels}
    if not channels:
        return remote
    if abs(remote.rate / rate - 1) * len(remote) > 0.1:  # samples of drift by the end
        channels = {name: _Resampled(each, remote.rate / rate) for name, each in channels.items()}
    return Recording(channels, rate, remote.name, remote.start)


class Match(NamedTuple):
    """The `seconds` to add to a remote's times, and whether it shares the site's field at all."""

    seconds: float
    is_related: bool


def match(site: Recording, remote: Recording) -> Match:
    """By correlation, for two recordings that both have hx and hy."""
    seconds = min(len(each) / each.rate for each in (site, remote))
    if seconds * min(site.rate, remote.rate) < _FEWEST:
        return Match(0.0, is_related=False)
    coarser = int(np.ceil(site.rate / remote.rate - 0.01))
    remote = at_rate(remote, site.rate)
    stated = (
        0 if np.isnan(site.start + remote.start) else round((remote.start - site.start) * site.rate)
    )
    lag = _near(site, remote, stated) if coarser * _FEWEST <= _EXCERPT else None
    if lag is None:
        step = max(-(-max(len(site), len(remote)) // _COARSE), coarser)
        if min(len(site), len(remote)) < _FEWEST * step:
            return Match(0.0, is_related=False)
        ours, theirs = (_shrunk(each, step) for each in (site, remote))
        if (coarse := _best_lag(ours, theirs, round(stated / step))) is None:
            return Match(0.0, is_related=False)
        lag = stated if coarse == round(stated / step) else coarse * step
        lag = (coarser * _FEWEST <= _EXCERPT and _near(site, remote, lag)) or lag
    return Match(
        (lag - stated) / site.rate * (abs(lag - stated) >= _SMALLEST * coarser), is_related=True
    )


def synchronised(site: Recording, remote: Recording) -> Recording:
    """The remote at the site's rate, with its clock corrected if that is plainly wrong."""
    given, remote = remote, at_rate(remote, site.rate)
    is_whole = set(_MAGNETIC) <= site.channels.keys() & remote.channels.keys()
    if not is_whole or np.isnan(site.start) != np.isnan(remote.start):
        return remote
    if not (seconds := match(site, given).seconds):
        return remote
    side = "behind" if seconds > 0 else "ahead of"
    warn(
        f"the clock of {remote.name} is {abs(seconds):.6g} s {side} that of {site.name}, "
        "by the correlation of their fields, and is corrected"
    )
    return replace(remote, start=np.nan_to_num(remote.start) + seconds)


def _near(site: Recording, remote: Recording, lag: int) -> int | None:
    """From the middle of the time that they share, if the remote starts `lag` samples later."""
    first, end = max(lag, 0), min(len(site), lag + len(remote))
    first = max(first, (first + end - _EXCERPT) // 2)
    end = min(end, first + _EXCERPT)
    if end - first < _EXCERPT // 32:
        return None
    ours = _steps([site.channels[name][first:end] for name in _MAGNETIC])
    theirs = _steps([remote.channels[name][first - lag : end - lag] for name in _MAGNETIC])
    found = _best_lag(ours, theirs, 0)
    return None if found is None else lag + found


def _shrunk(recording: Recording, step: int) -> Floats:
    return _steps([_Resampled(recording.channels[name], step)[:] for name in _MAGNETIC])


def _steps(channels: list[Floats]) -> Floats:
    steps = np.nan_to_num(np.diff(np.array(channels, dtype=float)), posinf=0, neginf=0)
    limit = [_WILD * np.median(np.abs(row[row != 0])) if row.any() else 0 for row in steps]
    return np.clip(steps.T, np.negative(limit), limit).T


def _best_lag(ours: Floats, theirs: Floats, stated: int) -> int | None:
    """The samples by which `theirs` starts later: `stated` unless another is clearly better.

    Only the phases of the spectra count, and only the envelope of the correlation, so the sensors
    may differ in kind and direction. It is None if the two are not correlated at any lag.
    """
    size = fft.next_fast_len(ours.shape[1] + theirs.shape[1])
    one, other = (np.exp(1j * np.angle(fft.rfft(each, size))) for each in (ours, theirs))
    cross = (one[:, None] * other.conj()).reshape(4, -1)
    for share in _BAND_SHARES:
        kept = cross[:, : int(share * cross.shape[1])]
        power = (np.abs(fft.ifft(kept, size)) ** 2).sum(axis=0)
        if power.max() > _SIGNIFICANT * power.mean() > 0:
            best = int(power.argmax())
            is_possible = -theirs.shape[1] < stated < ours.shape[1]
            if is_possible and _CLEARLY * power[stated] > power[best]:
                return stated
            return best if best < ours.shape[1] else best - size
    return None
