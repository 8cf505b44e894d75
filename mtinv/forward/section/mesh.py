"""A grid whose rows follow the ground, with the weights of box integration on it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mtinv._types import Bools, Floats, Ints
from mtinv.forward._spacing import middles
from mtinv.forward.section._cutting import FINE, cut

_Term = tuple[Ints, Ints, Floats]  # a, b and weight, as in `Weights`


class Weights(NamedTuple):
    """Terms of a discrete integral: Σ weight × (u_a − u_b)², or Σ weight × u_a² where b is −1."""

    a: Ints
    b: Ints
    weight: Floats
    material: Ints
    underground: Bools


class Mesh:
    """Rows at fixed depths below the ground, in which cells on a slanted boundary are triangles.

    Nodes are numbered row by row from the top of the air, and then come those of the cut cells.

    Attributes:
        y: metres across strike of each column of nodes.
        depth: metres below the ground of each row of nodes; negative above it.
        elevation: of the ground at each `y`.
        ground: the row of nodes that lies on the ground.
        index: the fractional column and row of each node, shape (nodes, 2).
        points: y and z of each node, shape (nodes, 2).
    """

    def __init__(
        self,
        y: Floats,
        depth: Floats,
        elevation: Floats,
        material_at: Callable[[Floats, Floats], Ints],
        boundaries: Floats | None = None,
    ) -> None:
        """`material_at` takes y and z; `boundaries` are segments (n, 2, 2) in y and depth."""
        self.y, self.depth, self.elevation = y, depth, elevation
        self.ground = int(np.searchsorted(depth, 0))
        self._slope = -np.diff(elevation) / np.diff(y)
        segments = np.empty((0, 2, 2)) if boundaries is None else boundaries
        cells, corners = cut(y, depth, self._slope, segments)
        whole = np.ones((depth.size - 1, y.size - 1), dtype=bool)
        whole[cells[:, 1], cells[:, 0]] = False
        self._row, self._column = np.nonzero(whole)

        # The three nodes of each triangle. Those between the grid's own get new numbers.
        off_grid = (corners % FINE).any(axis=-1)
        spots, number = np.unique(corners[off_grid], axis=0, return_inverse=True)
        self._cut = corners[..., 1] // FINE * y.size + corners[..., 0] // FINE
        self._cut[off_grid] = y.size * depth.size + number.ravel()
        row, column = np.divmod(np.arange(y.size * depth.size), y.size)
        self.index = np.concatenate([np.column_stack([column, row]), spots / FINE])
        along = np.interp(self.index[:, 0], np.arange(y.size), y)
        height = np.interp(self.index[:, 0], np.arange(y.size), elevation)
        below = np.interp(self.index[:, 1], np.arange(depth.size), depth)
        self.points = np.column_stack([along, below - height])

        centre_z = middles(depth)[self._row] - middles(elevation)[self._column]
        self._cell_material = material_at(middles(y)[self._column], centre_z)
        self._cut_material = material_at(*self.points[self._cut].mean(axis=1).T)

    @property
    def is_plain(self) -> bool:
        """Whether all cells are rectangles, so that no link runs along a diagonal."""
        return not (self._cut.size or self._slope.any())

    def _corners(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Of the whole cells: upper left, upper right, lower left, lower right."""
        first = self._row * self.y.size + self._column
        return first, first + 1, first + self.y.size, first + self.y.size + 1

    def _weights(self, of_cells: list[_Term], of_triangles: list[_Term]) -> Weights:
        """Join terms that have a value for each whole cell, or for each triangle; zeros go."""
        buried_cells = self._row >= self.ground
        buried_triangles = self.index[self._cut, 1].mean(axis=1) > self.ground
        whole = joined(
            *(Weights(*term, self._cell_material, buried_cells) for term in of_cells),
            *(Weights(*term, self._cut_material, buried_triangles) for term in of_triangles),
        )
        return whole if whole.weight.all() else Weights(*(v[whole.weight != 0] for v in whole))

    @cached_property
    def gradient(self) -> Weights:
        """∫|∇u|²: the five-point scheme, and on a slope each cell's short diagonal too.

        Both are linear elements, in which a side weighs half the cotangent of the angle opposite.
        """
        a, b, c, d = self._corners()
        slope = self._slope[self._column]
        ratio = np.diff(self.depth)[self._row] / np.diff(self.y)[self._column]
        across = (ratio - abs(slope)) / 2
        down = ((1 + slope**2) / ratio - abs(slope)) / 2
        sides = [(a, b, across), (c, d, across), (a, c, down), (b, d, down)]
        if slope.any():
            sides.append((np.where(slope > 0, b, a), np.where(slope > 0, c, d), abs(slope)))
        nodes = self._cut.T
        half = _cotangents(self.points[self._cut]) / 2
        return self._weights(sides, [(nodes[k - 2], nodes[k - 1], half[:, k]) for k in range(3)])

    @cached_property
    def area(self) -> Weights:
        """∫u², lumped on each node's box."""
        quarter = np.diff(self.depth)[self._row] * np.diff(self.y)[self._column] / 4
        cells = [(node, np.full_like(node, -1), quarter) for node in self._corners()]
        boxes = _shares(self.index[self._cut]) * _areas(self.points[self._cut])[:, None]
        cuts = [(n, np.full_like(n, -1), box) for n, box in zip(self._cut.T, boxes.T, strict=True)]
        return self._weights(cells, cuts)

    @cached_property
    def base(self) -> Weights:
        """∫u² along the bottom: half of each last cell's width to its two lower corners."""
        last = self._row == self.depth.size - 2
        half = np.diff(self.y)[self._column[last]] / 2
        rest = np.full(half.size, -1), half, self._cell_material[last], np.ones(half.size, bool)
        return joined(*(Weights(node[last], *rest) for node in self._corners()[2:]))

    @cached_property
    def triangles(self) -> tuple[Ints, Ints]:
        """The whole mesh as triangles: their nodes (t, 3) and their materials."""
        a, b, c, d = self._corners()
        falls = self._slope[self._column] > 0
        halves = np.where(falls, [[a, b, c], [b, d, c]], [[a, b, d], [a, d, c]])
        nodes = np.concatenate([*halves.transpose(0, 2, 1), self._cut])
        return nodes, np.concatenate([self._cell_material, self._cell_material, self._cut_material])

    def to_discretize(self) -> Any:
        """With its second axis pointing up: a `TensorMesh` if it is one, else a `SimplexMesh`."""
        import discretize

        if not self.is_plain:
            return discretize.SimplexMesh(self.points * [1, -1], self.triangles[0])
        widths = [np.diff(self.y), np.diff(self.depth)[::-1]]
        return discretize.TensorMesh(widths, (self.y[0], self.elevation[0] - self.depth[-1]))


def joined(*parts: Weights) -> Weights:
    return Weights(*map(np.concatenate, zip(*parts, strict=True)))


def _areas(corners: Floats) -> Floats:
    one, two = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return np.abs(one[:, 0] * two[:, 1] - one[:, 1] * two[:, 0]) / 2


def _cotangents(corners: Floats) -> Floats:
    """Of the angle at each corner of triangles (t, 3, 2)."""
    ahead, behind = (corners[:, order] - corners for order in ([1, 2, 0], [2, 0, 1]))
    return (ahead * behind).sum(axis=-1) / (2 * _areas(corners)[:, None])


def _shares(corners: Floats) -> Floats:
    """The part of a triangle that is nearest to each corner; in an obtuse one ½, ¼ and ¼."""
    cotangent = _cotangents(corners)
    opposite = ((corners[:, [1, 2, 0]] - corners[:, [2, 0, 1]]) ** 2).sum(axis=-1) * cotangent
    nearest = (1 - opposite / opposite.sum(axis=1, keepdims=True)) / 2
    obtuse = cotangent < 0
    return np.where(obtuse.any(axis=1, keepdims=True), np.where(obtuse, 0.5, 0.25), nearest)
