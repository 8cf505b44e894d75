"""What Breymann reports of the Höfer dome. The sites are assumed.

Models are compared as he compared them: on ρa alone, and without site 6.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from mtinv._types import Floats
from mtinv.earth import Model
from mtinv.earth.solids import Cylinder
from mtinv.forward.response import simulate
from mtinv.workflows.validation._check import Check, ModelReader, about, above, below

_PERIOD = np.array([2.0, 20, 200, 1000])
_LEFT_OUT = 6  # counted from 1
_ERROR = 0.1  # of ln ρa; it is assumed


def checks(read_model: ModelReader) -> Iterator[Check]:
    model = cast(Cylinder, read_model("hoefer-dome"))
    yield from _rim(model)
    yield from _other_models(model)


def _rho(model: Model, sites: Floats) -> Floats:
    """Shape (sites, periods, 2): ρ∥ and ρ⊥."""
    survey = simulate(model, _PERIOD, sites, tolerance=0.03)
    return np.array([station.rho[:, [0, 1], [1, 0]] for station in survey])


def _rim(model: Cylinder) -> Iterator[Check]:
    inside, outside, far = _rho(model, np.array([995, 1005, 30e3]))[:, 2]
    parallel, across = inside / outside
    title = "Höfer: ρ∥ is smooth over the rim (ratio across 10 m, 200 s)"
    yield Check(title, 1, parallel, about(1, 0.05))
    yield Check("Höfer: ρ⊥ jumps there (that ratio)", "≫ 1", across, above(10))
    title = "Höfer: ρ⊥ overshoots (just outside, over the far value)"
    yield Check(title, "< 1", outside[1] / far[1], below(1))


def _other_models(model: Cylinder) -> Iterator[Check]:
    sites = np.delete(cast(Floats, model.sites), _LEFT_OUT - 1)
    exact, (dome,) = _rho(model, sites), model.bodies

    def rms(other: Model) -> float:
        gap = np.log(_rho(other, sites) / exact)
        return float(np.sqrt(np.mean(gap**2)) / _ERROR)

    for diameter in (1.8, 2.2):
        yield Check(
            f"Höfer: {diameter} km across fits too (RMS at 10 % in ρa)",
            "≤ 1",
            rms(replace(model, bodies=(replace(dome, radius=500 * diameter),))),
            below(1),
            "this rests on the assumed sites, 250–300 m from the rim; at 500–800 m it would fit",
            fitted=True,
            known_to_fail=True,
        )
