"""The boundaries and corners of a section, in y and depth below the ground; and sites on them."""

from copy import copy
from dataclasses import dataclass

import numpy as np

from mtinv import _checks
from mtinv._types import Bools, Floats
from mtinv.earth import GriddedSection, Section, _polygons
from mtinv.earth._polygons import FAR
from mtinv.earth.layered import tops
from mtinv.errors import warn

_HALF_DIPOLE = 25.0  # m: half of a usual electrode line, which averages over a bend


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
        return self.segments[(self.segments[:, 0] != self.segments[:, 1]).all(axis=1)]

    def lines(self) -> tuple[Floats, Floats]:
        """The positions and depths that must be grid lines."""
        level = self.segments[self.segments[:, 0, 1] == self.segments[:, 1, 1], 0, 1]
        y = np.r_[self.segments[..., 0].ravel(), self.corners[:, 0]]
        depth = np.r_[0, self.corners[:, 1], level]
        return np.unique(y[_finite(y)]), np.unique(depth[_finite(depth)])


def outline(section: Section) -> Outline:
    bends = np.empty(0) if section.topography is None else section.topography[:, 0]
    y = np.r_[-FAR, bends, FAR]
    ground = np.column_stack([y, -section.elevation(y)])
    levels = [*tops(section.thickness)[1:], *([-section.water.level] if section.water else [])]
    flats = np.array([[[-FAR, z], [FAR, z]] for z in levels]).reshape(-1, 2, 2)
    bodies = [_polygons.sides(body.polygon) for body in section.bodies]
    shapes = [polyline(ground), flats, *bodies]

    # A bend of the ground has air on one side, which makes it twice as sharp.
    corners = [ground[1:-1], *(sides[:, 0] for sides in bodies)]
    slope = np.arctan2(np.diff(ground[:, 1]), np.diff(y))
    turns = [2 * np.abs(np.diff(slope))]
    turns += [_polygons.turns(body.polygon) for body in section.bodies]
    # Where two shapes cross, the corner counts as a right angle.
    for index in range(1, len(shapes)):
        _, _, crossings = _polygons.crossings(shapes[index], np.concatenate(shapes[:index]))
        corners.append(crossings)
        turns.append(np.full(len(crossings), np.pi / 2))
    points, turn = np.concatenate(corners), np.concatenate(turns)
    points[:, 1] = _depth(section, points)
    real = _finite(points).all(axis=1) & (points[:, 1] >= 0) & (turn > 1e-9)

    pieces = [_split(side, bends) for sides in shapes[1:] for side in sides]
    segments = np.concatenate([np.empty((0, 2, 2)), *pieces])
    segments[..., 1] = _depth(section, segments)
    sign = np.ones(len(pieces))
    if section.water:
        sign[len(flats) - 1] = -1  # Its surface alone is a boundary above the ground.
    segments = _one_side(segments, np.repeat(sign, [len(piece) for piece in pieces]))
    return Outline(segments, points[real], turn[real])


def on_contacts(model: Section | GriddedSection, sites: Floats) -> Bools:
    """Which sites stand on an outcropping contact, with a warning if any does."""
    # The ground is probed 0.1 mm to either side, just below its surface.
    y = sites[:, None] + np.array([-1e-4, 1e-4])
    left, right = model.resistivity_at(y, 1e-6 - model.elevation(y)).T
    found = np.abs(np.log(left / right)) > model.contact
    if model.water:
        wet = model.elevation(y) < model.water.level
        found |= wet[:, 0] != wet[:, 1]
    if found.any():
        listed = ", ".join(f"{site:zg}" for site in sites[found][:6]) + " …" * int(found.sum() > 6)
        warn(
            f"at y = {listed} m a site stands on an outcropping contact or a shore, where the TM "
            "field has no one value; move it a little to either side"
        )
    return found


def straightened(section: Section, sites: Floats) -> Section:
    """The section with each bend that a site stands on cut off, over a dipole's length at most.

    TM's electric field is singular on a bend. Among bends of θ at a spacing h, with one cut off to
    ±c, the field there is (2πc/h)^(θ/π) times that on the smooth curve through them. So c = h/2π.
    """
    if section.topography is None:
        return section
    y = section.topography[:, 0]
    gaps = np.diff(y, prepend=-np.inf, append=np.inf)
    half = np.minimum(np.minimum(gaps[:-1], gaps[1:]) / (2 * np.pi), _HALF_DIPOLE)
    bent = (np.abs(y[:, None] - sites) < half[:, None] / 100).any(axis=1)
    y = np.sort(np.r_[y[~bent], (y - half)[bent], (y + half)[bent]])
    cut = copy(section)
    _checks.store(cut, topography=np.column_stack([y, section.elevation(y)]))
    return cut


def polyline(points: Floats) -> Floats:
    """The segments (n − 1, 2, 2) from each of the points (n, 2) to the next."""
    return np.stack([points[:-1], points[1:]], axis=1)


def _finite(values: Floats) -> Bools:
    return np.abs(values) < FAR / 2


def _depth(section: Section, points: Floats) -> Floats:
    """Below the ground, of points in y and z. What is on it but for rounding gets exactly 0."""
    height = section.elevation(points[..., 0])
    depth = points[..., 1] + height
    return np.where(np.abs(depth) < 1e-9 * (np.abs(height) + 1e-3), 0.0, depth)


def _split(segment: Floats, bends: Floats) -> Floats:
    """The segment in pieces from left to right, with a joint under each bend of the ground."""
    (left, start), (right, end) = segment[np.argsort(segment[:, 0], kind="stable")]
    inner = bends[(bends > left) & (bends < right)]
    z = np.interp(inner, [left, right], [start, end])
    return polyline(np.column_stack([np.r_[left, inner, right], np.r_[start, z, end]]))


def _one_side(segments: Floats, sign: Floats) -> Floats:
    """The parts of the segments that are below the ground, or where `sign` is −1 above it."""
    y = segments[..., 0]
    depth = segments[..., 1] * sign[:, None]
    seen = (depth.max(axis=1) > 0) & _finite(depth).any(axis=1)
    seen &= (y[:, 0] != y[:, 1]) | _finite(y[:, 0])  # not an upright side at infinity
    segments, depth = segments[seen], depth[seen]
    for row, end in np.argwhere(depth < 0):
        kept = segments[row, 1 - end, 0]
        share = depth[row, 1 - end] / np.ptp(depth[row])
        segments[row, end] = kept + share * (segments[row, end, 0] - kept), 0.0
    return segments
