"""A region of a section that has one resistivity, and the forms in which it may be given."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth import _polygons
from mtinv.earth._parts import Form, Part
from mtinv.earth._schema import (
    ANY,
    PAIRS,
    Depths,
    Dip,
    Extent,
    Finite,
    Forms,
    NotNegative,
    Position,
    Positive,
)
from mtinv.errors import InputError

MAX_CORNERS = 1000

Corners = Annotated[Floats, ANY._replace(linear=True), PAIRS]


@dataclass(frozen=True, eq=False)
class Rectangle(Form):
    """Between two positions and two depths, which may be infinite."""

    y: Extent
    z: Depths

    def value(self, arguments: Mapping[str, Any]) -> Floats:
        left, right = _checks.rising("y", self.y)
        top, base = _checks.rising("z", self.z)
        return np.array([[left, top], [right, top], [right, base], [left, base]])

    @property
    def thickness(self) -> float:
        return min(self.y[1] - self.y[0], self.z[1] - self.z[0])


@dataclass(frozen=True, eq=False)
class Dyke(Form):
    """A level top and base, and parallel dipping sides. See `Body.dyke`."""

    key: ClassVar[str] = "dyke"

    y: Position
    depth: Finite
    width: Positive
    height: Positive
    dip: Dip = 90.0

    def value(self, arguments: Mapping[str, Any]) -> Floats:
        run = 0.0 if self.dip == 90 else self.height / math.tan(math.radians(self.dip))
        left, right = self.y - self.width / 2, self.y + self.width / 2
        top, base = self.depth, self.depth + self.height
        return np.array([[left, top], [right, top], [right + run, base], [left + run, base]])

    @property
    def thickness(self) -> float:
        return min(self.height, self.width * math.sin(math.radians(self.dip)))


@dataclass(frozen=True, eq=False)
class Conductance(Form):
    """Siemens across the lesser thickness of a rectangle or a dyke, in place of a resistivity."""

    conductance: Positive

    def value(self, arguments: Mapping[str, Any]) -> float:
        shape = arguments["polygon"]
        if not isinstance(shape, Rectangle | Dyke):
            raise InputError("polygon has no one thickness for a conductance; give a resistivity")
        return shape.thickness / self.conductance


@dataclass(frozen=True, eq=False)
class Body(Part):
    """A polygon in a section.

    Attributes:
        polygon: its corners (n, 2) in order, as y and depth z in metres. A corner may lie at
            infinity, if the sides that lead there are level or upright.
        resistivity: Ωm; or give a `Conductance`.
        permittivity: relative; 0 leaves out displacement currents.
    """

    polygon: Annotated[Corners, Forms((Rectangle, Dyke))]
    resistivity: Annotated[Positive, Forms((Conductance,))]
    permittivity: NotNegative = 0.0

    def _check(self) -> None:
        _checks.store(self, polygon=_outline(self.polygon))

    @classmethod
    def rectangle(cls, y: Any, z: Any, resistivity: Any, permittivity: Any = 0.0) -> Self:
        """The body between two positions and two depths, which may be infinite."""
        shape: Any = Rectangle(y, z)
        return cls(shape, resistivity, permittivity)

    @classmethod
    def dyke(
        cls,
        y: Any,
        depth: Any,
        width: Any,
        height: Any,
        dip: Any,
        resistivity: Any,
        permittivity: Any = 0.0,
    ) -> Self:
        """A body with a level top and base, and parallel dipping sides.

        Args:
            y, depth: the middle of its top, in metres.
            width, height: measured level and upright, in metres.
            dip: degrees from +y downward. Under 90 it dips toward +y, and over 90 toward −y.
        """
        shape: Any = Dyke(y, depth, width, height, dip)
        return cls(shape, resistivity, permittivity)


def _outline(corners: Floats) -> Floats:
    """The corners without repeats, checked to bound one region."""
    corners = corners[(corners != np.roll(corners, 1, axis=0)).any(axis=1)]
    if not 3 <= len(corners) <= MAX_CORNERS:
        raise InputError(f"polygon has {len(corners)} corners, but must have 3 to {MAX_CORNERS}")
    sides = _polygons.sides(corners)
    slanted = (sides[:, 0] != sides[:, 1]).all(axis=1)
    if (slanted & (np.abs(sides) >= _polygons.FAR).any(axis=(1, 2))).any():
        raise InputError("polygon has a side that runs to infinity, but is not level or upright")
    first, second, points = _polygons.crossings(sides, sides)
    apart = (second - first > 1) & (second - first < len(corners) - 1)
    folded = _polygons.turns(corners) > np.pi - 1e-12
    for y, z in (*points[apart], *corners[folded]):
        raise InputError(f"polygon crosses itself at y = {y:g}, z = {z:g} m")
    return corners
