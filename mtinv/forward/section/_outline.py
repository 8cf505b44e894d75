"""The boundaries and corners of a section, in y and depth below the ground."""

from dataclasses import dataclass

import numpy as np

from mtinv._types import Floats
from mtinv.earth import Section, _polygons
from mtinv.earth._polygons import FAR
from mtinv.earth.layered import tops


@dataclass(frozen=True, eq=False)
class Outline:
    """What a mesh must follow.

    Attributes:
        segments: (n, 2, 2). They are split where the ground bends, and may end at ±`FAR`.
        corners: (k, 2): where boundaries bend, end or meet, and where the ground bends.
        turns: how sharp each corner is, in radians.
    """

    segments: Floats
    corners: Floats
    turns: Floats

    @property
    def slanted(self) -> Floats:
        return np.asarray(self.segments[(self.segments[:, 0] != self.segments[:, 1]).all(axis=1)])

    def lines(self) -> tuple[Floats, Floats]:
        """The positions and depths that must be grid lines."""
        level = self.segments[self.segments[:, 0, 1] == self.segments[:, 1, 1], 0, 1]
        y, depth = self.segments[..., 0].ravel(), np.r_[0, self.corners[:, 1], level]
        y = np.r_[y, self.corners[:, 0]]
        return np.unique(y[np.abs(y) < FAR / 2]), np.unique(depth[np.abs(depth) < FAR / 2])


def outline(section: Section) -> Outline:
    bends = np.empty(0) if section.topography is None else section.topography[:, 0]
    y = np.r_[-FAR, bends, FAR]
    ground = np.column_stack([y, -section.elevation(y)])
    surface = np.stack([ground[:-1], ground[1:]], axis=1)
    levels = [*tops(section.thickness)[1:], *([-section.water.level] if section.water else [])]
    flats = np.array([[[-FAR, z], [FAR, z]] for z in levels]).reshape(-1, 2, 2)
    shapes = [surface, flats, *(_polygons.sides(body.polygon) for body in section.bodies)]

    # A bend of the ground has air on one side, which makes it twice as sharp.
    corners = [ground[1:-1], *(sides[:, 0] for sides in shapes[2:])]
    slope = np.arctan2(np.diff(ground[:, 1]), np.diff(y))
    turns = [
        2 * np.abs(np.diff(slope)),
        *(_polygons.turns(body.polygon) for body in section.bodies),
    ]
    for index in range(1, len(shapes)):
        corners.append(_polygons.crossings(shapes[index], np.concatenate(shapes[:index]))[2])
        turns.append(np.full(len(corners[-1]), np.pi / 2))
    points, turn = np.concatenate(corners), np.concatenate(turns)
    points[:, 1] = _depth(section, points)

    pieces = [_split(side, bends) for sides in shapes[1:] for side in sides]
    segments = np.concatenate([np.empty((0, 2, 2)), *pieces])
    segments[..., 1] = _depth(section, segments)
    wet = np.repeat(
        [section.water is not None and n == len(flats) - 1 for n in range(len(pieces))],
        list(map(len, pieces)),
    )
    segments = _one_side(segments, np.where(wet, -1, 1))
    real = (np.abs(points) < FAR / 2).all(axis=1) & (points[:, 1] >= 0) & (turn > 1e-9)
    return Outline(segments, points[real], turn[real])


def _depth(section: Section, points: Floats) -> Floats:
    height = section.elevation(points[..., 0])
    depth = points[..., 1] + height
    return np.where(np.abs(depth) < 1e-9 * (np.abs(height) + 1e-3), 0.0, depth)


def _split(segment: Floats, bends: Floats) -> Floats:
    (left, start), (right, end) = segment[np.argsort(segment[:, 0], kind="stable")]
    inner = bends[(bends > left) & (bends < right)]
    z = np.interp(inner, [left, right], [start, end])
    points = np.column_stack([np.r_[left, inner, right], np.r_[start, z, end]])
    return np.stack([points[:-1], points[1:]], axis=1)


def _one_side(segments: Floats, sign: Floats) -> Floats:
    """The parts of the segments that are below the ground, or where `sign` is −1 above it."""
    depth = segments[..., 1] * sign[:, None]
    seen = (depth.max(axis=1) > 0) & (np.abs(segments).min(axis=1) < FAR / 2)[:, 1]
    seen &= (segments[:, 0, 0] != segments[:, 1, 0]) | (np.abs(segments[:, 0, 0]) < FAR / 2)
    segments, depth = segments[seen], depth[seen]
    for row, end in np.argwhere(depth < 0):
        kept, share = segments[row, 1 - end], depth[row, 1 - end] / np.ptp(depth[row])
        segments[row, end] = kept[0] + share * (segments[row, end, 0] - kept[0]), 0.0
    return np.asarray(segments)
