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
from mtinv.forward.section._outline import outline
from mtinv.forward.section.solver import Solver

_MOST_PERIODS, _WIDEST_BAND = 12, 1001
_MOST_CELLS = 1_200_000
_SAFETY = 1.25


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
) -> list[Refined]:
    """No mesh converges in TM at the `singular` sites, so their errors there are NaN."""
    shape = outline(section)
    tasks: list[tuple[str, Ints, Mesher]] = []
    parts = bands(period)
    for part, mode in product(parts, ("tm", "te")):
        if progress:
            progress(f"making mesh {len(tasks) + 1} of {2 * len(parts)}", 0)
        # The TE field is smooth at corners.
        mesher = Mesher(section, shape, period[part], sites, graded=mode == "tm")
        columns, rows = mesher.shape(2)
        _memory.require(
            min(threads(), 2) * expected_bytes(columns, rows),
            f"a mesh of {columns} × {rows} cells",
            "use fewer sites, corners or points of topography",
        )
        tasks.append((mode, part, mesher))

    def work(task: tuple[str, Ints, Mesher]) -> Refined:
        mode, part, mesher = task
        rho, epsilon = section.materials

        def solve(level: int, chosen: Ints) -> dict[str, Complexes]:
            if progress:
                progress(
                    "solving on {} × {} cells".format(*mesher.shape(level)), len(done) / len(tasks)
                )
            return Solver(mesher.mesh(level), sites, [mode]).response(
                rho, period[part][chosen], epsilon
            )

        values, error, level = converge(
            solve, mesher, part.size, tolerance, singular & (mode == "tm"), sharing
        )
        done.append(mode)
        return Refined(mode, part, values, error, mesher, level)

    sharing, done = min(threads(), len(tasks)), list[str]()
    return on_threads(work, tasks)


def converge(
    solve: Callable[[int, Ints], dict[str, Complexes]],
    mesher: Mesher,
    count: int,
    tolerance: float,
    singular: Bools,
    sharing: int,
) -> tuple[dict[str, Complexes], Floats, Ints]:
    """The extrapolated response at `count` periods, its error, and the level that each reached.

    Args:
        solve: from a level and the indices of some periods to their response.
        singular: the sites that are left out of the estimate.
        sharing: how many sections of this mesh the memory must hold at once.
    """
    level, finer, active = 1, 2, np.arange(count)
    last = solve(level, active)
    best = {kind: values.copy() for kind, values in last.items()}
    error, reached = np.zeros((singular.size, count)), np.ones(count, dtype=int)
    while finer:
        new, weight = solve(finer, active), 1 / ((finer / level) ** 2 - 1)
        if not all(np.isfinite(values).all() for values in new.values()):
            raise InputError("the model's sizes or contrasts are too extreme to be solved")
        error[:, active] = _SAFETY * weight * _difference(new, last)
        error[singular] = np.nan
        for kind, values in new.items():
            best[kind][:, active] = values + weight * (values - last[kind])
        level = reached[active] = finer
        excess = np.nan_to_num(error[:, active]).max(axis=0) / tolerance
        active, last = active[excess > 1], {k: v[:, excess > 1] for k, v in new.items()}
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
    scales = {
        k: np.abs(v) if k in ("te", "tm") else np.maximum(np.abs(v), 1) for k, v in new.items()
    }
    return np.asarray(2 * np.max([np.abs(new[k] - old[k]) / scales[k] for k in new], axis=0))


def _next_level(mesher: Mesher, level: int, excess: float, sharing: int) -> int:
    """0 if the tolerance is met, or no finer mesh can be afforded."""
    if excess <= 1:
        return 0
    least = math.ceil(1.5 * level)
    for finer in range(
        min(2 * level, max(least, math.ceil(1.15 * level * excess**0.5))), least - 1, -1
    ):
        columns, rows = mesher.shape(finer)
        if (
            columns * rows <= _MOST_CELLS
            and sharing * expected_bytes(columns, rows) < _memory.available()
        ):
            return finer
    return 0


def report(
    error: Floats, tolerance: float, period: Floats, sites: Floats, shape: tuple[int, int]
) -> None:
    """Log the estimated error, and warn if it is above the tolerance."""
    cells, known = f"meshes of up to {shape[0]} × {shape[1]} cells", np.nan_to_num(error)
    if np.isfinite(error).any():
        logging.getLogger("mtinv").info(
            f"Estimated error: {100 * known.max():.2g} % in ρa, on {cells}."
        )
    if known.max() > tolerance:
        site, index = np.unravel_index(known.argmax(), known.shape)
        warn(
            f"the tolerance of {100 * tolerance:g} % cannot be met on {cells}: the error is about "
            f"{100 * known.max():.2g} % at y = {sites[site]:g} m and {period[index]:g} s"
        )
