"""Time series of the fields at one site."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from mtinv import _checks
from mtinv._types import Complexes, Floats
from mtinv.errors import InputError

CHANNELS = ("hx", "hy", "hz", "ex", "ey")

DATED = 1e8
"""Seconds, in 1973. A smaller time counts from the start of its record, and not from 1970."""


class Samples(Protocol):
    """An array, or anything else that has a length and gives slices, as a file on disk can."""

    def __len__(self) -> int: ...

    def __getitem__(self, part: slice, /) -> Any: ...


@dataclass(frozen=True, eq=False)
class Runs:
    """Stretches of samples, each with the index of its first, and gaps between them."""

    runs: Sequence[tuple[int, Samples]]

    def __len__(self) -> int:
        return max(first + len(run) for first, run in self.runs)

    def __getitem__(self, part: slice, /) -> Floats:
        start, stop, _ = part.indices(len(self))
        found = np.full(stop - start, np.nan)
        for first, run in self.runs:
            low, high = max(start, first), min(stop, first + len(run))
            if low < high:
                found[low - start : high - start] = run[low - first : high - first]
        return found


@dataclass(frozen=True, eq=False)
class Response:
    """A sensor's output for a field of 1 nT or 1 mV/km, under exp(+iωt), against frequency in
    Hz."""

    frequency: Floats
    value: Complexes
    unit: str = ""  # of the output, if it may differ from that of the samples

    def __post_init__(self) -> None:
        frequency = np.atleast_1d(_checks.positive("frequency", self.frequency))
        value = _checks.shaped("response", self.value, frequency.shape, np.complex128)
        _checks.positive("the amplitude of a response", np.abs(value))
        frequency, first = np.unique(frequency, return_index=True)
        _checks.store(self, frequency=frequency, value=value[first])

    def at(self, frequency: Floats) -> Complexes:
        """Interpolated in the logarithms; NaN outside the table."""
        log = np.log(np.abs(self.value)) + 1j * np.unwrap(np.angle(self.value))
        return np.exp(np.interp(np.log(frequency), np.log(self.frequency), log, np.nan, np.nan))


@dataclass(frozen=True, eq=False, repr=False)
class Recording:
    """Evenly sampled channels, with NaN in gaps. The samples are not copied.

    Attributes:
        channels: any of hx, hy, hz, ex and ey, of one length.
        rate: samples a second.
        start: the time of the first sample, in seconds since 1970 (UTC), or NaN if unknown.
        gain: a channel's samples for a field of 1 nT or 1 mV/km; by default 1, and negative for
            reversed polarity. A dipole of 50 m, recorded in mV, has 0.05.
        response: the part of a channel's gain that depends on frequency.
        azimuth: of a horizontal channel, in degrees; by default 0 for x and 90 for y.
    """

    channels: Mapping[str, Samples]
    rate: float
    name: str = "site"
    start: float = np.nan
    gain: Mapping[str, float] = field(default_factory=dict)
    response: Mapping[str, Response] = field(default_factory=dict)
    azimuth: Mapping[str, float] = field(default_factory=dict)
    latitude: float = np.nan
    longitude: float = np.nan
    elevation: float = np.nan

    def __post_init__(self) -> None:
        _checks.positive("rate", self.rate)
        for channel in self.channels:
            _checks.one_of("channel", channel, CHANNELS)
        if len({len(samples) for samples in self.channels.values()}) != 1:
            raise InputError(f"{self.name}: a recording needs channels, all of one length")
        for channel in (*self.gain, *self.response, *self.azimuth):
            if channel not in self.channels:
                raise InputError(f"{self.name} has no channel {channel!r}")
        _checks.positive("gain", np.abs([1, *self.gain.values()]))
        if not np.isfinite(list(self.azimuth.values())).all():
            raise InputError(f"{self.name}: an azimuth must be in degrees")

    def __len__(self) -> int:
        return len(next(iter(self.channels.values())))

    def __repr__(self) -> str:
        names = " ".join(self.channels)
        return f"<Recording {self.name!r}: {names}, {len(self)} samples at {self.rate:g} Hz>"
