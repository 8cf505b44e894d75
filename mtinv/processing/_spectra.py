"""Cascade decimation, prewhitening and tapered windows."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from mtinv._types import Complexes, Floats

WINDOW = 128  # samples
STEP = WINDOW // 2  # Tapers that overlap by half add up to 1, so every sample counts alike.
FACTOR = 4  # between the sampling rates of two levels
BINS = np.arange(5, 32)  # the harmonics that some band uses
BANDS = ((25, 32), (19, 25), (14, 19), (11, 14), (8, 11))
"""The first and the past-the-last harmonic of each band. Together they span the factor 4."""

LAST_BANDS = ((5, 8),)
"""Of the last level only: the next would resolve these periods better, but has too few windows."""

_MOST_MISSING = 0.007  # of a window: under one sample, so that only decimated gaps are bridged
_TAPER = np.hanning(WINDOW + 1)[:-1]
# It passes the harmonics in BINS, and is 80 dB down wherever aliases would fall on them.
_LOWPASS = np.sinc(np.arange(-20, 21) / FACTOR) * np.kaiser(41, 7.9)
_LOWPASS /= _LOWPASS.sum()


class Level:
    """One sampling rate of the cascade. It keeps only the samples that it still needs."""

    def __init__(self, rows: int, magnetic: slice) -> None:
        self._magnetic = magnetic
        self._unwindowed = self._unfiltered = np.empty((rows, 0))

    def decimated(self, block: Floats) -> Floats:
        """The next level's samples (rows, time) that this block completes."""
        samples = np.hstack([self._unfiltered, block])
        count = max(0, (samples.shape[1] - _LOWPASS.size) // FACTOR + 1)
        self._unfiltered = samples[:, count * FACTOR :]
        if not count:
            return samples[:, :0]
        return np.stack([np.convolve(row, _LOWPASS, "valid")[::FACTOR] for row in samples])

    def spectra(self, block: Floats) -> Complexes:
        """The harmonics of each new window without a gap: (windows, BINS, channels)."""
        samples = np.hstack([self._unwindowed, block])
        count = max(0, (samples.shape[1] - WINDOW - 1) // STEP + 1)
        self._unwindowed = samples[:, count * STEP :]
        if count:
            # Prewhitening uses up one sample. The last row marks the gaps.
            windows = sliding_window_view(samples, WINDOW + 1, axis=1)[:, ::STEP]
            windows = windows[:-1, windows[-1].mean(axis=1) < _MOST_MISSING]
        if not count or not windows.size:
            return np.empty((0, BINS.size, len(block) - 1), complex)
        # One autoregressive filter for all channels leaves their ratios as they are. Its
        # `memory` is the correlation of neighbouring samples in about 64 of the magnetic windows.
        some = windows[self._magnetic, :: max(1, windows.shape[1] // 64)]
        some = some - some.mean(axis=2, keepdims=True)
        steps = np.sum(np.diff(some) ** 2, axis=2)
        power = np.sum(some**2, axis=2)
        memory = 1 - np.median(steps / np.maximum(2 * power, 1e-300))
        white = windows[..., 1:] - memory * windows[..., :-1]
        white *= _TAPER
        return np.fft.rfft(white)[..., BINS[0] : BINS[-1] + 1].transpose(1, 2, 0)


@cache
def redundancy(harmonics: int) -> float:
    """How many of a band's coefficients are worth one independent one.

    The taper ties neighbouring harmonics together, and the overlap neighbouring windows.
    """
    apart = np.arange(1 - harmonics, harmonics)
    shared = np.stack([_TAPER**2, np.pad(_TAPER[STEP:] * _TAPER[:-STEP], (0, STEP))])
    same, next_window = np.abs(np.fft.fft(shared)[:, apart] / np.sum(_TAPER**2)) ** 2
    return float((same + 2 * next_window) @ (1 - np.abs(apart) / harmonics))
