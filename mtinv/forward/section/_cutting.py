"""Cutting the cells of a grid into triangles whose sides follow slanted boundaries.

Averaging a cut cell would converge slowly in TM, and would lose a thin dipping sheet altogether. So
each boundary gets a node wherever it crosses a grid line. Positions here are fractional indices of
the grid, as integers in units of 1/`FINE`, so that nodes which coincide are equal.
"""

import cmath
from collections import defaultdict
from itertools import pairwise

import numpy as np

from mtinv._types import Floats, Ints

FINE = 2**16

_Spot = tuple[int, int]  # column and row
_Chord = tuple[_Spot, _Spot]  # the part of a boundary within one cell


def cut(y: Floats, depth: Floats, slope: Floats, segments: Floats) -> tuple[Ints, Ints]:
    """The cut cells (k, 2) as column and row, and the corners (t, 3, 2) of their triangles.

    Args:
        y, depth: the grid lines.
        slope: the fall of the rows across each column, per metre.
        segments: boundaries (n, 2, 2) in y and depth, which end on grid lines and do not cross.
    """
    chords: dict[_Spot, list[_Chord]] = defaultdict(list)
    for segment in segments:
        for start, end in pairwise(_crossed(y, depth, segment)):
            on_line = any(a == b and a % FINE == 0 for a, b in zip(start, end, strict=True))
            if not on_line and start != end:
                cell = min(start[0], end[0]) // FINE, min(start[1], end[1]) // FINE
                chords[cell].append((start, end))

    # A new node on a side of a cell cuts the neighbour there too.
    extra: dict[_Spot, set[_Spot]] = {cell: set() for cell in chords}
    for i, j in {spot for listed in chords.values() for chord in listed for spot in chord}:
        if (i % FINE == 0) != (j % FINE == 0):
            for cell in ((i // FINE, j // FINE), ((i - 1) // FINE, (j - 1) // FINE)):
                if 0 <= cell[0] < y.size - 1 and 0 <= cell[1] < depth.size - 1:
                    extra.setdefault(cell, set()).add((i, j))

    width, height, falls = np.diff(y).tolist(), np.diff(depth).tolist(), slope.tolist()
    triangles = []
    for (column, row), spots in sorted(extra.items()):
        # The cell's top and left sides, as y + iz.
        axes = complex(1, falls[column]) * width[column], 1j * height[row]
        triangles += _triangulate(column * FINE, row * FINE, spots, chords[column, row], axes)
    return np.array(sorted(extra), int).reshape(-1, 2), np.array(triangles, int).reshape(-1, 3, 2)


def _crossed(y: Floats, depth: Floats, segment: Floats) -> list[_Spot]:
    """Where a segment meets the grid's lines, in order."""
    start, along = segment[0], segment[1] - segment[0]
    parts = [np.array([0.0, 1.0])]
    for lines, ends, origin, span in zip((y, depth), segment.T, start, along, strict=True):
        parts.append((lines[(lines > ends.min()) & (lines < ends.max())] - origin) / span)
    points = start + np.sort(np.concatenate(parts))[:, None] * along
    column = np.interp(points[:, 0], y, np.arange(y.size))
    row = np.interp(points[:, 1], depth, np.arange(depth.size))
    spots = np.rint(np.column_stack([column, row]) * FINE).astype(int)
    # An end that misses its line, because two lines were merged, is drawn onto the nearer one.
    miss = (spots + FINE // 2) % FINE - FINE // 2
    nearer = np.arange(len(spots)), np.abs(miss).argmin(axis=1)
    spots[nearer] -= miss[nearer]
    return list(zip(*spots.T.tolist(), strict=True))


def _triangulate(
    left: int, top: int, spots: set[_Spot], chords: list[_Chord], axes: tuple[complex, complex]
) -> list[tuple[_Spot, _Spot, _Spot]]:
    """The Delaunay triangles of the nodes around one cell that cross none of its chords.

    The nodes form a convex ring. Each open side takes as its apex the node that sees it under the
    widest angle, of those that no chord hides, and so leaves two more open sides.
    """
    right, base = left + FINE, top + FINE

    def around(spot: _Spot) -> int:
        """The way along the cell's sides, clockwise from its upper left corner."""
        passed = spot[0] - left + spot[1] - top
        return passed if spot[1] == top or spot[0] == right else 4 * FINE - passed

    ring = sorted({*spots, (left, top), (right, top), (right, base), (left, base)}, key=around)
    place = {spot: index for index, spot in enumerate(ring)}
    barriers = [sorted((place[a], place[b])) for a, b in chords if a in place and b in place]
    point = [(i - left) * axes[0] + (j - top) * axes[1] for i, j in ring]
    triangles = []
    open_sides = [(0, len(ring) - 1)]
    while open_sides:
        first, last = open_sides.pop()
        if last - first < 2:
            continue
        inner = [(a, b) for a, b in barriers if first <= a and b <= last and b - a < last - first]
        apex = max(
            range(first + 1, last),
            key=lambda k: (
                not any(a < k < b for a, b in inner),
                abs(cmath.phase((point[first] - point[k]) / (point[last] - point[k]))),
            ),
        )
        (i0, j0), (i1, j1), (i2, j2) = corners = ring[first], ring[apex], ring[last]
        if (i1 - i0) * (j2 - j0) != (j1 - j0) * (i2 - i0):  # not in one line
            triangles.append(corners)
        open_sides += [(first, apex), (apex, last)]
    return triangles
