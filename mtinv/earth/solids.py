"""Three-dimensional bodies in a layered earth: coaxial cylinders, and rectangular blocks."""

from dataclasses import dataclass

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth.body import Body
from mtinv.earth.layered import LayeredEarth
from mtinv.earth.model import Model
from mtinv.earth.section import Section
from mtinv.errors import InputError


@dataclass(frozen=True)
class Disc:
    """An upright cylinder between two depths `z`, in metres and Ωm."""

    radius: float
    z: tuple[float, float]
    resistivity: float


@dataclass(frozen=True)
class Block:
    """A box between pairs of coordinates, in metres and Ωm."""

    x: tuple[float, float]
    y: tuple[float, float]
    z: tuple[float, float]
    resistivity: float


@dataclass(frozen=True, eq=False)
class Cylinder(Model):
    """Layers, with discs about one upright `axis` (x and y). Later discs cover earlier ones."""

    resistivity: Floats
    thickness: Floats
    bodies: tuple[Disc, ...] = ()
    axis: tuple[float, float] = (0.0, 0.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        cut = self.cut()
        _checks.store(
            self, resistivity=cut.resistivity, thickness=cut.thickness, bodies=tuple(self.bodies)
        )

    def cut(self) -> Section:
        """The section through the axis, with y counted from it."""
        bodies = []
        for index, disc in enumerate(self.bodies):
            try:
                radius = float(_checks.positive("radius", disc.radius))
                bodies.append(Body.rectangle((-radius, radius), disc.z, disc.resistivity))
            except InputError as error:
                raise InputError(f"bodies[{index}].{error}") from None
        return Section(self.resistivity, self.thickness, tuple(bodies), title=self.title)


@dataclass(frozen=True, eq=False)
class Blocks(Model):
    """Layers with boxes in them, solved on cells that are about `cell` metres wide among the
    boxes."""

    resistivity: Floats
    thickness: Floats
    bodies: tuple[Block, ...] = ()
    cell: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        layers = LayeredEarth(self.resistivity, self.thickness)
        _checks.store(
            self,
            resistivity=layers.resistivity,
            thickness=layers.thickness,
            bodies=tuple(self.bodies),
        )
        if not self.bodies:
            raise InputError("bodies lists no block; a model without any is of the kind layered")
        for index, block in enumerate(self.bodies):
            ends = [_checks.rising(f"bodies[{index}].{key}", getattr(block, key)) for key in "xyz"]
            _checks.positive(f"bodies[{index}].resistivity", block.resistivity)
            if ends[2][0] < 0 or not np.isfinite(ends).all():
                raise InputError(
                    f"bodies[{index}] must be finite, and below the ground (z is depth)"
                )

    def resistivity_at(self, x: Floats, y: Floats, z: Floats) -> Floats:
        """Ωm at points under the ground."""
        found = LayeredEarth(self.resistivity, self.thickness).resistivity_at(z + 0 * x + 0 * y)
        for block in self.bodies:
            inside = [
                (at >= low) & (at < high)
                for at, (low, high) in ((x, block.x), (y, block.y), (z, block.z))
            ]
            found = np.where(inside[0] & inside[1] & inside[2], block.resistivity, found)
        return found
