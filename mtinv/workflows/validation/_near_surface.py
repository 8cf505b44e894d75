"""Gurk's Tschera profile. Its curves are not published, only some of their numbers."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from typing import cast

import numpy as np

from mtinv import _published, units
from mtinv._types import Floats
from mtinv.earth.near_surface import NearSurface
from mtinv.forward.near_surface import self_potential, tipper, total_field
from mtinv.workflows.validation._check import Check, ModelReader, about, above, below

_Y = np.arange(0, 320.01, 0.25)
_READ = np.arange(50, 321, 5.0)  # where RF-EM is solved; a power line spoils the first 50 m
_HIGH, _LOW = 216e3, 20.3e3
_ERROR = 2.0  # per cent: that which is assumed of the printed values, so the least that is seen
_GOOD = 1.3  # the RMS that ten values exceed by chance in one case of thirteen


def checks(read_model: ModelReader) -> Iterator[Check]:
    model = cast(NearSurface, read_model("tschera"))
    yield from _self_potential(model)
    yield from _magnetics(model)
    yield from _printed_values(model, cast(NearSurface, read_model("tschera-currents")))
    yield from _shapes(model)
    for rho, printed, accepted, note in (
        (1000, 30, (33.5, 34.5), "the exact value is 34"),
        (3000, 60, (55, 65), ""),
    ):
        depth = float(units.skin_depth(rho, 1 / _HIGH))
        title = f"Tschera: skin depth, {rho} Ωm at 216 kHz (m)"
        yield Check(title, printed, depth, accepted, note, restated=True)


def _table(name: str) -> list[list[str]]:
    """The rows of a shipped table, under its titles."""
    lines = (_published.FOLDER / f"{name}.csv").read_text("utf-8").splitlines()
    return list(csv.reader(line for line in lines if not line.startswith("#")))[1:]


def _self_potential(model: NearSurface) -> Iterator[Check]:
    sp = 1e3 * self_potential(model, _Y)
    first, _, second = np.array(_table("tschera-sp"), dtype=float)
    widths = []
    for name, (place, size, error) in (("SP1", first), ("SP2", second)):
        near = np.abs(_Y - place) < 30
        least = sp[near].min()
        widths.append(np.ptp(_Y[near][sp[near] < least / 2]))
        yield Check(f"Tschera: {name} (mV)", size, least, about(size, error), fitted=True)
        found = _Y[near][sp[near].argmin()]
        note = "the top of the conductor is placed there"
        title = f"Tschera: {name}, position (m)"
        yield Check(title, place, found, about(place, 1), note, restated=True)
    title = "Tschera: SP1 is broader than SP2 (ratio of widths at half depth)"
    note = "the anticline's crest is made broad for this"
    yield Check(title, "> 1", widths[0] / widths[1], above(1), note, fitted=True)
    south_east, north_west = np.interp(second[0] + np.array([-20, 20]), _Y, sp)
    title = "Tschera: SP2's NW shoulder less its SE one, at 20 m (mV)"
    yield Check(title, "< 0", north_west - south_east, below(0))


def _magnetics(model: NearSurface) -> Iterator[Check]:
    field = total_field(model, _Y)
    for (name, y, _, direction, dip), magnet in zip(
        _table("tschera-magnetics"), model.magnets, strict=True
    ):
        place = float(y)
        if not dip:
            before, after = np.interp([place - 10, place], _Y, field)
            title = f"Tschera: {name} steps down, over 250–260 m (nT)"
            yield Check(title, "< 0", after - before, below(0), fitted=True)
            continue
        near = np.abs(_Y - place) <= 1.5
        found = _Y[near][field[near].argmax()]
        title = f"Tschera: {name}, position (m)"
        yield Check(title, place, found, about(place, 1.5), restated=True)
        toward = np.sign(np.cos(np.radians(float(direction) - model.azimuth)))
        printed = toward * float(dip)
        run, fall = magnet.polygon[2] - magnet.polygon[1]
        ours = np.degrees(np.arctan(fall / run))
        title = f"Tschera: {name}, dip to the north-west (°)"
        yield Check(title, printed, ours, about(printed, 0.5), restated=True)


def _out_of_phase(model: NearSurface, frequency: float, y: Floats) -> Floats:
    return 100 * tipper(model, frequency, y).imag


def _misfit(model: NearSurface, frequencies: tuple[float, ...]) -> float:
    """The RMS of the printed values with their signs, where each curve has its best zero."""
    table = np.array([[cell or "nan" for cell in row] for row in _table("tschera-rf-em")], float)
    residuals = []
    for frequency in frequencies:
        column = 1 if frequency == _HIGH else 3
        y, value, error = table[np.isfinite(table[:, column])][:, [0, column, column + 1]].T
        gap = value - _out_of_phase(model, frequency, y)
        residuals.append((gap - np.average(gap, weights=error**-2)) / error)
    return float(np.sqrt(np.mean(np.concatenate(residuals) ** 2)))


def _printed_values(model: NearSurface, currents: NearSurface) -> Iterator[Check]:
    title = "Tschera: the ten printed values of RF-EM (RMS)"
    note = "six numbers and two zeros are fitted to them"
    yield Check(title, "≈ 1", _misfit(model, (_HIGH, _LOW)), below(_GOOD), note, fitted=True)
    title = "Tschera: prescribed currents leave the rise of 216 kHz at 190 m unexplained (RMS)"
    note = "two currents and a zero are fitted to four values"
    yield Check(title, "> 1", _misfit(currents, (_HIGH,)), above(_GOOD), note, fitted=True)
    blocks = [model.host_resistivity, *(body.resistivity for body in model.bodies)]
    beyond = max(max(blocks) / 3000, 1000 / min(blocks))
    title = "Tschera: the host has 1000–3000 Ωm (the factor by which ours lies beyond)"
    note = "the trough at 20.3 kHz needs a stronger contrast at the thrusts than that range allows"
    yield Check(title, "≤ 1", beyond, below(1), note, fitted=True, known_to_fail=True)


def _shapes(model: NearSurface) -> Iterator[Check]:
    """What the text says of the curves, beyond the values that are fitted."""
    whole = {each: _out_of_phase(model, each, _READ) for each in (_HIGH, _LOW)}
    climb = np.diff(whole[_LOW][(_READ >= 190) & (_READ <= 255)])
    title = "Tschera: 20.3 kHz climbs steadily over 190–255 m (least step, %)"
    note = "it lies between two of the fitted values"
    yield Check(title, "> 0", climb.min(), above(0), note, fitted=True)

    def share(index: int, frequency: float) -> float:
        """The swing that one conductor adds."""
        without = replace(model, conductors=(model.conductors[1 - index],))
        return float(np.ptp(whole[frequency] - _out_of_phase(without, frequency, _READ)))

    title = "Tschera: SP2 shows more at 216 than at 20.3 kHz (ratio)"
    yield Check(title, "> 1", share(1, _HIGH) / share(1, _LOW), above(1))
    title = "Tschera: SP1 is seen at 20.3 kHz too (its swing, %)"
    note = "the ten values ask for contacts, and leave the graphite's conductance on its bound"
    yield Check(title, "seen", share(0, _LOW), above(_ERROR), note, known_to_fail=True)

    # Even a thousand times the fitted conductance, which is the most that the fit allows.
    graphite = tuple(replace(each, conductance=1.0) for each in model.conductors)
    alone = replace(model, bodies=(), conductors=graphite)
    longest = max(np.abs(tipper(alone, 1 / period, _READ)).max() for period in (10, 300))
    title = "Tschera: the arrows of 1 S of graphite at 10–300 s, against the observed 1–2"
    yield Check(title, "≪ 1", longest, below(0.1))
