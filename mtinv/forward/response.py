"""The data that a model would give."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Complexes, Floats, Ints
from mtinv.data import Survey
from mtinv.data._frame import CENTRED, frame_of, model_strike
from mtinv.earth import Model
from mtinv.earth.kinds import kind_of
from mtinv.errors import InputError, warn
from mtinv.forward.physics import TOLERANCE, physics_of, stations, two_dimensional

_ROUNDING = 1e-3  # the share by which one period differs between files that keep four digits
_SAME_ANGLE = 0.01  # degrees, to which ModEM's data files round theirs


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
    if physics.has_grid and physics.is_solid and strike is None and not frame.is_centred:
        _check_frames(measured, physics.azimuth)
    period = np.unique(np.concatenate([station.period for station in measured]))
    period = period if physics.is_uniform else _without_twins(period)
    return physics.survey(period, places if physics.takes_rows else places[:, 1])


def _check_frames(measured: Survey, azimuth: float) -> None:
    """ModEM lays X and Y on the grid as they are, whatever the angles in its two files."""
    angles = np.unique(np.concatenate([station.rotation for station in measured]))
    is_other = angles.size == 1 and abs((angles[0] - azimuth + 180) % 360 - 180) > _SAME_ANGLE
    if is_other and np.isnan(model_strike(measured)):
        warn(
            f"the grid's x points to {azimuth:g}° and the stations' to {angles[0]:g}°, so their "
            "places are turned into the grid's frame; if they are in it already, give both files "
            "one angle"
        )


def _without_twins(period: Floats) -> Floats:
    """Of rising periods that differ only by rounding, the shortest."""
    kept = [period[0]]
    for each in period[1:]:
        if each > kept[-1] * (1 + _ROUNDING):
            kept.append(each)
    return np.array(kept)


def solved_for(own: Floats, solved: Floats) -> Ints:
    """The index of the period that stands for each of `own`, among those of `survey_like`."""
    return np.searchsorted(solved, own, side="right") - 1


def at_own_periods(simulated: Survey, measured: Survey) -> Survey:
    """The response for `survey_like`, with each station at the periods of the measured one.

    A period takes ρa and phase from the one that stood for it.
    """
    stations = []
    for ours, theirs in zip(simulated, measured, strict=True):
        index = solved_for(theirs.period, ours.period)
        scale = np.sqrt(ours.period[index] / theirs.period)[:, None, None]
        changes: dict[str, Any] = dict.fromkeys(("z_error", "tipper_error", "phase_error"))
        changes |= {"z": scale * ours.z[index], "tipper": ours.tipper[index]}
        changes |= {"period": theirs.period, "rotation": ours.rotation[index]}
        stations.append(replace(ours, name=theirs.name, **changes))
    return Survey(stations)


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
