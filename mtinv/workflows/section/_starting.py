"""The model from which the inversion of MT stations starts."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from mtinv._interface import option
from mtinv.data import Survey
from mtinv.data._elevations import without_placeholders
from mtinv.data.transect import Transect
from mtinv.earth import GriddedSection, Model, Water
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.forward.physics import physics_of
from mtinv.workflows.section import _gridding, _ground


class Surface(NamedTuple):
    """The arguments of `mtinv.invert2d` that say what the ground is, and what lies on it."""

    flat: bool
    topography: ArrayLike | None
    water: Water | bool | None


def under_stations(
    survey: Survey, transect: Transect, start: Model | None, surface: Surface, notes: list[str]
) -> tuple[Transect, GriddedSection]:
    """The transect as it lies on the starting model, and that model."""
    if surface.flat and surface.topography is not None:
        raise InputError(f"{option('flat')} would ignore {option('topography')}; give one of them")
    own_water = getattr(start, "water", None) if start and not physics_of(start).is_solid else None
    if surface.flat and own_water:
        warn(f"with {option('flat')}, the start's water is left out")
    elif surface.water is None and own_water:
        surface = surface._replace(water=own_water)
    if start and physics_of(start).has_grid:
        grid = physics_of(start).grid()
        transect = _on_grid(transect, grid, notes)
        ground = None if surface.flat else grid.topography
        if surface.topography is not None:
            ground = _ground.from_table(surface.topography, transect, grid.y_edges)
        grid = _ground.flooded(replace(grid, topography=ground), _chosen(surface.water))
    else:
        if not surface.flat:
            surveyed = any(np.isnan(station.y) for station in survey)
            transect = without_placeholders(transect, surveyed=surveyed)
        grid = _gridding.automatic(transect)
        grid = _gridding.sampled(start, grid) if start else grid
        source = "the sites' elevations" if surface.topography is None else option("topography")
        if own_water and surface.topography is None and not surface.flat:
            y, source = grid.y_edges, "the start's"
            surface = surface._replace(topography=np.column_stack([y, start.elevation(y)]))  # type: ignore[union-attr]
        grid = _with_surface(grid, transect, surface)
        if grid.topography is not None:
            low, high = np.percentile(grid.topography[:, 1], (0, 100))
            notes.append(
                f"the ground follows {source}, from {low:.0f} to {high:.0f} m "
                f"(see {option('flat')})"
            )
    if grid.water:
        wet = np.sum(grid.elevation(transect.y) < grid.water.level)
        notes.append(
            f"water of {grid.water.resistivity:.3g} Ωm stands up to {grid.water.level:zg} m, over "
            f"{wet} of the {transect.y.size} sites, and is held (see {option('water')})"
        )
    return transect, grid


def _chosen(water: Water | bool | None) -> Water | None:
    return Water() if water is True else water or None


def _with_surface(grid: GriddedSection, transect: Transect, surface: Surface) -> GriddedSection:
    table = None
    if surface.topography is not None:
        table = _ground.from_table(surface.topography, transect, grid.y_edges)

    def under(water: Water | None) -> GriddedSection:
        ground = table
        if table is None and not surface.flat:
            ground = _ground.from_sites(transect, grid.y_edges, water)
        return replace(grid, topography=ground, water=water)

    found = _ground.flooded(under(water := _chosen(surface.water)), water)
    heights = transect.elevation if table is None else table[:, 1]
    if surface.water is None and not surface.flat and _ground.may_be_wet(heights):
        with collecting_warnings():  # They are those of the dry ground again.
            wet = under(Water())
        return _ground.likelier(found, wet, transect) if wet.topography is not None else found
    return found


def _on_grid(transect: Transect, grid: GriddedSection, notes: list[str]) -> Transect:
    """Sites whose y counts from the first of them are put in the middle of a grid that does too."""
    left, right = grid.y_edges[[0, -1]]
    if transect.y.min() == 0 and left >= 0:
        shift = (left + right - transect.y.max()) / 2
        notes[-1] += (
            f", which is put at {shift:.0f} m so that the line is in the middle of the grid"
        )
        transect = replace(transect, y=transect.y + shift)
    if transect.y.min() <= left or transect.y.max() >= right:
        raise InputError(
            f"the sites run from y = {transect.y.min():g} to {transect.y.max():g} m, "
            f"but the starting model's grid only from {left:g} to {right:g} m"
        )
    return transect
