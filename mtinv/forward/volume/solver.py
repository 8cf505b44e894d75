"""The impedance tensor and the tipper on one grid."""

import logging
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from mtinv._compiled import on_threads, threads
from mtinv._types import Complexes, Floats, Ints, Progress
from mtinv.errors import InputError
from mtinv.forward import _memory
from mtinv.forward.volume import _iteration
from mtinv.forward.volume._background import Background, Contrast, rows_of
from mtinv.forward.volume._sites import fields_at
from mtinv.forward.volume.grid import Grid

TOLERANCE = 2e-4
"""Of the residual. The worst site is then within about 0.2 % of the grid's exact response."""

_MOST_STEPS = 5000
_BYTES = 600  # of each cell, for each source that is being solved


class Response(NamedTuple):
    """Z in ohm (sites, periods, 2, 2), the tipper (sites, periods, 2), and steps (periods, 2)."""

    z: Complexes
    tipper: Complexes
    steps: Ints


def solve(
    grid: Grid,
    period: Floats,
    sites: Floats,
    levels: Ints,
    tolerance: float = TOLERANCE,
    progress: Progress | None = None,
) -> Response:
    """At `sites` (n, 2), each on one of the grid's `levels`. The periods share the cores.

    Raises:
        InputError: the grid cannot fit in memory, or a field does not converge.
    """
    at_once = min(threads(), period.size)
    fitting = int(_memory.available() / (at_once * _BYTES))
    _memory.require(
        at_once * _BYTES * grid.conductivity.size,
        f"a grid of {grid.conductivity.size:,} cells",
        f"one of {fitting:,} would fit",
    )
    done: list[float] = []

    def work(each: float) -> tuple[Complexes, list[int]]:
        if progress:
            progress(f"solving {each:.3g} s", len(done) / period.size)
        contrast = Contrast(grid.for_period(each, grid.z[levels.max()]))
        found = [_source(Background(contrast, each, n), sites, levels, tolerance) for n in (0, 1)]
        done.append(each)
        return np.stack([fields for fields, _ in found], axis=-1), [steps for _, steps in found]

    # Each product is too small to share, and the periods keep the cores busy.
    with threadpool_limits(1, "blas"):
        fields, steps = zip(*on_threads(work, period.tolist()), strict=True)
    by_source = np.stack(fields, axis=1)  # (sites, periods, 5, 2)
    ratios = by_source[:, :, [0, 1, 4]] @ np.linalg.inv(by_source[:, :, 2:4])
    logging.getLogger("mtinv").info(f"Converged in {np.min(steps)} to {np.max(steps)} steps.")
    return Response(ratios[:, :, :2], ratios[:, :, 2], np.array(steps))


def _source(
    background: Background, sites: Floats, levels: Ints, tolerance: float
) -> tuple[Complexes, int]:
    """Ex, Ey, Hx, Hy and Hz (sites, 5) for one polarisation, and the steps that it took."""
    contrast, grid = background.contrast, background.contrast.grid
    wave = np.zeros(contrast.varies.shape, dtype=complex)
    wave[background.polarisation] = background.plane_wave
    parts = wave[contrast.varies].view(float).reshape(-1, 1, 2, 1)
    v, stop = _iteration.solve(
        background, parts * contrast.root[:, :, None], tolerance, _MOST_STEPS
    )
    if not stop.converged:
        raise InputError(
            f"the field at {background.period:g} s does not converge: after {stop.steps} steps its "
            f"residual is {stop.residual:.2g}, as resistivities of one layer differ "
            f"{contrast.greatest:.2g}-fold"
        )
    found = np.empty((len(sites), 5), dtype=complex)
    e, smooth = _on_levels(background, wave, v, np.unique(levels))
    for index, level in enumerate(np.unique(levels).tolist()):
        own = levels == level
        found[own] = fields_at(
            grid, level, sites[own], e[index], smooth[index], background.omega_mu
        )
    return found, stop.steps


def _on_levels(
    background: Background, wave: Complexes, v: Floats, levels: Ints
) -> tuple[Complexes, Complexes]:
    """The two fields that `fields_at` takes, for each level, from one more step with u = β v:

    smooth = E_b − (G + 1) u / √(σ_b volume),    E = (1 − β) (smooth + u / √(σ_b volume)).
    """
    contrast = background.contrast
    wanted = np.zeros_like(contrast.varies)
    wanted[:, levels] = wanted[:2, levels + 1] = True
    rows = rows_of(wanted)
    scattered = np.empty((wanted.sum(), *v.shape[1:]))
    _iteration.Operator(background, np.float64).scattered(v, rows, scattered)

    root = contrast.root_of(wanted)
    scale = np.divide(1, root, out=np.zeros_like(root), where=root > 0)
    own = contrast.rows[wanted]
    beta, u = np.zeros(root.shape), np.zeros(root.shape, dtype=complex)
    beta[own >= 0] = contrast.beta[own[own >= 0]]
    u[own >= 0] = _complex(v[own[own >= 0]])
    u *= beta * scale
    smooth = wave[wanted][:, None, None] - scale * _complex(scattered) - 2 * u
    e = (1 - beta) * (smooth + u)
    pairs = rows[:, np.add.outer(levels, [0, 1])]  # Ez of the next level is not needed.
    return e[rows[:2, levels].T], smooth[pairs.swapaxes(0, 1)]


def _complex(sheets: Floats) -> Complexes:
    return sheets[:, :, 0] + 1j * sheets[:, :, 1]
