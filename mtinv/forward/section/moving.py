"""Responses that vary smoothly while a section's bodies move, as fitting and sampling need.

An automatic mesh changes in jumps. Here the grid stays as it was made for one *anchor* section, and
only the lines through the corners, with a few beside them, travel with the bodies. A line that
passes another closes a cell of no width, which changes nothing. The grid is coarse, and the
difference to the anchor's refined response is added back.
"""

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.earth import Section
from mtinv.forward._spacing import distinct, middles
from mtinv.forward.section._meshing import Mesher, mesh_on
from mtinv.forward.section._outline import Outline, outline, straightened
from mtinv.forward.section._refinement import refined_te
from mtinv.forward.section.response import solve
from mtinv.forward.section.solver import Solver

_BESIDE = np.array([-0.4, -0.1, 0.1, 0.4])  # in cells of the fixed grid
_MOST_CORNERS = 8  # A body with more stands for a rounded one, and gets no lines beside them.
# From here on, TE does with every second line: a model then costs a tenth, and its difference from
# the anchor is good to 3 %.
_MANY_NODES = 10_000
_KEPT = 3  # solvers: one for each of two threads, and that of the model which they vary


class MovingLines:
    """If the field is `smooth` at corners, as that of TE is, fewer lines will do."""

    def __init__(
        self, anchor: Section, period: Floats, sites: Floats, *, smooth: bool = False
    ) -> None:
        y, depth = Mesher(anchor, period, sites, graded=False).lines(1)
        if smooth and y.size * depth.size > _MANY_NODES:
            y, depth = (np.r_[lines[:-1:2], lines[-1]] for lines in (y, depth))
        self._y, self._depth = y, depth
        self._most_corners = 0 if smooth else _MOST_CORNERS

    def around(self, section: Section, shape: Outline, sites: Floats) -> tuple[Floats, Floats]:
        """The positions and depths of the lines for this section."""
        polygons = [b.polygon for b in section.bodies if len(b.polygon) <= self._most_corners]
        corners = np.concatenate([np.empty((0, 2)), *polygons])
        y, z = corners[np.isfinite(corners).all(axis=1)].T
        depth = np.maximum(z + section.elevation(y), 0)
        along, down = shape.lines()
        return _with(self._y, np.r_[along, sites], y), _with(self._depth, down, depth)


def _with(fixed: Floats, needed: Floats, corners: Floats) -> Floats:
    """The fixed lines with the needed ones, and some beside each corner; not in the outer cells."""
    size = np.interp(corners, middles(fixed), np.diff(fixed))
    moving = np.r_[needed, (corners[:, None] + size[:, None] * _BESIDE).ravel()]
    return distinct(np.r_[fixed, moving[(moving > fixed[1]) & (moving < fixed[-2])]])


class Correction:
    """What turns the coarse response of the anchor into the accurate one; by default nothing."""

    def __init__(
        self,
        accurate: dict[str, Complexes] | None = None,
        coarse: dict[str, Complexes] | None = None,
    ) -> None:
        self._accurate, self._coarse = (accurate, coarse) if accurate and coarse else ({}, {})

    def applied(self, response: dict[str, Complexes]) -> dict[str, Complexes]:
        """Impedances are corrected by a factor; the tipper and W, which may vanish, by a shift."""
        found = dict(response)
        for kind, coarse in self._coarse.items():
            if kind in ("te", "tm"):
                found[kind] = response[kind] * self._accurate[kind] / coarse
            else:
                found[kind] = response[kind] + self._accurate[kind] - coarse
        return found


class MovingMesh:
    """With `accurate`, the anchor's own response is the refined one."""

    def __init__(
        self, anchor: Section, period: Floats, sites: Floats, modes: list[str], *, accurate: bool
    ) -> None:
        self._period = period
        self._sites = sites
        self._modes = modes
        self._correction = Correction()
        is_te = modes == ["te"]
        self._lines = MovingLines(straightened(anchor, sites), period, sites, smooth=is_te)
        self._solvers: dict[bytes, Solver] = {}
        if accurate:
            exact = (
                refined_te(anchor, period, sites) if is_te else vars(solve(anchor, period, sites))
            )
            self._correction = Correction(exact, self.response(anchor))

    def response(self, section: Section) -> dict[str, Complexes]:
        rho, epsilon = section.materials
        return self._correction.applied(self._solver(section).response(rho, self._period, epsilon))

    def _solver(self, section: Section) -> Solver:
        """Making one costs more than using it, and a change of resistivity needs no new one."""
        ground = () if section.topography is None else section.topography
        level = section.water.level if section.water else ()
        shapes = section.thickness, ground, level, *(body.polygon for body in section.bodies)
        key = np.concatenate([np.ravel(each) for each in shapes]).tobytes()
        if solver := self._solvers.get(key):
            return solver
        section = straightened(section, self._sites)
        shape = outline(section)
        mesh = mesh_on(*self._lines.around(section, shape, self._sites), section, shape)
        solver = Solver(mesh, self._sites, self._modes)
        self._solvers = dict([*self._solvers.items(), (key, solver)][-_KEPT:])
        return solver
