"""Profiles of VLF-R, which are magnetotelluric readings at one frequency."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from mtinv import units
from mtinv._interface import option
from mtinv.data import Station
from mtinv.data.profile import VLF_R, Profile, frequency_of
from mtinv.errors import InputError, warn

_ELEMENTS = {"te": (0, 1), "tm": (1, 0)}


def floored(profile: Profile, floor: float) -> Profile:
    """The profile with errors of at least `floor`, which is a fraction of |Z|."""
    least = 2 * floor * profile.value if profile.quantity == "rho" else np.degrees(floor)
    error = np.fmax(profile.error, least)
    if not (error > 0).all():
        raise InputError(f"{profile.name}: readings without errors need a floor above 0")
    return replace(profile, error=error)


def stations(profiles: Sequence[Profile], modes: Sequence[str]) -> list[Station]:
    """A station for each position, in the frame of strike.

    A profile that does not know its mode has the one that `modes` leaves, and else TE.
    """
    # For each position and its repeats: by period and mode, each quantity's value and error.
    readings: dict[tuple[float, int], dict[tuple[float, str], dict[str, tuple[float, float]]]]
    readings = defaultdict(lambda: defaultdict(dict))
    seen = Counter[tuple[float, float, str, str]]()
    for profile in profiles:
        period, mode = 1 / frequency_of(profile), mode_of(profile, modes)
        for y, value, error in np.transpose([profile.y, profile.value, profile.error]).tolist():
            key = y, period, mode, profile.quantity
            readings[y, seen[key]][period, mode][profile.quantity] = value, error
            seen[key] += 1
    known = {mode for _, _, mode, _ in seen}
    if known.isdisjoint(modes):
        listed = " and ".join(sorted(known))
        raise InputError(
            f"{profiles[0].name}: the readings are {listed}, which the modes leave out"
        )
    found, lone = [], []
    for (y, _), pairs in sorted(readings.items()):
        whole = {key: pair for key, pair in pairs.items() if len(pair) == len(VLF_R)}
        found += [_station(y, whole)] if whole else []
        lone += [f"{y:g}"] if len(whole) < len(pairs) else []
    if not found:
        raise InputError(f"{profiles[0].name}: a section needs both ρa and phase of VLF-R")
    if lone:
        where = ", ".join(lone[:8]) + " …" * (len(lone) > 8)
        warn(f"{profiles[0].name}: ρa or phase stands alone, and is left out, at y = {where} m")
    return found


def mode_of(profile: Profile, modes: Sequence[str]) -> str:
    wanted = [mode for mode in _ELEMENTS if mode in modes]
    if profile.mode or len(wanted) == 1:
        return profile.mode or wanted[0]
    remedy = f"if it is across, give {option('modes', 'tm')}"
    warn(f"{profile.name}: E is taken to be along strike (TE); {remedy}")
    return "te"


def _station(y: float, pairs: dict[tuple[float, str], dict[str, tuple[float, float]]]) -> Station:
    periods = sorted({period for period, _ in pairs})
    z = np.full((len(periods), 2, 2), np.nan + 0j)
    z_error = np.full(z.shape, np.nan)
    phase_error = np.full(z.shape, np.nan)
    for (period, mode), pair in pairs.items():
        at = (periods.index(period), *_ELEMENTS[mode])
        rho, rho_error = pair["rho"]
        phase, phase_error[at] = pair["phase"]
        size = np.sqrt(rho * units.omega_mu(period))
        z[at] = size * np.exp(1j * np.radians(phase)) * (1 if mode == "te" else -1)
        z_error[at] = size * rho_error / (2 * rho)
    return Station(f"{y:g} m", periods, z, z_error, phase_error=phase_error, x=0.0, y=y)
