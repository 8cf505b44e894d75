"""Samples that stay in their binary files until a slice of them is wanted."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from mtinv._types import Floats
from mtinv.data.recording import Samples
from mtinv.errors import FileError

_SCANNED = 2**20  # Samples at once.
_MARGIN = 64  # Samples. Numbers that are out of step hardly look sound for as long.


class Layout(NamedTuple):
    """Where a channel's samples lie in each of a file's equal frames. Sizes are in bytes.

    Attributes:
        code: of a sample's type, as NumPy writes it; ``<i3``, ``>i3`` and ``>u3`` have 24 bits.
        frame: the size of a frame.
        samples: of this channel in a frame.
        lead: what comes before the first of them.
        step: from one of them to the next, if they do not touch.
    """

    code: str
    frame: int
    samples: int = 1
    lead: int = 0
    step: int = 0


@dataclass(frozen=True)
class Stored:
    """The whole frames from byte `offset` on. A sample is (number − `zero`) × `factor`."""

    path: Path
    offset: int
    frames: int
    layout: Layout
    factor: float = 1.0
    zero: float = 0.0

    def __len__(self) -> int:
        return self.frames * self.layout.samples

    def __getitem__(self, part: slice, /) -> Floats:
        start, stop, stride = part.indices(len(self))
        if stop <= start:
            return np.empty(0)
        code, frame, samples, lead, step = self.layout
        first = start // samples
        frames = (stop - 1) // samples + 1 - first
        data = read(self.path, self.offset + first * frame, frames * frame)
        if len(data) < frames * frame:
            raise FileError(self.path, "has become shorter since it was opened")
        width = int(code[2:])
        strides = (frame, step or width, 1)
        cells: Any = np.ndarray((frames, samples, width), np.uint8, data, lead, strides)
        numbers = _numbers(cells.reshape(-1, width), code)
        with np.errstate(invalid="ignore", over="ignore"):
            values = numbers[start - first * samples : stop - first * samples : stride]
            values = (values.astype(float) - self.zero) * self.factor
        return np.where(np.isfinite(values), values, np.nan)


def before_slip(samples: Stored, largest_step: float) -> Stored:
    """For a file of bare numbers whose size is wrong: the samples before any bytes were lost.

    After that, each number is made of parts of two, and they leap by more than a signal can.
    """
    for start in range(0, len(samples), _SCANNED):
        with np.errstate(over="ignore"):
            is_wild = ~(np.abs(np.diff(samples[start : start + _SCANNED + 1])) < largest_step)
        if is_wild.any():
            return replace(samples, frames=max(start + int(is_wild.argmax()) - _MARGIN, 0))
    return samples


def _numbers(cells: Any, code: str) -> Any:
    """One number from each row of bytes."""
    if code[2:] != "3":
        return np.ascontiguousarray(cells).view(code).ravel()
    wide = np.zeros((len(cells), 4), np.uint8)
    wide[:, :3] = cells if code[0] == ">" else cells[:, ::-1]
    return wide.view(f">{code[1]}4").ravel() >> 8


class Joined:
    """Runs that do not overlap, each with the index of its first sample, and NaN between them.

    A slice finds its runs by bisection, so there may be very many.
    """

    def __init__(self, runs: Sequence[tuple[int, Samples]], length: int) -> None:
        self._runs, self._length = runs, length
        self._ends = [first + len(run) for first, run in runs]

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, part: slice, /) -> Floats:
        start, stop, stride = part.indices(self._length)
        found = np.full(max(stop - start, 0), np.nan)
        for index in range(bisect_right(self._ends, start), len(self._runs)):
            first, run = self._runs[index]
            if first >= stop:
                break
            low, high = max(start, first), min(stop, self._ends[index])
            found[low - start : high - start] = run[low - first : high - first]
        return found[::stride]


def read(path: Path, offset: int = 0, size: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            file.seek(offset)
            return file.read(size)
    except OSError as error:
        raise FileError(path, f"cannot be read: {error.strerror}") from None


def header(path: Path, size: int) -> bytes:
    if len(data := read(path, 0, size)) < size:
        raise FileError(path, f"is cut off inside its header, after {len(data)} bytes")
    return data


def stretches(is_whole: Any, follows: Any = True) -> Iterator[tuple[int, int]]:
    """The first frame and the count of each stretch of whole frames.

    `follows` says of each frame but the first whether it continues the one before.
    """
    is_linked = is_whole[1:] & is_whole[:-1] & follows
    firsts = np.flatnonzero(is_whole & ~np.r_[False, is_linked])
    lasts = np.flatnonzero(is_whole & ~np.r_[is_linked, False])
    return zip(firsts.tolist(), (lasts - firsts + 1).tolist(), strict=True)
