"""Proposals for the trans-dimensional sampler. Models are as in `_single_kernels`.

Each changes a model in place. They are worked out in the measure d ln σ, d ln z, in which the prior
is flat; a step that is symmetric there and keeps volume needs no correction. The data see
conductance far better than σ or thickness, so most proposals keep it.
"""

import math

import numpy as np
from numpy.typing import NDArray

from mtinv._compiled import inline
from mtinv._types import Floats

# The entries of `prior`. A spread, a range or a freedom of 0 turns that option off.
LOW, HIGH, LOG_RANGE, SHALLOW, DEEP, FEWEST, SHIFT_SPREAD, SCALE_RANGE, FREEDOM, DATA = range(10)

# The sizes and shares below set how fast chains mix. They do not change the posterior.
# A new contrast in ln σ comes from one of two triangles, with these half-widths.
_NARROW = 2.0  # for a contrast that the data see
_WIDE = 14.0  # for one that they do not, which may span most of the prior
_BY_HEIGHT = 0.6  # the share of splits and mergers that keep conductance
# The longest steps, in the logarithm.
_VALUE_STEPS = 14.0, 1.0, 0.05  # of a σ that is free, loosely known and well known
_CONTRAST_STEP = 12.0  # nearly free, as the conductance stays
_DEPTH_STEPS = 1.5, 0.5  # of one interface, and of several together
_SQUEEZE_STEP = 2.0  # of a thickness, which is poorly known at a given conductance
_RESHAPE_STEP = 1.0  # of an interface within a pair of layers
_JUMPS = 0.34  # the share of births and deaths: large, as most are rejected
# Where the share of each other move ends. `_reshape` has the rest.
_VALUE, _RELOCATE, _PASS, _MOVE, _SQUEEZE = 0.22, 0.3, 0.4, 0.68, 0.86

Stream = NDArray[np.uint64]


@inline
def uniform(stream: Stream) -> float:
    """The next number in (0, 1) of SplitMix64 (Steele, Lea & Flood 2014)."""
    z = stream[0] = stream[0] + np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(12)) + 0.5) * 2.0**-52


@inline
def _step(stream: Stream, size: float) -> float:
    """Symmetric about 0 and under `size`, and spread over a wide range of scales."""
    u = 2.0 * uniform(stream) - 1.0
    return size * u * (0.1 + 0.9 * u * u)


@inline
def _conductance(model: Floats, layer: int) -> float:
    return model[0, layer] * (model[1, layer + 1] - model[1, layer])


@inline
def _upper_share(model: Floats, upper: int, count: int, kind: float) -> float:
    """The weight of the upper of two layers in their merger: by height, or all, or none."""
    if upper < count - 2 and kind < _BY_HEIGHT:
        top = model[1, upper]
        return (model[1, upper + 1] - top) / (model[1, upper + 2] - top)
    return 1.0 if int(kind * 10) % 2 else 0.0


@inline
def _part(model: Floats, upper: int, whole: float, ratio: float, share: float) -> None:
    """Give two layers the weighted mean `whole` and this ratio of conductivities."""
    model[0, upper + 1] = whole / (share * ratio + 1.0 - share)
    model[0, upper] = ratio * model[0, upper + 1]


@inline
def _contrast_density(contrast: float, prior: Floats) -> float:
    """Of a new interface's contrast in ln σ, over the prior's density of one more ln σ."""
    narrow = max(0.0, 1.0 - abs(contrast) / _NARROW) / _NARROW
    wide = max(0.0, 1.0 - abs(contrast) / _WIDE) / _WIDE
    return 0.5 * prior[LOG_RANGE] * (narrow + wide)


@inline
def _birth(model: Floats, count: int, prior: Floats, stream: Stream) -> float:
    """Split a layer at a depth drawn from the prior. Returns the Hastings factor.

    The map from (mean, contrast) to the two ln σ keeps volume, so the factor is the prior's density
    of one more ln σ over that of the drawn contrast.
    """
    depth = prior[SHALLOW] * (prior[DEEP] / prior[SHALLOW]) ** uniform(stream)
    at = count - 1
    while model[1, at] > depth:
        model[0, at + 1] = model[0, at]
        model[1, at + 1] = model[1, at]
        at -= 1
    model[1, at + 1] = depth
    width = _NARROW if uniform(stream) < 0.5 else _WIDE
    contrast = width * (uniform(stream) - uniform(stream))
    share = _upper_share(model, at, count + 1, uniform(stream))
    _part(model, at, model[0, at], math.exp(contrast), share)
    return 1.0 / _contrast_density(contrast, prior)


@inline
def _death(model: Floats, count: int, prior: Floats, stream: Stream) -> float:
    """Merge two layers: the reverse of `_birth`."""
    at = int(uniform(stream) * (count - 1))
    contrast = math.log(model[0, at] / model[0, at + 1])
    share = _upper_share(model, at, count, uniform(stream))
    model[0, at] = share * model[0, at] + (1.0 - share) * model[0, at + 1]
    for layer in range(at + 1, count - 1):
        model[0, layer] = model[0, layer + 1]
        model[1, layer] = model[1, layer + 1]
    return _contrast_density(contrast, prior)


@inline
def _change_value(model: Floats, count: int, stream: Stream) -> None:
    """Change one σ. Few are well known, so only a tenth of the steps are of the shortest kind."""
    at = int(uniform(stream) * count)
    kind = uniform(stream)
    size = _VALUE_STEPS[0 if kind < 0.5 else 1 if kind < 0.9 else 2]
    model[0, at] *= math.exp(_step(stream, size))


@inline
def _pass_conductance(model: Floats, count: int, stream: Stream) -> None:
    """Change the contrast at an interface, keeping the conductance of the two layers together."""
    at = int(uniform(stream) * (count - 1))
    share = _upper_share(model, at, count, 0.0)
    whole = share * model[0, at] + (1.0 - share) * model[0, at + 1]
    ratio = model[0, at] / model[0, at + 1] * math.exp(_step(stream, _CONTRAST_STEP))
    _part(model, at, whole, ratio, share)


@inline
def _move_interfaces(model: Floats, count: int, stream: Stream) -> None:
    """Move up to three interfaces together. Each layer keeps its σ or its conductance."""
    first = 1 + int(uniform(stream) * (count - 1))
    last = min(first + int(3 * uniform(stream) ** 2), count - 1)
    factor = math.exp(_step(stream, _DEPTH_STEPS[int(last > first)]))
    top = model[1, first - 1]
    for layer in range(first - 1, min(last + 1, count - 1)):
        base = model[1, layer + 1]
        if layer < last:
            model[1, layer + 1] *= factor
        if uniform(stream) < 0.5:
            model[0, layer] *= (base - top) / (model[1, layer + 1] - model[1, layer])
        top = base


@inline
def _squeeze(model: Floats, count: int, stream: Stream) -> float:
    """Stretch a layer about a point in it, keeping its conductance. Returns the Jacobian."""
    at = 1 + int(uniform(stream) * (count - 2))
    top, base = model[1, at], model[1, at + 1]
    factor = math.exp(_step(stream, _SQUEEZE_STEP))
    pivot = 0.1 + 0.5 * uniform(stream)  # mostly in the upper half, which the data place better
    centre = top + pivot * (base - top)
    thickness = factor * (base - top)
    model[1, at] = centre - pivot * thickness
    model[1, at + 1] = centre + (1 - pivot) * thickness
    model[0, at] /= factor
    return factor * top * base / (model[1, at] * model[1, at + 1])


@inline
def _reshape(model: Floats, count: int, stream: Stream) -> None:
    """Move an interface, keeping the two layers' conductance together, and their contrast."""
    at = int(uniform(stream) * (count - 2))
    before = _conductance(model, at) + _conductance(model, at + 1)
    model[1, at + 1] *= math.exp(_step(stream, _RESHAPE_STEP))
    factor = before / (_conductance(model, at) + _conductance(model, at + 1))
    model[0, at] *= factor
    model[0, at + 1] *= factor


@inline
def propose(model: Floats, count: int, prior: Floats, stream: Stream) -> tuple[int, float]:
    """Make one random change. Returns the new count and the Hastings factor, which may be 0."""
    most = model.shape[1]
    kind = uniform(stream)
    if kind < _JUMPS and prior[FEWEST] < most:
        if kind < _JUMPS / 2:
            return count + 1, _birth(model, count, prior, stream) if count < most else 0.0
        return count - 1, _death(model, count, prior, stream) if count > prior[FEWEST] else 0.0
    kind = uniform(stream)
    if kind < _VALUE or count == 1:
        _change_value(model, count, stream)
    elif kind < _RELOCATE:
        return count, _death(model, count, prior, stream) * _birth(model, count - 1, prior, stream)
    elif kind < _PASS:
        _pass_conductance(model, count, stream)
    elif kind < _MOVE or count == 2:
        _move_interfaces(model, count, stream)
    elif kind < _SQUEEZE:
        return count, _squeeze(model, count, stream)
    else:
        _reshape(model, count, stream)
    return count, 1.0


@inline
def in_prior(model: Floats, count: int, prior: Floats) -> bool:
    """Whether each σ and each depth is within its bounds, and the depths rise."""
    inside = (prior[LOW] <= model[0, 0]) & (model[0, 0] <= prior[HIGH])
    for layer in range(1, count):
        inside &= (prior[LOW] <= model[0, layer]) & (model[0, layer] <= prior[HIGH])
        inside &= model[1, layer] > model[1, layer - 1]
    if count > 1:
        inside &= (prior[SHALLOW] <= model[1, 1]) & (model[1, count - 1] <= prior[DEEP])
    return bool(inside)
