"""The ground over an area."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Floats, Ints
from mtinv.earth._parts import Part
from mtinv.earth._schema import LINEAR, LIST, Shape
from mtinv.errors import InputError

MAX_POINTS = 400_000
"""Of a grid. So many still fit in a model file."""

_ROWS = Shape((None, None), "a row of numbers for each x")


@dataclass(frozen=True, eq=False)
class Topography(Part):
    """A grid of elevations: bilinear between its points, and unchanged beyond its edges.

    Attributes:
        x, y: metres north and east, rising.
        elevation: metres up, shape (x, y).
    """

    x: Annotated[Floats, LINEAR, LIST]
    y: Annotated[Floats, LINEAR, LIST]
    elevation: Annotated[Floats, LINEAR, _ROWS]

    def _check(self) -> None:
        for name, lines in (("x", self.x), ("y", self.y)):
            if not lines.size:
                raise InputError(f"{name} is empty, but must list one or more positions")
            for index in np.flatnonzero(np.diff(lines) <= 0) + 1:
                raise InputError(f"{name}[{index}] is {lines[index]:g}, but {name} must rise")
        if self.elevation.shape != (self.x.size, self.y.size):
            rows, columns = self.elevation.shape
            raise InputError(
                f"elevation has {rows} rows of {columns}, but must have a row for each of the "
                f"{self.x.size} x, with a number for each of the {self.y.size} y"
            )
        if self.elevation.size > MAX_POINTS:
            raise InputError(
                f"elevation has {self.elevation.size:,} points, but the limit is {MAX_POINTS:,}"
            )

    def at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The elevation at points, which are broadcast."""
        south, north, northward = _between(self.x, x)
        west, east, eastward = _between(self.y, y)

        def along(row: Ints) -> Floats:
            first = self.elevation[row, west]
            return first + eastward * (self.elevation[row, east] - first)

        southern = along(south)
        return np.asarray(southern + northward * (along(north) - southern))


def _between(lines: Floats, at: ArrayLike) -> tuple[Ints, Ints, Floats]:
    """The lines before and after each position, and its share of the way between them."""
    index = np.interp(np.asarray(at, dtype=float), lines, np.arange(lines.size))
    before = np.nan_to_num(index).astype(int)
    return before, np.minimum(before + 1, lines.size - 1), index - before
