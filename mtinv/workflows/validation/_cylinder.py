"""What Breymann reports of the Höfer dome. The sites are assumed."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from mtinv._types import Floats
from mtinv.earth import Model
from mtinv.earth.solids import Cylinder, Disc
from mtinv.forward.response import simulate
from mtinv.workflows.validation._check import Check, ModelReader, about, above, below

_PERIOD = np.array([2.0, 20, 200, 1000])


def _log_z(model: Model, sites: Floats | None = None) -> Floats:
    """Shape (sites, periods, 2): tangential and radial."""
    return np.log(
        [
            s.z[:, [0, 1], [1, 0]] * np.array([1, -1])
            for s in simulate(model, _PERIOD, sites, tolerance=0.03)
        ]
    )


def checks(read_model: ModelReader) -> Iterator[Check]:
    model = cast(Cylinder, read_model("hoefer-dome"))
    inside, outside, far = np.exp(2 * _log_z(model, np.array([995, 1005, 30e3]))[:, 2].real)
    yield Check(
        "Höfer: ρ∥ is smooth over the rim (ratio across 10 m, 200 s)",
        1,
        inside[0] / outside[0],
        about(1, 0.05),
    )
    yield Check("Höfer: ρ⊥ jumps there (that ratio)", "≫ 1", inside[1] / outside[1], above(10))
    yield Check(
        "Höfer: ρ⊥ overshoots (just outside, over the far value)",
        "< 1",
        outside[1] / far[1],
        below(1),
    )
    exact, (dome,) = _log_z(model), model.bodies

    def rms(other: Model, periods: slice = slice(None)) -> float:
        return float(
            np.sqrt(np.mean(np.abs(_log_z(other, model.sites) - exact)[:, periods] ** 2) / 2) / 0.05
        )

    for diameter in (1.8, 2.2):
        yield Check(
            f"Höfer: {diameter} km across fits too (RMS at 10 % in ρa)", "≤ 1",
            rms(replace(model, bodies=(replace(dome, radius=500 * diameter),))), below(1),
            "data this good, at the assumed sites 300 m from the rim, would tell them apart",
            known_to_fail=True,
        )  # fmt: skip
    thicker = replace(
        model,
        resistivity=np.array([1.5, 1e5]),
        thickness=np.array([4500]),
        bodies=(Disc(1000, (0, 4500), 1000),),
    )
    title = "Höfer: 1.5 Ωm over 4.5 km trades with 1 Ωm over 3 km"
    yield Check(f"{title} (RMS from 200 s)", "≤ 1", rms(thicker, slice(2, None)), below(1))
    yield Check(f"{title}, but not at 2–20 s (RMS)", "> 1", rms(thicker, slice(2)), above(1))
    yield Check("Höfer: a 2-D model of the dome is wrong (RMS)", "> 1", rms(model.cut()), above(1))
