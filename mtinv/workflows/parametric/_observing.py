"""From what was measured to the observations of a model of some kind."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from mtinv.data import Sounding, Station, Survey
from mtinv.data._repeats import without_repeats
from mtinv.data.profile import VLF_R, Profile, Schlumberger
from mtinv.data.transect import Transect
from mtinv.earth import LayeredEarth, Model, Section
from mtinv.earth.near_surface import NearSurface
from mtinv.earth.solids import Cylinder
from mtinv.errors import InputError, warn
from mtinv.inverse import segments
from mtinv.inverse.observations.layers import (
    SchlumbergerObservation,
    SoundingObservation,
    TransectObservation,
    VlfResistivityObservation,
)
from mtinv.inverse.observations.profile import ProfileObservation
from mtinv.inverse.parametric import Observation
from mtinv.workflows.parametric import _vlf_r
from mtinv.workflows.section import project
from mtinv.workflows.sounding import Settings
from mtinv.workflows.sounding._preparation import prepare

Measured: TypeAlias = Station | Profile | Schlumberger
Observed: TypeAlias = Sounding | Transect | Profile | Schlumberger

_SAME_AZIMUTH = 10.0  # degrees, about what a line is set out to
_EXPLAINS = {
    LayeredEarth: (Station, Schlumberger, Profile),
    Section: (Station, Profile),
    Cylinder: (Station, Profile),
    NearSurface: (Profile,),
}


@dataclass(frozen=True)
class Choices:
    """The arguments of `mtinv.fit` that choose and weigh the data."""

    mode: str
    background: str
    selection: dict[str, Any]
    shifts: bool = True


def observing(
    model: Model, data: list[Measured], choices: Choices
) -> tuple[list[Observed], list[Observation], list[str]]:
    """The data as they are fitted, their observations, and notes on what was chosen."""
    if not data:
        raise InputError("there are no data to fit")
    for each in data:
        if not isinstance(each, _EXPLAINS.get(type(model), ())):
            raise InputError(
                f"a {type(model).__name__} cannot be fitted to a {type(each).__name__}"
            )
    data = explained(model, data)
    distinct = without_repeats(each for each in data if isinstance(each, Station))
    data = [
        each for each in dict.fromkeys(data) if each in distinct or not isinstance(each, Station)
    ]
    floor = choices.selection["floor"]
    if isinstance(model, Section | Cylinder):
        selection = dict(choices.selection)
        stations = [each for each in data if isinstance(each, Station)]
        if profiles := [each for each in data if isinstance(each, Profile)]:
            if not stations:
                selection |= {"strike": None, "band": None}
            stations += _vlf_r.stations(profiles, selection["modes"])
        if selection["strike"] is None:
            selection["strike"] = _implied_strike(model, stations)
        transect, notes = project(stations, **selection, fewest=1)
        transect = _aligned(transect, model, stations, notes)
        if len(profiles) == len(data):
            notes = []  # A profile is across strike, with its own y.
        return [transect], [TransectObservation(transect)], notes
    observed: list[Observed] = []
    observations: list[Observation] = []
    for each in data:
        if isinstance(each, Station):
            wanted = Settings(mode=choices.mode, floor=floor, band=choices.selection["band"])
            observed.append(sounding := prepare(each, wanted)[0])
            observations.append(SoundingObservation(sounding))
        elif isinstance(each, Schlumberger):
            if not (np.fmax(each.relative_error, floor) > 0).all():
                raise InputError(f"{each.name}: readings without errors need a floor above 0")
            observed.append(
                floored := replace(each, relative_error=np.fmax(each.relative_error, floor))
            )
            shifted = segments.shifts(each) if choices.shifts else {}
            observations.append(SchlumbergerObservation(floored, list(shifted)))
        elif isinstance(model, LayeredEarth):
            observed.append(profile := _vlf_r.floored(each, floor))
            observations.append(VlfResistivityObservation(profile))
        else:
            assert isinstance(model, NearSurface)
            _check_azimuth(model, each)
            observed.append(each)
            observations.append(ProfileObservation(each, model, choices.background))
    return observed, observations, []


def explained(model: Model, data: list[Measured]) -> list[Measured]:
    """The data without the profiles that need another kind of model.

    One instrument reads both the tipper and VLF-R, so one sheet often holds both.
    """
    kept: list[Measured] = []
    for each in data:
        if not isinstance(each, Profile) or (each.quantity in VLF_R) != isinstance(
            model, NearSurface
        ):
            kept.append(each)
    for each in data:
        if isinstance(each, Profile) and each not in kept:
            needed = "section or layered" if each.quantity in VLF_R else "near-surface"
            cause = f"{each.name}: {each.label} needs a {needed} model".removeprefix(": ")
            if not kept:
                raise InputError(f"{cause}, but this is a {type(model).__name__}")
            warn(f"{cause}, and is left out")
    return kept


def _check_azimuth(model: NearSurface, profile: Profile) -> None:
    """The shape of a magnetic anomaly depends on the direction of the line."""
    turn = (profile.azimuth - model.azimuth + 180) % 360 - 180
    if profile.quantity == "magnetic" and abs(turn) > _SAME_AZIMUTH:
        warn(
            f"{profile.name}: y runs toward {profile.azimuth % 360:.0f}°, "
            f"but the model's azimuth is {model.azimuth:g}°"
        )


def _implied_strike(model: Model, stations: list[Station]) -> float | None:
    """Stations in a model's own frame keep it, and a cylinder's profile is simply their line."""
    if all(station.x == 0 and np.isfinite(station.y) for station in stations):
        return float(stations[0].rotation[0])
    placed = np.isfinite(Survey(stations).positions()).any()
    return Survey(stations).line().azimuth - 90 if placed and isinstance(model, Cylinder) else None


def _aligned(
    transect: Transect, model: Model, stations: list[Station], notes: list[str]
) -> Transect:
    """Stations with only map positions take their origin from the model's sites, if any."""
    own = all(np.isfinite(station.y) for station in stations)
    if own or model.sites is None or model.sites.size != transect.y.size:
        return transect
    shift = float(model.sites.mean() - transect.y.mean())
    notes[-1] += f", which is put at {shift:.0f} m to match the model's sites"
    return replace(transect, y=transect.y + shift)
