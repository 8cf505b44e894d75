"""Cascade decimation, prewhitening and tapered windows."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mtinv._types import Bools, Complexes, Floats, Ints

WINDOW = 128  # samples
STEP = WINDOW // 2  # Tapers that overlap by half add up to 1, so every sample counts alike.
FACTOR = 4  # between the sampling rates of two levels
BINS = np.arange(5, 32)  # the harmonics that some band uses
BANDS = ((25, 32), (19, 25), (14, 19), (11, 14), (8, 11))
"""The first and the past-the-last harmonic of each band. Together they span the factor 4."""

LAST_BANDS = ((5, 8),)
"""Of the last level only: the next would resolve these periods better, but has too few windows."""

# Only a gap that decimation has shrunk, or that the taper hides, is bridged. These are the most
# of it at any sample, and on average.
_MOST_MISSING = 0.75, 0.01
_TAPER = np.hanning(WINDOW + 1)[:-1]
# It passes the harmonics in BINS, and is 80 dB down wherever aliases would fall on them.
_LOWPASS = np.sinc(np.arange(-20, 21) / FACTOR) * np.kaiser(41, 7.9)
_LOWPASS /= _LOWPASS.sum()


class Windows(NamedTuple):
    """Tapered windows whose inputs have no gap.

    Attributes:
        spectra: shape (windows, BINS, channels), scaled so that their squares are power a hertz.
        is_whole: whether each (window, channel) has no gap.
        first: the sample at which each begins.
    """

    spectra: Complexes
    is_whole: Bools
    first: Ints


def first_sample(depth: int) -> int:
    """Of the record, at which the samples of a level begin."""
    return _LOWPASS.size // 2 * (FACTOR**depth - 1) // (FACTOR - 1)


class Level:
    """One sampling rate of the cascade. It keeps only the samples that it still needs.

    Blocks have the shape (2, channels, samples): the fields, and 1 where they were missing.

    Args:
        inputs: the channels without which a window is of no use. The first two are magnetic.
    """

    def __init__(self, channels: int, rate: float, inputs: slice) -> None:
        self._rate, self._inputs = rate, inputs
        self._unwindowed = self._unfiltered = np.empty((2, channels, 0))
        self._begin = 0  # the sample at which `_unwindowed` does

    def decimated(self, block: Floats) -> Floats:
        """The next level's samples that this block completes."""
        samples = np.concatenate([self._unfiltered, block], axis=2)
        count = max(0, (samples.shape[2] - _LOWPASS.size) // FACTOR + 1)
        self._unfiltered = samples[..., count * FACTOR :].copy()
        found = np.zeros((*samples.shape[:2], count))
        for row in np.ndindex(samples.shape[:2]):
            if count and samples[row].any():
                found[row] = np.convolve(samples[row], _LOWPASS, "valid")[::FACTOR]
        return found

    def windows(self, block: Floats) -> Windows:
        """Those that this block completes."""
        samples = np.concatenate([self._unwindowed, block], axis=2)
        count = max(0, (samples.shape[2] - WINDOW - 1) // STEP + 1)
        windows = self._transformed(samples[0], samples[1], STEP * np.arange(count))
        self._unwindowed = samples[..., STEP * count :].copy()
        self._begin += STEP * count
        return windows

    def _transformed(self, fields: Floats, gaps: Floats, first: Ints) -> Windows:
        is_whole = np.ones((first.size, len(fields)), dtype=bool)
        for row in np.flatnonzero(gaps.any(axis=1)) if first.size else ():
            missing = sliding_window_view(gaps[row], WINDOW)[first + 1] * _TAPER
            most, mean = _MOST_MISSING
            is_whole[:, row] = (missing.max(axis=1) < most) & (missing.mean(axis=1) < mean)
        kept = is_whole[:, self._inputs].all(axis=1)
        first, is_whole = first[kept], is_whole[kept]
        if not first.size:
            return Windows(np.empty((0, BINS.size, len(fields)), complex), is_whole, first)
        # Prewhitening uses up one sample.
        windows = sliding_window_view(fields, WINDOW + 1, axis=1)[:, first]
        # One autoregressive filter for all channels leaves their ratios as they are. Its
        # `memory` is the correlation of neighbouring samples in about 64 of the magnetic windows.
        some = windows[self._inputs][:2, :: max(1, first.size // 64)]
        some = some - some.mean(axis=2, keepdims=True)
        steps = np.sum(np.diff(some) ** 2, axis=2)
        power = np.sum(some**2, axis=2)
        memory = 1 - np.median(steps / np.maximum(2 * power, 1e-300))
        white = windows[..., 1:] - memory * windows[..., :-1]
        white *= _TAPER
        gain = np.abs(1 - memory * np.exp(-2j * np.pi * BINS / WINDOW))
        scale = np.sqrt(2 / (self._rate * np.sum(_TAPER**2))) / gain
        spectra = np.fft.rfft(white)[..., BINS[0] : BINS[-1] + 1] * scale
        return Windows(spectra.transpose(1, 2, 0), is_whole, self._begin + first)


@cache
def redundancy(harmonics: int) -> float:
    """How many of a band's coefficients are worth one independent one.

    The taper ties neighbouring harmonics together, and the overlap neighbouring windows.
    """
    apart = np.arange(1 - harmonics, harmonics)
    shared = np.stack([_TAPER**2, np.pad(_TAPER[STEP:] * _TAPER[:-STEP], (0, STEP))])
    same, next_window = np.abs(np.fft.fft(shared)[:, apart] / np.sum(_TAPER**2)) ** 2
    return float((same + 2 * next_window) @ (1 - np.abs(apart) / harmonics))
