"""Three-dimensional bodies in a layered earth: coaxial cylinders, and rectangular blocks."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth._parts import Part
from mtinv.earth._schema import LINEAR, PAIR, Depths, Extent, Positive
from mtinv.earth._shapes import Cell, box, prism, with_layers
from mtinv.earth.body import Body
from mtinv.earth.layered import Layers
from mtinv.earth.section import Section
from mtinv.errors import InputError

_WEDGES = 48  # that stand for a disc in VTK
_ENDLESS = 10  # radii, for which a disc without a base is shown there


@dataclass(frozen=True)
class Disc(Part):
    """An upright cylinder between two depths `z`, in metres and Ωm."""

    radius: Positive
    z: Depths
    resistivity: Positive

    def _check(self) -> None:
        _checks.rising("z", self.z)


@dataclass(frozen=True)
class Block(Part):
    """A box between pairs of coordinates, in metres and Ωm."""

    x: Extent
    y: Extent
    z: Depths
    resistivity: Positive

    def _check(self) -> None:
        ends = [_checks.rising(key, getattr(self, key)) for key in "xyz"]
        if self.z[0] < 0 or not np.isfinite(ends).all():
            raise InputError("a block must be finite, and below the ground (z is depth)")


@dataclass(frozen=True, eq=False)
class Cylinder(Layers):
    """Layers, with discs about one upright `axis` (x and y). Later discs cover earlier ones."""

    bodies: tuple[Disc, ...] = ()
    axis: Annotated[tuple[float, float], LINEAR, PAIR] = (0.0, 0.0)

    def _check(self) -> None:
        self.cut()

    def cut(self) -> Section:
        """The section through the axis, with y counted from it."""
        bodies = (Body.rectangle((-d.radius, d.radius), d.z, d.resistivity) for d in self.bodies)
        return Section(self.resistivity, self.thickness, tuple(bodies), title=self.title)

    def cells(self) -> list[Cell]:
        turn = np.linspace(0, 2 * np.pi, _WEDGES + 1)
        rim = np.column_stack([np.cos(turn), np.sin(turn)])
        wedges = []
        for disc in self.bodies:
            top, base = disc.z
            depths = top, base if np.isfinite(base) else top + _ENDLESS * disc.radius
            outlines = (self.axis + disc.radius * np.array([(0, 0), *e]) for e in pairwise(rim))
            wedges += [prism(each, depths, resistivity=disc.resistivity) for each in outlines]
        return with_layers(wedges, self.thickness, resistivity=self.resistivity)


@dataclass(frozen=True, eq=False)
class Blocks(Layers):
    """Layers with boxes in them, solved on cells that are about `cell` metres wide among the
    boxes."""

    bodies: tuple[Block, ...] = ()
    cell: Positive | None = None

    def _check(self) -> None:
        super()._check()
        if not self.bodies:
            raise InputError("bodies lists no block; a model without any is of the kind layered")

    def resistivity_at(self, x: Floats, y: Floats, z: Floats) -> Floats:
        """Ωm at points under the ground."""
        points = np.stack(np.broadcast_arrays(x, y, z), axis=-1)
        found: Floats = self.resistivity[self._layer_at(points[..., 2])]
        for block in self.bodies:
            low, high = np.transpose([block.x, block.y, block.z])
            inside = ((points >= low) & (points < high)).all(axis=-1)
            found = np.where(inside, block.resistivity, found)
        return found

    def cells(self) -> list[Cell]:
        boxes = [box(b.x, b.y, b.z, resistivity=b.resistivity) for b in self.bodies]
        return with_layers(boxes, self.thickness, resistivity=self.resistivity)
