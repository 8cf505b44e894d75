"""A region of a section that has one resistivity."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth import _polygons
from mtinv.errors import InputError

MAX_CORNERS = 1000


@dataclass(frozen=True, eq=False, init=False)
class Body:
    """A polygon in a section.

    Attributes:
        polygon: its corners (n, 2) in order, as y and depth z in metres. A corner may lie at
            infinity, if the sides that lead there are level or upright.
        resistivity: Ωm.
        permittivity: relative; 0 leaves out displacement currents.
    """

    polygon: Floats
    resistivity: float
    permittivity: float

    def __init__(self, polygon: ArrayLike, resistivity: float, permittivity: float = 0.0) -> None:
        _checks.store(
            self,
            polygon=_outline(polygon),
            resistivity=float(_checks.positive("resistivity", resistivity)),
            permittivity=float(_checks.positive("permittivity", permittivity, or_zero=True)),
        )

    @classmethod
    def rectangle(
        cls, y: ArrayLike, z: ArrayLike, resistivity: float, permittivity: float = 0.0
    ) -> Self:
        """The body between two positions and two depths, which may be infinite."""
        (left, right), (top, base) = _checks.rising("y", y), _checks.rising("z", z)
        corners = [[left, top], [right, top], [right, base], [left, base]]
        return cls(corners, resistivity, permittivity)

    @classmethod
    def dyke(
        cls,
        y: float,
        depth: float,
        width: float,
        height: float,
        dip: float,
        resistivity: float,
        permittivity: float = 0.0,
    ) -> Self:
        """A body with a level top and base, and parallel dipping sides.

        Args:
            y, depth: the middle of its top, in metres.
            width, height: measured level and upright, in metres.
            dip: degrees from +y downward. Under 90 it dips toward +y, and over 90 toward −y.
        """
        half = float(_checks.positive("width", width)) / 2
        _checks.positive("height", height)
        if not 0 < dip < 180:
            raise InputError(f"dip is {dip:g}, but must be between 0 and 180 degrees")
        foot = y if dip == 90 else y + height / np.tan(np.radians(dip))
        base = depth + height
        corners = [[y - half, depth], [y + half, depth], [foot + half, base], [foot - half, base]]
        return cls(corners, resistivity, permittivity)


def _outline(polygon: ArrayLike) -> Floats:
    corners: Floats = _checks.numbers("polygon", polygon)
    if corners.ndim != 2 or corners.shape[1] != 2 or np.isnan(corners).any():
        raise InputError("polygon must list pairs of numbers: y and z")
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
    return np.asarray(corners)
