"""The impedance tensor and the tipper on one grid."""

from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from mtinv import units
from mtinv._compiled import threads
from mtinv._types import Bools, Complexes, Floats, Ints, Progress
from mtinv.errors import InputError
from mtinv.forward import _memory
from mtinv.forward._spreading import is_elsewhere, one_thread_each, spread
from mtinv.forward.volume._background import Contrast
from mtinv.forward.volume._equations import MODERATE, Equations
from mtinv.forward.volume._field import Field
from mtinv.forward.volume._sites import Receivers
from mtinv.forward.volume.grid import Grid

TOLERANCE = 2e-4
"""Of the residual. The worst site is then within about 0.1 % of the grid's exact response, and
within 1 % where a layer spans eight decades."""

# Periods share a grid, and the work of preparing it, if that is at most this much deeper than they
# need; but only a few, so that there is work for many cores.
_SHARED_LAYERS = 1.15
_SHARED_PERIODS = 5
_FAINT = 0.2  # A/m at a site, below which the tolerance shrinks with it, as under a sea
_FINEST = 1e-11  # the least tolerance that rounding lets both methods meet
_UNSEEN, _UNDERFLOW = 1e-8, 1e-100  # A/m at a site, below which it is lost in that rounding
_BYTES = 500, 1500  # of a cell, for each source being solved: by contraction, and by potentials


class Solution(NamedTuple):
    """Z in ohm (sites, periods, 2, 2), the tipper (sites, periods, 2), and steps (periods, 2)."""

    z: Complexes
    tipper: Complexes
    steps: Ints


class Band(NamedTuple):
    """The indices of some periods, and the layers that the longest needs."""

    periods: list[int]
    layers: int


def solve(
    grid: Grid,
    period: Floats,
    receivers: Receivers,
    tolerance: float = TOLERANCE,
    progress: Progress | None = None,
) -> Solution:
    """The bands of periods, and the two polarisations of each, share the cores.

    Raises:
        InputError: the grid cannot fit in memory, or a field does not converge.
    """
    jobs = [(band, n) for band in bands(grid, period, receivers) for n in (0, 1)]
    if not is_elsewhere():
        require_memory(grid, max(band.layers for band, _ in jobs), min(threads(), len(jobs)))
    ended = count(1)

    def report() -> None:
        if progress:
            progress("solving", next(ended) / len(jobs))

    with one_thread_each():
        found = spread(partial(_solve_band, grid, period, receivers, tolerance), jobs, report)
    fields = np.empty((receivers.count, period.size, 5, 2), dtype=complex)
    steps = np.empty((period.size, 2), dtype=int)
    for (band, polarisation), each in zip(jobs, found, strict=True):
        for index, (values, taken) in zip(band.periods, each, strict=True):
            fields[:, index, :, polarisation], steps[index, polarisation] = values, taken
    ratios = transfer(fields)
    return Solution(ratios[:, :, :2], ratios[:, :, 2], steps)


def transfer(fields: Complexes) -> Complexes:
    """Ex, Ey and Hz by Hx and Hy (..., 3, 2), from the five fields of two sources (..., 5, 2)."""
    return fields[..., [0, 1, 4], :] @ np.linalg.inv(fields[..., 2:4, :])


def bands(grid: Grid, period: Floats, receivers: Receivers) -> list[Band]:
    """From the longest periods, which take longest, to the shortest."""
    found: list[Band] = []
    least = int(receivers.edges[1].max()) + 1
    for index in np.argsort(-period).tolist():
        layers = max(grid.layers_for(period[index], receivers.deepest), least)
        is_full = not found or len(found[-1].periods) == _SHARED_PERIODS
        if is_full or found[-1].layers > _SHARED_LAYERS * layers:
            found.append(Band([], layers))
        found[-1].periods.append(index)
    return found


def bytes_per_cell(contrast: float) -> int:
    return _BYTES[contrast > MODERATE]


def require_memory(grid: Grid, layers: int, at_once: int, kept: float = 0.0) -> None:
    """Refuse `at_once` solutions on so many layers, while `kept` bytes a cell are held."""
    cells = grid.conductivity
    contrast = float((cells.max(axis=(1, 2)) / cells.min(axis=(1, 2))).max())
    each = (at_once * bytes_per_cell(contrast) + kept) * layers / len(cells)
    _memory.require(
        each * cells.size,
        f"a grid of {cells.size:,} cells",
        f"one of {int(_memory.available() / each):,} would fit",
    )


def plane_wave(
    equations: Equations,
    period: float,
    receivers: Receivers,
    wanted: Bools,
    tolerance: float,
) -> tuple[Field, Complexes]:
    """The field, and what the receivers read of it, to a tolerance that holds at the faintest."""
    omega_mu = float(units.omega_mu(period))
    field, steps = equations.solve(period, None, wanted, tolerance), 0
    while True:  # What a faint site reads at first may be no more than the residual.
        read = receivers.read(field, omega_mu)
        faintest = float(np.linalg.norm(read[:, 2:4], axis=1).min())
        needed = max(tolerance * faintest, _FINEST)
        steps += field.steps
        if not faintest < _FAINT or field.residual <= needed / _FAINT:
            break
        field = equations.solve(period, None, wanted, needed, field.state)
    # Over layers alone no step is taken, and only underflow limits the field.
    if not faintest > (_UNSEEN if steps else _UNDERFLOW):
        raise InputError(
            f"at {period:g} s the field dies away in the water, before it reaches a site; "
            "use longer periods"
        )
    return field._replace(steps=steps), read


def _solve_band(
    grid: Grid, period: Floats, receivers: Receivers, tolerance: float, job: tuple[Band, int]
) -> list[tuple[Complexes, int]]:
    """For each period, the fields (sites, 5) of one polarisation, and the steps that they took."""
    band, polarisation = job
    grid = grid.with_layers(band.layers)
    equations = Equations(Contrast(grid), polarisation)
    found = []
    for each in period[band.periods].tolist():
        field, read = plane_wave(equations, each, receivers, receivers.sheets(grid), tolerance)
        found.append((read, field.steps))
        del field
    return found
