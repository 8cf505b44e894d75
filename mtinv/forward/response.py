"""The data that a model would give."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Complexes, Floats
from mtinv.data import Survey
from mtinv.data._frame import CENTRED, frame_of, model_strike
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


def survey_like(
    model: Model, measured: Survey, strike: float | None = None
) -> tuple[Floats, Floats]:
    """All the periods of some stations, and their sites in the model's coordinates.

    Those follow from the stations' own x and y. Stations that have only places on the globe are
    counted from their middle. `strike` is the azimuth of the model's x, if that is to be turned.
    """
    physics = physics_of(model)
    if physics.is_on_map or not physics.has_stations:
        raise InputError(f"a model of the kind {kind_of(model).name} cannot take stations' sites")
    frame = frame_of(measured, strike, physics.azimuth)
    unplaced = np.flatnonzero(np.isnan(frame.places).any(axis=1))
    if unplaced.size and not physics.is_uniform:
        raise InputError(f"{measured[int(unplaced[0])].name} has no position")
    if frame.is_centred and not physics.is_uniform:
        warn(CENTRED)
    places = np.nan_to_num(frame.places)
    period = np.unique(np.concatenate([station.period for station in measured]))
    return physics.survey(period, places if physics.takes_rows else places[:, 1])


def as_measured(simulated: Survey, measured: Survey) -> Survey:
    """The response for `survey_like`, under the names of the measured stations.

    If they know how their model was turned on the map, so does the response.
    """
    strike = model_strike(measured)
    stations = []
    for ours, theirs in zip(simulated, measured, strict=True):
        changes: dict[str, Any] = {"name": theirs.name}
        if np.isfinite(strike):
            changes |= {"rotation": strike, "model_strike": strike}
            changes |= {"model_x": ours.x, "model_y": ours.y}
        stations.append(replace(ours, **changes))
    return Survey(stations)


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
