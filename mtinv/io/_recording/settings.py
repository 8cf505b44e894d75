"""A user's settings and a file's own, combined into what turns samples into fields."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv.data.recording import Recording, Response
from mtinv.errors import InputError, warn
from mtinv.io._recording.joining import Found

_GAINS = {
    "h": {"nt": 1, "gamma": 1, "pt": 1e3, "ut": 1e-3, "t": 1e-9, "a/m": 1e-2 / (4 * np.pi)},
    "e": {"mv/km": 1, "uv/m": 1, "mv/m": 1e-3, "v/km": 1e-3, "v/m": 1e-6},
}
_VOLTS = {"": 1, "mv": 1, "v": 1e-3, "uv": 1e3}


@dataclass(frozen=True)
class Settings:
    dipoles: Mapping[str, float]
    azimuths: Mapping[str, float]
    responses: Mapping[str, Response]
    reverse: Sequence[str]

    @property
    def channels(self) -> set[str]:
        return {*self.dipoles, *self.azimuths, *self.responses, *self.reverse}

    def applied(self, found: Found) -> Recording:
        """A setting replaces the header's. Those of channels that it lacks are passed over."""
        recording = found.recording
        units = {**found.units, **{name: setup.unit for name, setup in found.setups.items()}}
        dipoles = _merged(found, "dipole", self.dipoles)
        azimuths = {**recording.azimuth, **_merged(found, "azimuth", self.azimuths)}
        responses = {**recording.response, **_merged(found, "response", self.responses)}
        lacking = _warn_of_lacking(found, dipoles, responses)
        gain = {}
        for name in recording.channels:
            unit = "" if name in lacking else units.get(name, "")
            if name in found.setups and name in responses:
                responses[name] = _with_unit(responses[name], name, unit)
            gain[name] = _gain(name, unit, dipoles.get(name), responses.get(name))
            gain[name] *= recording.gain.get(name, 1) * (-1 if name in self.reverse else 1)
        if not found.setups:
            _warn_if_partial(recording, "dipole length", dipoles, "ex ey")
            _warn_if_partial(recording, "azimuth", azimuths, "ex ey", "hx hy")
            _warn_if_partial(recording, "sensor response", responses, "ex ey", "hx hy hz")
        return replace(recording, gain=gain, response=responses, azimuth=azimuths)


def _merged(found: Found, what: str, given: Mapping[str, Any]) -> dict[str, Any]:
    stated = {name: getattr(setup, what) for name, setup in found.setups.items()} | dict(given)
    channels = found.recording.channels
    return {name: value for name, value in stated.items() if name in channels and value is not None}


def _with_unit(response: Response, name: str, unit: str) -> Response:
    """Makers give a coil's response in mV/nT, and an amplifier's as a plain ratio."""
    if name[0] == "e":
        return replace(response, unit="mV" if _key(unit) in _VOLTS else "")
    if response.unit or _key(unit) not in _VOLTS:
        return response
    warn(f"the response of {name} states no unit, and is taken to be in mV/nT")
    return replace(response, unit="mV")


def _warn_of_lacking(
    found: Found, dipoles: Mapping[str, float], responses: Mapping[str, Response]
) -> list[str]:
    """An instrument's channels that stay voltages. That is no error, as a remote's may."""
    station, setups = found.recording.name, found.setups
    voltages = [name for name, setup in setups.items() if _key(setup.unit) in _VOLTS]
    electric = [name for name in voltages if name[0] == "e" and name not in dipoles]
    magnetic = [name for name in voltages if name[0] == "h" and name not in responses]
    if electric:
        warn(
            f"{station}: the files give no dipole length for {', '.join(electric)}, so the samples "
            f"are taken as mV/km; if they are mV, give the lengths with {option('dipoles')}"
        )
    if magnetic:
        coils = ", ".join(f"{name} ({setups[name].sensor or 'coil'})" for name in magnetic)
        warn(
            f"{station}: the files give no calibration for {coils}, so the samples are voltages, "
            f"not nT, and serve only as a remote reference; give it with {option('responses')}"
        )
    return electric + magnetic


def _warn_if_partial(
    recording: Recording, what: str, given: Mapping[str, Any], *groups: str
) -> None:
    """Channels of one group usually have a setting either all or none."""
    for group in map(str.split, groups):
        lacking = [name for name in group if name in recording.channels and name not in given]
        if lacking and set(group) & set(given):
            names = " and ".join(lacking)
            warn(f"{recording.name}: no {what} is given for {names}, unlike the other channels")


def _gain(name: str, unit: str, dipole: float | None, response: Response | None) -> float:
    key, scale = _key(unit), 1.0
    if response is not None and key and (output := _key(response.unit)) not in ("", key):
        if not {key, output} <= _VOLTS.keys():
            raise InputError(f"{name} is in {unit!r}, but its response gives {response.unit!r}")
        scale = _VOLTS[key] / _VOLTS[output]
    if dipole is not None:
        if name[0] != "e" or not (response or key in _VOLTS):
            raise InputError(f"{name} does not hold the voltage of a dipole, but is given a length")
        kilometres = float(_checks.positive("dipole", dipole)) / 1000
        return kilometres * (scale if response else _VOLTS[key])
    if response or not key:
        return scale
    if key not in _GAINS[name[0]]:
        needed = "a dipole length" if name[0] == "e" and key in _VOLTS else "a sensor response"
        raise InputError(f"{name} is in {unit!r}, so it needs {needed}")
    return float(_GAINS[name[0]][key])


def _key(unit: str) -> str:
    return re.sub("[µμ]", "u", unit.lower().replace(" ", ""))
