"""The ground under a transect, and the water over it."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from mtinv import _checks
from mtinv._interface import either, option
from mtinv._types import Floats
from mtinv.data.transect import Transect
from mtinv.earth import GriddedSection, Water
from mtinv.errors import InputError, warn
from mtinv.inverse.grid.misfit import Misfit

_STEEPEST = 1.0  # of the ground between sites; a steeper slope is more likely a wrong elevation
_SHALLOWEST_SEA = -5.0  # m. Sites no lower than this stand on land, or on a poor GPS height.
_LOWEST_LAND = -450.0  # m: the shore of the Dead Sea
_CLEARLY = 0.8  # of the misfit under water: land must do so much better, where all sites are low
_OFF = 30.0, 0.05  # m, and a share of the relief: a site further off a table's ground is doubted


def from_sites(transect: Transect, y: Floats, water: Water | None) -> Floats | None:
    """The topography at the edges `y` of the columns.

    On land each site's own cell is level, as the place that is chosen for a site is. The seafloor,
    and the ground of tilted sites, is a smooth curve through them.
    """
    known = np.isfinite(transect.elevation)
    if known.sum() < 2 or not (np.ptp(transect.elevation[known]) or water):
        return None
    cell, first = np.unique(np.searchsorted(y, transect.y[known]), return_index=True)
    at, elevation = transect.y[known][first], transect.elevation[known][first]
    is_sloped = elevation < (water.level if water else -np.inf)
    if transect.tilt is not None:
        is_sloped |= transect.tilt[known][first] != 0
    level = ~is_sloped
    places = np.r_[y[cell[level] - 1], y[cell[level]], at[is_sloped]]
    knots, which = np.unique(places, return_inverse=True)
    heights = np.r_[elevation[level], elevation[level], elevation[is_sloped]]
    height = np.bincount(which, heights) / np.bincount(which)
    if (np.abs(np.diff(height)) > _STEEPEST * np.diff(knots)).any():
        warn(
            "the elevations give slopes of over 45° between sites, so the ground is taken as level"
        )
        return np.array([[y[0], np.median(height)]]) if water else None
    if not is_sloped.any() or knots.size < 2:
        return np.column_stack([knots, height])
    return np.column_stack([y, PchipInterpolator(knots, height)(y.clip(knots[0], knots[-1]))])


def from_table(table: ArrayLike, transect: Transect, y: Floats) -> Floats:
    """The topography at the edges `y`, from pairs of y and elevation that cover the sites."""
    points, name = _checks.numbers("topography", table), option("topography")
    if points.ndim != 2 or points.shape[1] != 2 or not (points.size and np.isfinite(points).all()):
        raise InputError(f"{name} must list pairs of finite numbers: y and elevation")
    along, height = points[np.argsort(points[:, 0], kind="stable")].T
    slack = 0.01 * np.ptp(transect.y)
    if along[0] > transect.y.min() + slack or along[-1] < transect.y.max() - slack:
        raise InputError(
            f"{name} runs from y = {along[0]:g} to {along[-1]:g} m, but the sites from "
            f"{transect.y.min():.0f} to {transect.y.max():.0f} m"
        )
    stated = np.where(transect.elevation == 0, np.nan, transect.elevation)
    under = np.interp(transect.y, along, height)
    allowed = max(_OFF[0], _OFF[1] * np.ptp(under))
    if (is_off := np.abs(stated - under) > allowed).any():
        if not (np.abs(stated + under) > allowed).any():
            raise InputError(
                f"{name} holds depths, as the sites' elevations show; give elevations, or in a "
                "file title the column 'depth'"
            )
        warn(
            f"{is_off.sum()} sites lie up to {np.nanmax(np.abs(stated - under)):.0f} m off the "
            f"ground of {name}, and are put on it"
        )
    return np.column_stack([y, np.interp(y, along, height)])


def may_be_wet(elevation: Floats) -> bool:
    return bool((elevation < _SHALLOWEST_SEA).any())


def likelier(dry: GriddedSection, wet: GriddedSection, transect: Transect) -> GriddedSection:
    """Of two starts, that which the data favour. Models and some files have land below 0 too."""

    def misfit(grid: GriddedSection) -> float:
        measure = Misfit(transect, grid, 0.0, robust=False)
        trial = measure.trial(np.log(grid.resistivity))
        return float(np.abs(measure.gap(trial) * measure.weights(trial)).mean())

    under = wet.elevation(transect.y)
    is_dry = misfit(dry) < misfit(wet) * (_CLEARLY if under.max() < 0 else 1)
    if is_dry:
        remedy = either("--water 0.3", "water=mtinv.Water()")
        warn(f"the data favour land below 0 m; for a sea there, give {remedy}")
    elif under.min() > _LOWEST_LAND:
        remedy = either("--water none", "water=False")
        warn(f"the ground below 0 m is taken to lie under the sea; for land, give {remedy}")
    return dry if is_dry else wet


def flooded(grid: GriddedSection, water: Water | None) -> GriddedSection:
    if water:
        water.check_over(float(grid.elevation(grid.y_edges).min()))
    return replace(grid, water=water)
