"""A layered earth on the grid, and the contraction that it gives (Singer 1995).

With σ_b of each level, β = (σ − σ_b)/(σ + σ_b), and v = (σ + σ_b) E √volume / (2√σ_b),

    (1 + G β) v = √(σ_b × volume) E_b,    G = 2iωμ √σ_b A⁻¹ √σ_b − 1,

where A is the layered operator and E_b its plane wave. G has a norm of 1 at most and |β| < 1, so
the iterations depend on the contrast within a level, and hardly on the grid or the period.

The sides are mirrors: no tangential E on the two that face the source's E, and no tangential H on
the others. That is exact for any earth that continues unchanged beyond them, a coast included.
"""

from functools import cached_property

import numpy as np

from mtinv import units
from mtinv._types import Bools, Complexes, Floats, Ints
from mtinv.forward.volume import _sweep_kernels as kernels
from mtinv.forward.volume.grid import Grid, dual

_SAME = 1e-9  # the spread of a level's conductivities, as a share, that is only rounding


class Contrast:
    """A grid's conductivities as a layered background, and the sheets that differ from it.

    Attributes:
        background: σ_b of each (component, level).
        rows: the sheet of each (component, level); −1 where it is uniform.
        beta, root: β and √(σ_b × volume) on the edges of those sheets.
        weight: of each edge in a residual's norm, which so measures fields, and not their energy:
            that would be ruled by the large outer cells.
        greatest: the ratio of two conductivities on one level.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        sigma = grid.on_edges
        least, most = (each.reduce(sigma, axis=(2, 3)) for each in (np.fmin, np.fmax))
        least[:2], most[:2] = least[:2].min(axis=0), most[:2].max(axis=0)
        # The geometric mean makes the greatest |β| least. Ez has no edges under the last level.
        self.background = np.nan_to_num(np.sqrt(least * most), nan=1.0)
        self.varies = most > least * (1 + _SAME)
        self.rows = rows_of(self.varies)
        own = self.background[self.varies][:, None, None]
        self.beta = np.nan_to_num((sigma[self.varies] - own) / (sigma[self.varies] + own))
        self.greatest = float(np.nanmax(most / least))
        self.root = self.root_of(self.varies)
        self.weight = np.divide(1, self.root**2, out=np.zeros_like(self.root), where=self.root > 0)

    def root_of(self, sheets: Bools) -> Floats:
        """√(σ_b × volume) on some (component, level)."""
        return np.sqrt(self.background[sheets][:, None, None] * self.grid.volume[sheets])


def rows_of(sheets: Bools) -> Ints:
    """Numbers the chosen (component, level) in order, and gives −1 to the others."""
    return np.where(sheets, np.cumsum(sheets).reshape(sheets.shape) - 1, -1)


class Background:
    """The layered operator at one period, for the source whose E is along x (0) or y (1)."""

    def __init__(self, contrast: Contrast, period: float, polarisation: int) -> None:
        self.contrast = contrast
        self.period = period
        self.polarisation = polarisation
        self.omega_mu = float(units.omega_mu(period))
        grid = contrast.grid
        cells_x, kx, nodes_x = _modes(grid.x, is_closed=polarisation == 0)
        cells_y, ky, nodes_y = _modes(grid.y, is_closed=polarisation == 1)
        along_x = np.array([(each.T, each) for each in (cells_x, nodes_x, nodes_x)])
        along_y = np.array([(each, each.T) for each in (nodes_y, cells_y, nodes_y)])
        k = np.hypot.outer(kx, ky)
        angle = np.arctan2(ky, kx[:, None])

        self._h = h = np.diff(grid.z)
        self._conductance = contrast.background[0] * dual(grid.z)
        self._below = float(np.exp(np.log(grid.conductivity[-1]).mean()))
        vertical = contrast.background[2, :-1]
        root = np.sqrt(self._conductance)
        w = np.r_[np.sqrt(h / vertical), 0]
        links = np.r_[h, 1], np.r_[self._conductance[1:], 1]
        sizes = np.array([root, w, *links, 1 / root, self.omega_mu * root])
        m = kernels.ladders(k, (h, vertical, self._conductance, self._below), self.omega_mu)
        self.exact = along_x, along_y, np.array([k, np.cos(angle), np.sin(angle)]), sizes, m

    @cached_property
    def single(self) -> tuple[Floats, ...]:
        """`exact` in single precision, which halves the time of a sweep."""
        return tuple(each.astype(np.float32) for each in self.exact)

    @cached_property
    def plane_wave(self) -> Complexes:
        """E on each level, for 1 A/m at the top: the TE ladder at k = 0, from the bottom up."""
        induction = 1j * self.omega_mu
        admittance = np.sqrt(induction * self._below) + induction * self._conductance[-1]
        ratios = []
        for h, conductance in zip(self._h[::-1], self._conductance[-2::-1], strict=True):
            ratios.append(1 / (1 + h * admittance))
            admittance = admittance * ratios[-1] + induction * conductance
        return induction / admittance * np.cumprod([1, *ratios[::-1]])


def _modes(lines: Floats, *, is_closed: bool) -> tuple[Floats, Floats, Floats]:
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
