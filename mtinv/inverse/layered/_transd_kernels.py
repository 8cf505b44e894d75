"""Reversible-jump steps with parallel tempering. The arrays are as in `_single_kernels`."""

import math

import numpy as np

from mtinv._compiled import inline, lean_kernel
from mtinv._types import Floats, Ints
from mtinv.inverse.layered._jump_kernels import (
    DATA,
    FREEDOM,
    SCALE_RANGE,
    SHIFT_SPREAD,
    Stream,
    in_prior,
    propose,
    uniform,
)
from mtinv.inverse.layered._single_kernels import adopt, misfit, respond

# The entries of a chain's `extra`: ln of the shift and of the errors' scale, and −2 ln L.
SHIFT, SCALE, DEVIANCE = range(3)


@inline
def _deviance(
    fields: Floats, count: int, curve: Floats, shift: float, scale: float, prior: Floats
) -> float:
    """−2 ln L, up to a constant."""
    variance, freedom = math.exp(2.0 * scale) if scale else 1.0, prior[FREEDOM]
    total = misfit(fields, count, curve, shift, freedom * variance)
    return float(total * (freedom + 1.0 if freedom else 1.0 / variance) + 2.0 * prior[DATA] * scale)


@inline
def _copy(source: Floats, count: int, target: Floats) -> None:
    for layer in range(count):
        target[0, layer], target[1, layer] = source[0, layer], source[1, layer]


@inline
def _rescaled(
    model: Floats, count: int, shift: float, prior: Floats, stream: Stream
) -> tuple[float, float]:
    """Change shift and earth together, so that the prediction stays. Gives it and the factor."""
    step = 4.0 * prior[SHIFT_SPREAD] * (uniform(stream) - uniform(stream)) * uniform(stream)
    root = math.exp(0.5 * step)
    for layer in range(count):
        model[0, layer] *= root * root
        model[1, layer] /= root
    return shift + step, math.exp(-step * (shift + 0.5 * step) / prior[SHIFT_SPREAD] ** 2)


@lean_kernel
def _walk(
    model: Floats,
    count: int,
    extra: Floats,
    fields: Floats,
    beta: float,
    steps: int,
    curve: Floats,
    prior: Floats,
    scratch: tuple[Floats, Floats],
    stream: Stream,
) -> int:
    """Step one chain, and return its count. A `DEVIANCE` of infinity marks a chain that is new."""
    trial, new = scratch
    for step in range(steps):
        _copy(model, count, trial)
        layers, factor, shift, scale = count, 1.0, extra[SHIFT], extra[SCALE]
        fresh = extra[DEVIANCE] == np.inf
        if fresh:
            pass
        elif step == 0 and prior[SHIFT_SPREAD]:
            shift, factor = _rescaled(trial, count, shift, prior, stream)
        elif step == 1 and prior[SCALE_RANGE]:
            scale += 5.0 * (uniform(stream) - uniform(stream)) / math.sqrt(beta * prior[DATA] + 1)
            factor = 1.0 if abs(scale) < prior[SCALE_RANGE] else 0.0
        else:
            layers, factor = propose(trial, count, prior, stream)
        if not fresh and not (factor > 0 and in_prior(trial, layers, prior)):
            continue
        same = respond(trial, layers, model, 0 if fresh else count, fields, new, curve)
        deviance = _deviance(new, layers, curve, shift, scale, prior)
        gain = 0.5 * beta * (extra[DEVIANCE] - deviance)
        if gain > -40.0 and factor * math.exp(min(gain, 700.0)) > uniform(stream):
            count, extra[SHIFT], extra[SCALE], extra[DEVIANCE] = layers, shift, scale, deviance
            _copy(trial, count, model)
            adopt(new, same, count, fields)
    return count


@lean_kernel
def advance(
    chains: tuple[Floats, Ints, Floats, Floats],
    ladder: tuple[Ints, Floats, Ints],
    curve: Floats,
    prior: Floats,
    scratch: tuple[Floats, Floats],
    stream: Stream,
    laps: int,
    out: Floats,
) -> None:
    """For each row of `out`, take `laps` laps: steps on every rung, and then exchanges.

    Args:
        chains: the model, count, extras and fields of each.
        ladder: for each rung its chain, its inverse temperature and its steps in a lap.
        out: each row receives the coldest chain's ln ρ and depths, padded with NaN, and extras.
    """
    (models, counts, extras, fields), (order, beta, steps) = chains, ladder
    most = models.shape[2]
    for row in range(out.shape[0]):
        for lap in range(laps):
            for rung in range(beta.size):
                at = order[rung]
                counts[at] = _walk(
                    models[at], counts[at], extras[at], fields[at], beta[rung], steps[rung], curve,
                    prior, scratch, stream,
                )  # fmt: skip
            for rung in range(lap % 2, beta.size - 1, 2):
                cold, hot = order[rung], order[rung + 1]
                gap = extras[cold, DEVIANCE] - extras[hot, DEVIANCE]
                if 0.5 * (beta[rung] - beta[rung + 1]) * gap > math.log(uniform(stream)):
                    order[rung], order[rung + 1] = hot, cold
        at = order[0]
        for layer in range(most):
            out[row, layer] = -math.log(models[at, 0, layer]) if layer < counts[at] else np.nan
            out[row, most + layer] = models[at, 1, layer] if layer < counts[at] else np.nan
        for i in range(3):
            out[row, 2 * most + i] = extras[at, i]
