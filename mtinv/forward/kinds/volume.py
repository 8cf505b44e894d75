"""The physics of the kind ``volume``."""

import logging
from typing import Any

import numpy as np

from mtinv._types import Floats, Progress
from mtinv.earth.volume import GriddedVolume
from mtinv.forward.physics import Physics, Simulated, Tensors, Unlisted, stations
from mtinv.forward.volume import solver
from mtinv.forward.volume._gridded import laid_out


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
        grid, receivers = laid_out(self.model, np.column_stack([x, y]))
        found = solver.solve(grid, period, receivers, progress=progress)
        steps = f"{found.steps.min()} to {found.steps.max()} steps"
        logging.getLogger("mtinv").info(f"Converged in {steps}.")
        return found.z, found.tipper

    def simulate(
        self, period: Floats, sites: Floats, tolerance: float, progress: Progress | None
    ) -> Simulated:
        model = self.model
        x, y = self.places(sites)
        z, tipper = self.tensors(period, x, y, tolerance, progress)
        elevation = -model.z_edges[model.ground_level(x, y)] + 0.0
        return Simulated(stations(period, sites, elevation, z, tipper, model.rotation))

    def below(self, y: Floats, depth: Floats) -> Floats:
        return self.within(np.zeros_like(y), y, depth)

    def within(self, x: Floats, y: Floats, depth: Floats) -> Floats:
        ground = self.model.z_edges[self.model.ground_level(x, y)]
        return self.model.resistivity_at(x, y, ground + depth)

    def grid(self) -> Any:
        return self.model
