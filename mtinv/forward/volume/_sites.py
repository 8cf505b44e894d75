"""Ex, Ey, Hx, Hy and Hz at sites, as sparse matrices that act on the edges.

For a site on a level, Faraday's law gives H in the middle of the layer beneath. Ampère's, across
the upper half of that layer, carries it up to the level:

    Hx −= h/2 (σ Ey + ∂Hz/∂x),    Hy += h/2 (σ Ex − ∂Hz/∂y).

Edges are numbered level by level, so that the same matrices serve however deep the grid is cut.
"""

from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple, Self

import numpy as np
from scipy import sparse

from mtinv._types import Bools, Complexes, Floats, Ints
from mtinv.forward.volume._field import Field
from mtinv.forward.volume.grid import Grid, dual, share_before


class Stencil(NamedTuple):
    """Points from which a value at each site is summed; all arrays are (sites, points).

    A point is the edge or the face that starts at the node with these indices along x, y and z.
    """

    node: tuple[Ints, Ints, Ints]
    weight: Floats

    def moved(self, grid: Grid, axis: int, by: int) -> "Stencil":
        node = list(self.node)
        node[axis] = np.clip(node[axis] + by, 0, grid.lines[axis].size - 1)
        return self._replace(node=(node[0], node[1], node[2]))

    def times(self, factor: Floats | float) -> "Stencil":
        return self._replace(weight=self.weight * factor)


Interpolation = Callable[[int, bool], Stencil]
"""The stencil for a component of E, or (if the second argument is true) of H."""


class Receivers:
    """fields = direct E + ohmic (σ E) + (i/ωμ) curl E, with σ that just beneath each edge.

    Attributes:
        count: of the sites.
        deepest: the greatest z among them.
        edges: the component, level, i and j of the edges that the matrices act on.
    """

    def __init__(self, grid: Grid, stencil: Interpolation, deepest: float, *, level: bool) -> None:
        """With `level`, the stencils of Hx and Hy name the faces just beneath the sites."""
        self.deepest = deepest
        e = [_edges(grid, axis, stencil(axis, False)) for axis in (0, 1)]
        faces = [stencil(axis, True) for axis in (0, 1, 2)]
        h = [_curl(grid, axis, faces[axis]) for axis in (0, 1, 2)]
        self.count = e[0].shape[0]
        none = sparse.csr_array(e[0].shape)
        currents = [none, none]
        for axis, sign in ((0, -1), (1, 1)) if level else ():
            half = faces[axis].times(np.diff(grid.z)[faces[axis].node[2]] / 2)
            currents[axis] = sign * _edges(grid, 1 - axis, half)
            h[axis] -= _slope_of_hz(grid, axis, half)
        blocks = [*e, none, none, none], [none, none, *currents, none], [none, none, *h]
        matrices = [sparse.vstack(each, format="csr") for each in blocks]

        used = np.unique(np.concatenate([each.indices for each in matrices]))
        self._direct, self._ohmic, self._curl = (_narrowed(each, used) for each in matrices)
        k, component, i, j = np.unravel_index(used, (grid.z.size, 3, grid.x.size, grid.y.size))
        self.edges = component, k, i, j
        self._beneath = _cells_beneath(grid, *self.edges)
        self._sigma = self._beneath @ grid.conductivity.ravel()
        if grid.cut is not None:
            self._sigma = np.where(k == 0, grid.cut[self.edges], self._sigma)

    def over(self, conductivity: Floats) -> Self:
        """The same receivers, for other values in the grid's cells."""
        other = copy(self)
        other._sigma = self._beneath @ conductivity.ravel()
        return other

    def sheets(self, grid: Grid) -> Bools:
        """The (component, level) that are read, of the grid as it is cut."""
        found = np.zeros(grid.edges[:2], dtype=bool)
        found[self.edges[:2]] = True
        return found

    def picked(self, field: Field) -> tuple[Complexes, Complexes]:
        """A field's `e` and `smooth` on the `edges`."""
        at = field.rows[self.edges[:2]], *self.edges[2:]
        return field.e[at], field.smooth[at]

    def read(self, field: Field, omega_mu: float) -> Complexes:
        """Shape (sites, 5)."""
        e, smooth = self.picked(field)
        found = self._direct @ e + self._ohmic @ (self._sigma * e)
        return (found + 1j / omega_mu * (self._curl @ smooth)).reshape(5, -1).T

    def transposed(self, weights: Complexes, omega_mu: float) -> Complexes:
        """The value on each of the `edges` whose product with E is Σ weights × `read`."""
        w = weights.T.ravel()
        return w @ self._direct + self._sigma * (w @ self._ohmic) + 1j / omega_mu * (w @ self._curl)

    def by_cells(self, e: Complexes) -> Any:
        """The derivative of `read`'s columns, stacked, by the cells' σ, at a fixed `picked` E."""
        return self._ohmic @ sparse.diags_array(e) @ self._beneath


def on_levels(grid: Grid, sites: Floats, levels: Ints) -> Receivers:
    """Linear interpolation, as in ModEM: a site (x, y) on a contact gets the mean of E."""

    def stencil(axis: int, is_face: bool) -> Stencil:
        i, along_x = _linear(points(grid, 0, axis, is_face), sites[:, 0])
        j, along_y = _linear(points(grid, 1, axis, is_face), sites[:, 1])
        weight = np.repeat(along_x, 2, axis=1) * np.tile(along_y, 2)
        k = np.broadcast_to(levels[:, None], weight.shape)
        return Stencil((np.repeat(i, 2, axis=1), np.tile(j, 2), k), weight)

    return Receivers(grid, stencil, grid.z[levels.max()], level=True)


def points(grid: Grid, along: int, axis: int, is_face: bool) -> Floats:
    """Where on one axis the edges along `axis`, or the faces across it, have their middles."""
    lines = grid.lines[along]
    return (lines[1:] + lines[:-1]) / 2 if (along == axis) != is_face else lines


def _linear(lines: Floats, at: Floats) -> tuple[Ints, Floats]:
    """The two neighbours of each position, and their weights; each of shape (positions, 2)."""
    place = np.interp(at, lines, np.arange(lines.size))
    first = np.clip(place.astype(int), 0, max(lines.size - 2, 0))
    index = np.column_stack([first, np.minimum(first + 1, lines.size - 1)])
    return index, np.column_stack([first + 1 - place, place - first])


def _edges(grid: Grid, axis: int, stencil: Stencil) -> Any:
    """The matrix that sums a component of E over a stencil."""
    i, j, k = stencil.node
    shape = grid.z.size, 3, grid.x.size, grid.y.size
    columns = np.ravel_multi_index((k, np.full_like(k, axis), i, j), shape)
    rows = np.broadcast_to(np.arange(len(columns))[:, None], columns.shape)
    kept = stencil.weight != 0
    entries = stencil.weight[kept], (rows[kept], columns[kept])
    return sparse.csr_array(entries, shape=(len(columns), np.prod(shape)))


def _curl(grid: Grid, axis: int, faces: Stencil) -> Any:
    """The matrix that sums a component of curl E over a stencil of faces."""

    def derivative(of: int, along: int) -> Any:
        sizes = np.r_[np.diff(grid.lines[along]), np.inf]
        scaled = faces.times(1 / sizes[faces.node[along]])
        return _edges(grid, of, scaled.moved(grid, along, 1)) - _edges(grid, of, scaled)

    following, last = (axis + 1) % 3, (axis + 2) % 3
    return derivative(last, following) - derivative(following, last)


def _slope_of_hz(grid: Grid, along: int, lines: Stencil) -> Any:
    """As `_curl`, for the derivative of its z component on lines; 0 on the outer two."""
    gaps = np.r_[np.inf, dual(grid.lines[along])[1:-1], np.inf]
    scaled = lines.times(1 / gaps[lines.node[along]])
    return _curl(grid, 2, scaled) - _curl(grid, 2, scaled.moved(grid, along, -1))


def _narrowed(matrix: Any, columns: Ints) -> Any:
    parts = matrix.data, np.searchsorted(columns, matrix.indices), matrix.indptr
    return sparse.csr_array(parts, shape=(matrix.shape[0], columns.size))


def _cells_beneath(grid: Grid, component: Ints, k: Ints, i: Ints, j: Ints) -> Any:
    """The matrix that gives each horizontal edge the mean of the two cells under it."""
    shape = grid.conductivity.shape
    share = np.where(component == 0, share_before(grid.y)[j], share_before(grid.x)[i])
    before = np.ravel_multi_index((k, i - (component == 1), j - (component == 0)), shape, "clip")
    after = np.ravel_multi_index((k, i, j), shape, "clip")
    entries = np.r_[share, 1 - share], (np.tile(np.arange(k.size), 2), np.r_[before, after])
    return sparse.csr_array(entries, shape=(k.size, grid.conductivity.size))
