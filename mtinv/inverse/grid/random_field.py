"""A random section with Whittle's correlation, whose lengths grow with depth.

Distances are counted in correlation lengths. In those units the field is

    m = (1 − ∇²)⁻¹ ξ,

where ξ is white noise (Whittle 1963; Lindgren, Rue & Lindström 2011). Its correlation is 0.6 at
one length, and 0.12 at three. The lengths depend on depth alone, so each mode along the profile
leaves one small problem in depth.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mtinv._types import Floats
from mtinv.forward._spacing import middles
from mtinv.inverse._cell_modes import counted_widths, modes

_OF_SPACING = 0.5  # of the sites' spacing, which is added to the depth for lengths sideways


@dataclass(frozen=True, eq=False)
class Frame:
    """The cells of a section, and the sizes of its structures at each depth.

    Attributes:
        spacing, shallowest: of the sites, and the least depth that data resolve; in metres.
    """

    y_edges: Floats
    z_edges: Floats
    spacing: float
    shallowest: float

    @cached_property
    def height(self) -> Floats:
        """In metres, for each row: an upright correlation length is a multiple of it."""
        return middles(self.z_edges) + self.shallowest

    @cached_property
    def breadth(self) -> Floats:
        """As `height`, sideways."""
        return self.height + _OF_SPACING * self.spacing

    @cached_property
    def widths(self) -> Floats:
        return counted_widths(self.y_edges)

    @cached_property
    def modes(self) -> tuple[Floats, Floats]:
        return modes(self.widths)

    def sum_around(self, cells: Floats, reach: float) -> Floats:
        """Weighted by a bell of height 1, whose deviations are `reach` × height and breadth."""
        level, y = np.log(self.height), middles(self.y_edges)
        found = np.exp(-0.5 * (np.subtract.outer(level, level) / reach) ** 2) @ cells
        exponent = -0.5 * (np.subtract.outer(y, y) / reach) ** 2
        rows = zip(found, self.breadth, strict=True)
        return np.array([np.exp(exponent / breadth**2) @ row for row, breadth in rows])


class RandomField:
    """m = F ξ, with a variance of 1 in every cell. Each element of ξ belongs to one cell too.

    Args:
        upright, sideways: the correlation lengths, as multiples of the frame's height and breadth.
    """

    def __init__(self, frame: Frame, upright: float, sideways: float) -> None:
        wavenumbers_squared, along = frame.modes
        thickness = np.diff(frame.z_edges) / (upright * frame.height)
        length = sideways * frame.breadth
        area = thickness / length  # of a cell, for each metre of its width
        steps = np.diff(np.eye(area.size), axis=0) / np.sqrt(area)
        down = steps.T @ (steps / (middles(thickness) * middles(length))[:, None])
        across = 1 + np.outer(wavenumbers_squared, length**2)
        roots = np.linalg.inv(down + across[:, None] * np.eye(area.size)) / np.sqrt(area)[:, None]
        variance = (roots**2).sum(axis=2).T @ along.T**2
        self._roots: Any = roots.astype(np.float32)  # (modes, rows, rows)
        self._scale: Any = (variance**-0.5).astype(np.float32)  # (rows, columns)
        self._along: Any = along.astype(np.float32)  # (columns, modes)
        self._orthonormal: Any = (along * np.sqrt(frame.widths)[:, None]).astype(np.float32)

    def times(self, noise: Floats) -> Floats:
        """F ξ for each row of `noise` (k, cells), in single precision."""
        cells: Any = noise.astype(np.float32, copy=False).reshape(-1, *self._scale.shape)
        found = _by_modes(cells, self._orthonormal, self._roots.transpose(0, 2, 1), self._along)
        return (found * self._scale).reshape(noise.shape)

    def transposed(self, rows: Floats) -> Floats:
        """rows × F, likewise."""
        cells: Any = (
            rows.astype(np.float32, copy=False).reshape(-1, *self._scale.shape) * self._scale
        )
        return _by_modes(cells, self._along, self._roots, self._orthonormal).reshape(rows.shape)


def _by_modes(cells: Floats, into: Floats, blocks: Floats, back: Floats) -> Floats:
    """Take (k, rows, columns) into modes, multiply each by its block (rows, rows), and go back."""
    by_mode = (into.T @ cells.reshape(-1, cells.shape[2]).T).reshape(-1, *cells.shape[:2]) @ blocks
    return (by_mode.reshape(len(by_mode), -1).T @ back.T).reshape(cells.shape)
