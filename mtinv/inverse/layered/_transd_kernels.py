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
from mtinv.inverse.layered._path_kernels import Rates
from mtinv.inverse.layered._refit_kernels import Side, refit
from mtinv.inverse.layered._signature_kernels import frame_of
from mtinv.inverse.layered._single_kernels import adopt, misfit, respond

# The entries of a chain's `extra`: ln of the shift and of the errors' scale, and −2 ln L.
SHIFT, SCALE, DEVIANCE = range(3)

_SHIFT_STEP = 4.0  # the longest, in prior deviations: the data do not resist it
_SCALE_STEP = 5.0  # the longest, over √N, which is about the width of ln scale given N data
_HOPELESS = -40.0  # ln of a likelihood ratio that is never accepted, so no exponential is taken

Replica = tuple[Floats, int, Floats, Floats]  # a model, its count, its extras and its fields
Guide = tuple[Floats, tuple[float, float], Rates, Ints]  # the arrays of `_guide.Guide`
# The curve, the prior, the random numbers, and the guide, the scratch and the share of `refit`.
Setting = tuple[Floats, Floats, Stream, Guide, tuple[Side, Side], float]


@inline
def _deviance(
    fields: Floats, count: int, curve: Floats, shift: float, scale: float, prior: Floats
) -> float:
    """−2 ln L, up to a constant, of N residuals r whose errors are scaled by s = exp(`scale`).

    It is Σ r²/s² + 2N ln s, or for Student's t (ν + 1) Σ ln(1 + r²/νs²) + 2N ln s.
    """
    variance = math.exp(2.0 * scale) if scale else 1.0
    freedom = prior[FREEDOM]
    total = misfit(fields, count, curve, shift, freedom * variance)
    return float(total * (freedom + 1.0 if freedom else 1.0 / variance) + 2.0 * prior[DATA] * scale)


@inline
def _copy(source: Floats, count: int, target: Floats) -> None:
    for layer in range(count):
        target[0, layer] = source[0, layer]
        target[1, layer] = source[1, layer]


@inline
def _rescaled(
    model: Floats, count: int, shift: float, prior: Floats, stream: Stream
) -> tuple[float, float]:
    """Change shift and earth together, so that the prediction stays. Gives it and the factor."""
    step = _SHIFT_STEP * prior[SHIFT_SPREAD] * (uniform(stream) - uniform(stream)) * uniform(stream)
    root = math.exp(0.5 * step)
    for layer in range(count):
        model[0, layer] *= root * root
        model[1, layer] /= root
    return shift + step, math.exp(-step * (shift + 0.5 * step) / prior[SHIFT_SPREAD] ** 2)


@lean_kernel
def _walk(
    replica: Replica, beta: float, steps: int, setting: Setting, scratch: tuple[Floats, Floats]
) -> int:
    """Step one replica, and return its count. A `DEVIANCE` of infinity marks one that is new.

    A proposal is taken with the probability (Hastings factor) × exp(−β Δdeviance / 2).
    """
    model, count, extra, fields = replica
    curve, prior, stream, (table, grid, learnt, aims), sides, refits = setting
    trial, new = scratch
    for step in range(steps):
        _copy(model, count, trial)
        layers = count
        factor = 1.0
        shift = extra[SHIFT]
        scale = extra[SCALE]
        fresh = extra[DEVIANCE] == np.inf
        if fresh:
            pass
        elif step == 0 and prior[SHIFT_SPREAD]:
            shift, factor = _rescaled(trial, count, shift, prior, stream)
        elif step == 1 and prior[SCALE_RANGE]:
            change = _SCALE_STEP * (uniform(stream) - uniform(stream))
            scale += change / math.sqrt(beta * prior[DATA] + 1)
            factor = 1.0 if abs(scale) < prior[SCALE_RANGE] else 0.0
        elif uniform(stream) < refits:
            guide = frame_of(table, grid, shift, scale), learnt, aims
            layers, factor = refit(model, count, trial, beta, guide, sides, prior, stream)
        else:
            layers, factor = propose(trial, count, prior, stream)
        if not fresh and not (factor > 0 and in_prior(trial, layers, prior)):
            continue
        same = respond(trial, layers, model, 0 if fresh else count, (fields, new), curve)
        deviance = _deviance(new, layers, curve, shift, scale, prior)
        gain = min(0.5 * beta * (extra[DEVIANCE] - deviance), 700.0)  # exp overflows beyond it
        if gain > _HOPELESS and factor * math.exp(gain) > uniform(stream):
            count = layers
            extra[SHIFT], extra[SCALE], extra[DEVIANCE] = shift, scale, deviance
            _copy(trial, count, model)
            adopt(new, same, count, fields)
    return count


@lean_kernel
def advance(
    replicas: tuple[Floats, Ints, Floats, Floats],
    temperatures: tuple[Ints, Floats, Ints],
    setting: Setting,
    laps: int,
    out: Floats,
) -> None:
    """For each row of `out`, take `laps` laps: steps at every temperature, and then exchanges.

    Args:
        replicas: the model, count, extras and fields of each. A last model and fields are scratch.
        temperatures: for each, its replica, its β and its steps in a lap.
        out: each row receives the coldest replica's ln ρ and depths, padded with NaN, and extras.
    """
    models, counts, extras, fields = replicas
    order, beta, steps = temperatures
    scratch = models[-1], fields[-1]
    most = models.shape[2]
    for row in range(out.shape[0]):
        for lap in range(laps):
            for level in range(beta.size):
                at = order[level]
                replica = models[at], counts[at], extras[at], fields[at]
                counts[at] = _walk(replica, beta[level], steps[level], setting, scratch)
            for level in range(lap % 2, beta.size - 1, 2):
                cold, hot = order[level], order[level + 1]
                gap = extras[cold, DEVIANCE] - extras[hot, DEVIANCE]
                if 0.5 * (beta[level] - beta[level + 1]) * gap > math.log(uniform(setting[2])):
                    order[level], order[level + 1] = hot, cold
        at = order[0]
        for layer in range(most):
            out[row, layer] = -math.log(models[at, 0, layer]) if layer < counts[at] else np.nan
            out[row, most + layer] = models[at, 1, layer] if layer < counts[at] else np.nan
        for i in range(3):
            out[row, 2 * most + i] = extras[at, i]
