"""From what was measured to the observations of a model of some kind."""

from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from mtinv.data import Sounding, Station, Survey
from mtinv.data.profile import Profile, Schlumberger
from mtinv.data.transect import Transect
from mtinv.earth import LayeredEarth, Model, Section
from mtinv.earth.near_surface import NearSurface
from mtinv.earth.solids import Cylinder
from mtinv.errors import InputError
from mtinv.inverse.observations import (
    SchlumbergerObservation,
    SoundingObservation,
    TransectObservation,
)
from mtinv.inverse.parametric import Observation
from mtinv.inverse.profile_observation import ProfileObservation
from mtinv.workflows.profile import project
from mtinv.workflows.sounding import Settings
from mtinv.workflows.sounding._preparation import prepare

Measured: TypeAlias = Station | Profile | Schlumberger
Observed: TypeAlias = Sounding | Transect | Profile | Schlumberger

_EXPLAINS = {
    LayeredEarth: (Station, Schlumberger),
    Section: (Station,),
    Cylinder: (Station,),
    NearSurface: (Profile,),
}


@dataclass(frozen=True)
class Choices:
    """The arguments of `mtinv.fit` that choose and weigh the data."""

    mode: str
    background: str
    selection: dict[str, Any]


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
    floor, stations = (
        choices.selection["floor"],
        [each for each in data if isinstance(each, Station)],
    )
    if isinstance(model, Section | Cylinder):
        selection = dict(choices.selection)
        if selection["strike"] is None:
            selection["strike"] = _implied_strike(model, stations)
        transect, notes = project(stations, **selection, fewest=1)
        transect = _aligned(transect, model, stations, notes)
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
            observations.append(SchlumbergerObservation(floored))
        else:
            assert isinstance(model, NearSurface)
            observed.append(each)
            observations.append(ProfileObservation(each, model, choices.background))
    return observed, observations, []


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
