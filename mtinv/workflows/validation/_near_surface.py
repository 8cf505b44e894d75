"""Gurk's Tschera profile. Its curves are not published, only some of their numbers."""

from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from mtinv import units
from mtinv.earth.near_surface import NearSurface
from mtinv.forward.near_surface import self_potential, tipper, total_field
from mtinv.workflows.validation._check import Check, ModelReader, about, above, below

_Y = np.arange(0, 320.01, 0.25)


def checks(read_model: ModelReader) -> Iterator[Check]:
    model = cast(NearSurface, read_model("tschera"))
    sp = 1e3 * self_potential(model, _Y)
    for name, place, size in (("SP1", 149, -270), ("SP2", 229, -300)):
        near = np.abs(_Y - place) < 20
        yield Check(f"Tschera: {name} (mV)", size, sp[near].min(), about(size, 5), fitted=True)
        note = "read every metre; the top of the conductor is placed there"
        yield Check(
            f"Tschera: {name}, position (m)",
            place,
            _Y[near][sp[near].argmin()],
            about(place, 1),
            note,
        )
    south_east, north_west = np.interp([229 - 20, 229 + 20], _Y, sp)
    yield Check(
        "Tschera: SP2's NW shoulder less its SE one, at 20 m (mV)",
        "< 0",
        north_west - south_east,
        below(0),
    )
    magnetic = total_field(model, _Y)
    for name, place in (("M1", 143), ("M2", 181), ("M4", 287), ("M5", 290)):
        near = np.abs(_Y - place) <= 1.5
        found = _Y[near][magnetic[near].argmax()]
        yield Check(f"Tschera: {name}, position (m)", place, found, about(place, 1), fitted=True)
    near = np.abs(_Y - 260) < 10
    steepest = _Y[near][np.gradient(magnetic)[near].argmax()]
    yield Check("Tschera: M3, position of the step (m)", 260, steepest, about(260, 1), fitted=True)
    for rho, printed, accepted, note in (
        (1000, 30, (33.5, 34.5), "the exact value is 34"),
        (3000, 60, (55, 65), ""),
    ):
        depth = float(units.skin_depth(rho, 1 / 216e3))
        yield Check(f"Tschera: skin depth, {rho} Ωm at 216 kHz (m)", printed, depth, accepted, note)

    high, low = model.transmitters
    swing = np.ptp(
        100 * tipper(model, high.frequency, _Y, high.azimuth).imag[(_Y >= 110) & (_Y <= 180)]
    )
    yield Check(
        "Tschera: swing of 216 kHz over 110–180 m (%)", 15, swing, about(15, 1), fitted=True
    )
    second = replace(model, conductors=model.conductors[1:], currents=())
    at_high, at_low = (np.ptp(tipper(second, t.frequency, _Y, t.azimuth).imag) for t in (high, low))
    yield Check(
        "Tschera: SP2 shows more at 216 than at 20.3 kHz (ratio)", "> 1", at_high / at_low, above(1)
    )
    first = replace(model, conductors=model.conductors[:1], currents=())
    swing = np.ptp(
        100 * tipper(first, low.frequency, _Y, low.azimuth).imag[(_Y >= 116) & (_Y <= 170)]
    )
    note = "this transmitter's field is 75° off the profile, and induces little"
    yield Check(
        "Tschera: swing of 20.3 kHz over 116–170 m (%)",
        8,
        swing,
        about(8, 2),
        note,
        known_to_fail=True,
    )
    longest = max(
        np.abs(tipper(replace(model, currents=()), 1 / period, _Y)).max() for period in (10, 300)
    )
    yield Check(
        "Tschera: the graphite's arrows at 10–300 s, against the observed 1–2",
        "≪ 1",
        longest,
        below(0.1),
    )
