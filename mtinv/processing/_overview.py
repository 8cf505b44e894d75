"""A whole record in a thousand steps, gathered as it streams by."""

from datetime import UTC, datetime

import numpy as np

from mtinv._types import Bools, Floats
from mtinv.data.recording import DATED, Recording
from mtinv.processing._spectra import FACTOR, first_sample
from mtinv.processing._stream import Stream
from mtinv.processing.result import Trace

_BINS = 1000


class Overview:
    def __init__(self, stream: Stream) -> None:
        self._stream, self._seen = stream, 0
        self._width = -(-stream.length // _BINS)
        shape = len(stream.channels), -(-stream.length // self._width)
        self._low, self._high = np.full((2, *shape), np.nan)
        self._left_out = np.zeros(shape)
        self.missing = np.zeros(shape[0])  # samples

    def add(self, block: Floats) -> None:
        """The record's next samples, as `Stream.blocks` gives them."""
        fields, gaps = block
        size, width = fields.shape[1], self._width
        bins = np.arange(self._seen // width, (self._seen + size - 1) // width + 1)
        starts = np.maximum(bins * width - self._seen, 0)
        self._low[:, bins] = np.fmin(self._low[:, bins], np.fmin.reduceat(fields, starts, axis=1))
        self._high[:, bins] = np.fmax(self._high[:, bins], np.fmax.reduceat(fields, starts, axis=1))
        lacking = np.add.reduceat(gaps, starts, axis=1)
        self._left_out[:, bins] += lacking / width
        self.missing += lacking.sum(axis=1)
        self._seen += size

    def mark(self, disturbed: Bools, depth: int, first: int) -> None:
        """Samples (channels, time) of a level, from its sample `first` on."""
        row, at = np.nonzero(disturbed)
        begin = first_sample(depth) + (first + at) * FACTOR**depth
        for share in (
            np.linspace(-0.5, 0.5, 1 + FACTOR**depth // self._width * 2) if at.size else ()
        ):
            bins = ((begin + share * FACTOR**depth) // self._width).astype(int)
            self._left_out[row, bins.clip(0, self._left_out.shape[1] - 1)] = 1

    def trace(self, period: Floats, power: Floats, lines: Floats) -> Trace:
        stream = self._stream
        site = stream.channels[0][0]
        names = tuple(
            name if each is site else f"{each.name} {name}" for each, name in stream.channels
        )
        time = (stream.first + self._width * (np.arange(self._low.shape[1]) + 0.5)) / stream.rate
        record = time, self._low, self._high, self._left_out.clip(0, 1)
        return Trace(stream.rate, site.start, names, *record, period, power, lines)


def moment(recording: Recording, sample: int) -> str:
    """When a sample was taken, in words."""
    seconds = sample / recording.rate
    since = f"{seconds:.6g} s after the start"
    if not recording.start > DATED:
        return since
    return f"{datetime.fromtimestamp(recording.start + seconds, UTC):%Y-%m-%d %H:%M:%S} ({since})"
