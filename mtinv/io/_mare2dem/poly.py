"""The regions of a .poly file, which its nodes and segments enclose, as polygons and as cells."""

from typing import Any

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.earth import GriddedSection, _polygons
from mtinv.earth.section import elevation
from mtinv.io import _listed
from mtinv.io._listed import MAX_CELLS, MAX_METRES, Lines
from mtinv.io._source import Source

_COLUMNS, _ROWS = 220, 120  # About the most that an inversion can start from on a laptop.
_GROWTH = 0.1  # A cell's size rises by this share of its distance from fine detail.
_SAMPLES = 3  # Each way in a cell.
_TOP_ROW = 0.2  # Of the finest detail, as fields change fastest at the ground.


class Faces:
    """Polygons, the largest first, so that each covers those that enclose it.

    Attributes:
        corners: y and z of each, shape (n, 2).
        region: the number of each in the resistivity file, from 0.
        area: m², within the outline.
        sides: y and z of both ends of each segment, shape (segments, 2, 2).
        between: the faces on the two hands of each segment, or −1 outside an outline.
    """

    def __init__(self, nodes: Floats, segments: Ints) -> None:
        """The outlines that the segments make, as yet without regions."""
        segments = segments[segments[:, 0] != segments[:, 1]]
        loop = _loops(nodes, segments)[1]
        # A segment with one loop on both hands, as a fault that ends in a region, parts nothing.
        segments = segments[loop[::2] != loop[1::2]]
        walks, loop = _loops(nodes, segments)
        outlines = [nodes[segments.ravel()[walk]] for walk in walks]
        area = np.array([_area(outline) for outline in outlines])
        order = np.argsort(-area, kind="stable")[: (area > 0).sum()]
        face = np.full(area.size, -1)
        face[order] = np.arange(order.size)
        self.corners = [outlines[at] for at in order]
        self.region = np.full(order.size, -1)
        self.area = area[order]
        self.sides = nodes[segments]
        self.between = face[loop].reshape(-1, 2)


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
    faces = Faces(nodes, np.unique(np.sort(merged.ravel()[ends], axis=1), axis=0))
    face = _painted(faces, seeds[:, 0], seeds[:, 1])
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


def _painted(faces: Faces, y: Floats, z: Floats) -> Ints:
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


def gridded(
    faces: Faces, rho: Floats, topography: Floats | None, about: dict[str, Any]
) -> GriddedSection:
    """Each cell gets the mean conductivity within it. `rho` is NaN for faces above the ground."""
    solid = np.flatnonzero(np.isfinite(rho))
    y, z = np.concatenate([faces.corners[face] for face in solid]).T
    depth = np.maximum(z + elevation(topography, y), 0)
    detail = np.concatenate([_detail(faces.corners[face], faces.area[face]) for face in solid])
    sites = np.clip(about.get("sites", np.empty(0)), y.min(), y.max())
    # Otherwise a few tiny sides would draw the cells away from everything else.
    finest = np.percentile(detail, 25)
    detail = np.maximum(detail, finest)
    y_edges = _edges(np.r_[y, sites], np.r_[detail, np.full(sites.size, finest)], _COLUMNS)
    z_edges = _edges(np.r_[0, depth], np.r_[_TOP_ROW * finest, detail], _ROWS)

    shares = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    along = (y_edges[:-1, None] + np.diff(y_edges)[:, None] * shares).ravel()
    down = (z_edges[:-1, None] + np.diff(z_edges)[:, None] * shares).ravel()
    ground = np.interp(along, y_edges, elevation(topography, y_edges))
    # Samples stay just above the base, where they are still inside a face.
    below = np.minimum(down[:, None] - ground, z.max() - 1e-6 * np.ptp(z))
    face = _painted(faces, np.broadcast_to(along, below.shape).ravel(), below.ravel())
    conductivity = np.append(1 / rho, np.nan)[face].reshape(below.shape)
    # The ground is straight across a column, so a sample just under it may lie above the true one.
    for row in range(len(conductivity) - 2, -1, -1):
        gaps = np.isnan(conductivity[row])
        conductivity[row, gaps] = conductivity[row + 1, gaps]
    mean = conductivity.reshape(_ROWS, _SAMPLES, _COLUMNS, _SAMPLES).mean(axis=(1, 3))
    return GriddedSection(y_edges, z_edges, 1 / mean, topography, **about)


def _detail(corners: Floats, area: float) -> Floats:
    """For each corner, the smaller of the polygon's thickness and the side that begins there."""
    sides = np.hypot(*(np.roll(corners, -1, axis=0) - corners).T)
    return np.minimum(2 * area / sides.sum(), sides)


def _edges(places: Floats, sizes: Floats, cells: int) -> Floats:
    """Edges from the first place to the last, with cells in proportion to the nearest `sizes`."""
    places, which = np.unique(places, return_inverse=True)
    size = np.full(places.size, np.inf)
    np.minimum.at(size, which, sizes)
    # size(p) = min over q of size(q) + growth × |p − q|, by one sweep each way.
    slope = _GROWTH * (places - places[0])
    size = np.minimum.accumulate(size - slope) + slope
    size = np.minimum.accumulate((size + slope)[::-1])[::-1] - slope
    # Places are added in each gap, closer together toward its ends, where cells are smallest.
    half = np.geomspace(1e-5, 0.5, 30)
    shares = np.r_[0, half, 1 - half[-2::-1]]
    gaps = np.diff(places)[:, None]
    fine = np.append(places[:-1, None] + gaps * shares, places[-1])
    from_left = size[:-1, None] + _GROWTH * gaps * shares
    from_right = size[1:, None] + _GROWTH * gaps * (1 - shares)
    density = 1 / np.append(np.minimum(from_left, from_right), size[-1])
    passed = np.r_[0, np.cumsum(np.diff(fine) * (density[1:] + density[:-1]) / 2)]
    return np.interp(np.linspace(0, passed[-1], cells + 1), passed, fine)
