"""Responses that vary smoothly while a section's bodies move, as fitting and sampling need.

An automatic mesh changes in jumps. Here the grid stays as it was made for one *anchor* section, and
only the lines through the corners, with a few beside them, travel with the bodies. A line that
passes another closes a cell of no width, which changes nothing. The grid is coarse, and the
difference to the anchor's refined response is added back.
"""

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.earth import Section
from mtinv.forward.section._meshing import Mesher, mesh_on
from mtinv.forward.section._outline import Outline, outline
from mtinv.forward.section._sites import straightened
from mtinv.forward.section._spacing import distinct
from mtinv.forward.section.response import solve
from mtinv.forward.section.solver import Solver

_BESIDE = np.array([-0.4, -0.1, 0.1, 0.4])  # in cells of the fixed grid


class MovingLines:
    def __init__(self, anchor: Section, period: Floats, sites: Floats) -> None:
        self._fixed = Mesher(anchor, outline(anchor), period, sites, graded=False).lines(1)

    def around(self, section: Section, shape: Outline, sites: Floats) -> tuple[Floats, Floats]:
        """The positions and depths of the lines for this section."""
        corners = np.concatenate(
            [np.empty((0, 2)), *(b.polygon for b in section.bodies if len(b.polygon) <= 8)]
        )
        y, z = corners[np.isfinite(corners).all(axis=1)].T
        along, down = shape.lines()
        lines = []
        for fixed, needed, sharp in zip(
            self._fixed,
            (np.r_[along, sites], down),
            (y, np.maximum(z + section.elevation(y), 0)),
            strict=True,
        ):
            size = np.interp(sharp, (fixed[1:] + fixed[:-1]) / 2, np.diff(fixed))
            moving = np.r_[needed, (sharp[:, None] + size[:, None] * _BESIDE).ravel()]
            lines.append(distinct(np.r_[fixed, moving[(moving > fixed[1]) & (moving < fixed[-2])]]))
        return lines[0], lines[1]


class Correction:
    """What turns the coarse response of the anchor into the accurate one; by default nothing."""

    def __init__(
        self,
        accurate: dict[str, Complexes] | None = None,
        coarse: dict[str, Complexes] | None = None,
    ) -> None:
        self._pairs = (
            {kind: (accurate[kind], values) for kind, values in coarse.items()}
            if accurate and coarse
            else {}
        )

    def applied(self, response: dict[str, Complexes]) -> dict[str, Complexes]:
        return response | {
            kind: response[kind] * accurate / coarse
            if kind in ("te", "tm")
            else response[kind] + accurate - coarse
            for kind, (accurate, coarse) in self._pairs.items()
        }


class MovingMesh:
    """With `accurate`, the anchor's own response is the refined one."""

    def __init__(
        self, anchor: Section, period: Floats, sites: Floats, modes: list[str], *, accurate: bool
    ) -> None:
        self._period = period
        self._sites = sites
        self._modes = modes
        self._correction = Correction()
        self._lines = MovingLines(straightened(anchor, sites), period, sites)
        if accurate:
            self._correction = Correction(vars(solve(anchor, period, sites)), self.response(anchor))

    def response(self, section: Section) -> dict[str, Complexes]:
        section = straightened(section, self._sites)
        shape, (rho, epsilon) = outline(section), section.materials
        mesh = mesh_on(*self._lines.around(section, shape, self._sites), section, shape)
        return self._correction.applied(
            Solver(mesh, self._sites, self._modes).response(rho, self._period, epsilon)
        )
