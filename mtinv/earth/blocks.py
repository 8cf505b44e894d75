"""Boxes and ellipsoids in a layered earth, under topography and water."""

from dataclasses import dataclass
from typing import Annotated, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Bools, Floats
from mtinv.earth import _blocks_cells
from mtinv.earth._outlines import ellipse, rectangle
from mtinv.earth._parts import Part
from mtinv.earth._schema import FINITE, POSITIVE, Depths, Extent, Positive, Shape
from mtinv.earth._shapes import Cell
from mtinv.earth.layered import Layers
from mtinv.earth.section import MAX_BODIES, Water
from mtinv.earth.topography import Topography
from mtinv.errors import InputError

_TRIPLE = Shape((3,), "three numbers, for x, y and z")
_POINT = FINITE._replace(linear=(True, True, False))  # A depth may be fitted in its logarithm.
_PROBES = 33  # along x and y of a body, at which it is sought under the ground


@dataclass(frozen=True)
class Block(Part):
    """A box between pairs of coordinates, in metres and Ωm. All but its top may be infinite."""

    x: Extent
    y: Extent
    z: Depths
    resistivity: Positive

    is_round: ClassVar[bool] = False

    def _check(self) -> None:
        for key in "xyz":
            _checks.rising(key, getattr(self, key))
        if np.isinf(self.z[0]):
            raise InputError("z[0] is -inf, but the top must be finite; the ground cuts it off")

    @property
    def bounds(self) -> Floats:
        """The least and the greatest x, y and z, shape (3, 2)."""
        return np.array([self.x, self.y, self.z])

    def contains(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Bools:
        """At points, which are broadcast. Of two opposite faces, that at the lesser belongs."""
        return _within(self.x, x) & _within(self.y, y) & _within(self.z, z)

    def depths_at(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Of its top and its base under points, which are broadcast; NaN beside it."""
        over = _within(self.x, x) & _within(self.y, y)
        return np.where(over, self.z[0], np.nan), np.where(over, self.z[1], np.nan)


@dataclass(frozen=True)
class Ellipsoid(Part):
    """With its `centre` at x, y and depth, and its `radii` along those axes; in metres and Ωm."""

    centre: Annotated[tuple[float, float, float], _POINT, _TRIPLE]
    radii: Annotated[tuple[float, float, float], POSITIVE, _TRIPLE]
    resistivity: Positive

    is_round: ClassVar[bool] = True

    @property
    def bounds(self) -> Floats:
        """The least and the greatest x, y and z, shape (3, 2)."""
        return np.array(self.centre)[:, None] + np.outer(self.radii, [-1, 1])

    def contains(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Bools:
        """At points, which are broadcast."""
        return np.asarray(self._squared(2, z) < 1 - self._squared(0, x) - self._squared(1, y))

    def depths_at(self, x: ArrayLike, y: ArrayLike) -> tuple[Floats, Floats]:
        """Of its top and its base under points, which are broadcast; NaN beside it."""
        left = 1 - self._squared(0, x) - self._squared(1, y)
        half = self.radii[2] * np.sqrt(np.where(left > 0, left, np.nan))
        return self.centre[2] - half, self.centre[2] + half

    def _squared(self, axis: int, at: ArrayLike) -> Floats:
        """The square of the distance from the centre along one axis, in radii."""
        return ((np.asarray(at, dtype=float) - self.centre[axis]) / self.radii[axis]) ** 2


@dataclass(frozen=True, eq=False)
class Blocks(Layers):
    """Layers with bodies in them. Depths count from elevation 0, whatever the topography.

    Attributes:
        resistivity, thickness: the layers, top down. The first reaches up to the ground.
        bodies: later ones cover earlier ones. All are cut off at the ground.
        cell: the width of the cells among the bodies, in metres; by default it is chosen.
        topography: by default the ground is level, at elevation 0.
        water: over ground that lies below its level. Sites there stand on the seafloor.
    """

    bodies: tuple[Block | Ellipsoid, ...] = ()
    cell: Positive | None = None
    topography: Topography | None = None
    water: Water | None = None

    def _check(self) -> None:
        super()._check()
        if not (self.bodies or self.topography or self.water):
            raise InputError(
                "bodies lists none; a model without bodies, topography or water is of the kind "
                "layered"
            )
        if len(self.bodies) > MAX_BODIES:
            raise InputError(f"bodies lists {len(self.bodies)}, but the limit is {MAX_BODIES}")
        for index, body in enumerate(self.bodies):
            if not self._is_buried(body):
                raise InputError(f"bodies[{index}] lies wholly above the ground (z is depth)")
        if self.water:
            self.water.check_over(self.topography.elevation.min() if self.topography else 0.0)

    def _is_buried(self, body: Block | Ellipsoid) -> bool:
        """Whether any of it lies under the ground."""
        if self.topography is None:
            return bool(body.bounds[2, 1] > 0)
        if body.bounds[2, 1] > -self.topography.elevation.min():
            return True
        x = _probes(body.bounds[0], self.topography.x)[:, None]
        y = _probes(body.bounds[1], self.topography.y)
        _, base = body.depths_at(x, y)
        return bool((base > -self.elevation(x, y)).any())

    @property
    def landmarks(self) -> tuple[Floats, Floats, Floats]:
        """The finite x, y and z that bound the bodies, the topography and the water."""
        bounds = [body.bounds for body in self.bodies]
        if ground := self.topography:
            depths = -ground.elevation.max(), -ground.elevation.min()
            bounds.append(np.array([ground.x[[0, -1]], ground.y[[0, -1]], depths]))
        if self.water:
            bounds.append(np.array([[np.inf] * 2, [np.inf] * 2, [-self.water.level] * 2]))
        x, y, z = (each[np.isfinite(each)] for each in np.hstack(bounds))
        return x, y, z

    def outlines(self) -> list[Floats]:
        return [(ellipse if b.is_round else rectangle)(*b.bounds[:2]) for b in self.bodies]

    def elevation(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Of the ground or the seafloor, in metres, at points, which are broadcast."""
        if self.topography is None:
            return np.zeros(np.broadcast_shapes(np.shape(x), np.shape(y)))
        return self.topography.at(x, y)

    def rock_at(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Floats:
        """Ωm of the layers and bodies at points, which are broadcast, as if no ground cut them."""
        found = np.empty(np.broadcast_shapes(np.shape(x), np.shape(y), np.shape(z)))
        found[...] = self.resistivity[self._layer_at(z)]
        for body in self.bodies:
            np.copyto(found, body.resistivity, where=body.contains(x, y, z))
        return found

    def resistivity_at(self, x: ArrayLike, y: ArrayLike, z: ArrayLike) -> Floats:
        """Ωm at points, which are broadcast; infinite in the air."""
        z = np.asarray(z, dtype=float)
        cover = np.full(z.shape, np.inf)
        if self.water:
            cover[z >= -self.water.level] = self.water.resistivity
        return np.where(z < -self.elevation(x, y), cover, self.rock_at(x, y, z))

    def cells(self) -> list[Cell]:
        return _blocks_cells.cells(self)


def _within(ends: tuple[float, float], at: ArrayLike) -> Bools:
    at = np.asarray(at, dtype=float)
    return np.asarray((at >= ends[0]) & (at < ends[1]))


def _probes(ends: Floats, lines: Floats) -> Floats:
    """Positions between the `ends` of a body, with each of the ground's `lines` among them."""
    inner = np.clip(lines, ends[0], np.nextafter(ends[1], -np.inf))
    if np.isinf(ends).any():
        return np.unique(inner)
    return np.union1d(inner, np.linspace(ends[0], ends[1], _PROBES))
