"""The roughness of a volume: that of a random earth whose structures grow with depth.

Lengths are counted in *correlation lengths*, which are a fixed share of the depth, and sideways no
less than the sites can tell apart. In those units, with m the departure of ln ρ from the reference,

    roughness = ∫ (m − ∇²m)² dV / 8π.

That is −2 ln of the prior of a field with a variance of 1 and an exponential correlation (Whittle
1963; Lindgren, Rue & Lindström 2011). It is the same whatever the cells, and λ is 1 / variance.
"""

from typing import NamedTuple

import numpy as np

from mtinv._types import Bools, Floats
from mtinv.forward._spacing import middles
from mtinv.inverse._cell_modes import counted_widths, modes

_UPRIGHT = 0.35  # of the depth: the correlation length downward
_LEVEL = 0.35  # and sideways
_OF_SPACING = 0.5  # of the sites' spacing: the least length sideways
_VARIANCE = 1 / (8 * np.pi)  # of the field whose prior is the bare integral
_SHARP = 0.5  # the slope of ln ρ, in a correlation length, beyond which a blocky model saves

Links = tuple[Floats, Floats, Floats]
"""A number for each inner face: between layers, between rows along x, and between those along y."""


class Scales(NamedTuple):
    """In metres: the sites' spacing, their ground's z, and the least depth that data resolve."""

    spacing: float
    ground: float
    shallowest: float


class Smoothing:
    """On cells (z, x, y).

    Args:
        held: the cells that stay as they are. Nothing is smoothed toward them.
        joined: for each inner face, 1, or 0 if the cells on its sides may differ freely.
        horizontal: the weight of level against upright smoothing.
    """

    def __init__(
        self,
        lines: tuple[Floats, Floats, Floats],
        scales: Scales,
        held: Bools,
        joined: Links,
        horizontal: float,
    ) -> None:
        self._free = ~held
        depth = np.maximum(middles(lines[2]) - scales.ground, 0) + scales.shallowest
        dz = np.diff(lines[2]) / (_UPRIGHT * depth)
        sideways = horizontal**0.5 * np.hypot(_OF_SPACING * scales.spacing, _LEVEL * depth)
        dx, dy = (counted_widths(each) for each in lines[:2])
        self._layer = dz / sideways**2  # a cell's volume is this × its area
        self._area = np.outer(dx, dy)
        self._volume = self._layer[:, None, None] * self._area
        self._between_layers = 1 / (middles(dz) * sideways[1:] * sideways[:-1])
        plain = (
            self._between_layers[:, None, None] * self._area,
            dz[:, None, None] * np.outer(1 / middles(dx), dy),
            dz[:, None, None] * np.outer(dx, 1 / middles(dy)),
        )
        self._links = [
            plain[axis] * joined[axis] * _on_faces(self._free, axis, np.logical_and)
            for axis in range(3)
        ]
        self._weights = self._links
        (kx, self._modes_x), (ky, self._modes_y) = modes(dx), modes(dy)
        self._shunts = self._layer[:, None, None] + dz[:, None, None] * np.add.outer(kx, ky)

    def sharpen(self, m: Floats) -> None:
        """Loosen the links across which `m` steps, so that a step costs about its size."""
        self._weights = []
        for axis, links in enumerate(self._links):
            volume = _on_faces(self._volume, axis, np.add) / 2
            slope_squared = np.diff(m, axis=axis) ** 2 * links / volume
            self._weights.append(links / np.sqrt(1 + slope_squared / _SHARP**2))

    def _operator(self, m: Floats) -> Floats:
        """volume × (m − ∇²m)."""
        found = self._volume * m
        for axis, weights in enumerate(self._weights):
            flow = np.moveaxis(weights * np.diff(m, axis=axis), axis, 0)
            np.moveaxis(found, axis, 0)[:-1] -= flow
            np.moveaxis(found, axis, 0)[1:] += flow
        return found

    def times(self, m: Floats) -> Floats:
        """R m, where the roughness is m · R m."""
        return _VARIANCE * self._operator(self._operator(m * self._free) / self._volume)

    def solve(self, g: Floats) -> Floats:
        """R⁻¹ g, exactly if all cells are free and joined. It is 0 in those that are held."""
        found = self._modes_x.T @ (g * self._free) @ self._modes_y
        found = self._along_z(self._layer[:, None, None] * self._along_z(found))
        return (self._modes_x @ found @ self._modes_y.T) * self._free / _VARIANCE

    def _along_z(self, f: Floats) -> Floats:
        """The inverse of `_operator` for each pair of modes, which is tridiagonal."""
        links = np.r_[self._between_layers, 0]
        pivots, found = np.empty_like(f), f.copy()
        pivots[0] = self._shunts[0] + links[0]
        for k in range(1, len(f)):
            passed = links[k - 1] / pivots[k - 1]
            pivots[k] = self._shunts[k] + links[k] + links[k - 1] * (1 - passed)
            found[k] += passed * found[k - 1]
        found[-1] /= pivots[-1]
        for k in range(len(f) - 2, -1, -1):
            found[k] = (found[k] + links[k] * found[k + 1]) / pivots[k]
        return found


def _on_faces(cells: Floats | Bools, axis: int, join: np.ufunc) -> Floats:
    """`join` of the two cells at each inner face across an axis."""
    along = np.moveaxis(cells, axis, 0)
    return np.moveaxis(join(along[1:], along[:-1]), 0, axis)
