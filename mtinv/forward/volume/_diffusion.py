"""Nearly inverting −∇² + iωμσ for one component of a vector, in single precision.

Write it as T − N, where T joins only the edges of one column, and H_b for it in a layered earth:

    a = T⁻¹ f,    a += H_b⁻¹ N a,    a = T⁻¹ (f + N a).

Columns are nearly right where cells are wider than the skin depth, as in a sea; the layered earth
is right where they are much narrower, whatever σ is. The whole is symmetric.
"""

from typing import Any

import numpy as np

from mtinv._types import Bools, Complexes, Floats
from mtinv.forward.volume import _potential_kernels as kernels
from mtinv.forward.volume._background import reciprocal
from mtinv.forward.volume._field import split
from mtinv.forward.volume._modes import Modes
from mtinv.forward.volume.grid import Grid, dual

_DAMPING = 0.2  # of the lateral diagonal, added to T so that a checkerboard decays too
# The quantile of a level's σ that the layered earth takes. Too low a σ would overshoot in the
# conductors, which is worse than falling short in the resistors.
_BACKGROUND = 0.8


class Component:
    """What does not depend on the period. `free` marks the edges (nx + 1, ny + 1) to solve for."""

    def __init__(self, grid: Grid, modes: Modes, axis: int, free: Bools) -> None:
        self.axis = axis
        self.free = free
        self.sigma = grid.on_edges[axis]
        self.k = modes.k
        self.background = np.ones(grid.z.size)
        if free.any():
            self.background = np.quantile(self.sigma[:, free], _BACKGROUND, axis=1)

        width_x, width_y, self.boxes = grid.boxes(axis)
        self.links = np.r_[dual(grid.z)[1:] if axis == 2 else np.diff(grid.z), 1]
        self.top = 2 / (grid.z[1] - grid.z[0])  # 1 / the upper level's box
        along_x = _stencil(grid.x, is_cells=axis == 0)
        along_y = _stencil(grid.y, is_cells=axis == 1)
        self.diagonal = np.add.outer(along_x[1], along_y[1])
        damped = np.array([[1], [_DAMPING], [1]])
        self.stencils = _single(damped * along_x), _single(damped * along_y)

        root_x, root_y = np.sqrt(width_x)[:, None], np.sqrt(width_y)[:, None]
        basis_x, basis_y = modes.along_x[axis], modes.along_y[axis]
        self.into = (root_x * basis_x).T, root_y * basis_y
        self.back = reciprocal(root_x) * basis_x, (reciprocal(root_y) * basis_y).T


class Diffusion:
    """At one period. Above Ex and Ey the air has the admittance k; Ez vanishes at the top."""

    def __init__(self, component: Component, omega_mu: float) -> None:
        self._component = each = component
        self._sizes = _single(np.array([each.boxes, each.links]))
        self._into, self._back = (tuple(map(_single, pair)) for pair in (each.into, each.back))
        boxes = each.boxes[:, None, None]
        columns = boxes * ((1 + _DAMPING) * each.diagonal + 1j * omega_mu * each.sigma)
        layered = boxes * (each.k**2 + 1j * omega_mu * each.background[:, None, None])
        local_air = np.sqrt(each.diagonal)
        columns[0] += each.top if each.axis == 2 else local_air
        layered[0] += each.top if each.axis == 2 else each.k
        self._columns = _single(split(_ladder(columns, each.links) * each.free))
        self._layered = _single(split(_ladder(layered, each.links)))
        self._air = _single(each.top * local_air[:, None]), _single(each.top * each.k[:, None])

    def solve(self, f: Floats, work: Floats) -> Floats:
        """For f (levels, nx + 1, 2, ny + 1). `work` holds four such, and one is the result."""
        a, g, spare, given = work
        given[...] = g[...] = f
        kernels.solve_ladders(self._columns, self._sizes, g, a)
        self._remainder(a, g)
        transform(g, self._into, spare)
        kernels.solve_ladders(self._layered, self._sizes, g, spare)
        a += transform(spare, self._back, g)
        self._remainder(a, g)
        g += given
        kernels.solve_ladders(self._columns, self._sizes, g, a)
        return a

    def _remainder(self, a: Floats, out: Floats) -> None:
        """`out` = N a."""
        kernels.sideways(a, *self._component.stencils, out)
        if self._component.axis < 2:
            local, k = self._air
            top, spare = a[:1].copy(), np.empty_like(a[:1])
            transform(top, self._into, spare)
            top *= k
            out[:1] += local * a[:1] - transform(top, self._back, spare)


def transform(sheets: Floats, matrices: Any, spare: Floats) -> Floats:
    """Replace each part of each sheet with left × it × right."""
    left, right = matrices
    count, rows, _, columns = sheets.shape
    np.matmul(left, sheets.reshape(count, rows, -1), out=spare.reshape(count, rows, -1))
    np.matmul(spare.reshape(-1, columns), right, out=sheets.reshape(-1, columns))
    return sheets


def _stencil(lines: Floats, *, is_cells: bool) -> Floats:
    """The weights in d²/dx² of the point before, of the point itself (negated), and of that after.

    For values on the lines or in the cells between them; shape (3, lines).
    """
    if is_cells:
        links, boxes = np.r_[0, 1 / dual(lines)[1:-1], 0, 0], np.r_[np.diff(lines), np.inf]
    else:
        links, boxes = np.r_[0, 1 / np.diff(lines), 0], dual(lines)
    return np.array([links[:-1], links[:-1] + links[1:], links[1:]]) / boxes


def _ladder(shunts: Complexes, links: Floats) -> Complexes:
    """m of each level, as `_sweep_kernels` defines it."""
    m = np.zeros_like(shunts)
    above = 0
    for level, link in enumerate(links[:-1]):
        admittance = above + shunts[level]
        m[level] = 1 / (1 + link * admittance)
        above = admittance * m[level]
    return m


def _single(values: Floats) -> Any:
    return np.ascontiguousarray(values, dtype=np.float32)
