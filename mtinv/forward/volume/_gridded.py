"""A gridded volume as the solver takes it."""

import numpy as np

from mtinv._types import Floats
from mtinv.earth.volume import GriddedVolume
from mtinv.errors import InputError
from mtinv.forward.volume._cutting import AIR
from mtinv.forward.volume._sites import Receivers, on_levels
from mtinv.forward.volume.grid import Grid


def grid_of(model: GriddedVolume) -> Grid:
    """Without the layers that are all air, as the solver has air of its own above."""
    air, sigma = model.air, 1 / model.resistivity
    at_surface = np.take_along_axis(sigma, air.sum(axis=0)[None], axis=0)
    sigma[air] = AIR * at_surface.min()
    first = int(air.all(axis=(1, 2)).sum())
    return Grid(model.x_edges, model.y_edges, model.z_edges[first:], sigma[first:])


def laid_out(model: GriddedVolume, sites: Floats) -> tuple[Grid, Receivers]:
    """The grid, and `sites` (n, 2) on its ground or seafloor."""
    for name, at, edges in zip("xy", sites.T, (model.x_edges, model.y_edges), strict=True):
        for outside in at[(at < edges[0]) | (at > edges[-1])]:
            reach = f"the grid reaches from {edges[0]:g} to {edges[-1]:g} m"
            raise InputError(f"a site lies at {name} = {outside:g} m, but {reach}")
    grid = grid_of(model)
    left_out = model.z_edges.size - grid.z.size
    return grid, on_levels(grid, sites, model.ground_level(*sites.T) - left_out)
