"""A tensor grid of conductivities, under a level air.

Every array of edges has the shape (3, levels, nx + 1, ny + 1), for Ex, Ey and Ez. Ex[k, i, j] runs
from node (i, j) of level k toward +x, and likewise Ey and Ez. Those that would leave the grid have
no volume. An edge's *box* has its length, and reaches half way to the parallel edges beside it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from mtinv import units
from mtinv._types import Floats

OPAQUE = 4.5
"""Skin depths, by the clearest way, below which the ground is left out. It would change the
response by exp(−2 × this), which is 10⁻⁴."""

_GROWTH = 1.4  # of the layers that continue the last one
# In such a series the boxes overstate each level's conductance, by the ratio of the arithmetic to
# the geometric mean of its two layers. This factor on σ takes that out.
_UNBIASED = 2 * _GROWTH**0.5 / (1 + _GROWTH)


@dataclass(frozen=True, eq=False)
class Grid:
    """Lines in metres, rising, with z down; and S/m of the cells (z, x, y).

    Attributes:
        cut: S/m of the edges, where boundaries cut the cells. By default each edge has the mean of
            the cells around it.
    """

    x: Floats
    y: Floats
    z: Floats
    conductivity: Floats
    cut: Floats | None = None

    @property
    def lines(self) -> tuple[Floats, Floats, Floats]:
        return self.x, self.y, self.z

    @property
    def edges(self) -> tuple[int, int, int, int]:
        """The shape of an array of edges."""
        return 3, self.z.size, self.x.size, self.y.size

    @cached_property
    def _clearest(self) -> Floats:
        return 1 / self.conductivity.min(axis=(1, 2))

    def layers_for(self, period: float, deepest_site: float) -> int:
        """How many layers matter. They are more than the grid has, if it is too shallow."""
        skin = units.skin_depth(self._clearest, period)
        passed = np.cumsum(np.diff(np.maximum(self.z, deepest_site)) / skin)
        if passed[-1] >= OPAQUE:
            return int(np.searchsorted(passed, OPAQUE)) + 1
        # The geometric series of the added layers must sum to what is left.
        left = (OPAQUE - passed[-1]) * skin[-1] / (_GROWTH * (self.z[-1] - self.z[-2]))
        return passed.size + int(np.ceil(np.log1p(left * (_GROWTH - 1)) / np.log(_GROWTH)))

    def with_layers(self, count: int) -> Self:
        """The upper layers, or all of them and as many more copies of the last as are needed."""
        own = self.z.size - 1
        added = (self.z[-1] - self.z[-2]) * _GROWTH ** np.arange(1, count - own + 1)
        z = np.r_[self.z, self.z[-1] + np.cumsum(added)][: count + 1]
        cells = self.conductivity[np.minimum(np.arange(count), own - 1)]
        cells[own:] *= _UNBIASED
        if self.cut is None:
            return type(self)(self.x, self.y, z, cells)
        cut = self.cut[:, np.minimum(np.arange(count + 1), own)]
        cut[2, own:] = self.cut[2, own - 1]
        cut[:, own + 1 :] *= _UNBIASED
        cut[2, -1] = 0
        return type(self)(self.x, self.y, z, cells, cut)

    @cached_property
    def volume(self) -> Floats:
        """Of each edge's box, in m³."""
        found = np.empty(self.edges)
        for axis in range(3):
            dx, dy, dz = self.boxes(axis)
            found[axis] = dz[:, None, None] * np.outer(dx, dy)
        return found

    def boxes(self, axis: int) -> list[Floats]:
        """The sizes along x, y and z of the boxes of the edges that run along `axis`."""
        return [
            np.r_[np.diff(lines), 0] if each == axis else dual(lines)
            for each, lines in enumerate(self.lines)
        ]

    @cached_property
    def on_edges(self) -> Floats:
        """The conductivity of each edge's box; 0 where that has no volume."""
        return self.averaged(self.conductivity) if self.cut is None else self.cut

    def averaged(self, cells: Floats) -> Floats:
        """The mean over each edge's box of values (z, x, y) in the cells."""
        found = np.zeros(self.edges)
        over_z = _onto_lines(cells, self.z, 0)
        found[0, :, :-1] = _onto_lines(over_z, self.y, 2)
        found[1, :, :, :-1] = _onto_lines(over_z, self.x, 1)
        found[2, :-1] = _onto_lines(_onto_lines(cells, self.x, 1), self.y, 2)
        return found

    def integrated(self, edges: Floats) -> Floats:
        """The integral over each cell of values in the edges' boxes: `averaged`, transposed."""
        along_x = edges[0, :, :-1, 1:] + edges[0, :, :-1, :-1]
        along_y = edges[1, :, 1:, :-1] + edges[1, :, :-1, :-1]
        level = along_x + along_y
        upright = edges[2, :-1, 1:] + edges[2, :-1, :-1]
        total = level[1:] + level[:-1] + upright[..., 1:] + upright[..., :-1]
        dx, dy, dz = map(np.diff, self.lines)
        return total * (dz[:, None, None] / 4) * np.outer(dx, dy)


def dual(lines: Floats) -> Floats:
    """The width of each line's box, which reaches half way to its neighbours."""
    return np.diff(np.r_[lines[0], (lines[1:] + lines[:-1]) / 2, lines[-1]])


def share_before(lines: Floats) -> Floats:
    """How much of each line's box lies in the cell before it."""
    return np.r_[0, np.diff(lines)] / (2 * dual(lines))


def _onto_lines(values: Floats, lines: Floats, axis: int) -> Floats:
    """Along one axis, the mean of the cells on both sides of each line. Equal cells stay exact."""
    values = np.moveaxis(values, axis, 0)
    found = np.moveaxis(np.concatenate([values, values[-1:]]), 0, axis).copy()
    inner = np.moveaxis(found, axis, 0)[1:-1]
    inner += share_before(lines)[1:-1, None, None] * (values[:-1] - values[1:])
    return found
