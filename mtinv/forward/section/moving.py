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
from mtinv.forward.section._outline import outline
from mtinv.forward.section._sites import straightened
from mtinv.forward.section._spacing import distinct
from mtinv.forward.section.solver import Solver

_BESIDE = np.array([-0.4, -0.1, 0.1, 0.4])  # in cells of the fixed grid


class MovingMesh:
    """`accurate` is the anchor's response by kind, which then comes back exactly."""

    def __init__(
        self,
        anchor: Section,
        period: Floats,
        sites: Floats,
        modes: list[str],
        accurate: dict[str, Complexes] | None = None,
    ) -> None:
        self._period, self._sites, self._modes = period, sites, modes
        anchor = straightened(anchor, sites)
        y, depth = Mesher(anchor, outline(anchor), period, sites, graded=False).lines(1)
        self._fixed = y, depth
        self._correction = dict.fromkeys(("te", "tm", "tipper", "w"), np.zeros(1, dtype=complex))
        if accurate:
            self._correction |= {
                kind: accurate[kind] - coarse
                if kind in ("tipper", "w")
                else np.log(accurate[kind] / coarse)
                for kind, coarse in self.response(anchor).items()
            }

    def response(self, section: Section) -> dict[str, Complexes]:
        section = straightened(section, self._sites)
        shape, lines = outline(section), []
        bodies = np.concatenate(
            [np.empty((0, 2)), *(b.polygon for b in section.bodies if len(b.polygon) <= 8)]
        )
        bodies = bodies[np.isfinite(bodies).all(axis=1)]
        corners = bodies[:, 0], np.maximum(bodies[:, 1] + section.elevation(bodies[:, 0]), 0)
        for fixed, needed, sharp in zip(self._fixed, shape.lines(), corners, strict=True):
            size = np.interp(sharp, (fixed[1:] + fixed[:-1]) / 2, np.diff(fixed))
            moving = np.r_[needed, (sharp[:, None] + size[:, None] * _BESIDE).ravel()]
            lines.append(distinct(np.r_[fixed, moving[(moving > fixed[1]) & (moving < fixed[-2])]]))
        solver = Solver(mesh_on(lines[0], lines[1], section, shape), self._sites, self._modes)
        rho, epsilon = section.materials
        return {
            kind: values + self._correction[kind]
            if kind in ("tipper", "w")
            else values * np.exp(self._correction[kind])
            for kind, values in solver.response(rho, self._period, epsilon).items()
        }
