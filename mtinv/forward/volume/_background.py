"""A layered earth on the grid, and how the grid's own conductivities differ from it."""

from functools import cached_property

import numpy as np

from mtinv import units
from mtinv._types import Bools, Complexes, Floats
from mtinv.forward.volume import _sweep_kernels as kernels
from mtinv.forward.volume._field import rows_of
from mtinv.forward.volume._modes import Modes
from mtinv.forward.volume.grid import Grid, dual

_SAME = 1e-9  # the spread of a level's conductivities, as a share, that is only rounding


class Contrast:
    """A grid's conductivities as a layered background, and the sheets that differ from it.

    Attributes:
        background: σ_b of each (component, level).
        varies, rows: whether each (component, level) differs from it, and its sheet if so.
        greatest: the ratio of two conductivities on one level.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        sigma = grid.on_edges
        least = np.ones(sigma.shape[:2])  # Ez has no edges under the last level.
        least[:2] = np.minimum(sigma[0, :, :-1].min((1, 2)), sigma[1, ..., :-1].min((1, 2)))
        least[2, :-1] = sigma[2, :-1].min(axis=(1, 2))
        most = sigma.max(axis=(2, 3))
        most[:2], most[2, -1] = most[:2].max(axis=0), 1
        self.background = np.sqrt(least * most)  # This mean makes the greatest |β| least.
        self.varies = most > least * (1 + _SAME)
        self.rows = rows_of(self.varies)
        self.greatest = float(np.max(most / least))

    @cached_property
    def beta(self) -> Floats:
        """(σ − σ_b)/(σ + σ_b) on the sheets that vary; 0 for an edge without volume."""
        sigma = self.grid.on_edges[self.varies]
        own = self.background[self.varies][:, None, None]
        return (sigma - own) / (sigma + own) * (sigma > 0)

    @cached_property
    def root(self) -> Floats:
        return self.root_of(self.varies)

    @cached_property
    def weight(self) -> Floats:
        """Of each edge in a residual's norm, which so measures fields, and not their energy: that
        would be ruled by the large outer cells."""
        return reciprocal(self.root**2)

    def root_of(self, sheets: Bools) -> Floats:
        """√(σ_b × volume) on some (component, level)."""
        areas = np.sqrt([np.outer(*self.grid.boxes(axis)[:2]) for axis in range(3)])
        heights = np.array([self.grid.boxes(axis)[2] for axis in range(3)])
        factor = np.sqrt(self.background * heights)[sheets]
        return factor[:, None, None] * areas[np.nonzero(sheets)[0]]


def reciprocal(values: Floats) -> Floats:
    """0 where the value is."""
    return np.divide(1, values, out=np.zeros_like(values), where=values != 0)


class Background:
    """The layered operator at one period, in the parts that `_sweep_kernels.sweep` takes."""

    def __init__(self, contrast: Contrast, modes: Modes, period: float) -> None:
        self._omega_mu = float(units.omega_mu(period))
        grid = contrast.grid
        along_x = np.array([(each.T, each) for each in modes.along_x])
        along_y = np.array([(each, each.T) for each in modes.along_y])
        waves = np.array([modes.k, modes.cos, modes.sin])

        self._h = h = np.diff(grid.z)
        self._conductance = contrast.background[0] * dual(grid.z)
        self._below = float(contrast.background[2, -2])
        vertical = contrast.background[2, :-1]
        root = np.sqrt(self._conductance)
        w = np.r_[np.sqrt(h / vertical), 0]
        links = np.r_[h, 1], np.r_[self._conductance[1:], 1]
        sizes = np.array([root, w, *links, 1 / root, self._omega_mu * root])
        m = kernels.ladders(modes.k, (h, vertical, self._conductance, self._below), self._omega_mu)
        self.parts = along_x, along_y, waves, sizes, m

    def plane_wave(self) -> Complexes:
        return plane_wave(self._h, self._conductance, self._below, self._omega_mu)


def plane_wave(h: Floats, conductance: Floats, below: float, omega_mu: float) -> Complexes:
    """E on each level, for 1 A/m at the top: the TE ladder at k = 0, from the bottom up.

    From the layers' thicknesses, the conductance of each level's box, and σ beneath the last.
    """
    induction = 1j * omega_mu
    admittance = np.sqrt(induction * below) + induction * conductance[-1]
    ratios = []
    for link, own in zip(h[::-1], conductance[-2::-1], strict=True):
        ratios.append(1 / (1 + link * admittance))
        admittance = admittance * ratios[-1] + induction * own
    return induction / admittance * np.cumprod([1, *ratios[::-1]])
