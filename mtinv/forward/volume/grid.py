"""A tensor grid of conductivities, under a level air.

Every array of edges has the shape (3, levels, nx + 1, ny + 1), for Ex, Ey and Ez. Ex[k, i, j] runs
from node (i, j) of level k toward +x, and likewise Ey and Ez. Those that would leave the grid have
no volume.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from mtinv import units
from mtinv._types import Floats

# Skin depths, by the clearest way, at which the ground gives way to a half-space. What lies below
# changes the response by exp(−2 × this), which is 3·10⁻⁴.
_OPAQUE = 4.0
_GROWTH = 1.5  # of the layers that continue the last one


@dataclass(frozen=True, eq=False)
class Grid:
    """Lines in metres, rising, with z down; and S/m of the cells (z, x, y)."""

    x: Floats
    y: Floats
    z: Floats
    conductivity: Floats

    def for_period(self, period: float, deepest_site: float) -> Self:
        """The layers that matter. A last one that is not uniform is continued as far as it does."""
        skin = units.skin_depth(1 / self.conductivity.min(axis=(1, 2)), period)
        under_sites = np.diff(np.maximum(self.z, deepest_site))
        passed = np.cumsum(under_sites / skin)
        kept = min(int(np.searchsorted(passed, _OPAQUE)) + 1, passed.size)
        z, last, left = list(self.z[: kept + 1]), kept - 1, _OPAQUE - passed[kept - 1]
        while left > 0 and np.ptp(self.conductivity[last]):
            z.append(z[-1] + _GROWTH * (z[-1] - z[-2]))
            left -= (z[-1] - z[-2]) / skin[last]
        rows = np.minimum(np.arange(len(z) - 1), last)
        return type(self)(self.x, self.y, np.array(z), self.conductivity[rows])

    @cached_property
    def volume(self) -> Floats:
        """Of each edge's box, in m³."""
        return _onto_edges(np.ones(self.conductivity.shape), self)

    @cached_property
    def on_edges(self) -> Floats:
        """The mean conductivity of each edge's box; NaN where that has no volume."""
        with np.errstate(invalid="ignore"):
            return _onto_edges(self.conductivity, self) / self.volume


def dual(lines: Floats) -> Floats:
    """The width of each line's box, which reaches half way to its neighbours."""
    return np.diff(np.r_[lines[0], (lines[1:] + lines[:-1]) / 2, lines[-1]])


def _onto_edges(values: Floats, grid: Grid) -> Floats:
    """Each cell gives a quarter of value × volume to each of its four edges of a direction."""
    dx, dy, dz = np.diff(grid.x), np.diff(grid.y), np.diff(grid.z)
    nz, nx, ny = values.shape
    quarter = values * (dz[:, None, None] / 4) * np.outer(dx, dy)
    found = np.zeros((3, nz + 1, nx + 1, ny + 1))
    for a, b in np.ndindex(2, 2):
        found[0, a : nz + a, :nx, b : ny + b] += quarter
        found[1, a : nz + a, b : nx + b, :ny] += quarter
        found[2, :nz, a : nx + a, b : ny + b] += quarter
    return found
