"""The data that a model would give."""

from typing import Any

from numpy.typing import ArrayLike

from mtinv._types import Complexes, Floats
from mtinv.data import Survey
from mtinv.earth import Model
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
        sites: metres along y; by default those of the model, or else one site at 0 (among the
            bodies, if those are all over 100 km away).
        tolerance: of the estimated error of a model that is meshed, as a fraction of ρa.
    """
    physics = physics_of(model)
    return physics.simulate(*physics.survey(periods, sites), tolerance, None).data


def survey_of(
    model: Model, periods: ArrayLike | None, sites: ArrayLike | None
) -> tuple[Floats, Floats]:
    """The periods and sites that are given, or else the model's own."""
    return physics_of(model).survey(periods, sites)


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
