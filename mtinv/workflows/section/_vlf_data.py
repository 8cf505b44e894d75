"""From VLF and VLF-R profiles to the data of an inversion: which count, and with what errors."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import special

from mtinv import _checks
from mtinv._interface import option
from mtinv._text import some
from mtinv._types import Floats
from mtinv.data import _instrument
from mtinv.data._vlf_curves import counted_once
from mtinv.data.array import TIPPER_FLOOR
from mtinv.data.profile import UNITS, VLF, VLF_R, Profile, frequency_of
from mtinv.data.transect import MODES
from mtinv.data.vlf_transect import VlfTransect
from mtinv.errors import InputError, warn
from mtinv.workflows import _vlf_r

FLOOR = 0.05  # of |Z|, unless the user gives one
_LEAST_ERROR = 0.005  # of a tipper without errors: instruments are read to about half a per cent
_FEWEST_SITES = 7  # Fewer cannot show one crossover with its two flanks.
_FEWEST_READINGS = 3  # of one curve, as in a fit: its offset takes one
_NEIGHBOURS = 5  # readings whose departure from a cubic is taken as noise
_FEWEST_WINDOWS = 10  # of that many readings, below which the anomaly passes for noise


def transect_of(
    profiles: Sequence[Profile],
    modes: Sequence[str],
    floor: float | None,
    floors: Mapping[str, float],
    zeros: Mapping[str, float] | None,
) -> tuple[VlfTransect, list[str]]:
    """The profiles as a transect, and sentences on what was chosen. See `mtinv.invert2d`."""
    curves = _of_modes(counted_once(_radio(profiles)), modes)
    _check_enough(curves)
    least = _floors(curves, floor, floors)
    tipper, notes = _with_errors([each for each in curves if not each.mode], least.get("tipper"))
    resistivity = [_vlf_r.floored(each, least[each.mode]) for each in curves if each.mode]
    for mode in sorted({each.mode for each in resistivity}):
        notes.append(f"VLF-R ({mode}) has errors of at least {100 * least[mode]:g} % of |Z|")
    given = _instrument.checked_zeros(zeros, tipper)
    known = [_instrument.zero_of(each, given) for each in tipper] + [0.0] * len(resistivity)
    return VlfTransect((*tipper, *resistivity), np.array(known, dtype=float)), notes


def _radio(profiles: Sequence[Profile]) -> list[Profile]:
    """Those of VLF and VLF-R, which must know their frequencies."""
    kept = [each for each in profiles if each.quantity in (*VLF, *VLF_R)]
    for each in profiles:
        if each in kept:
            frequency_of(each)
        elif kept:
            warn(_about(each, f"{each.label} is left out, as a section does not explain it"))
        else:
            raise InputError(
                _about(each, f"a section needs VLF or VLF-R, but this is {each.label}")
            )
    return kept


def _of_modes(curves: Sequence[Profile], modes: Sequence[str]) -> list[Profile]:
    """Those that `modes` names. Each of VLF-R is given its mode."""
    kept = [each for each in curves if each.quantity in VLF and "tipper" in modes]
    resistivity = [each for each in curves if each.quantity in VLF_R]
    if {"te", "tm"} & set(modes):
        placed = (replace(each, mode=_vlf_r.mode_of(each, modes)) for each in resistivity)
        kept += [each for each in placed if each.mode in modes]
    if not kept:
        cause = f"{option('modes', list(modes))} leaves out all its curves"
        raise InputError(_about(curves[0], f"{cause}: {some([each.title for each in curves])}"))
    if left_out := len(curves) - len(kept):
        warn(f"{option('modes', list(modes))} leaves out {left_out} of the {len(curves)} curves")
    return kept


def _check_enough(curves: Sequence[Profile]) -> None:
    sites = VlfTransect(tuple(curves), np.zeros(len(curves))).y.size
    if sites < _FEWEST_SITES:
        cause = f"too few points: readings at {sites} positions, but a section needs"
        raise InputError(_about(curves[0], f"{cause} {_FEWEST_SITES} or more"))
    for each in curves:
        if each.size < _FEWEST_READINGS:
            cause = f"{each.label} has too few readings: {each.size}, but a section needs"
            raise InputError(_about(each, f"{cause} {_FEWEST_READINGS} of each curve"))


def _floors(
    curves: Sequence[Profile], floor: float | None, floors: Mapping[str, float]
) -> dict[str, float]:
    """By mode. The tipper has one only if the user gives it."""
    least = dict.fromkeys(("te", "tm"), FLOOR if floor is None else _checks.floor(floor))
    if floor is not None:
        least["tipper"] = TIPPER_FLOOR * floor
    for mode, value in floors.items():
        if _checks.one_of("a floor's mode", mode, MODES) not in [
            p.mode or "tipper" for p in curves
        ]:
            raise InputError(f"{option('floors')} names {mode}, but no curve is of that mode")
        least[mode] = _checks.floor(value)
    return least


def _with_errors(curves: list[Profile], floor: float | None) -> tuple[list[Profile], list[str]]:
    """The curves of the tipper with an error for each reading, and a note on those."""
    if not curves:
        return [], []
    if floor is not None:
        found = [replace(each, error=np.fmax(each.error, floor * _scale(each))) for each in curves]
        for each in found:
            if not (each.error > 0).all():
                raise InputError(_about(each, "readings without errors need a floor above 0"))
        return found, [f"the tipper has errors of at least {100 * floor:g} %"]
    departures = [_departures(each) / _scale(each) for each in curves]
    # One curve's scatter is uncertain by a fifth, and too small an error is the worse mistake.
    least = max(_scatter(np.concatenate(departures)), _LEAST_ERROR)
    found, stated = [], []
    for each, own in zip(curves, departures, strict=True):
        error = max(_scatter(own), least) * _scale(each)
        found.append(replace(each, error=np.where(each.error > 0, each.error, error)))
        if not (each.error > 0).all():
            stated.append(f"{error:.2g} {UNITS[each.quantity]} for {each.label}".replace(" °", "°"))
    note = (
        f"readings without errors get their scatter, and at least {100 * _LEAST_ERROR:g} %: "
        f"{', '.join(stated)} (see {option('floors')})"
    )
    return found, [note] if stated else []


def _scale(profile: Profile) -> float:
    """The size of a small tipper in the profile's unit."""
    return float(np.degrees(1)) if profile.quantity == "tilt" else 100.0


def _departures(profile: Profile) -> Floats:
    """Of each run of readings from a cubic, scaled so that noise keeps its deviation."""
    if profile.size < _NEIGHBOURS - 1 + _FEWEST_WINDOWS:
        return np.empty(0)
    y, value = (sliding_window_view(each, _NEIGHBOURS) for each in (profile.y, profile.value))
    along = (y - y.mean(axis=1, keepdims=True)) / (np.ptp(y, axis=1, keepdims=True) + 1e-9)
    cubics = along[..., None] ** np.arange(_NEIGHBOURS - 1)  # (runs, readings, powers)
    beyond = np.linalg.svd(cubics)[0][..., -1]  # the unit vector that no cubic has a part of
    return (beyond * value).sum(axis=1)


def _scatter(departures: Floats) -> float:
    """Their deviation, from the median, which a few sharp anomalies hardly move."""
    return float(np.median(np.abs(departures)) / special.ndtri(0.75)) if departures.size else 0.0


def _about(profile: Profile, message: str) -> str:
    return f"{profile.name}: {message}".removeprefix(": ")
