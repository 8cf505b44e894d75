"""The meshes of a section for one band of periods.

Cells are small where the field changes quickly and the sites can tell: within a skin depth, along
boundaries and at corners, unless these are screened or far away.
"""

import numpy as np

from mtinv import units
from mtinv._types import Bools, Complexes, Floats, Ints
from mtinv.earth import Section
from mtinv.earth._polygons import FAR
from mtinv.forward.section._outline import Outline
from mtinv.forward.section._spacing import GROWTH, Axis, Wishes, distinct
from mtinv.forward.section.mesh import Mesh

_SKIN = 0.25  # the size of cells at level 1, in skin depths
_REMOTE = 0.01  # of its distance from the sites, the thinnest skin that is resolved
_OPAQUE = 7.0  # skin depths at which the mesh ends
_PADDING = 30.0  # times the longest length of the problem
_SHARP = np.radians(25)
_MOST_COLUMNS = 48


class Mesher:
    """Gives the mesh of each level. Unless `graded`, it makes no finest cells at the corners."""

    def __init__(
        self,
        section: Section,
        shape: Outline,
        period: Floats,
        sites: Floats,
        *,
        graded: bool = True,
    ) -> None:
        self._section, self._shape, self._sites = section, shape, np.unique(sites)
        rho, epsilon = section.materials
        admittivity = units.admittivity(rho, epsilon, period[:, None])
        k = np.sqrt(1j * units.omega_mu(period)[:, None] * admittivity)
        # The air comes last, so that its index −1 finds it.
        self._k: Complexes = np.column_stack([k, 1e-6 * np.abs(k).min(axis=1)])
        self._rho = np.r_[rho, np.inf]

        y, depth = shape.lines()
        y = np.r_[y, self._sites]
        z_at, z_size, reach, bottom = self._sound(distinct(y), depth)
        depth = depth[depth < bottom]
        bottom = max(bottom, 1.2 * depth.max())
        points, sizes = self._along_boundaries(bottom)
        corners, corner_size, sharp = self._at_corners(bottom)
        sharp &= graded
        span = max(np.ptp(y), reach)
        least = min(span, 10 * reach) * (1e-9 if graded else 1e-7)
        ends = np.array([y.min() - _PADDING * span, y.max() + _PADDING * span])
        across = Wishes(
            np.r_[y, ends],
            np.r_[points[:, 0], corners[:, 0], self._sites],
            np.r_[sizes[:, 0], corner_size, np.full(self._sites.size, span)],
            corners[sharp, 0],
            (y.min(), y.max()),
            least,
        )
        down = Wishes(
            np.r_[depth, bottom, depth.min() - _PADDING * span],
            np.r_[z_at, points[:, 1], corners[:, 1]],
            np.r_[z_size, sizes[:, 1], corner_size],
            corners[sharp, 1],
            (depth.min(), bottom),
            least,
        )
        self._axes = Axis(across), Axis(down)

    def shape(self, level: int) -> tuple[int, int]:
        """The number of columns and rows."""
        return self._axes[0].cells(level), self._axes[1].cells(level)

    def lines(self, level: int) -> tuple[Floats, Floats]:
        return self._axes[0].lines(level), self._axes[1].lines(level)

    def mesh(self, level: int) -> Mesh:
        return mesh_on(*self.lines(level), self._section, self._shape)

    def _material(self, y: Floats, depth: Floats) -> Ints:
        return self._section.material_at(y, depth - self._section.elevation(y))

    def _distance(self, y: Floats, depth: Floats) -> Floats:
        """To the nearest site."""
        nearest = self._sites[np.searchsorted((self._sites[1:] + self._sites[:-1]) / 2, y)]
        return np.asarray(np.hypot(y - nearest, depth))

    def _sound(self, y: Floats, keys: Floats) -> tuple[Floats, Floats, float, float]:
        """Follow the field down some columns, as if each were a layered earth.

        Returns depths with their sizes of cells, how far sideways the field takes to adjust, and
        the depth at which it has died away.
        """
        columns = np.r_[y[0] - 1, (y[1:] + y[:-1]) / 2, y[-1] + 1]
        columns = np.r_[_few(columns), _few(self._sites)][:, None]
        least, most = 0.02 / np.abs(self._k).max(), 2 * _OPAQUE / self._k[:, :-1].real.min()
        steps = np.geomspace(least, most, int(4 * np.log(most / least)))
        near = (_few(keys)[:, None] + np.r_[-steps[::3], 0, steps[::3]]).ravel()
        edges = np.unique(np.clip(np.r_[keys, steps, near], keys.min(), most))
        middle, thickness = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        material = self._material(columns, middle)
        k, buried = self._k[:, material], middle > 0
        loss = k.real * thickness
        above = np.cumsum(loss * buried, axis=-1) - loss * buried
        # The field must also cross the water, so that is never left very coarse.
        below = np.minimum(np.cumsum((loss * ~buried)[..., ::-1], axis=-1)[..., ::-1] - loss, 2)
        passed = np.where(buried, above, below)
        self._edges, self._passed = edges[:-1], above.min(axis=1)
        size = self._skin_size(np.abs(k), self._distance(columns, edges[:-1]), passed).min(axis=0)

        rho = self._rho[material]
        reached = (passed.min(axis=0) < 2) & np.isfinite(rho)
        conductance, resistance = (np.where(reached, v, 0) @ thickness for v in (1 / rho, rho))
        reach = max((reached @ thickness).max(), np.sqrt(conductance * resistance).max() / 3)
        dark = np.flatnonzero(self._passed.min(axis=0) > _OPAQUE)
        return edges[:-1], size, reach, float(edges[dark[0]] if dark.size else most)

    def _skin_size(self, k: Floats, distance: Floats, passed: Floats) -> Floats:
        """The least over the periods, which are the first axis of `k` and `passed`."""
        skin = np.maximum(np.sqrt(2) / k, _REMOTE * distance)
        return np.asarray(_SKIN * (skin * np.exp(np.minimum(passed, 40) / 2)).min(axis=0))

    def _passed_at(self, depth: Floats) -> Floats:
        """Skin depths above each depth by the clearest way, shape (periods, depths)."""
        return np.array([np.interp(depth, self._edges, row) for row in self._passed])

    def _along_boundaries(self, bottom: float) -> tuple[Floats, Floats]:
        """Points on the boundaries that are not level, and the width and height of cells there."""
        segments = _down_to(self._shape.segments, bottom)
        segments = segments[segments[:, 0, 1] != segments[:, 1, 1]]
        ends = np.geomspace(1e-4, 0.03, 8)
        share = (
            np.r_[ends, np.linspace(0, 1, 33)[1:-1], 1 - ends] if len(segments) < 200 else ends[-1:]
        )
        along = np.repeat(segments[:, 1] - segments[:, 0], share.size, axis=0)
        points = (
            np.repeat(segments[:, 0], share.size, axis=0)
            + along * np.tile(share, len(segments))[:, None]
        )
        normal = along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]
        step = 1e-7 * (np.abs(points).sum(axis=1, keepdims=True) + 1) * normal
        sides = np.array([self._material(*(points + sign * step).T) for sign in (1, -1)])
        real = (self._k[0, sides[0]] != self._k[0, sides[1]]) & (sides.min(axis=0) >= 0)
        points, normal, k = (
            points[real],
            normal[real],
            np.abs(self._k[:, sides[:, real]]).max(axis=1),
        )
        distance, passed = self._distance(*points.T), self._passed_at(points[:, 1])
        size = 2 * self._skin_size(k, distance, passed)
        seen = np.maximum(GROWTH * distance * np.exp(passed.min(axis=0) / 2), size / 50)
        return points, np.minimum(size, seen)[:, None] / np.maximum(np.abs(normal), 1e-9)

    def _at_corners(self, bottom: float) -> tuple[Floats, Floats, Bools]:
        """The corners that are not hidden, the size of cells at each, and which are singular."""
        corners, turn = self._shape.corners, self._shape.turns
        angle = np.linspace(0.01, 2 * np.pi, 48, endpoint=False)[:, None]
        step = 1e-7 * (np.abs(corners).sum(axis=1) + 1)
        ring = self._material(
            corners[:, 0] + step * np.cos(angle), corners[:, 1] + step * np.sin(angle)
        )
        k = self._k[0, ring]
        real = (k != k[0]).any(axis=0) & (corners[:, 1] < bottom)
        corners, turn, ring = corners[real], turn[real], ring[:, real]
        spot, distance = corners @ np.array([1, 1j]), self._distance(*corners.T)
        level = self._shape.lines()[1] if len(corners) < 50 else np.zeros(1)
        gaps = np.abs(np.column_stack([spot[:, None] - spot, corners[:, 1:] - level]))
        apart = np.where(gaps > 1e-6, gaps, FAR).min(axis=1)
        passed = self._passed_at(corners[:, 1])
        skin = self._skin_size(np.abs(self._k[:, ring]).max(axis=1), distance, passed) / _SKIN
        scale = np.maximum(np.minimum(apart, skin), 2 * _REMOTE * distance)
        scale = np.minimum(scale, np.where(distance > 1e-6, distance, scale / 10))
        scale *= np.exp(passed.min(axis=0) / 2) / np.minimum(turn / (np.pi / 2), 1)
        return corners, 0.6 * GROWTH * scale, (turn > _SHARP) & (passed.min(axis=0) < 3)


def mesh_on(y: Floats, depth: Floats, section: Section, shape: Outline) -> Mesh:
    """The mesh with these lines, which must include those of the outline."""
    # The last row stays whole, as the ground beneath continues it.
    slanted = _down_to(shape.slanted, depth[-2])
    return Mesh(y, depth, section.elevation(y), section.material_at, slanted)


def _few(values: Floats) -> Floats:
    return np.asarray(values[np.unique(np.linspace(0, values.size - 1, _MOST_COLUMNS).astype(int))])


def _down_to(segments: Floats, bottom: float) -> Floats:
    segments = segments[segments[..., 1].min(axis=1) < bottom].copy()
    for row, end in np.argwhere(segments[..., 1] > bottom):
        kept, lost = segments[row, 1 - end], segments[row, end]
        segments[row, end] = (
            kept[0] + (lost[0] - kept[0]) * (bottom - kept[1]) / (lost[1] - kept[1]),
            bottom,
        )
    return np.asarray(segments)
