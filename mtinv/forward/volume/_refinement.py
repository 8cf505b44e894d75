"""Refining the mesh of a band of periods until the estimated error is small enough.

If errors fall as 1/levelᵖ, the limit is new + (new − old) / ((new level / old level)ᵖ − 1). Some of
the error falls at another rate, so what is left is a share of that correction.
"""

import math
from typing import NamedTuple

import numpy as np

from mtinv import units
from mtinv._compiled import threads
from mtinv._types import Complexes, Floats, Ints
from mtinv.earth.blocks import Blocks
from mtinv.forward import _memory, layered
from mtinv.forward._spacing import middles
from mtinv.forward.volume import solver
from mtinv.forward.volume._background import plane_wave
from mtinv.forward.volume._cutting import Lines, cut
from mtinv.forward.volume._fitting import fitted
from mtinv.forward.volume._meshing import Mesher
from mtinv.forward.volume.grid import dual


class _Convergence(NamedTuple):
    """The order p, and the error as a share of the correction: at level 2, and at finer ones.

    Cut cells converge unevenly, so a share `unsteady` of the limit's last change counts too.
    """

    order: float
    first: float
    later: float
    unsteady: float


# `benchmarks/volume_errors.py` measures how well these hold.
_ALIGNED = _Convergence(2.0, first=0.9, later=0.35, unsteady=0.0)
_CUT_GROUND = _Convergence(2.0, first=2.0, later=1.0, unsteady=0.5)
_CUT_BODIES = _Convergence(1.15, first=1.0, later=0.3, unsteady=0.5)

_ORDER = 1.5  # by which what is left falls, in choosing the next level
_LEAST_STEP = 1.5  # between two levels; for closer ones the correction magnifies their noise
_MOST_CELLS = 2_500_000  # about half a minute for a period
_OF_TOLERANCE = 0.01  # the residual, as a share of the error that is allowed

_WIDEST_BAND = 10.1  # A mesh must suit both ends.
_MOST_PERIODS = 3


class Refined(NamedTuple):
    """Ex, Ey and Hz by Hx and Hy (sites, periods, 3, 2); the error (sites, periods); and the finest
    level of each period."""

    transfer: Complexes
    error: Floats
    level: Ints


def bands(period: Floats) -> list[Ints]:
    """The indices of the periods that share their meshes, from the longest, which are slowest."""
    found: list[list[int]] = []
    for index in np.argsort(-period).tolist():
        is_full = not found or len(found[-1]) == _MOST_PERIODS
        if is_full or period[found[-1][0]] > _WIDEST_BAND * period[index]:
            found.append([])
        found[-1].append(index)
    return [np.array(band) for band in found]


def refined(
    model: Blocks, sites: Floats, tolerance: float, period: Floats, mesher: Mesher
) -> Refined:
    """With the model's own `cell`, the second level is the last."""
    rule = _CUT_BODIES if mesher.cuts_bodies else _CUT_GROUND if mesher.cuts_ground else _ALIGNED
    residual = min(_OF_TOLERANCE * tolerance, solver.TOLERANCE)
    solved = {1: on_lines(model, mesher.lines(1), period, sites, residual)}
    best = np.empty_like(solved[1])
    error, reached = np.empty(best.shape[:2]), np.empty(period.size, dtype=int)
    active = np.arange(period.size)  # the periods that still miss the tolerance
    level = 2
    while level:
        new = on_lines(model, mesher.lines(level), period[active], sites, residual)
        coarse = max(each for each in solved if _LEAST_STEP * each <= level)
        correction = (new - solved[coarse][:, active]) / ((level / coarse) ** rule.order - 1)
        limit = new + correction
        estimate = (rule.later if level > 2 else rule.first) * difference(limit, new)
        if level > 2:
            estimate = np.maximum(estimate, rule.unsteady * difference(limit, best[:, active]))
        best[:, active], error[:, active] = limit, estimate
        reached[active] = level
        solved[level] = np.empty_like(best)
        solved[level][:, active] = new
        excess = error[:, active].max(axis=0) / tolerance
        active = active[excess > 1]
        level = 0 if model.cell else _next_level(mesher, level, excess.max())
    return Refined(best, error, reached)


def on_lines(
    model: Blocks, lines: Lines, period: Floats, sites: Floats, residual: float
) -> Complexes:
    """`Refined.transfer` on one mesh. On level ground, less its error for the layers alone."""
    mesh = cut(model, lines)
    found = solver.solve(mesh.grid, period, fitted(model, mesh, sites), residual)
    z = found.z
    if not model.topography:
        exact = layered.impedance(model.resistivity, model.thickness, period)
        z = z * (exact / _host_on_grid(model, lines[2][lines[2] >= 0], period))[:, None, None]
    return np.concatenate([z, found.tipper[:, :, None]], axis=2)


def difference(reference: Complexes, other: Complexes) -> Floats:
    """Of the worst element, on the scale of ρa: 1 % there is 0.29° in phase, and 0.005 in tipper.

    An element of Z is compared with the greater of its row, which is what its dipole reads.
    """
    scale = np.abs(reference).max(axis=-1, keepdims=True)
    scale[..., 2, :] = np.maximum(scale[..., 2, :], 1)
    return 2 * (np.abs(other - reference) / scale).max(axis=(-2, -1))


def require_memory(mesher: Mesher, level: int, remedy: str) -> None:
    job = "a 3-D mesh of {} × {} × {} cells".format(*mesher.shape(level))
    _memory.require(_bytes(mesher, level), job, remedy)


def _bytes(mesher: Mesher, level: int) -> float:
    """Either method may come to be used."""
    return threads() * solver.bytes_per_cell(np.inf) * mesher.cells(level)


def _next_level(mesher: Mesher, level: int, excess: float) -> int:
    """0 if the tolerance is met, or no finer mesh can be afforded."""
    if excess <= 1:
        return 0
    enough = math.ceil(level * excess ** (1 / _ORDER))
    for finer in range(min(enough, math.ceil(_LEAST_STEP * level)), level, -1):
        if mesher.cells(finer) <= _MOST_CELLS and _bytes(mesher, finer) < _memory.available():
            return finer
    return 0


def _host_on_grid(model: Blocks, z: Floats, period: Floats) -> Complexes:
    """The impedance that the layers alone have on these levels."""
    sigma, tops = 1 / model.resistivity, np.r_[0, model.thickness.cumsum()]
    ends = np.r_[z[0], middles(z), z[-1]]
    within = np.diff(np.clip(np.r_[tops, np.inf], ends[:-1, None], ends[1:, None]))
    conductance = within @ sigma
    below = conductance[-1] / dual(z)[-1]
    waves = [plane_wave(np.diff(z), conductance, below, each) for each in units.omega_mu(period)]
    return np.array(waves)[:, 0]
