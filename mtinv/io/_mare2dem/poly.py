"""Triangle's .poly files: nodes, segments, and a point inside each region that they enclose."""

from typing import NamedTuple

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.earth import _polygons
from mtinv.io import _listed
from mtinv.io._listed import MAX_CELLS, MAX_METRES, Lines
from mtinv.io._source import Source


class Faces(NamedTuple):
    """Polygons, the largest first, so that each covers those that enclose it.

    Attributes:
        corners: y and z of each, shape (n, 2).
        region: the number of each in the resistivity file, from 0.
        area: m², within the outline.
        sides: y and z of both ends of each segment, shape (segments, 2, 2).
        between: the faces on the two hands of each segment, or −1 outside an outline.
    """

    corners: list[Floats]
    region: Ints
    area: Floats
    sides: Floats
    between: Ints


def read(lines: Lines, regions: int) -> Faces:
    """`regions` is their number in the resistivity file."""
    source = lines.source
    if lines.peek().split()[:1] == ["0"]:
        raise source.error("keeps its nodes in .node and .ele files, which are not read", 1)
    nodes = _table(lines, "nodes", 2)[0]
    segments, at = _table(lines, "segments", 2)
    if not (nodes.size and segments.size) or np.abs(nodes).max() > MAX_METRES:
        raise source.error(f"needs nodes within {MAX_METRES:g} m, and segments between them")
    ends = _indices(segments, at, "node", len(nodes), source)
    if len(_table(lines, "holes", 2)[0]):
        raise source.error("has holes, where a section has no resistivity")
    seeds, at = _table(lines, "regions", 3)
    numbers = _indices(seeds[:, 2:], at, "region", regions, source).ravel()
    lines.end("the regions")

    nodes, merged = np.unique(nodes, axis=0, return_inverse=True)
    faces = _faces(nodes, np.unique(np.sort(merged.ravel()[ends], axis=1), axis=0))
    face = painted(faces, seeds[:, 0], seeds[:, 1])
    if not faces.corners or (face < 0).any():
        raise source.error("its segments do not enclose all of its regions")
    faces.region[face] = numbers
    for clash in np.flatnonzero(faces.region[face] != numbers):
        cause = "this region shares its outline with another; do segments cross without a node?"
        raise source.error(cause, at[clash])
    for bare in np.flatnonzero(faces.region < 0):
        y, z = faces.corners[bare][0]
        raise source.error(f"the outline with a corner at y = {y:g}, z = {z:g} m has no region")
    return faces


def painted(faces: Faces, y: Floats, z: Floats) -> Ints:
    """The smallest face around each point, or −1."""
    order = np.argsort(y, kind="stable")
    y, z = y[order], z[order]
    found = np.full(y.size, -1)
    for face, corners in enumerate(faces.corners):
        (left, top), (right, base) = corners.min(axis=0), corners.max(axis=0)
        first, last = np.searchsorted(y, left), np.searchsorted(y, right, side="right")
        near = first + np.flatnonzero((z[first:last] >= top) & (z[first:last] <= base))
        if near.size:
            found[order[near[_polygons.contains(corners, y[near], z[near])]]] = face
    return found


def _table(lines: Lines, what: str, columns: int) -> tuple[Floats, list[int]]:
    """A counted list: the first `columns` after each row's own number, and the rows' lines."""
    size = lines.count(lines.take(f"the {what}").split()[0], what, MAX_CELLS, least=0)
    rows, at = [], []
    for _ in range(size):
        row = lines.row(f"the {what}")[1 : 1 + columns]
        if len(row) < columns or np.isnan(sum(row)):
            raise lines.error(f"a row of the {what} needs {1 + columns} numbers")
        rows.append(row)
        at.append(lines.at)
    return np.reshape(rows, (size, columns)), at


def _indices(table: Floats, at: list[int], what: str, size: int, source: Source) -> Ints:
    """The places, from 0, that the numbers in a table's rows stand for. `at` has their lines."""
    rows = zip(table.tolist(), at, strict=True)
    found = [[_listed.index(each, what, size, source, line) for each in row] for row, line in rows]
    return np.array(found, dtype=int)


def _faces(nodes: Floats, segments: Ints) -> Faces:
    """The outlines that the segments make, as yet without regions."""
    segments = segments[segments[:, 0] != segments[:, 1]]
    loop = _loops(nodes, segments)[1]
    # A segment with the same loop on both hands, as a fault that ends in a region, parts nothing.
    segments = segments[loop[::2] != loop[1::2]]
    walks, loop = _loops(nodes, segments)
    outlines = [nodes[segments.ravel()[walk]] for walk in walks]
    area = np.array([_area(outline) for outline in outlines])
    order = np.argsort(-area, kind="stable")[: (area > 0).sum()]
    face = np.full(area.size, -1)
    face[order] = np.arange(order.size)
    corners = [outlines[at] for at in order]
    between = face[loop].reshape(-1, 2)
    return Faces(corners, np.full(order.size, -1), area[order], nodes[segments], between)


def _loops(nodes: Floats, segments: Ints) -> tuple[list[list[int]], Ints]:
    """The closed walks that always take the sharpest turn, and the walk that each step is in.

    Step 2k goes along segment k, and step 2k + 1 comes back. A walk inside an outline has a
    positive area, and one around the outside a negative one.
    """
    start, end = segments.ravel(), segments[:, ::-1].ravel()
    heading = np.arctan2(*(nodes[end] - nodes[start]).T[::-1])
    around = np.lexsort((heading, start))
    first = np.searchsorted(start[around], start[around])
    last = np.searchsorted(start[around], start[around], side="right") - 1
    place = np.arange(start.size)
    previous = np.empty_like(place)
    previous[around] = around[np.where(place == first, last, place - 1)]
    following = previous[place ^ 1].tolist()
    walks: list[list[int]] = []
    loop = [-1] * start.size
    for step in range(start.size):
        walk = []
        while loop[step] < 0:
            loop[step] = len(walks)
            walk.append(step)
            step = following[step]
        if walk:
            walks.append(walk)
    return walks, np.array(loop, dtype=int)


def _area(outline: Floats) -> float:
    y, z = (outline - outline[0]).T
    return float(y[:-1] @ z[1:] - y[1:] @ z[:-1]) / 2
