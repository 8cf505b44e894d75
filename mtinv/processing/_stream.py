"""The channels of several recordings on one clock, a block at a time."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime

import numpy as np

from mtinv._interface import either
from mtinv._types import Bools, Complexes, Floats
from mtinv.data.recording import Recording, Samples
from mtinv.errors import InputError, warn

Channel = tuple[Recording, str]

_BLOCK = 2**16  # samples at a time: half a megabyte a channel
_STUCK = 128  # equal samples in a row, which count as a gap
_FILL = (-9999, 88888, 99999, 99999.9, 99999.99, 999999, -99999)  # mark gaps in observatory data
_SPIKE = 12.0  # times the usual step between samples
_DEVIATION = 1.48  # of Gaussian noise, over the median of its size
_ENOUGH_STEPS = 2000  # for their median, to a few per cent


def is_dead(samples: Samples) -> bool:
    """Whether a channel never changes."""
    for first in range(0, len(samples), _BLOCK):
        block = np.asarray(samples[first : first + _BLOCK], dtype=float)
        if (block := block[np.isfinite(block)]).size and block.min() < block.max():
            return False
    return True


class Stream:
    """The time that all the channels share."""

    def __init__(self, channels: Sequence[Channel], needs_timing: int) -> None:
        """A wrong clock turns the phases of the first `needs_timing` channels, but of no others."""
        site = channels[0][0]
        self.channels = channels
        self.rate = site.rate
        self.spikes = 0
        for recording, name in channels:
            if name not in recording.channels:
                raise InputError(f"{recording.name} has no channel {name}, which is needed")
            if is_dead(recording.channels[name]):
                raise InputError(f"{recording.name}: channel {name} is dead: it never changes")
        for other in dict.fromkeys(recording for recording, _ in channels[:needs_timing]):
            if other is not site and np.isnan(other.start):
                names = f"{site.name} and {other.name}"
                warn(f"{names} have no start times, and are taken as simultaneous")
        lag = np.array([_lag(recording, site) for recording, _ in channels])
        whole = np.round(lag).astype(int)
        self._skip = whole.max() - whole  # samples before the shared time
        self._delay = (lag - whole) / self.rate  # seconds that are left, which turn the phases
        self.length = int(min(np.array([len(r) for r, _ in channels]) - self._skip))
        if self.length <= 0:
            spans = dict.fromkeys(_span(recording) for recording, _ in channels)
            raise InputError(f"the records do not overlap in time: {'; '.join(spans)}")

    def blocks(self, *, despike: bool) -> Iterator[Floats]:
        """A row for each channel, with gaps bridged, and a last row that is 1 in gaps."""
        last = np.zeros(len(self.channels))
        electric = np.array([name[0] == "e" for _, name in self.channels])
        for first in range(0, self.length, _BLOCK):
            size = min(_BLOCK, self.length - first)
            block = np.zeros((len(self.channels) + 1, size))
            for row, (recording, name) in enumerate(self.channels):
                start = first + self._skip[row]
                block[row] = recording.channels[name][start : start + size]
            fields = block[:-1]
            block[-1] = gap = _gaps(fields)
            if gap.all():
                fields[:] = last[:, None]
            elif gap.any():
                lost, kept = np.flatnonzero(gap), np.flatnonzero(~gap)
                for values in fields:
                    values[lost] = np.interp(lost, kept, values[kept])
            if despike and (~gap).sum() > _STUCK:
                self.spikes += _despike(fields, electric, ~gap)
            last = fields[:, -1].copy()
            yield block

    def calibration(self, frequency: Floats) -> Complexes:
        """For each frequency, the matrix from recorded channels to fields along north and east."""
        scale = np.exp(2j * np.pi * frequency[:, None] * self._delay)
        layout = np.eye(len(self.channels))
        for row, (recording, name) in enumerate(self.channels):
            scale[:, row] *= recording.gain.get(name, 1)
            if name in recording.response:
                scale[:, row] *= recording.response[name].at(frequency)
            pair = [(recording, f"{name[0]}x"), (recording, f"{name[0]}y")]
            usual = 90 * (name[1] == "y")
            askew = name != "hz" and recording.azimuth.get(name, usual) != usual
            if list(self.channels[row : row + 2]) == pair:
                layout[row : row + 2, row : row + 2] = _directions(recording, name[0])
            elif askew and not set(pair) <= set(self.channels):
                raise InputError(
                    f"{recording.name}: {name} alone cannot be turned to north and east"
                )
        with np.errstate(invalid="ignore"):
            return np.linalg.inv(layout) / scale[:, None, :]


def _gaps(fields: Floats) -> Bools:
    """Where any of the channels (rows) is missing or stuck. Fill values become NaN, in place."""
    if not np.abs(fields).max() < np.abs(_FILL).min():  # which spares most blocks the search
        fields[np.isin(fields, _FILL)] = np.nan
    gap = ~np.isfinite(fields.sum(axis=0))
    whole = gap.size // _STUCK * _STUCK
    stuck = np.ptp(fields[:, :whole].reshape(len(fields), -1, _STUCK), axis=2) == 0
    gap[:whole] |= np.repeat(stuck.any(axis=0), _STUCK)
    return gap


def _directions(recording: Recording, field: str) -> Floats:
    """The unit vectors (2, 2) of a field's two sensors, as rows."""
    azimuth = recording.azimuth
    angle = np.radians([azimuth.get(f"{field}x", 0), azimuth.get(f"{field}y", 90)])
    if abs(np.sin(angle[1] - angle[0])) < 0.1:  # Within 6°, noise would grow over tenfold.
        raise InputError(f"{recording.name}: the azimuths of {field}x and {field}y are collinear")
    return np.stack([np.cos(angle), np.sin(angle)], axis=1)


def _lag(recording: Recording, site: Recording) -> float:
    """How many samples after the site it starts."""
    if abs(recording.rate / site.rate - 1) * len(site) > 0.1:  # samples of drift by the end
        raise InputError(
            f"{site.name} is sampled at {site.rate:.9g} Hz, but {recording.name} at "
            f"{recording.rate:.9g} Hz"
        )
    unknown = np.isnan([recording.start, site.start])
    if unknown.all() and len(recording) == len(site):
        return 0.0
    if unknown.any():
        way = either("--start TIME --start remote=TIME", "read_recording(path, start=TIME)")
        cause = f"{site.name} and {recording.name} cannot be aligned"
        raise InputError(f"{cause}: give the start of each, as in {way}")
    return (recording.start - site.start) * site.rate


def _span(recording: Recording) -> str:
    times = recording.start, recording.start + len(recording) / recording.rate
    first, last = (f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M:%S}" for time in times)
    return f"{recording.name} runs from {first} to {last}"


def _despike(fields: Floats, electric: Bools, measured: Bools) -> int:
    """Replace spikes of a sample or two by the median about them, and count them.

    Weights cannot do this: at long periods every window holds a spike. An impulse in both the
    electric and the magnetic field may be signal, such as lightning, and is left to the weights.
    """
    steps = np.abs(np.diff(fields))
    valid = np.flatnonzero(measured[1:])
    some = valid[:: max(1, valid.size // _ENOUGH_STEPS)]
    limit = _SPIKE * _DEVIATION * np.median(steps[:, some], axis=1)
    limit[limit == 0] = np.inf
    suspect = np.flatnonzero((steps > limit[:, None]).any(axis=0))
    if not suspect.size:
        return 0
    at = np.union1d(suspect, suspect + 1)  # the samples on both sides of each large step
    last = fields.shape[1] - 1
    near = last - np.abs(last - np.abs(at[:, None] + np.arange(-2, 3)))  # mirrored at the ends
    median = np.median(fields[:, near], axis=2)
    spike = np.abs(fields[:, at] - median) / limit[:, None] > 0.5
    shared = spike[electric].any(axis=0) & spike[~electric].any(axis=0)
    fields[:, at] = np.where(spike & ~shared, median, fields[:, at])
    return int(spike.sum(axis=1).max())
