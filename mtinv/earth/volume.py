"""A three-dimensional earth with one resistivity a cell."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Bools, Floats, Ints
from mtinv.earth._schema import LINEAR, LIST, POSITIVE, Angle
from mtinv.earth.model import Model
from mtinv.errors import InputError

AIR, SEA = 1e17, 0.3
"""The Ωm that ModEM gives them."""

_AIR_FROM = 1e9  # Ωm. Programs write air as 10¹⁰ to 10¹⁷, and an inversion's rock may pass 10⁸.
_SEA = 0.2, 0.35  # Ωm


@dataclass(frozen=True, eq=False)
class GriddedVolume(Model):
    """Cells of a tensor grid, which continue outward beyond the sides and the base.

    From the top down, cells of 10⁹ Ωm or more are air, and then those of 0.2 to 0.35 Ωm are sea.

    Attributes:
        x_edges, y_edges, z_edges: metres, rising; z is down.
        resistivity: Ωm, shape (z, x, y).
        rotation: the azimuth of x, in degrees.
    """

    x_edges: Annotated[Floats, LINEAR, LIST, "x_edge; m"]
    y_edges: Annotated[Floats, LINEAR, LIST, "y_edge; m"]
    z_edges: Annotated[Floats, LINEAR, LIST, "z_edge; m"]
    resistivity: Annotated[Floats, POSITIVE, "z x y; ohm m"]
    rotation: Angle = 0.0

    def _check(self) -> None:
        for name in ("x_edges", "y_edges", "z_edges"):
            edges = getattr(self, name)
            if edges.size < 2 or np.diff(edges).min() <= 0:
                raise InputError(f"{name} must be two or more finite numbers, rising")
        cells = self.z_edges.size - 1, self.x_edges.size - 1, self.y_edges.size - 1
        _checks.store(self, resistivity=_checks.shaped("resistivity", self.resistivity, cells))
        if self.air[-1].any():
            raise InputError("resistivity has a column that is air down to its base")

    @property
    def air(self) -> Bools:
        return np.logical_and.accumulate(self.resistivity >= _AIR_FROM)

    @property
    def is_rock(self) -> Bools:
        """The cells under the ground and the seafloor."""
        rho = self.resistivity
        air = self.air
        cover = np.logical_and.accumulate(air | ((rho >= _SEA[0]) & (rho <= _SEA[1])))
        # A column that is as conductive as the sea throughout has no seafloor.
        return ~np.where(cover[-1], air, cover)

    def columns_at(self, x: ArrayLike, y: ArrayLike) -> tuple[Ints, Ints]:
        """The indices along x and y of the cells under each point."""
        return _cell(self.x_edges, x), _cell(self.y_edges, y)

    def ground_level(self, x: ArrayLike, y: ArrayLike) -> Ints:
        """The index in `z_edges` of the ground or the seafloor, at each point."""
        return (~self.is_rock).sum(axis=0)[self.columns_at(x, y)]

    def resistivity_at(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Floats:
        """Ωm at points, which are broadcast; infinite above the grid."""
        found = self.resistivity[(_cell(self.z_edges, z), *self.columns_at(x, y))]
        return np.where(np.asarray(z) < self.z_edges[0], np.inf, found)

    def to_discretize(self) -> tuple[Any, Floats]:
        """A `TensorMesh` whose axes are our y, our x, and up; and the Ωm of each of its cells."""
        import discretize

        widths = [np.diff(self.y_edges), np.diff(self.x_edges), np.diff(self.z_edges)[::-1]]
        origin = self.y_edges[0], self.x_edges[0], -self.z_edges[-1]
        return discretize.TensorMesh(widths, origin), self.resistivity[::-1].ravel()


def _cell(edges: Floats, at: ArrayLike) -> Ints:
    return np.searchsorted(edges[1:-1], np.asarray(at, dtype=float), side="right")
