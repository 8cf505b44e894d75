"""Coaxial cylinders in a layered earth."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth._outlines import ellipse
from mtinv.earth._parts import Part
from mtinv.earth._schema import LINEAR, PAIR, Depths, Positive
from mtinv.earth._shapes import Cell, prism, with_layers
from mtinv.earth.blocks import Block, Blocks
from mtinv.earth.body import Body
from mtinv.earth.layered import Layers
from mtinv.earth.section import Section

__all__ = ["Block", "Blocks", "Cylinder", "Disc"]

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

    def outlines(self) -> list[Floats]:
        sides = (np.add.outer(self.axis, [-disc.radius, disc.radius]) for disc in self.bodies)
        return [ellipse(*each) for each in sides]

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
