"""Model files of the kinds ``cylinder`` and ``blocks``."""

import numpy as np
from pydantic import Field

from mtinv.earth import Model
from mtinv.earth.solids import Block, Blocks, Cylinder, Disc
from mtinv.io._model.entries import Entry, LayeredEntry, Positive
from mtinv.io._model.near_surface import Pair as FinitePair
from mtinv.io._model.sections import Pair


class DiscEntry(Entry):
    radius: Positive
    z: Pair
    resistivity: Positive


class CylinderEntry(LayeredEntry):
    bodies: list[DiscEntry] = Field(default_factory=list)
    axis: FinitePair = Field(default_factory=lambda: [0.0, 0.0])

    def model(self) -> Model:
        discs = tuple(Disc(b.radius, (b.z[0], b.z[1]), b.resistivity) for b in self.bodies)
        layers = np.array(self.resistivity), np.array(self.thickness)
        return Cylinder(*layers, discs, (self.axis[0], self.axis[1]), **self.common())


class BlockEntry(Entry):
    x: Pair
    y: Pair
    z: Pair
    resistivity: Positive


class BlocksEntry(LayeredEntry):
    bodies: list[BlockEntry] = Field(default_factory=list)
    cell: Positive | None = None

    def model(self) -> Model:
        blocks = tuple(
            Block((b.x[0], b.x[1]), (b.y[0], b.y[1]), (b.z[0], b.z[1]), b.resistivity)
            for b in self.bodies
        )
        return Blocks(
            np.array(self.resistivity), np.array(self.thickness), blocks, self.cell, **self.common()
        )
