"""A two-dimensional earth with one resistivity a cell."""

from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth._schema import LINEAR, LIST, POSITIVE, Points
from mtinv.earth.body import Body
from mtinv.earth.model import Model
from mtinv.earth.section import Water, elevation, ground_line
from mtinv.errors import InputError

_AIR_FROM = 1e7  # Ωm


@dataclass(frozen=True, eq=False)
class GriddedSection(Model):
    """Cells in rows and columns, which continue outward beyond the sides and the base.

    Attributes:
        y_edges: metres along the profile, rising.
        z_edges: metres below the ground, rising from 0.
        resistivity: Ωm, shape (rows, columns), top down.
        topography: pairs of y and elevation. The rows follow the ground, which is taken as
            straight across each column.
        water: over ground that lies below its level. Sites there stand on the seafloor.
    """

    y_edges: Annotated[Floats, LINEAR, LIST, "y_edge; m"]
    z_edges: Annotated[Floats, LINEAR, LIST, "z_edge; m"]
    resistivity: Annotated[Floats, POSITIVE, "row column; ohm m"]
    topography: Annotated[Points | None, "ground_point y_and_elevation; m"] = None
    water: Water | None = None

    bodies: ClassVar[tuple[Body, ...]] = ()
    contact: ClassVar[float] = np.log(2)  # the step in ln ρ that is more than smooth change

    def _check(self) -> None:
        for name, edges in (("y_edges", self.y_edges), ("z_edges", self.z_edges)):
            if edges.size < 2 or np.diff(edges).min() <= 0:
                raise InputError(f"{name} must be two or more finite numbers, rising")
        if top := self.z_edges[0]:
            raise InputError(f"z_edges starts at {top:g}, but must start at the ground, with 0")
        cells = self.z_edges.size - 1, self.y_edges.size - 1
        _checks.store(self, resistivity=_checks.shaped("resistivity", self.resistivity, cells))
        ground_line(self.topography)

    @property
    def materials(self) -> tuple[Floats, None]:
        """The resistivity of each cell, row by row, and then of the water; and no permittivity."""
        return np.append(self.resistivity, [self.water.resistivity] if self.water else []), None

    def elevation(self, y: ArrayLike) -> Floats:
        """Of the ground, in metres."""
        at_edges = elevation(self.topography, self.y_edges)
        return np.asarray(np.interp(np.asarray(y, dtype=float), self.y_edges, at_edges))

    def resistivity_at(self, y: ArrayLike, z: ArrayLike) -> Floats:
        """Ωm at each point, where z is the depth below elevation 0; infinite in the air."""
        y, depth = np.asarray(y, dtype=float), np.asarray(z, dtype=float) + self.elevation(y)
        row = np.searchsorted(self.z_edges[1:-1], depth, side="right")
        column = np.searchsorted(self.y_edges[1:-1], y, side="right")
        above = np.full(depth.shape, np.inf)
        if self.water:
            above = np.where(np.asarray(z) >= -self.water.level, self.water.resistivity, above)
        return np.where(depth < 0, above, self.resistivity[row, column])

    @classmethod
    def from_discretize(cls, mesh: Any, resistivity: ArrayLike) -> Self:
        """From a 2-D `TensorMesh`, whose second axis points up, and the Ωm of each of its cells.

        Rows of 10⁷ Ωm or more at the top are air. The ground must be level.
        """
        if type(mesh).__name__ != "TensorMesh" or mesh.dim != 2:
            raise InputError(f"mesh is a {type(mesh).__name__}, but must be a 2-D TensorMesh")
        values = _checks.numbers("resistivity", resistivity)
        if values.shape != (mesh.n_cells,):
            raise InputError(f"resistivity has shape {values.shape}, for {mesh.n_cells} cells")
        rho, height = values.reshape(mesh.shape_cells[::-1])[::-1], mesh.nodes_y[::-1]
        first = int((rho < _AIR_FROM).any(axis=1).argmax())
        if (rho[first] >= _AIR_FROM).any():
            raise InputError("the mesh has air beside ground; give such relief as topography")
        level = np.array([[0, height[first]]]) if abs(height[first]) > 1e-6 else None
        return cls(mesh.nodes_x, height[first] - height[first:], rho[first:], level)

    def to_discretize(self) -> tuple[Any, Floats]:
        """A mesh whose second axis points up, and the Ωm of each of its cells.

        It is a `TensorMesh`, or where the ground is not level a `CurvilinearMesh`.
        """
        import discretize

        ground, values = self.elevation(self.y_edges), self.resistivity[::-1].ravel()
        if np.ptp(ground):
            height = ground[:, None] - self.z_edges[::-1]
            along = np.broadcast_to(self.y_edges[:, None], height.shape)
            return discretize.CurvilinearMesh([along.copy(), height]), values
        widths = [np.diff(self.y_edges), np.diff(self.z_edges)[::-1]]
        origin = self.y_edges[0], ground[0] - self.z_edges[-1]
        return discretize.TensorMesh(widths, origin), values
