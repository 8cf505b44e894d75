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


def is_dead(samples: Samples) -> bool:
    """Whether a channel never changes."""
    for first in range(0, len(samples), _BLOCK):
        block = np.asarray(samples[first : first + _BLOCK], dtype=float)
        if (block := block[np.isfinite(block)]).size and block.min() < block.max():
            return False
    return True


class Stream:
    """The time that all the channels share.

    Args:
        needs_timing: a wrong clock turns the phases of so many first channels, but of no others.
        frame: the azimuth of the x axis of the fields.
        exclude: stretches to leave out, in seconds from the first channel's start.

    Attributes:
        first: the sample of the first channel at which the shared time begins.
    """

    def __init__(
        self,
        channels: Sequence[Channel],
        needs_timing: int,
        frame: float = 0.0,
        exclude: Sequence[tuple[float, float]] = (),
    ) -> None:
        site = channels[0][0]
        self.channels = channels
        self.rate = site.rate
        self._needs_timing, self._frame = needs_timing, frame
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
        self.first = int(self._skip[0])
        self._excluded = np.reshape(exclude, (-1, 2)) * self.rate - self.first
        self.length = int(min(np.array([len(r) for r, _ in channels]) - self._skip))
        if self.length <= 0:
            spans = dict.fromkeys(span(recording) for recording, _ in channels)
            raise InputError(f"the records do not overlap in time: {'; '.join(spans)}")

    def blocks(self) -> Iterator[Floats]:
        """Shape (2, channels, samples): the fields with NaN in gaps, and 1 in those gaps."""
        # They are of one size, as a short last one could hide its lines.
        usual = -(-self.length // -(-self.length // _BLOCK))
        for first in range(0, self.length, usual):
            size = min(usual, self.length - first)
            fields, gaps = block = np.zeros((2, len(self.channels), size))
            for row, (recording, name) in enumerate(self.channels):
                start = first + self._skip[row]
                fields[row] = recording.channels[name][start : start + size]
            missing = _gaps(fields)
            for low, high in np.clip(self._excluded - first, 0, size):
                missing[:, int(low) : int(np.ceil(high))] = True
            if missing.any():
                fields[missing], gaps[missing] = np.nan, 1
            yield block

    def calibration(self, frequency: Floats) -> Complexes:
        """For each frequency, the matrix from the recorded channels to the frame's fields."""
        scale = np.exp(2j * np.pi * frequency[:, None] * self._delay)
        layout = np.eye(len(self.channels))
        for row, (recording, name) in enumerate(self.channels):
            scale[:, row] *= recording.gain.get(name, 1)
            # A reference's response cancels.
            if name in recording.response and row < self._needs_timing:
                scale[:, row] *= recording.response[name].at(frequency)
            pair = [(recording, f"{name[0]}x"), (recording, f"{name[0]}y")]
            usual = 90 * (name[1] == "y")
            turn = recording.azimuth.get(name, usual) - usual - self._frame
            if list(self.channels[row : row + 2]) == pair:
                layout[row : row + 2, row : row + 2] = _directions(recording, name[0], self._frame)
            elif name != "hz" and not set(pair) <= set(self.channels):
                layout[row, row] = np.cos(np.radians(turn))  # A lone dipole lies along the frame.
        with np.errstate(invalid="ignore"):
            return np.linalg.inv(layout) / scale[:, None, :]


def _gaps(fields: Floats) -> Bools:
    """Where each channel (row) is missing, or holds a fill value, or is stuck."""
    gap = ~np.isfinite(fields)
    if not np.abs(fields).max() < np.abs(_FILL).min():  # which spares most blocks the search
        # A logger's counts pass through such values too, but do not leap to them.
        row, at = np.nonzero(np.isin(fields, _FILL))
        for channel in np.unique(row):
            known = fields[channel, ~gap[channel] & ~np.isin(fields[channel], _FILL)]
            low, high = np.percentile(known, (0.1, 99.9)) if known.size else (0, 0)
            own = at[row == channel]
            gap[channel, own] = (fields[channel, own] < low) | (fields[channel, own] > high)
    whole = fields.shape[1] // _STUCK * _STUCK
    with np.errstate(invalid="ignore"):
        stuck = np.ptp(fields[:, :whole].reshape(len(fields), -1, _STUCK), axis=2) == 0
    if stuck.any():
        gap[:, :whole] |= np.repeat(stuck, _STUCK, axis=1)
    return gap


def _directions(recording: Recording, field: str, frame: float) -> Floats:
    """The unit vectors (2, 2) of a field's two sensors, as rows."""
    azimuth = recording.azimuth
    angle = np.radians([azimuth.get(f"{field}x", 0), azimuth.get(f"{field}y", 90)])
    angle -= np.radians(frame)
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


def span(recording: Recording) -> str:
    if np.isnan(recording.start):
        return f"{recording.name} lasts {len(recording) / recording.rate:g} s"
    times = recording.start, recording.start + len(recording) / recording.rate
    first, last = (f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M:%S}" for time in times)
    return f"{recording.name} runs from {first} to {last}"
