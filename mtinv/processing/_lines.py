"""Narrow lines, such as those of mains at 50, 60 and 16.7 Hz and their harmonics and aliases.

The windows of the estimate are so short that a line would spoil several bands. So lines are found
and cut out in frames some seconds long. All channels get one filter, which leaves their ratios.
"""

import numpy as np
from scipy import ndimage, special

from mtinv._types import Bools, Floats

_LOWEST = 0.2  # Hz. Under it, narrow peaks are natural pulsations, the best of the signal.
_ONLY_ALIASES = 5.0  # Hz, under which a line must stand out
_MORE_CLEARLY = 5.0  # so many times more
_FIRST = 4  # harmonic of a frame that is free of its trend
_SECONDS = 4.0  # of a frame: the mains wander by about the 0.25 Hz that it resolves
_FRAMES = 256, 16384  # samples
_FEWEST_FRAMES = 6  # in a block, so that its unusable ends are a small part of it
_GROUP = 32  # harmonics that share a background
_BY_CHANCE = 1e-9  # for each harmonic of noise
_SKIRT = 2  # harmonics to each side of a line, as wide as the taper makes it
_OVERLAP = 4  # frames at each sample
_EDGE = 1 / 12  # of a frame, in which the taper leaves too little of a line to know it


def frame_length(rate: float, samples: int) -> int:
    """For a block of so many samples; 0 if it has no lines that can be found."""
    wanted = min(max(_SECONDS * rate, 4 * _FRAMES[0]), _FRAMES[1], samples / _FEWEST_FRAMES)
    return 2 ** int(np.log2(wanted)) if wanted >= _FRAMES[0] and rate > 4 * _LOWEST else 0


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
    needed = np.where(frequency < _ONLY_ALIASES, _MORE_CLEARLY, 1)
    is_line = (excess > needed) & (frequency >= max(_LOWEST, frequency[_FIRST]))
    is_peak = is_line & (excess >= np.roll(excess, 1)) & (excess > np.roll(excess, -1))
    with_skirts = np.convolve(is_line, np.ones(2 * _SKIRT + 1), "same") > 0
    return with_skirts, np.asarray(frequency[is_peak], float)


def _excess(frames: Floats) -> Floats:
    """Each harmonic's power, over the most that noise would give it."""
    power = np.abs(np.fft.rfft(frames * _taper(frames.shape[1]))) ** 2 + 1e-300
    # Each frame counts alike, or a burst in one would pass for many lines.
    usual = np.exp(np.log(power[:, 1:]).reshape(len(power), -1, _GROUP).mean(axis=2))
    own = np.repeat(usual / usual.mean(axis=0), _GROUP, axis=1)
    mean = (power[:, 1:] / own).mean(axis=0)
    # A running median follows any slope, however steep.
    background = ndimage.median_filter(mean, _GROUP + 1, mode="nearest")
    middle, high = special.gammaincinv(len(frames), [0.5, 1 - _BY_CHANCE])
    return np.r_[0, mean / background * middle / high]


def without(block: Floats, is_line: Bools) -> Floats:
    """A block of fields and gaps less these harmonics. A little at each end becomes a gap."""
    length, size = 2 * (is_line.size - 1), block.shape[2]
    taper, edge = _taper(length), int(_EDGE * length)
    firsts = np.r_[: size - length : length // _OVERLAP, size - length]
    at = (firsts[:, None] + np.arange(length)).ravel()
    cover = np.bincount(at, np.tile(taper**2, firsts.size))
    found, inner = block.copy(), slice(edge, size - edge)
    for values in found[0]:
        frames = values[at].reshape(-1, length)
        spectra = np.fft.rfft((frames - frames.mean(axis=1, keepdims=True)) * taper)
        lines = np.bincount(at, (np.fft.irfft(spectra * is_line) * taper).ravel())
        values[:] = np.pad(values[inner] - lines[inner] / cover[inner], edge, "edge")
    found[1, :, :edge] = found[1, :, -edge:] = 1
    return found
