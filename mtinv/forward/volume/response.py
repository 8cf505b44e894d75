"""The response of bodies in three dimensions, on automatic meshes, with its error."""

import logging
from dataclasses import dataclass, field
from functools import partial
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Complexes, Floats, Ints, Progress
from mtinv.earth.blocks import Blocks
from mtinv.errors import warn
from mtinv.forward._spreading import is_elsewhere, one_thread_each, spread
from mtinv.forward.physics import TOLERANCE, Physics
from mtinv.forward.volume import _refinement
from mtinv.forward.volume._cutting import cut
from mtinv.forward.volume._meshing import Mesher
from mtinv.forward.volume.fields import Fields, fields_on


@dataclass(frozen=True, eq=False)
class Response:
    """Sites measure horizontal and vertical fields; on a seafloor, those in the water.

    Attributes:
        sites: rows of x and y.
        z: in ohm, shape (sites, periods, 2, 2).
        tipper: shape (sites, periods, 2).
        error: the estimated error of the worst element of these, shape (sites, periods), as a
            fraction of ρa: 0.01 is also 0.29° in phase and 0.005 in the tipper.
    """

    model: Blocks
    period: Floats
    sites: Floats
    z: Complexes
    tipper: Complexes
    error: Floats
    _meshes: dict[int, tuple[Mesher, int]] = field(repr=False)

    def fields(self, period: float) -> Fields:
        """E, H and the currents at one of the periods, on its finest mesh."""
        mesher, level = self._meshes[_checks.solved_period(period, self.period)]
        return fields_on(cut(self.model, mesher.lines(level)).grid, period)


def solve(
    model: Blocks,
    periods: ArrayLike,
    sites: ArrayLike,
    tolerance: float = TOLERANCE,
    *,
    progress: Progress | None = None,
) -> Response:
    """The response at `periods` (s) and at `sites` on the ground: rows of x and y, or y alone.

    The meshes are refined until the estimated error is below `tolerance`, a fraction of ρa.
    """
    period, tolerance = _checks.periods(periods), _checks.tolerance(tolerance)
    places = np.column_stack(Physics.places(_checks.places(sites)))
    parts = _refinement.bands(period)
    meshers = [Mesher(model, period[part].min(), period[part].max(), places) for part in parts]
    if not is_elsewhere():  # All are checked before any is solved.
        remedy = "give the model a larger cell, or none" if model.cell else "use fewer bodies"
        for mesher in meshers:
            _refinement.require_memory(mesher, 2, remedy)
    ended = count(1)

    def report() -> None:
        if progress:
            progress("solving", next(ended) / len(parts))

    with one_thread_each():
        work = partial(_solve_band, model, period, places, tolerance)
        found = spread(work, zip(parts, meshers, strict=True), report)
    order = np.argsort(np.concatenate(parts))
    transfer = np.hstack([band.transfer for band in found])[:, order]
    error = np.hstack([band.error for band in found])[:, order]
    meshes = {
        index: (mesher, level)
        for part, mesher, band in zip(parts, meshers, found, strict=True)
        for index, level in zip(part.tolist(), band.level.tolist(), strict=True)
    }
    response = Response(model, period, places, transfer[:, :, :2], transfer[:, :, 2], error, meshes)
    _report(response, tolerance, max((m.shape(n) for m, n in meshes.values()), key=np.prod))
    return response


def _solve_band(
    model: Blocks, period: Floats, sites: Floats, tolerance: float, band: tuple[Ints, Mesher]
) -> _refinement.Refined:
    part, mesher = band
    return _refinement.refined(model, sites, tolerance, period[part], mesher)


def _report(response: Response, tolerance: float, shape: tuple[int, ...]) -> None:
    """Log the estimated error, and warn if it is above the tolerance."""
    error = response.error
    cells = "meshes of up to {} × {} × {} cells".format(*shape)
    worst = f"{100 * error.max():.2g} %"
    logging.getLogger("mtinv").info(f"Estimated error: {worst} in ρa, on {cells}.")
    if error.max() > tolerance:
        site, index = np.unravel_index(error.argmax(), error.shape)
        x, y = response.sites[site]
        how = "with the model's own cell" if response.model.cell else f"on {cells}"
        warn(
            f"the tolerance of {100 * tolerance:g} % cannot be met {how}: the error is about "
            f"{worst} at x = {x:g} m, y = {y:g} m and {response.period[index]:g} s, and "
            f"{100 * np.median(error):.2g} % at the median"
        )
