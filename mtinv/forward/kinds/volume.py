"""The physics of the kind ``volume``."""

from typing import Any

import numpy as np

from mtinv._types import Floats, Progress
from mtinv.earth.volume import GriddedVolume
from mtinv.errors import InputError
from mtinv.forward.physics import Physics, Simulated, Tensors, Unlisted, stations
from mtinv.forward.volume import solver
from mtinv.forward.volume.grid import Grid

# Air among the cells conducts this share of what the poorest rock at the surface does. So little
# leaks into it, and less would cost steps as its root.
_AIR = 1e-3


class Voxels(Physics[GriddedVolume]):
    cost = 10.0
    is_solid = True
    has_grid = True

    def default_sites(self) -> Floats:
        raise Unlisted("sites", ", in metres")

    def tensors(
        self,
        period: Floats,
        x: Floats,
        y: Floats,
        tolerance: float,
        progress: Progress | None = None,
    ) -> Tensors:
        model = self.model
        for name, at, edges in (("x", x, model.x_edges), ("y", y, model.y_edges)):
            for outside in at[(at < edges[0]) | (at > edges[-1])]:
                reach = f"the grid reaches from {edges[0]:g} to {edges[-1]:g} m"
                raise InputError(f"a site lies at {name} = {outside:g} m, but {reach}")
        levels = model.ground_level(x, y)
        first = int(model.air.all(axis=(1, 2)).sum())  # The solver has air of its own above.
        grid = Grid(
            model.x_edges, model.y_edges, model.z_edges[first:], self._conductivity()[first:]
        )
        sites = np.column_stack([x, y])
        return solver.solve(grid, period, sites, levels - first, progress=progress)[:2]

    def _conductivity(self) -> Floats:
        air, sigma = self.model.air, 1 / self.model.resistivity
        at_surface = np.take_along_axis(sigma, air.sum(axis=0)[None], axis=0)
        return np.where(air, _AIR * at_surface.min(), sigma)

    def simulate(
        self, period: Floats, sites: Floats, tolerance: float, progress: Progress | None
    ) -> Simulated:
        model = self.model
        x, y = self.places(sites)
        z, tipper = self.tensors(period, x, y, tolerance, progress)
        elevation = -model.z_edges[model.ground_level(x, y)] + 0.0
        return Simulated(stations(period, sites, elevation, z, tipper, model.rotation))

    def below(self, y: Floats, depth: Floats) -> Floats:
        ground = self.model.z_edges[self.model.ground_level(np.zeros_like(y), y)]
        return self.model.resistivity_at(0, y, ground + depth)

    def grid(self) -> Any:
        return self.model
