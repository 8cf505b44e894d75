"""Reading sites on a mesh that was not made to pass through them, by moving least squares.

A quadratic is fitted to the points around each site, with weights that fall with their distance in
cells. Only points on the site's own side of a contact or of the ground count: E jumps there, and H
bends. On land E is that in the rock, and at sea that in the water.
"""

from itertools import combinations_with_replacement

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.earth.blocks import Blocks
from mtinv.forward._spacing import middles
from mtinv.forward.volume._cutting import Cut
from mtinv.forward.volume._sites import Receivers, Stencil, points

_REACH = 4  # points on each side of a site, along each axis
_WIDTH = 1.2  # cells, over which a point's weight falls to 1/e
_FOREIGN = 1e-9  # the weight of a point on the other side, for a site that has no others
_RIDGE = 1e-7, 1e-4  # against slopes and curvatures that the points leave open
_SAME_ROCK = 1e-3  # in ln σ

Node = tuple[Ints, Ints, Ints]


def fitted(model: Blocks, mesh: Cut, sites: Floats) -> Receivers:
    """For `sites` (n, 2) on the model's ground."""
    grid = mesh.grid
    x, y = sites.T
    depth = -model.elevation(x, y)
    places = np.column_stack([x, y, depth])
    is_level = not model.topography
    own = 1 / model.rock_at(x, y, np.nextafter(depth, np.inf))[:, None]
    is_wet = (depth > (-model.water.level if model.water else np.inf))[:, None]

    def trust_in_edges(axis: int, node: Node) -> Floats:
        at = axis, node[2], node[0], node[1]
        is_same = np.abs(np.log(mesh.rock[at] / own)) < _SAME_ROCK
        buried = mesh.buried[at]
        in_water = (1 - buried) * (grid.z[node[2]] >= (-model.water.level if model.water else 0))
        return np.where(is_wet, in_water, buried * is_same) ** 2

    def trust_in_faces(axis: int, node: Node) -> Floats:
        """H is a mean along the line through a face, so all of that must be under the ground."""
        middle = [points(grid, along, axis, True)[node[along]] for along in range(3)]
        found = np.ones(node[0].shape, dtype=bool)
        for side in (-1, 0):
            centres = middles(grid.lines[axis])
            end = list(middle)
            end[axis] = centres[np.clip(node[axis] + side, 0, centres.size - 1)]
            found &= end[2] >= -model.elevation(end[0], end[1])
        return found.astype(float)

    def stencil(axis: int, is_face: bool) -> Stencil:
        lines = [points(grid, along, axis, is_face) for along in range(2 if is_level else 3)]
        node, offsets, weight = _window(lines, places, int(np.searchsorted(grid.z, 0)))
        if not is_face:
            weight *= np.maximum(trust_in_edges(axis, node), _FOREIGN)
        elif not is_level:
            weight *= np.maximum(trust_in_faces(axis, node), _FOREIGN)
        return Stencil(node, _at_origin(offsets, weight))

    return Receivers(grid, stencil, float(depth.max()), level=is_level)


def _window(lines: list[Floats], places: Floats, level: int) -> tuple[Node, list[Floats], Floats]:
    """The points around each place, their offsets in cells of its size, and their weights.

    All are (places, points). Without lines along z, the points are on one `level`.
    """
    steps = np.meshgrid(*[np.arange(1 - _REACH, 1 + _REACH)] * len(lines), indexing="ij")
    node, offsets, weight = [], [], np.ones((len(places), steps[0].size))
    for each, at, step in zip(lines, places.T, steps, strict=False):
        place = np.interp(at, each, np.arange(each.size))[:, None]
        wanted = place.astype(int) + step.ravel()
        index = np.clip(wanted, 0, each.size - 1)
        size = np.interp(at, each, np.gradient(each))[:, None]
        node.append(index)
        offsets.append((each[index] - at[:, None]) / size)
        weight *= np.exp(-(((index - place) / _WIDTH) ** 2)) * (index == wanted)
    node.append(np.full_like(node[0], level))
    return (node[0], node[1], node[2]), offsets, weight


def _at_origin(offsets: list[Floats], weight: Floats) -> Floats:
    """What each point's value adds to the weighted quadratic fit, where the offsets are 0."""
    products = [a * b for a, b in combinations_with_replacement(offsets, 2)]
    basis = np.stack([np.ones_like(weight), *offsets, *products], axis=-1)
    weighted = basis * (weight / weight.sum(axis=1, keepdims=True))[..., None]
    ridge = np.repeat([0, *_RIDGE], [1, len(offsets), len(products)])
    normal = weighted.swapaxes(1, 2) @ basis + np.diag(ridge)
    return np.einsum("spb,sb->sp", weighted, np.linalg.inv(normal)[:, 0])
