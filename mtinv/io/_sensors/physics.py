"""What a sensor's curve must look like, and how it goes on below its table."""

from dataclasses import replace

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.io._sensors.curves import Curve
from mtinv.io._source import Source

LOWEST = 1e-6  # Hz, to which a curve is continued. No sounding reaches it.
FEWEST = 5  # Rows from which a curve's shape can be judged.
FITS = 20.0  # Degrees of `misfit`. One corner gives up to 10, and a wrong reading about 90.

_LOW_ENOUGH = 1e-4  # Hz. A coil's table that starts here covers all that a coil can measure.
_COIL_PHASES = (55.0, 91.0)  # Degrees, below the corner. Beyond 90°, there is a second corner.
_SLOPE_ERROR = 0.15  # of d ln|R| / d ln f, which the scatter of measured tables stays within
_LEVEL_PHASE = 3.0  # Degrees, within which a response has reached its value at 0 Hz.
_STEP = 3.0  # A factor between neighbouring rows, beyond any slope, that no sensor has.
_STEEPEST = 2.0  # d ln|R| / d ln f of a coil at low frequencies, with its chopper off


def misfit(frequency: Floats, value: Complexes) -> float:
    """How far the phase is from Bode's φ ≈ 90° · d ln|R| / d ln f, in degrees.

    It is the median over the lower half of the table, where delays do not yet count.
    """
    frequency, first = np.unique(frequency, return_index=True)
    half = max(FEWEST, frequency.size // 2)
    frequency, value = frequency[:half], value[first][:half]
    if frequency.size < FEWEST or not np.abs(value).all():
        return np.inf
    slope = np.gradient(np.log(np.abs(value)), np.log(frequency))
    off = np.abs(np.angle(value * np.exp(-0.5j * np.pi * slope), deg=True))
    # The polarity may be reversed. A slope of 2 would pass for that, whatever the phase.
    return float(np.median(np.where(slope < 1.5, np.minimum(off, 180 - off), off)))


def in_order(curve: Curve) -> Curve:
    """By rising frequency, with the first row of each."""
    frequency, first = np.unique(curve.frequency, return_index=True)
    return replace(curve, frequency=frequency, value=curve.value[first])


def without_foreign_rows(curve: Curve, source: Source) -> Curve:
    """Leaves out computed rows that were put before a coil's measured ones, but do not fit them."""
    curve = in_order(curve)
    frequency, value = curve.frequency, curve.value
    rise = np.diff(np.log(np.abs(value)))
    is_step = np.abs(rise) > np.log(_STEP) + _STEEPEST * np.diff(np.log(frequency))
    if not (steps := np.flatnonzero(is_step[: frequency.size // 2])).size:
        return curve
    first = steps[-1] + 1
    source.warn(
        f"the amplitude jumps by a factor of {np.exp(abs(rise[first - 1])):.0f} at "
        f"{frequency[first]:g} Hz, as no coil's does; the {first} rows below are left out"
    )
    return replace(curve, frequency=frequency[first:], value=value[first:])


def continued(curve: Curve, source: Source) -> Curve:
    """The curve down to `LOWEST`, if its low end shows how it goes on.

    Below its corner f₀ a coil has R ∝ if / (1 + if/f₀), so that cot φ = f/f₀, and the slope of
    its amplitude is sin²φ. A level curve keeps its amplitude, and its phase falls with f.
    """
    curve = in_order(curve)
    frequency, value = curve.frequency, curve.value
    if frequency.size < FEWEST or frequency[0] <= LOWEST:
        return curve
    count = int(np.ceil(10 * np.log10(frequency[0] / LOWEST)))
    below = np.geomspace(LOWEST, frequency[0], count, endpoint=False)
    share = below / frequency[0]
    slope = np.log(abs(value[2] / value[0])) / np.log(frequency[2] / frequency[0])
    phase = np.angle(value[0] ** 2) / 2  # from −90° to 90°, whatever the polarity
    is_coil = _COIL_PHASES[0] < np.degrees(phase) % 180 < _COIL_PHASES[1]
    is_coil &= abs(slope - np.sin(phase) ** 2) < _SLOPE_ERROR
    is_level = abs(slope) < _SLOPE_ERROR and abs(np.degrees(phase)) < _LEVEL_PHASE
    if is_coil and frequency[0] > _LOW_ENOUGH:
        cotangent = 1 / np.tan(phase)
        added = value[0] * share * (1 + 1j * cotangent) / (1 + 1j * cotangent * share)
        how = "as an induction coil's, in proportion to frequency"
    elif is_level and curve.is_flat_below:
        added, how = value[0] * np.exp(1j * phase * (share - 1)), "at the same level"
    else:
        return curve
    if frequency[0] > _LOW_ENOUGH:
        source.warn(f"below {frequency[0]:.3g} Hz, where its table ends, the curve goes on {how}")
    return replace(curve, frequency=np.r_[below, frequency], value=np.r_[added, value])
