"""Responses that vary smoothly while bodies move, as fitting and sampling need.

An automatic mesh changes in jumps. Here the mesh of one *anchor* model is stretched, so that its
lines travel with the faces of the bodies and the layers. It is coarse, and the difference to the
anchor's refined response is added back.
"""

from functools import partial

import numpy as np

from mtinv._types import Complexes, Floats, Ints
from mtinv.earth.blocks import Blocks
from mtinv.forward._spreading import one_thread_each, spread
from mtinv.forward.physics import Tensors
from mtinv.forward.volume import _refinement
from mtinv.forward.volume._meshing import Mesher, landmarks
from mtinv.forward.volume.response import solve

# Of level 2, for it to be used: for a start, and for the best model. Slopes are then within about
# 5 %, and otherwise within about 20 %.
_MOST_CELLS = 60_000, 150_000
_RESIDUAL = 1e-7  # so that differences between nearby models are not those of their last steps
_CLOSED = 1e-4  # of its first size, at which a squeezed cell is left out


class MovingMesh:
    """For `sites` (n, 2). With `accurate`, the anchor's own response is the refined one."""

    def __init__(self, anchor: Blocks, period: Floats, sites: Floats, *, accurate: bool) -> None:
        self._period = period
        self._sites = sites
        self._marks = _marks(anchor)
        self._bands = []
        for part in _refinement.bands(period):
            mesher = Mesher(anchor, period[part].min(), period[part].max(), sites)
            level = 2 if mesher.cells(2) <= _MOST_CELLS[accurate] else 1
            _refinement.require_memory(mesher, level, "give the model a larger cell, or none")
            self._bands.append((part, mesher.lines(level)))
        self._factor: Complexes = np.eye(2, dtype=complex)
        self._shift: Complexes = np.zeros(2, dtype=complex)
        if accurate:
            exact, (z, tipper) = solve(anchor, period, sites), self.tensors(anchor)
            self._factor, self._shift = exact.z @ np.linalg.inv(z), exact.tipper - tipper

    def tensors(self, model: Blocks) -> Tensors:
        with one_thread_each():
            found = spread(partial(self._of_band, model), self._bands)
        order = np.argsort(np.concatenate([part for part, _ in self._bands]))
        transfer = np.hstack(found)[:, order]
        return self._factor @ transfer[:, :, :2], transfer[:, :, 2] + self._shift

    def _of_band(self, model: Blocks, band: tuple[Ints, tuple[Floats, ...]]) -> Complexes:
        part, lines = band
        x, y, z = map(_stretched, lines, self._marks, _marks(model))
        highest = model.topography.elevation.max() if model.topography else 0.0
        if model.water and model.water.level > highest:  # The mesh's top moves with that level.
            z = np.r_[-model.water.level, z[z > -model.water.level]]
        return _refinement.on_lines(model, (x, y, z), self._period[part], self._sites, _RESIDUAL)


def _marks(model: Blocks) -> list[Floats]:
    return [landmarks(model, list(model.bodies), axis) for axis in range(3)]


def _stretched(lines: Floats, before: Floats, after: Floats) -> Floats:
    """The lines, moved so that each of the sorted marks `before` comes to its place `after`."""
    ends = lines[[0, -1]]
    before, after = (np.r_[ends[0], marks.clip(*ends), ends[1]] for marks in (before, after))
    mapped = np.interp(lines, before, after)
    # Marks that stood together and have parted, or that had no line, get one each.
    moved = np.union1d(mapped[1:-1], after)
    first_size = np.interp(moved[:-1], mapped[:-1], np.diff(lines))
    is_open = np.diff(moved) > _CLOSED * first_size
    return np.r_[ends[0], moved[1:][is_open]]
