"""Choosing the lines of a mesh for a model, its sites and a band of periods.

Each *need* is a place on one axis and the size of cells there at level 1, from which they may grow.
Level n cuts each cell of level 1 into n along each axis.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.earth.blocks import Block, Blocks, Ellipsoid
from mtinv.forward._spacing import Axis, envelope
from mtinv.forward.volume._cutting import Lines
from mtinv.forward.volume._relief import Relief
from mtinv.forward.volume.grid import OPAQUE

_ACROSS_BOX = 3  # cells across a box, at the least
_ACROSS_ROUND = 5  # and across a round body, whose surface no line follows
_THINNEST = 0.1  # of a plate's breadth: cells at its rim need be no smaller, however thin it is
_OF_GAP = 0.5  # a cell at a site, as a share of its distance from a body's surface
_NEAREST = 0.05  # of a body's least size: a site that is nearer gets no finer cells
_OF_SKIN_DEPTH = 0.25  # a cell at the top of a layer
_IN_CONDUCTOR = 1.0  # a cell at a body's face, in its skin depths
_IN_WATER = 0.5  # and one in the water, which the field must cross to reach a site
_SEEN = 0.25  # of a face's distance from the sites, which see no finer detail of its skin
_FAR_FACE = 0.3  # of that again: the least cell at a face, however thin a distant body is
_PADDING = 6.0  # in the longest length over which an anomaly can reach
_AROUND_COMPACT = 20.0  # sizes of finite bodies, where their field has fallen to 10⁻³ at most
_MOST_CELLS = 60_000  # at level 1, so that level 3 has under two million
_COARSER = 1.2  # each step by which all needs are eased, to get there


class Need(NamedTuple):
    axis: int
    at: Floats | float
    size: Floats | float


class Mesher:
    """For `sites` (n, 2) on the ground, and periods from `shortest` to `longest`.

    Attributes:
        cuts_bodies, cuts_ground: whether their surfaces pass through cells.
    """

    def __init__(self, model: Blocks, shortest: float, longest: float, sites: Floats) -> None:
        self._model = model
        self._periods = shortest, longest
        self._sites = np.column_stack([sites, -model.elevation(*sites.T)])
        self._relief = Relief(model, sites)
        # A body that the longest period does not reach gets no lines. It is averaged all the same.
        self._bodies = [each for each in model.bodies if self._dimming(each) < np.exp(OPAQUE)]

        needs = [*self._of_layers(), *self._of_ground()]
        for body in self._bodies:
            needs += self._of_body(body)
        ends = self._ends()
        ease = 1.0
        while True:
            self._axes = [self._axis(axis, needs, ends[axis], ease) for axis in range(3)]
            if self.cells(1) <= _MOST_CELLS or model.cell:
                break
            ease *= _COARSER
        self.cuts_bodies = ease > 1 or any(each.is_round for each in self._bodies)
        self.cuts_ground = self._relief.is_uneven

    def lines(self, level: int) -> Lines:
        x, y, z = (axis.lines(level) for axis in self._axes)
        return x, y, z

    def shape(self, level: int) -> tuple[int, ...]:
        """The cells along x, y and z."""
        return tuple(axis.cells(level) for axis in self._axes)

    def cells(self, level: int) -> int:
        return int(np.prod(self.shape(level), dtype=float))

    def _axis(self, axis: int, needs: list[Need], ends: Floats, ease: float) -> Axis:
        own = [np.broadcast_arrays(np.ravel(n.at), n.size) for n in needs if n.axis == axis]
        own.append(np.broadcast_arrays(ends, np.ptp(ends) / 2))
        at, size = np.concatenate(own, axis=1)
        size = size * ease
        marks = landmarks(self._model, self._bodies, axis)
        marks = marks[(marks > ends[0]) & (marks < ends[1])]
        if ease > 1:
            surfaces = np.intersect1d(marks, landmarks(self._model, [], axis))
            marks = np.r_[surfaces, _thinned(marks, (1 - 1 / ease) * envelope(at, size, marks))]
        inner = np.r_[marks, self._sites[:, axis], self._relief.extent[axis]]
        core = np.array([inner.min(), inner.max()])
        singular = np.empty(0)  # Grading toward corners would cost more cells than it saves.
        return Axis(np.r_[ends, marks], at, size, singular, core, size.min() / 100, anywhere=True)

    def _passed(self, depth: Floats | float, period: float) -> Floats:
        """The skin depths of the layers between the deepest site and each depth."""
        model = self._model
        below = np.maximum(depth, self._sites[:, 2].max())
        tops = np.r_[-np.inf, model.thickness.cumsum(), np.inf]
        reached = np.clip(tops, self._sites[:, 2].max(), np.asarray(below)[..., None])
        return np.diff(reached) @ (1 / units.skin_depth(model.resistivity, period))

    def _dimming(self, body: Block | Ellipsoid, period: float | None = None) -> float:
        """By how much the field has fallen at a body's top, and so how much coarser it may be."""
        passed = self._passed(body.bounds[2, 0], period or self._periods[1])
        return float(np.exp(np.minimum(passed, 2 * OPAQUE)))

    def _of_layers(self) -> Iterator[Need]:
        model = self._model
        tops = np.r_[self._sites[:, 2].min(), model.thickness.cumsum()]
        for period in self._periods:
            size = _OF_SKIN_DEPTH * units.skin_depth(model.resistivity, period)
            yield Need(2, tops, size * np.exp(np.minimum(self._passed(tops, period), OPAQUE)))

    def _of_ground(self) -> Iterator[Need]:
        model, relief = self._model, self._relief
        skin = float(units.skin_depth(model.resistivity[0], self._periods[0]))
        yield Need(2, self._sites[:, 2], _OF_SKIN_DEPTH * skin)
        if model.water and relief.deepest > -model.water.level:
            for period in self._periods:
                skin = float(units.skin_depth(model.water.resistivity, period))
                floor = max(self._sites[:, 2].max(), -model.water.level)
                base = min(floor + OPAQUE * skin, relief.deepest)
                at = np.arange(-model.water.level, base + skin, skin).clip(max=base)
                dimming = np.exp(np.maximum(at - floor, 0) / skin)
                yield Need(2, at, _IN_WATER * skin * dimming)
        if relief.is_uneven:
            yield Need(2, np.array([relief.top, relief.deepest]), relief.deepest - relief.top)
            for axis in range(3):
                if axis == 2 or relief.extent[axis].size:
                    share = _OF_GAP / 2 if axis == 2 else _OF_GAP
                    yield Need(axis, self._sites[:, axis], share * relief.even_within)

    def _of_body(self, body: Block | Ellipsoid) -> Iterator[Need]:
        model = self._model
        bounds = body.bounds.copy()
        bounds[2, 0] = max(bounds[2, 0], self._relief.top)
        sizes = np.diff(body.bounds if body.is_round else bounds)[:, 0]
        dimming = self._dimming(body) ** 0.5
        host = model.resistivity[np.searchsorted(model.thickness.cumsum(), bounds[2, 0], "right")]
        skins = [
            float(units.skin_depth(min(body.resistivity, host), period))
            * self._dimming(body, period) ** 0.5
            for period in self._periods
        ]
        least = min(sizes.min(), float(units.skin_depth(host, self._periods[1])))
        gaps = np.maximum(_gaps(body, self._sites), _NEAREST * least)
        for axis in range(3):
            if model.cell:
                yield from _even(axis, bounds[axis], 2 * model.cell)
                if axis < 2:
                    continue
            if body.is_round:
                yield from _even(axis, bounds[axis], dimming * sizes[axis] / _ACROSS_ROUND)
            by_shape = np.clip(sizes.min(), _THINNEST * np.median(sizes), sizes[axis])
            by_shape = min(by_shape, max(2 * sizes.min(), gaps.min()))
            for side in np.flatnonzero(np.isfinite(bounds[axis])):
                face = bounds.copy()
                face[axis] = bounds[axis, side]
                seen = _SEEN * _outside(face, self._sites).min()
                by_skin = (_OF_SKIN_DEPTH if axis == 2 and not side else _IN_CONDUCTOR) * min(skins)
                size = min(dimming * by_shape / _ACROSS_BOX, max(by_skin, seen, least / 100))
                yield Need(axis, bounds[axis, side], max(size, _FAR_FACE * seen))
            if axis == 2 or np.isfinite(bounds[axis]).any():
                yield Need(axis, self._sites[:, axis], dimming * _OF_GAP * gaps)

    def _ends(self) -> Floats:
        """Of the mesh along each axis, shape (3, 2)."""
        model, longest = self._model, self._periods[1]
        floor = max(self._sites[:, 2].max(), self._relief.deepest)
        clearest = float(units.skin_depth(model.resistivity.max(), longest))
        depths = floor + np.geomspace(1e-4, 1.01 * OPAQUE, 200) * clearest
        passed = self._passed(depths, longest)
        base, inductive = np.interp([OPAQUE, 1], passed, depths)
        spans = [np.ptp(self._sites, axis=0).max()]
        cores = []
        for axis in (0, 1):
            inner = np.r_[self._sites[:, axis], landmarks(model, self._bodies, axis)]
            inner = np.r_[inner, self._relief.extent[axis]]
            cores.append(np.array([inner.min(), inner.max()]))
            spans.append(np.ptp(inner))
        reach = _PADDING * max(inductive - floor, _leaking(model, inductive), max(spans) / 2)
        is_compact = all(np.isfinite(each.bounds).all() for each in self._bodies)
        if is_compact and not model.topography:
            deepest = max((each.bounds[2, 1] for each in self._bodies), default=reach)
            reach = min(reach, _AROUND_COMPACT * max(*spans, deepest))
        x, y = np.add(cores, [-reach, reach])
        return np.array([x, y, [self._relief.top, base]])


def landmarks(model: Blocks, bodies: list[Block | Ellipsoid], axis: int) -> Floats:
    """Where on one axis the model has level or upright faces, or a round body ends."""
    found = np.ravel([body.bounds[axis] for body in bodies])
    if axis == 2:
        level = [-model.water.level] if model.water else []
        found = np.r_[found, model.thickness.cumsum(), level, [] if model.topography else 0]
    return np.sort(found[np.isfinite(found)])


def _even(axis: int, ends: Floats, size: float) -> Iterator[Need]:
    if np.isfinite(ends).all():
        count = min(int(2 * np.ptp(ends) / size) + 2, 100_000)
        yield Need(axis, np.linspace(ends[0], ends[1], count), size)


def _thinned(marks: Floats, gaps: Floats) -> Floats:
    """Without those that are nearer than their gap to the last one kept."""
    kept = [-np.inf]
    for mark, gap in zip(marks, gaps, strict=True):
        if mark - kept[-1] >= gap:
            kept.append(mark)
    return np.array(kept[1:])


def _outside(bounds: Floats, points: Floats) -> Floats:
    """The distance of each point from a box, which is 0 inside it."""
    beyond = np.maximum(bounds[:, 0] - points, points - bounds[:, 1])
    return np.linalg.norm(np.maximum(beyond, 0), axis=1)


def _gaps(body: Block | Ellipsoid, sites: Floats) -> Floats:
    """About the distance of each site from a body's surface. An outcrop's top does not count."""
    bounds = body.bounds
    if body.is_round:
        radii = np.diff(bounds)[:, 0] / 2
        scaled = (sites - bounds.mean(axis=1)) / radii + 1e-9
        out = np.linalg.norm(scaled, axis=1)
        to_surface = np.abs(out - 1) * out / np.linalg.norm(scaled / radii, axis=1)
        return np.maximum(to_surface, _outside(bounds, sites))
    to_faces = np.minimum(sites - bounds[:, 0], bounds[:, 1] - sites)
    to_faces[:, 2] = bounds[2, 1] - sites[:, 2]
    outside = _outside(bounds, sites)
    return np.where(outside > 0, outside, to_faces.min(axis=1))


def _leaking(model: Blocks, depth: float) -> float:
    """√(S T): how far currents run in a conductive cover, before they leak through to `depth`."""
    thickness = np.diff(np.r_[0, model.thickness.cumsum(), np.inf].clip(max=max(depth, 0)))
    above = np.cumsum(thickness / model.resistivity)
    if model.water:
        deepest = -model.topography.elevation.min() if model.topography else 0.0
        above += (deepest + model.water.level) / model.water.resistivity
    return float(np.sqrt(above @ (thickness * model.resistivity)))
