"""The data that a model would give."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Complexes, Floats
from mtinv.data import Survey
from mtinv.earth import Model
from mtinv.earth.kinds import kind_of
from mtinv.errors import InputError, warn
from mtinv.forward.physics import TOLERANCE, physics_of, stations, two_dimensional


def simulate(
    model: Model,
    periods: ArrayLike | None = None,
    sites: ArrayLike | None = None,
    *,
    tolerance: float = TOLERANCE,
) -> Any:
    """The noise-free response of `model`, as a `Survey` of synthetic stations. Strike is x.

    A near-surface model gives a tuple of `Profile`s instead.

    Args:
        periods: seconds; by default those of the model, or of its transmitters.
        sites: metres along y, or for a 3-D model rows of x and y. By default those of the model,
            or else one site at 0 (among the bodies, if those are all over 100 km away).
        tolerance: of the estimated error of a model that is meshed, as a fraction of ρa.
    """
    physics = physics_of(model)
    return physics.simulate(*physics.survey(periods, sites), tolerance, None).data


def survey_of(
    model: Model, periods: ArrayLike | None, sites: ArrayLike | None
) -> tuple[Floats, Floats]:
    """The periods and sites that are given, or else the model's own."""
    return physics_of(model).survey(periods, sites)


def survey_like(model: Model, measured: Survey) -> tuple[Floats, Floats]:
    """All the periods of some stations, and their sites in the model's coordinates.

    Those are the stations' own x and y. Stations that have only places on the globe are counted
    from their middle, with x to the north.
    """
    physics = physics_of(model)
    if physics.is_on_map or not physics.has_stations:
        raise InputError(f"a model of the kind {kind_of(model).name} cannot take stations' sites")
    places = np.array([(station.x, station.y) for station in measured])
    if np.isnan(places).any() and physics.is_uniform:
        places = np.zeros_like(places)
    elif np.isnan(places).any():
        places = measured.positions()
        for index in np.flatnonzero(np.isnan(places).any(axis=1)).tolist():
            raise InputError(f"{measured[index].name} has no position")
        places -= places.mean(axis=0)
        warn("the stations have no x and y, so the model's origin is put in their middle")
    period = np.unique(np.concatenate([station.period for station in measured]))
    is_along_y = not (physics.is_solid or physics.is_uniform)
    return physics.survey(period, places[:, 1] if is_along_y else places)


def as_measured(simulated: Survey, measured: Survey) -> Survey:
    """The response for `survey_like`, under the names of the measured stations."""
    pairs = zip(simulated, measured, strict=True)
    return Survey(replace(ours, name=theirs.name) for ours, theirs in pairs)


def as_stations(
    period: Floats,
    sites: Floats,
    elevation: Floats,
    te: Complexes,
    tm: Complexes,
    tipper: Complexes,
) -> Survey:
    """Stations along y, from Zxy, −Zyx and Hz/Hy of shape (sites, periods)."""
    return stations(period, sites, elevation, *two_dimensional(te, tm, tipper))
