"""Braitenberg's soundings. The resistivities are not printed, so nothing here is a prediction."""

from collections.abc import Iterator
from typing import cast

import numpy as np

from mtinv import units
from mtinv.earth import LayeredEarth
from mtinv.forward.response import simulate
from mtinv.workflows.validation._check import Check, ModelReader, about

C_RESPONSE = 280e3 - 164e3j, 6 * 3600.0
"""The geomagnetic C in metres on which the curves were calibrated, and its period."""

_NAME = "Braitenberg"
_PERIOD = np.geomspace(70, 27_600, 2000)
_NEAR_10_000 = about(10_000, 2000)


def checks(read_model: ModelReader) -> Iterator[Check]:
    yield from _printed_c_response()
    iai, fds = (cast(LayeredEarth, read_model(f"friuli-{name}")) for name in ("iai", "fds"))
    calibrated = simulate(iai, [70, C_RESPONSE[1]])[0]
    first, last = calibrated.rho[:, 0, 1]
    for name, printed, computed, accepted in (
        ("IAI, ρa at 70 s (Ωm)", 100, first, about(100, 20)),
        # Either margin is an error of 2.5 % in |Z|.
        ("IAI, ρa at the period of C (Ωm)", 38, last, about(38, 1.9)),
        ("IAI, phase at the period of C (°)", 58, calibrated.phase[1, 0, 1], about(58, 1.4)),
        ("IAI, period of the least ρa (s)", 10_000, _period_of_least(iai), _NEAR_10_000),
        ("FDS, period of the least ρa, 420–600 (s)", 510, _period_of_least(fds), (420, 600)),
    ):
        yield Check(f"{_NAME}: {name}", printed, computed, accepted, fitted=True)
    yield Check(
        f"{_NAME}: IAI, period of the least ρa with the paper's four layers (s)",
        10_000,
        _period_of_least(LayeredEarth(iai.resistivity[:4], iai.thickness[:3])),
        _NEAR_10_000,
        "over a conducting basement ρa falls to the longest period; ours needs two more layers",
        fitted=True,
        known_to_fail=True,
    )


def _period_of_least(model: LayeredEarth) -> float:
    return float(_PERIOD[simulate(model, _PERIOD)[0].rho[:, 0, 1].argmin()])


def _printed_c_response() -> Iterator[Check]:
    z = units.from_c_response(*C_RESPONSE)
    yield Check(
        f"{_NAME}: phase of C = 280 − 164i km (°)",
        58,
        float(units.phase(z)),
        about(59.6, 0.05),
        "misprint: the printed C gives 59.6°",
        restated=True,
    )
    yield Check(
        f"{_NAME}: ρa of that C at 6 h (Ωm)",
        38,
        float(units.apparent_resistivity(z, C_RESPONSE[1])),
        about(38, 0.5),
        "the text names the sixth harmonic, 4 h, which would give 57.7 Ωm",
        restated=True,
    )
