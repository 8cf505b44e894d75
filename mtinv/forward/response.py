"""The stations that a model would give."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Complexes, Floats
from mtinv.data import Station, Survey
from mtinv.earth import GriddedSection, LayeredEarth, Model, Section
from mtinv.earth.array import ChannelledArray
from mtinv.earth.near_surface import NearSurface
from mtinv.earth.solids import Blocks, Cylinder
from mtinv.errors import InputError


def simulate(
    model: Model,
    periods: ArrayLike | None = None,
    sites: ArrayLike | None = None,
    *,
    tolerance: float = 0.01,
) -> Any:
    """The noise-free response of `model`, as a `Survey` of synthetic stations. Strike is x.

    A near-surface model gives a tuple of `Profile`s instead.

    Args:
        periods: seconds; by default those of the model.
        sites: metres along the profile; by default those of the model, or else one site at 0
            (among the bodies, if those are all over 100 km away).
        tolerance: of the estimated error of a model that is meshed, as a fraction of ρa.
    """
    if isinstance(model, NearSurface):
        from mtinv.forward.near_surface import profiles

        if sites is None and (sites := model.sites) is None:
            raise InputError("no sites are given, and the model lists none under [survey]")
        return profiles(model, _checks.sites(sites))
    period, site = survey_of(model, periods, sites)
    if isinstance(model, LayeredEarth):
        from mtinv.forward import layered

        z = np.tile(layered.impedance(model.resistivity, model.thickness, period), (site.size, 1))
        return as_stations(period, site, np.zeros(site.size), z, z, 0 * z)
    if isinstance(model, Section | GriddedSection):
        from mtinv.forward import section

        found = section.solve(model, period, site, tolerance)
        return as_stations(period, site, model.elevation(site), found.te, found.tm, found.tipper)
    if isinstance(model, Cylinder | Blocks):
        from mtinv.forward import blocks, cylinder

        if isinstance(model, Cylinder):
            z, tipper, _ = cylinder.solve(model, period, 0, site, tolerance)
        else:
            z, tipper = blocks.solve(model, period, 0 * site, site)
        return _stations(period, site, 0 * site, z, tipper)
    if isinstance(model, ChannelledArray):
        from mtinv.forward.distortion import simulate_array

        if sites is not None:
            raise InputError("an array has its own places, so sites cannot be given")
        return simulate_array(model, period)
    raise InputError(f"model is a {type(model).__name__}, which has no magnetotelluric response")


def survey_of(
    model: Model, periods: ArrayLike | None, sites: ArrayLike | None
) -> tuple[Floats, Floats]:
    """The periods and sites that are given, or else the model's own."""
    if not isinstance(model, Model):
        raise InputError(f"model is a {type(model).__name__}, but must be an earth model")
    if periods is None and (periods := model.periods) is None:
        raise InputError("no periods are given, and the model lists none under [survey]")
    if sites is None and (sites := model.sites) is None:
        if isinstance(model, GriddedSection):
            raise InputError("no sites are given, and a gridded section needs them")
        corners = (
            [body.polygon[:, 0] for body in model.bodies] if isinstance(model, Section) else []
        )
        y = np.concatenate([[], *corners])
        y = y[np.isfinite(y)]
        sites = [0.0 if not y.size or np.abs(y).min() < 1e5 else y.mean()]
    return _checks.periods(periods), _checks.sites(sites)


def as_stations(
    period: Floats,
    sites: Floats,
    elevation: Floats,
    te: Complexes,
    tm: Complexes,
    tipper: Complexes,
) -> Survey:
    """Stations along y, from Zxy, −Zyx and Hz/Hy of shape (sites, periods)."""
    z, vertical = (
        np.zeros((*te.shape, 2, 2), dtype=complex),
        np.zeros((*te.shape, 2), dtype=complex),
    )
    z[..., 0, 1], z[..., 1, 0], vertical[..., 1] = te, -tm, tipper
    return _stations(period, sites, elevation, z, vertical)


def _stations(
    period: Floats, sites: Floats, elevation: Floats, z: Complexes, vertical: Complexes
) -> Survey:
    return Survey(
        Station(f"S{n + 1:03d}", period, z[n], tipper=vertical[n], x=0, y=y, elevation=elevation[n])
        for n, y in enumerate(sites)
    )
