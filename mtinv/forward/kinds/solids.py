"""The physics of the kinds ``cylinder`` and ``blocks``."""

from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np

from mtinv._types import Floats, Progress
from mtinv.data import Survey, methods
from mtinv.data.array import Array
from mtinv.earth.solids import Blocks, Cylinder
from mtinv.forward import cylinder, volume
from mtinv.forward.cylinder.response import MovingCylinder
from mtinv.forward.physics import Earth, Modes, Physics, Simulated, Tensors, along_y, stations
from mtinv.forward.volume.moving import MovingMesh


class _Solid(Physics[Earth]):
    """Sites on the line x = 0 are a transect. Any others are fitted with their whole tensors."""

    is_solid = True
    explains: ClassVar[Mapping[str, str]] = {
        methods.MT: "transect",
        methods.VLF_R: "vlf-r transect",
    }

    def strike_across(self, survey: Survey) -> float | None:
        """A solid has no strike, so y is simply the sites' line."""
        return survey.line().azimuth - 90 if np.isfinite(survey.positions()).any() else None


class Cylindrical(_Solid[Cylinder]):
    cost = 0.03
    is_meshed = True

    def tensors(self, period: Floats, x: Floats, y: Floats, tolerance: float) -> Tensors:
        return cylinder.solve(self.model, period, x, y, tolerance)[:2]

    def on_transect(
        self, period: Floats, sites: Floats, modes: list[str], *, accurate: bool
    ) -> Callable[[Cylinder], Modes]:
        return MovingCylinder(self.model, period, sites, accurate=accurate).response

    def on_array(
        self, array: Array, period: Floats, *, accurate: bool
    ) -> Callable[[Cylinder], Tensors]:
        x, y = array.positions.T
        return MovingCylinder(self.model, period, y, accurate=accurate, x=x).tensors

    def within(self, x: Floats, y: Floats, depth: Floats) -> Floats:
        axis = self.model.axis
        return self.model.cut().resistivity_at(np.hypot(x - axis[0], y - axis[1]), depth)


class Blocky(_Solid[Blocks]):
    cost = 1.0
    is_meshed = True

    def tensors(self, period: Floats, x: Floats, y: Floats, tolerance: float) -> Tensors:
        found = volume.solve(self.model, period, np.column_stack([x, y]), tolerance)
        return found.z, found.tipper

    def simulate(
        self, period: Floats, sites: Floats, tolerance: float, progress: Progress | None
    ) -> Simulated:
        found = volume.solve(self.model, period, sites, tolerance, progress=progress)
        elevation = self.model.elevation(*found.sites.T)
        survey = stations(period, sites, elevation, found.z, found.tipper)
        return Simulated(survey, error=found.error)

    def on_transect(
        self, period: Floats, sites: Floats, modes: list[str], *, accurate: bool
    ) -> Callable[[Blocks], Modes]:
        mesh = MovingMesh(
            self.model, period, np.column_stack(self.places(sites)), accurate=accurate
        )
        return lambda model: along_y(*mesh.tensors(model))

    def on_array(
        self, array: Array, period: Floats, *, accurate: bool
    ) -> Callable[[Blocks], Tensors]:
        return MovingMesh(self.model, period, array.positions, accurate=accurate).tensors

    def within(self, x: Floats, y: Floats, depth: Floats) -> Floats:
        return self.model.rock_at(x, y, depth - self.model.elevation(x, y))
