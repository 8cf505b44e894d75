"""Plane geometry. A polygon is (n, 2) corners in order, and a segment is (2, 2): its two ends."""

import numpy as np

from mtinv._types import Bools, Floats, Ints

FAR = 1e12
"""Metres that stand in for infinity."""


def sides(corners: Floats) -> Floats:
    """The segments (n, 2, 2) of a polygon."""
    finite = np.clip(corners, -FAR, FAR)
    return np.stack([finite, np.roll(finite, -1, axis=0)], axis=1)


def contains(corners: Floats, y: Floats, z: Floats) -> Bools:
    """Which points lie inside."""
    (left, top), (right, base) = corners.min(axis=0), corners.max(axis=0)
    near = np.asarray((y >= left) & (y < right) & (z >= top) & (z < base))
    y, z = y[near], z[near]
    inside = np.zeros(y.size, dtype=bool)
    for (y0, z0), (y1, z1) in sides(corners).tolist():
        if z0 != z1:
            inside ^= ((z >= z0) != (z >= z1)) & (y < y0 + (z - z0) * ((y1 - y0) / (z1 - z0)))
    near[near] = inside
    return near


def crossings(first: Floats, second: Floats) -> tuple[Ints, Ints, Floats]:
    """Which segments of two lists meet in one point, be it at an end, and the points (k, 2)."""
    low, high = first.min(axis=1)[:, None], first.max(axis=1)[:, None]
    i, j = np.nonzero(((low <= second.max(axis=1)) & (high >= second.min(axis=1))).all(axis=-1))
    # Each line is taken from its nearer end, as the other may be far enough to drown the answer.
    a, b = (_near_end_first(segments) for segments in (first[i], second[j]))
    along_a, along_b, gap = a[:, 1] - a[:, 0], b[:, 1] - b[:, 0], b[:, 0] - a[:, 0]
    area = _cross(along_a, along_b)
    slanted = np.abs(area) > 1e-12 * np.hypot(*along_a.T) * np.hypot(*along_b.T)
    area = np.where(slanted, area, 1)
    s, t = _cross(gap, along_b) / area, _cross(gap, along_a) / area
    meet = slanted & (s >= 0) & (s <= 1) & (t >= 0) & (t <= 1)
    shorter = (np.hypot(*along_a.T) <= np.hypot(*along_b.T))[:, None]
    point = np.where(shorter, a[:, 0] + s[:, None] * along_a, b[:, 0] + t[:, None] * along_b)
    point = np.where(along_a == 0, a[:, 0], np.where(along_b == 0, b[:, 0], point))
    return i[meet], j[meet], point[meet]


def turns(corners: Floats) -> Floats:
    """The angle in radians by which the outline turns at each corner."""
    along = np.diff(sides(corners), axis=1)[:, 0] @ np.array([1, 1j])
    return np.abs(np.angle(along / np.roll(along, 1)))


def _near_end_first(segments: Floats) -> Floats:
    size = np.abs(segments).sum(axis=-1)
    return np.where((size[:, 0] > size[:, 1])[:, None, None], segments[:, ::-1], segments)


def _cross(a: Floats, b: Floats) -> Floats:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
