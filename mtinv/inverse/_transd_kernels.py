"""Reversible-jump steps over layered earths, with parallel tempering.

A model is an array (2, most layers) of each layer's ln ρ and the depth of its top, listed from the
basement up. The recursion's q is kept at the top of every layer, so a step recomputes only from the
lowest layer that it changes. `curve` is as in `_sounding_kernels`.
"""

import math

import numpy as np

from mtinv._compiled import inline, kernel
from mtinv._types import Floats, Ints
from mtinv.forward._elementary_kernels import complex_log, log
from mtinv.forward._layered_kernels import climb_layer
from mtinv.inverse._layer_move_kernels import merged, upper_part
from mtinv.inverse._sounding_kernels import total

# The entries of `prior`. A spread or a freedom of 0 turns that option off.
LOW, HIGH, SHALLOW, DEEP, FEWEST, SHIFT_SPREAD, SCALE_RANGE, FREEDOM, DATA = range(9)
# The entries of a chain's `extra`: ln of the shift and of the errors' scale, and −2 ln L.
SHIFT, SCALE, MISFIT = range(3)

_NARROW, _WIDE = 0.7, 5.0  # the spreads of a new interface's contrast in ln ρ
_STEPS_BETWEEN_EXCHANGES = 10


@kernel
def _respond(model: Floats, count: int, lowest: int, w: Floats, old: Floats, new: Floats) -> None:
    """q at the top of layer `lowest` and of each above, into `new`; those below are in `old`."""
    for layer in range(lowest, count):
        root, real, imag = math.exp(0.5 * model[0, layer]), new[layer, 0], new[layer, 1]
        if layer == 0:
            for p in range(w.size):
                real[p], imag[p] = root, 0.0
            continue
        below = old[layer - 1] if layer == lowest else new[layer - 1]
        for p in range(w.size):
            real[p], imag[p] = below[0, p], below[1, p]
        climb_layer(root, model[1, layer - 1] - model[1, layer], w, real, imag)


@kernel
def _misfit(
    q: Floats, curve: Floats, shift: float, scale: float, prior: Floats, work: Floats
) -> float:
    """−2 ln L, up to a constant."""
    inverse, freedom = math.exp(-2.0 * scale), prior[FREEDOM]
    for p in range(work.size):
        amplitude, phase = complex_log(q[0, p], q[1, p])
        first = inverse * ((curve[1, p] - amplitude - 0.5 * shift) * curve[3, p]) ** 2
        second = inverse * ((curve[2, p] - phase) * curve[4, p]) ** 2
        work[p] = first + second + (first * second / freedom if freedom else 0.0)
    if freedom:
        for p in range(work.size):
            work[p] = (freedom + 1.0) * log(1.0 + work[p] / freedom)
    return total(work) + 2.0 * prior[DATA] * scale


@inline
def _birth_weight(contrast: float, prior: Floats) -> float:
    """ln of the prior density of one more ln ρ over the density of proposing this contrast."""
    narrow = math.exp(-0.5 * (contrast / _NARROW) ** 2) / _NARROW
    wide = math.exp(-0.5 * (contrast / _WIDE) ** 2) / _WIDE
    return -math.log((prior[HIGH] - prior[LOW]) * (narrow + wide) / math.sqrt(8 * math.pi))


@inline
def _share(model: Floats, lower: int, kind: float) -> float:
    """The weight of the upper of two layers in their merger: by height, or all, or none."""
    if lower and kind < 0.6:
        return (model[1, lower] - model[1, lower + 1]) / (model[1, lower - 1] - model[1, lower + 1])  # type: ignore[no-any-return]
    return 1.0 if int(kind * 10) % 2 else 0.0


@kernel
def _birth(model: Floats, count: int, prior: Floats, rng: np.random.Generator) -> tuple[int, float]:
    """Split a layer in place. Returns the lowest changed layer and ln of the acceptance factor."""
    depth, at = prior[SHALLOW] * (prior[DEEP] / prior[SHALLOW]) ** rng.random(), count
    while at > 0 and model[1, at - 1] < depth:
        model[0, at], model[1, at] = model[0, at - 1], model[1, at - 1]
        at -= 1
    model[1, at] = depth
    contrast = rng.standard_normal() * (_NARROW if rng.random() < 0.5 else _WIDE)
    model[0, at + 1] = upper_part(model[0, at], contrast, _share(model, at, rng.random()))
    model[0, at] = model[0, at + 1] - contrast
    return at, _birth_weight(contrast, prior)


@kernel
def _death(model: Floats, count: int, prior: Floats, rng: np.random.Generator) -> tuple[int, float]:
    """Merge two layers in place: the reverse of `_birth`."""
    at = int(rng.random() * (count - 1))
    contrast = model[0, at + 1] - model[0, at]
    model[0, at + 1] = merged(model[0, at + 1], model[0, at], _share(model, at, rng.random()))
    for layer in range(at, count - 1):
        model[0, layer], model[1, layer] = model[0, layer + 1], model[1, layer + 1]
    return at, -_birth_weight(contrast, prior)


@kernel
def _perturb(model: Floats, count: int, rng: np.random.Generator) -> int:
    """A symmetric, volume-keeping change in place. Returns the lowest changed layer."""
    kind, size = rng.random(), math.exp(-2.5 * rng.random()) * rng.standard_normal()
    if kind < 0.3 or count == 1:
        at = int(rng.random() * count)
        model[0, at] += size * (6.0 if kind < 0.12 else 0.6 if kind < 0.9 else 0.03)
        return at
    at = int(rng.random() * (count - 1))
    if kind < 0.45:  # Pass conductance between two layers.
        share = _share(model, at, 0.0)
        contrast = model[0, at + 1] - model[0, at] + 5.0 * size
        whole = merged(model[0, at + 1], model[0, at], share)
        model[0, at + 1] = upper_part(whole, contrast, share)
        model[0, at] = model[0, at + 1] - contrast
        return at
    # Move one interface or a few together. Each layer keeps its resistivity or its conductance.
    last = at if kind < 0.8 else min(at + 1 + int(2 * rng.random() ** 2), count - 2)
    factor, base = math.exp(size * (1.0 if kind < 0.65 else 0.3)), 0.0
    for layer in range(at, last + 2):
        top = model[1, layer]
        if layer <= last:
            model[1, layer] *= factor
        if layer:
            before = (base if layer > at else model[1, layer - 1]) - top
            if rng.random() < 0.5:
                model[0, layer] += math.log((model[1, layer - 1] - model[1, layer]) / before)
        base = top
    return at


@inline
def _propose(
    model: Floats, count: int, prior: Floats, rng: np.random.Generator
) -> tuple[int, int, float]:
    """Change the model in place: its count, the lowest changed layer, and ln of the factor."""
    kind, lowest, gain = rng.random(), 0, -np.inf
    if kind < 0.4 and prior[FEWEST] < model.shape[1]:
        if kind < 0.2 and count < model.shape[1]:
            lowest, gain = _birth(model, count, prior, rng)
        elif kind >= 0.2 and count > prior[FEWEST]:
            lowest, gain = _death(model, count, prior, rng)
        return count + (1 if kind < 0.2 else -1), lowest, gain
    if kind < 0.25 and count > 1:  # With the count fixed, an interface dies and is born again.
        lowest, gain = _death(model, count, prior, rng)
        at, weight = _birth(model, count - 1, prior, rng)
        return count, min(lowest, at), gain + weight
    return count, _perturb(model, count, rng), 0.0


@inline
def _in_prior(model: Floats, count: int, prior: Floats) -> bool:
    inside = count == 1 or (model[1, 0] <= prior[DEEP] and model[1, count - 2] >= prior[SHALLOW])
    for layer in range(count):
        inside &= prior[LOW] <= model[0, layer] <= prior[HIGH]
        inside &= layer == 0 or model[1, layer] < model[1, layer - 1]
    return inside  # type: ignore[no-any-return]


@kernel
def _step_extras(
    model: Floats,
    count: int,
    q: Floats,
    extra: Floats,
    beta: float,
    curve: Floats,
    prior: Floats,
    trial: Floats,
    work: Floats,
    rng: np.random.Generator,
) -> None:
    if prior[SHIFT_SPREAD]:
        # Shift and earth change together, so that the prediction does not.
        step = 1.5 * prior[SHIFT_SPREAD] * rng.standard_normal() * rng.random()
        for layer in range(count):
            trial[0, layer] = model[0, layer] - step
            trial[1, layer] = model[1, layer] * math.exp(-0.5 * step)
        gain = -step * (extra[SHIFT] + 0.5 * step) / prior[SHIFT_SPREAD] ** 2
        if _in_prior(trial, count, prior) and gain > -rng.standard_exponential():
            for layer in range(count):
                model[0, layer], model[1, layer] = trial[0, layer], trial[1, layer]
            extra[SHIFT] += step
            _respond(model, count, 0, curve[0], q, q)
    if prior[SCALE_RANGE]:
        scale = extra[SCALE] + 2.0 * rng.standard_normal() / math.sqrt(beta * prior[DATA] + 1)
        misfit = _misfit(q[count - 1], curve, extra[SHIFT], scale, prior, work)
        gain = 0.5 * beta * (extra[MISFIT] - misfit)
        if abs(scale) < prior[SCALE_RANGE] and gain > -rng.standard_exponential():
            extra[SCALE], extra[MISFIT] = scale, misfit


@kernel
def advance(
    models: Floats,
    counts: Ints,
    extras: Floats,
    order: Ints,
    beta: Floats,
    curve: Floats,
    prior: Floats,
    steps: int,
    rng: np.random.Generator,
    out: Floats,
) -> None:
    """Take `steps` steps on every rung for each row of `out`. Chain `order[i]` is on rung i.

    A row receives ln ρ and depths from the top down, padded with NaN, and then the extras.
    """
    rungs, most, size = beta.size, models.shape[2], curve.shape[1]
    qs, new = np.empty((rungs, most, 2, size)), np.empty((most, 2, size))
    trial, work, w = np.empty((2, most)), np.empty(size), curve[0]
    for row in range(out.shape[0]):
        for chain in range(rungs):
            _respond(models[chain], counts[chain], 0, w, qs[chain], qs[chain])
            extra, top = extras[chain], qs[chain, counts[chain] - 1]
            extra[MISFIT] = _misfit(top, curve, extra[SHIFT], extra[SCALE], prior, work)
        for lap in range(steps // _STEPS_BETWEEN_EXCHANGES):
            for rung in range(rungs):
                chain = order[rung]
                model, q, extra, count = models[chain], qs[chain], extras[chain], counts[chain]
                for _ in range(_STEPS_BETWEEN_EXCHANGES):
                    for layer in range(count):
                        trial[0, layer], trial[1, layer] = model[0, layer], model[1, layer]
                    layers, lowest, gain = _propose(trial, count, prior, rng)
                    if gain == -np.inf or not _in_prior(trial, layers, prior):
                        continue
                    _respond(trial, layers, lowest, w, q, new)
                    misfit = _misfit(
                        new[layers - 1], curve, extra[SHIFT], extra[SCALE], prior, work
                    )
                    gain += 0.5 * beta[rung] * (extra[MISFIT] - misfit)
                    if gain > -rng.standard_exponential():
                        count, extra[MISFIT] = layers, misfit
                        for layer in range(lowest, count):
                            model[0, layer], model[1, layer] = trial[0, layer], trial[1, layer]
                            for p in range(size):
                                q[layer, 0, p], q[layer, 1, p] = new[layer, 0, p], new[layer, 1, p]
                counts[chain] = count
                _step_extras(model, count, q, extra, beta[rung], curve, prior, trial, work, rng)
            for rung in range(lap % 2, rungs - 1, 2):
                cold, hot = order[rung], order[rung + 1]
                gain = (
                    0.5
                    * (beta[rung] - beta[rung + 1])
                    * (extras[cold, MISFIT] - extras[hot, MISFIT])
                )
                if gain > -rng.standard_exponential():
                    order[rung], order[rung + 1] = hot, cold
        _record(models[order[0]], counts[order[0]], extras[order[0]], out[row])


@inline
def _record(model: Floats, count: int, extra: Floats, out: Floats) -> None:
    most = model.shape[1]
    for layer in range(most):
        out[layer] = model[0, count - 1 - layer] if layer < count else np.nan
        out[most + layer] = model[1, count - 1 - layer] if layer < count else np.nan
    for i in range(extra.size):
        out[2 * most + i] = extra[i]
