"""A grid whose rows follow the ground, with the weights of box integration on it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from mtinv._types import Bools, Floats, Ints
from mtinv.forward.section._cutting import FINE, cut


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
        y: metres along the profile of each column of nodes.
        depth: metres below the ground of each row of nodes; negative above it.
        elevation: of the ground at each `y`.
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

        off_grid = (corners % FINE).any(axis=-1)
        spots, number = np.unique(corners[off_grid], axis=0, return_inverse=True)
        self._cut = corners[..., 1] // FINE * y.size + corners[..., 0] // FINE
        self._cut[off_grid] = y.size * depth.size + number.ravel()
        row, column = np.divmod(np.arange(y.size * depth.size), y.size)
        self.index = np.concatenate([np.column_stack([column, row]), spots / FINE])
        """The fractional column and row of each node."""
        along, height = (np.interp(self.index[:, 0], np.arange(y.size), v) for v in (y, elevation))
        self.points = np.column_stack(
            [along, np.interp(self.index[:, 1], np.arange(depth.size), depth) - height]
        )
        centres = (
            _middles(y)[self._column],
            _middles(depth)[self._row] - _middles(elevation)[self._column],
        )
        self._cell_material = material_at(*centres)
        self._cut_material = material_at(*self.points[self._cut].mean(axis=1).T)

    def _corners(self) -> tuple[Ints, Ints, Ints, Ints]:
        """Of the whole cells: upper left, upper right, lower left, lower right."""
        first = self._row * self.y.size + self._column
        return first, first + 1, first + self.y.size, first + self.y.size + 1

    def _beside(self, *parts: tuple[Ints, Ints, Floats], cut: bool = False) -> Weights:
        material, underground = self._cell_material, self._row >= self.ground
        if cut:
            material = self._cut_material
            underground = self.index[self._cut, 1].mean(axis=1) > self.ground
        a, b, weight = map(np.concatenate, zip(*parts, strict=True))
        return Weights(
            a, b, weight, np.tile(material, len(parts)), np.tile(underground, len(parts))
        )

    @cached_property
    def gradient(self) -> Weights:
        """∫|∇u|²: the five-point scheme, and on a slope each cell's short diagonal too."""
        a, b, c, d = self._corners()
        slope = self._slope[self._column]
        ratio = np.diff(self.depth)[self._row] / np.diff(self.y)[self._column]
        across, down = (ratio - abs(slope)) / 2, ((1 + slope**2) / ratio - abs(slope)) / 2
        sides = [(a, b, across), (c, d, across), (a, c, down), (b, d, down)]
        if slope.any():
            sides.append((np.where(slope > 0, b, a), np.where(slope > 0, c, d), abs(slope)))
        nodes, half = self._cut.T, _cotangents(self.points[self._cut]) / 2
        slanted = [(nodes[k - 2], nodes[k - 1], half[:, k]) for k in range(3)]
        return _nonzero(joined(self._beside(*sides), self._beside(*slanted, cut=True)))

    @cached_property
    def area(self) -> Weights:
        """∫u², lumped on each node's box."""
        quarter = np.diff(self.depth)[self._row] * np.diff(self.y)[self._column] / 4
        cells = [(node, np.full_like(node, -1), quarter) for node in self._corners()]
        boxes = _shares(self.index[self._cut]) * _areas(self.points[self._cut])[:, None]
        cuts = [(n, np.full_like(n, -1), box) for n, box in zip(self._cut.T, boxes.T, strict=True)]
        return _nonzero(joined(self._beside(*cells), self._beside(*cuts, cut=True)))

    @cached_property
    def base(self) -> Weights:
        """∫u² along the bottom."""
        last = self._row == self.depth.size - 2
        node = np.concatenate([corner[last] for corner in self._corners()[2:]])
        half, material = np.diff(self.y)[self._column[last]] / 2, self._cell_material[last]
        none, deep = np.full_like(node, -1), np.ones(node.size, dtype=bool)
        return Weights(node, none, np.tile(half, 2), np.tile(material, 2), deep)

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

        if self._cut.size or self._slope.any():
            return discretize.SimplexMesh(self.points * [1, -1], self.triangles[0])
        widths = [np.diff(self.y), np.diff(self.depth)[::-1]]
        return discretize.TensorMesh(widths, (self.y[0], self.elevation[0] - self.depth[-1]))


def _middles(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2


def joined(*parts: Weights) -> Weights:
    return Weights(*map(np.concatenate, zip(*parts, strict=True)))


def _nonzero(whole: Weights) -> Weights:
    return whole if whole.weight.all() else Weights(*(part[whole.weight != 0] for part in whole))


def _areas(corners: Floats) -> Floats:
    (a, b), (c, d) = (corners[:, 1] - corners[:, 0]).T, (corners[:, 2] - corners[:, 0]).T
    return np.asarray(np.abs(a * d - b * c) / 2)


def _cotangents(corners: Floats) -> Floats:
    """Of the angle at each corner of triangles (t, 3, 2)."""
    ahead, behind = (corners[:, order] - corners for order in ([1, 2, 0], [2, 0, 1]))
    return np.asarray((ahead * behind).sum(axis=-1) / (2 * _areas(corners)[:, None]))


def _shares(corners: Floats) -> Floats:
    """The part of a triangle that is nearest to each corner; in an obtuse one ½, ¼ and ¼."""
    cotangent = _cotangents(corners)
    opposite = ((corners[:, [1, 2, 0]] - corners[:, [2, 0, 1]]) ** 2).sum(axis=-1) * cotangent
    nearest = (1 - opposite / opposite.sum(axis=1, keepdims=True)) / 2
    return np.where(
        (cotangent < 0).any(axis=1, keepdims=True), 0.25 + 0.25 * (cotangent < 0), nearest
    )
