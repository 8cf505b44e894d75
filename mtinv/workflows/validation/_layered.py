"""Gurk's skin depths, and Ádám's layered models and rules."""

from collections.abc import Iterator
from functools import partial
from typing import cast

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.earth import LayeredEarth
from mtinv.forward.layered import impedance
from mtinv.workflows.validation._check import Check, ModelReader, about

# Ádám's Table 1: the conductor's layer, its depth in km as printed, and its conductance in S.
TABLE_1: dict[str, tuple[int, str, int | None]] = {
    "ebriach-min": (2, "12.5", 50_000),
    "ebriach-max": (2, "17", 875),
    "zell-pfarre-min": (2, "15.2", 2500),
    "zell-pfarre-max": (2, "21", 400),
    "blasnitzen-min": (1, "13.0", 2700),
    "blasnitzen-max": (2, "30", 430),
    "klein-st-paul-min": (2, "18.2", 525),
    "klein-st-paul-max": (1, "20", 257),
    "schlanitzen-min-1": (1, "3.5", 550),
    "schlanitzen-min-2": (2, "36.1", None),
    "sittmoos-min": (2, "17", 2650),
    "sittmoos-max": (2, "103", 120),
    "weissensee-min": (2, "21", 200),
    "weissensee-max": (1, "55", 150),
}


def checks(read_model: ModelReader) -> Iterator[Check]:
    yield from _gurk()
    yield from _adam_table(read_model)
    yield from _adam_rules()


def _rho(model: LayeredEarth, period: Floats) -> Floats:
    return units.apparent_resistivity(impedance(model.resistivity, model.thickness, period), period)


def _gurk() -> Iterator[Check]:
    for period, printed, margin in ((1, 1.6, 0.05), (10, 5, 0.5), (100, 16, 0.5)):
        # Over a half-space, Re C is half the skin depth.
        depth = 2 * units.c_response(impedance([10], [], [period]), period).real[0] / 1e3
        yield Check(
            f"Gurk: skin depth, 10 Ωm at {period} s (km)", printed, depth, about(printed, margin)
        )


def _adam_table(read_model: ModelReader) -> Iterator[Check]:
    """That our files hold the models which the table describes."""
    models = {name: cast(LayeredEarth, read_model(f"adam-{name}")) for name in TABLE_1}
    restated = partial(Check, restated=True)
    for name, (layer, printed, conductance) in TABLE_1.items():
        model, depth = models[name], float(printed)
        accepted = about(depth, 0.05 if "." in printed else 0.5)
        yield restated(f"Ádám: {name}, depth (km)", depth, model.depth[layer] / 1e3, accepted)
        if conductance:
            # Conductances are printed to two or three digits.
            accepted = about(conductance, 0.015 * conductance)
            title = f"Ádám: {name}, conductance (S)"
            yield restated(title, conductance, model.conductance[layer], accepted)
    both = models["blasnitzen-min"].conductance[1:3].sum()
    yield restated("Ádám: blasnitzen-min, with the next layer (S)", 3000, both, about(3000, 50))
    basement = models["schlanitzen-min-1"].depth[-1] / 1e3
    yield restated("Ádám: schlanitzen-min-1, basement (km)", 39.6, basement, about(39.6, 0.05))


def _adam_rules() -> Iterator[Check]:
    ideal, period = LayeredEarth(np.array([1e9, 1e-9]), np.array([1e4])), np.array([10.0, 100.0])
    rho = _rho(ideal, period)
    factor = 10 / np.sqrt(rho[0] * period[0])
    yield Check(
        "Ádám: depth to a perfect conductor over √(ρa T) (km)",
        round(10**0.5 / 8, 3),
        factor,
        about(0.356, 0.0005),
        "the printed ⅛√10 is a rule of thumb, 11 % above the exact 0.356",
    )
    slope = np.degrees(np.arctan(np.log(rho[0] / rho[1]) / np.log(np.sqrt(period[1] / period[0]))))
    yield Check("Ádám: steepest slope of ρa on a √T axis (°)", 63.5, slope, about(63.5, 0.25))
