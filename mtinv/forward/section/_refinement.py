"""Refining the meshes of a section until the estimated error is small enough.

Each band of periods is solved on meshes of rising level. The last two give the error of the finer
by Richardson's rule, and the result is extrapolated from them, so its true error is usually far
less.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from mtinv._compiled import on_threads, threads
from mtinv._types import Bools, Complexes, Floats, Ints, Progress
from mtinv.earth import Section
from mtinv.errors import InputError, warn
from mtinv.forward import _memory
from mtinv.forward._sparse import expected_bytes
from mtinv.forward.section._meshing import Mesher
from mtinv.forward.section._outline import straightened
from mtinv.forward.section.solver import Solver

_MOST_PERIODS = 12  # of a band: three full batches of vector lanes
_WIDEST_BAND = 1001  # three decades, with room for rounding; a mesh must suit both ends
_MOST_CELLS = 1_200_000  # over 5 GB, by `expected_bytes`
_SAFETY = 1.25  # on Richardson's estimate, which is exact only as the cells vanish
_LEAST_STEP = 1.5  # between levels; for closer ones the estimate magnifies their difference
_OVERSHOOT = 1.15  # aims past the level that should just do, as a near miss costs another solution


@dataclass(frozen=True, eq=False)
class Refined:
    """One mode in one band.

    Attributes:
        part: the band's periods, as indices.
        error: as a fraction of ρa, shape (sites, periods).
        level: of the finest mesh of each period.
    """

    mode: str
    part: Ints
    values: dict[str, Complexes]
    error: Floats
    mesher: Mesher
    level: Ints


def refined(
    section: Section,
    period: Floats,
    sites: Floats,
    tolerance: float,
    singular: Bools,
    progress: Progress | None,
    modes: tuple[str, ...] = ("tm", "te"),
) -> list[Refined]:
    """No mesh converges in TM at the `singular` sites, so their errors there are NaN."""
    tasks: list[tuple[str, Ints, Mesher]] = []
    parts = bands(period)
    for part, mode in product(parts, modes):
        if progress:
            progress(f"making mesh {len(tasks) + 1} of {len(modes) * len(parts)}", 0)
        # The TE field is smooth at corners.
        mesher = Mesher(section, period[part], sites, graded=mode == "tm")
        columns, rows = mesher.shape(2)
        _memory.require(
            min(threads(), 2) * expected_bytes(columns, rows),
            f"a mesh of {columns} × {rows} cells",
            "use fewer sites, corners or points of topography",
        )
        tasks.append((mode, part, mesher))

    rho, epsilon = section.materials
    sharing = min(threads(), len(tasks))
    done: list[str] = []

    def work(task: tuple[str, Ints, Mesher]) -> Refined:
        mode, part, mesher = task

        def solve(level: int, chosen: Ints) -> dict[str, Complexes]:
            if progress:
                columns, rows = mesher.shape(level)
                progress(f"solving on {columns} × {rows} cells", len(done) / len(tasks))
            solver = Solver(mesher.mesh(level), sites, [mode])
            return solver.response(rho, period[part][chosen], epsilon)

        left_out = singular & (mode == "tm")
        values, error, level = converge(solve, mesher, part.size, tolerance, left_out, sharing)
        done.append(mode)
        return Refined(mode, part, values, error, mesher, level)

    return on_threads(work, tasks)


def refined_te(
    section: Section, period: Floats, sites: Floats, tolerance: float = 0.01
) -> dict[str, Complexes]:
    """``te``, ``tipper`` and ``w``, each (sites, periods), without the dearer TM."""
    smooth = np.zeros(sites.size, dtype=bool)
    found = refined(straightened(section, sites), period, sites, tolerance, smooth, None, ("te",))
    order = np.argsort(np.concatenate([band.part for band in found]))
    return {k: np.hstack([band.values[k] for band in found])[:, order] for k in found[0].values}


def converge(
    solve: Callable[[int, Ints], dict[str, Complexes]],
    mesher: Mesher,
    count: int,
    tolerance: float,
    singular: Bools,
    sharing: int,
) -> tuple[dict[str, Complexes], Floats, Ints]:
    """The extrapolated response at `count` periods, its error, and the level that each reached.

    Errors fall as 1/level², so the limit is new + (new − last) / ((finer / level)² − 1).

    Args:
        solve: from a level and the indices of some periods to their response.
        singular: the sites that are left out of the estimate.
        sharing: how many sections of this mesh the memory must hold at once.
    """
    level, finer = 1, 2
    active = np.arange(count)  # the periods that still miss the tolerance
    last = solve(level, active)
    best = {kind: values.copy() for kind, values in last.items()}
    error = np.zeros((singular.size, count))
    reached = np.ones(count, dtype=int)
    while finer:
        new = solve(finer, active)
        weight = 1 / ((finer / level) ** 2 - 1)
        if not all(np.isfinite(values).all() for values in new.values()):
            raise InputError("the model's sizes or contrasts are too extreme to be solved")
        error[:, active] = _SAFETY * weight * _difference(new, last)
        error[singular] = np.nan
        for kind, values in new.items():
            best[kind][:, active] = values + weight * (values - last[kind])
        level = reached[active] = finer
        excess = np.nan_to_num(error[:, active]).max(axis=0) / tolerance
        active = active[excess > 1]
        last = {kind: values[:, excess > 1] for kind, values in new.items()}
        finer = _next_level(mesher, level, excess.max(), sharing)
    return best, error, reached


def bands(period: Floats) -> list[Ints]:
    """The indices of the periods that share their meshes."""
    found: list[list[int]] = []
    for index in np.argsort(period).tolist():
        full = not found or len(found[-1]) == _MOST_PERIODS
        if full or period[index] > _WIDEST_BAND * period[found[-1][0]]:
            found.append([])
        found[-1].append(index)
    return [np.array(band) for band in found]


def _difference(new: dict[str, Complexes], old: dict[str, Complexes]) -> Floats:
    """On the scale of ρa: 1 % there is 0.29° in phase, and 0.005 in tipper or W."""
    # Below it, a difference is absolute.
    floor = {"te": 0, "tm": 0, "tipper": 1, "w": 1, "w_around": 1}
    shares = [np.abs(new[k] - old[k]) / np.maximum(np.abs(new[k]), floor[k]) for k in new]
    return 2 * np.max(shares, axis=0)


def _next_level(mesher: Mesher, level: int, excess: float, sharing: int) -> int:
    """0 if the tolerance is met, or no finer mesh can be afforded."""
    if excess <= 1:
        return 0
    least = math.ceil(_LEAST_STEP * level)
    enough = math.ceil(_OVERSHOOT * level * excess**0.5)
    for finer in range(min(2 * level, max(least, enough)), least - 1, -1):
        columns, rows = mesher.shape(finer)
        fits = sharing * expected_bytes(columns, rows) < _memory.available()
        if fits and columns * rows <= _MOST_CELLS:
            return finer
    return 0


def report(
    error: Floats, tolerance: float, period: Floats, sites: Floats, shape: tuple[int, int]
) -> None:
    """Log the estimated error, and warn if it is above the tolerance."""
    cells = f"meshes of up to {shape[0]} × {shape[1]} cells"
    known = np.nan_to_num(error)
    worst = f"{100 * known.max():.2g} %"
    if np.isfinite(error).any():
        logging.getLogger("mtinv").info(f"Estimated error: {worst} in ρa, on {cells}.")
    if known.max() > tolerance:
        site, index = np.unravel_index(known.argmax(), known.shape)
        warn(
            f"the tolerance of {100 * tolerance:g} % cannot be met on {cells}: the error is about "
            f"{worst} at y = {sites[site]:g} m and {period[index]:g} s"
        )
