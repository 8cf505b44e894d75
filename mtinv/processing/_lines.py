"""Narrow lines, such as those of mains at 50, 60 and 16.7 Hz and their harmonics and aliases.

The windows of the estimate are so short that a line would spoil several bands. So lines are found
and cut out in frames some seconds long. All channels get one filter, which leaves their ratios.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from mtinv._types import Bools, Floats

LOWEST = 5.0
"""Hz. Under it, narrow peaks are natural pulsations, which are the best of the signal."""

_USED_FROM = 0.04  # of the rate. Lower lines are the next level's, where the background is flatter.
_SECONDS = 4.0  # of a frame: the mains wander by about the 0.25 Hz that it resolves
_FRAMES = 256, 16384  # samples
_FEWEST_FRAMES = 6  # in a block, so that its unusable ends are a small part of it
_GROUP = 32  # harmonics that share a background
_QUIET = 0.3  # the quantile of a group that is taken for its background, as lines may be dense
_BY_CHANCE = 1e-7  # for each harmonic of noise
_SKIRT = 2  # harmonics to each side of a line, as wide as the taper makes it
_OVERLAP = 4  # frames at each sample, whose squared tapers then add up to 1.5


def frame_length(rate: float, samples: int) -> int:
    """For a block of so many samples; 0 if it has no lines that can be found."""
    wanted = min(max(_SECONDS * rate, 4 * _FRAMES[0]), _FRAMES[1], samples / _FEWEST_FRAMES)
    return 2 ** int(np.log2(wanted)) if wanted >= _FRAMES[0] and rate > 4 * LOWEST else 0


def _taper(length: int) -> Floats:
    return np.hanning(length + 1)[:-1]


def found_in(fields: Floats, gaps: Floats, rate: float, length: int) -> tuple[Bools, Floats]:
    """The harmonics of a frame that hold a line in any channel, and the lines' Hz."""
    count = fields.shape[1] // length
    frequency = np.fft.rfftfreq(length, 1 / rate)
    excess = np.zeros(frequency.size)
    for values, lacking in zip(fields, gaps, strict=True):
        frames = values[: count * length].reshape(count, length)
        frames = frames[lacking[: count * length].reshape(count, length).mean(axis=1) < 0.1]
        if len(frames):
            excess = np.maximum(excess, _excess(np.diff(frames, prepend=frames[:, :1])))
    is_line = (excess > 1) & (frequency >= max(LOWEST, _USED_FROM * rate))
    is_peak = is_line & (excess >= np.roll(excess, 1)) & (excess > np.roll(excess, -1))
    return np.convolve(is_line, np.ones(2 * _SKIRT + 1), "same") > 0, np.asarray(
        frequency[is_peak], float
    )


def _excess(frames: Floats) -> Floats:
    """Each harmonic's power, over the most that noise would give it."""
    power = np.abs(np.fft.rfft(frames * _taper(frames.shape[1]))) ** 2 + 1e-300
    # Each frame counts alike, or a burst in one would pass for many lines.
    usual = np.exp(np.log(power[:, 1:]).reshape(len(power), -1, _GROUP).mean(axis=2))
    own = np.repeat(usual / usual.mean(axis=0), _GROUP, axis=1)
    mean = np.r_[0, (power[:, 1:] / own).mean(axis=0)]
    quiet = np.quantile(mean[1:].reshape(-1, _GROUP), _QUIET, axis=1)
    at = np.arange(mean.size)
    background = np.exp(np.interp(at, at[1 + _GROUP // 2 :: _GROUP], np.log(quiet)))
    low, high = special.gammaincinv(len(frames), [_QUIET, 1 - _BY_CHANCE])
    return np.asarray(mean / background * low / high)


def without(fields: Floats, is_line: Bools) -> Floats:
    """The channels less these harmonics. Within a frame of either end they are unusable."""
    length = 2 * (is_line.size - 1)
    hop, taper = length // _OVERLAP, _taper(length)
    found = fields.copy()
    for row, values in enumerate(fields):
        frames = sliding_window_view(values, length)[::hop]
        spectra = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * taper)
        lines = np.fft.irfft(spectra * is_line) * taper / (taper**2).mean() / _OVERLAP
        for part in range(_OVERLAP):
            piece = lines[:, part * hop : (part + 1) * hop].ravel()
            found[row, part * hop : part * hop + piece.size] -= piece
    return found
