"""The wavenumbers of a tensor grid, in which a layered earth falls apart into columns.

The sides are mirrors: no tangential E on the two that face the source's E, and no tangential H on
the others. That is exact for any earth that continues unchanged beyond them, a coast included.
"""

import numpy as np

from mtinv._types import Floats
from mtinv.forward.volume.grid import Grid, dual


class Modes:
    """For the source whose E is along x (0) or y (1).

    Attributes:
        along_x, along_y: for each component, the orthogonal matrix whose columns are the modes of
            E √volume. All are padded with zeros to (nx + 1)² or (ny + 1)².
        k, cos, sin: the size and the direction of each wavevector, shape (nx + 1, ny + 1).
    """

    def __init__(self, grid: Grid, polarisation: int) -> None:
        self.polarisation = polarisation
        cells_x, kx, nodes_x = _singular(grid.x, is_closed=polarisation == 0)
        cells_y, ky, nodes_y = _singular(grid.y, is_closed=polarisation == 1)
        self.along_x = np.array([cells_x, nodes_x, nodes_x])
        self.along_y = np.array([nodes_y, cells_y, nodes_y])
        self.k = np.hypot.outer(kx, ky)
        angle = np.arctan2(ky, kx[:, None])
        self.cos, self.sin = np.cos(angle), np.sin(angle)


def _singular(lines: Floats, *, is_closed: bool) -> tuple[Floats, Floats, Floats]:
    """U, k and V of the scaled difference from nodes to cells, padded with zeros to be square.

    With `is_closed`, the two outer nodes are held at 0. The constant is then a mode of the cells
    alone, and otherwise one of the nodes alone.
    """
    count = lines.size
    difference = np.diff(np.eye(count), axis=0) / np.sqrt(np.outer(np.diff(lines), dual(lines)))
    free = slice(1, -1) if is_closed else slice(None)
    u, k, vt = np.linalg.svd(difference[:, free])
    cells, nodes = np.zeros((2, count, count))
    cells[:-1, : len(u)] = u
    nodes[free, : len(vt)] = vt.T
    return cells, np.pad(k, (0, count - k.size)), nodes
