"""Ádám's Table 1 as a blind test: can its numbers be won back from curves with noise?

Each published model gives a synthetic curve. The sampler sees only that curve: no model, and no
count of layers. The published model serves afterwards, to say where in the draws to look.
"""

from collections.abc import Iterator
from typing import cast

import numpy as np

from mtinv._compiled import on_threads
from mtinv._text import number
from mtinv._types import Floats
from mtinv.data import Sounding
from mtinv.earth import LayeredEarth
from mtinv.forward.layered import impedance
from mtinv.inverse.layered.posterior import LayeredPosterior
from mtinv.workflows.sounding import Settings
from mtinv.workflows.sounding.inversion import fit_sounding
from mtinv.workflows.validation._check import Check, ModelReader
from mtinv.workflows.validation._layered import TABLE_1

BLIND = "Ádám, blind"
_NOISE = 0.025  # of ln|Z| and of the phase in radians, so 5 % in ρa; the paper states none
# About a second a curve. It gives the two numbers that are asked for about 100 independent draws
# or more, so their medians are good and the ends of their intervals rough.
_SAMPLER = Settings("transd", floor=0, max_layers=8, budget=4_000_000)
_PERCENTILES = (0.5, 50, 99.5)  # At 90 %, three of the 27 numbers would be missed by chance.
_REACH = 2  # A conductor is this one if it lies within this factor of the published depth.
_WEAK = {
    "klein-st-paul-min": "the curve does not need this conductor: most draws spread it out",
    "schlanitzen-min-1": "the curve does not need this conductor: Ádám's model 2 has none there",
}


def checks(read_model: ModelReader) -> Iterator[Check]:
    models = [cast(LayeredEarth, read_model(f"adam-{name}")) for name in TABLE_1]
    posteriors = on_threads(_sampled, [_measured(m, seed) for seed, m in enumerate(models)])
    for name, model, posterior in zip(TABLE_1, models, posteriors, strict=True):
        layer, depth, conductance = TABLE_1[name]
        draws = _depth(posterior, model, layer) / 1e3
        yield _compared(name, "depth (km)", float(depth), draws)
        if conductance:
            draws = _conductance(posterior, model, layer)
            yield _compared(name, "conductance (S)", conductance, draws)


def _measured(model: LayeredEarth, seed: int) -> Sounding:
    period = cast(Floats, model.periods)
    noise = np.random.default_rng([0, seed]).standard_normal((period.size, 2)) @ np.array([1, 1j])
    z = impedance(model.resistivity, model.thickness, period)
    return Sounding(period, z * np.exp(_NOISE * noise), _NOISE)


def _sampled(curve: Sounding) -> LayeredPosterior:
    return cast(LayeredPosterior, fit_sounding(curve, _SAMPLER).posterior)


def _depth(posterior: LayeredPosterior, model: LayeredEarth, layer: int) -> Floats:
    """Metres to the first rock that is more like the conductor than like the layer above it.

    A draw that has none counts with the greatest depth of the prior.
    """
    halfway = np.sqrt(model.resistivity[layer] * model.resistivity[layer - 1])
    found = posterior.conductor_depth(halfway, model.depth[layer] / _REACH)
    return np.nan_to_num(found, nan=posterior.depths[1])


def _conductance(posterior: LayeredPosterior, model: LayeredEarth, layer: int) -> Floats:
    """Siemens in a window about the conductor, less the share of the other published layers."""
    top, base = model.depth[layer] / _REACH, model.depth[layer + 1] * _REACH
    within = np.diff(np.clip(np.r_[model.depth, np.inf], top, base)) / model.resistivity
    return posterior.conductance(top, base) - np.delete(within, layer).sum()


def _compared(name: str, quantity: str, printed: float, draws: Floats) -> Check:
    """It passes if the printed number lies in the interval, and within `_REACH` of the median.

    Without the second condition, a posterior that says nothing would pass.
    """
    low, median, high = np.percentile(draws, _PERCENTILES).tolist()
    least = max(printed - (high - median), printed / _REACH)
    most = min(printed + (median - low), printed * _REACH)
    note = f"99 %: {number(low)} to {number(high)}"
    if name in _WEAK:
        note += f"; {_WEAK[name]}"
    return Check(
        f"{BLIND}: {name}, {quantity}",
        printed,
        median,
        (least, most),
        note,
        known_to_fail=name in _WEAK,
        interval=(low, high),
    )
