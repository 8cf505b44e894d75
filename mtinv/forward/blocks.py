"""3-D bodies as plain arrays; and SimPEG's direct solver on a mesh of one's own, as a check.

SimPEG has x east, y north and z up, so its x and y are our y and x, and its Hz has the other sign.
"""

import logging
import warnings
from collections.abc import Callable
from itertools import product

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.earth import LayeredEarth
from mtinv.earth.solids import Blocks
from mtinv.forward import _memory, volume

_GROWTH = 2.0  # of the padding; fast, as memory grows faster than the number of cells
_AIR = 1e8  # Ωm


def solve(model: Blocks, period: Floats, x: Floats, y: Floats) -> tuple[Complexes, Complexes]:
    """Z (sites, periods, 2, 2) and the tipper (sites, periods, 2), by `mtinv.forward.volume`."""
    found = volume.solve(model, period, np.column_stack([x, y]))
    return found.z, found.tipper


def lines(
    fixed: Floats, cell: float, reach: float, first: tuple[float, float] | None = None
) -> Floats:
    """Even cells between the fixed lines, and growing ones out to `reach` on both sides.

    `first` are the sizes at which those start, before and after.
    """
    fixed = np.unique(fixed)
    counts = np.maximum(np.round(np.diff(fixed) / cell), 1)
    # A rough bound, so that an absurd count is refused before its lines are made.
    _memory.require(1e4 * counts.sum() ** 2, "this 3-D mesh", "give the model a larger cell")
    core = np.interp(np.arange(counts.sum() + 1), np.r_[0, np.cumsum(counts)], fixed)
    before, after = (
        np.cumsum(size * _GROWTH ** np.arange(max(2, np.log2(reach / size))))
        for size in first or (cell, cell)
    )
    return np.r_[core[0] - before[::-1], core, core[-1] + after]


def require_memory(x: Floats, y: Floats, z: Floats, remedy: str) -> None:
    unknowns = 3 * x.size * y.size * z.size
    job = f"a 3-D mesh of {x.size - 1} × {y.size - 1} × {z.size - 1} cells"
    needed = 250 * unknowns**1.5  # as SuperLU's factors fill in
    _memory.require(needed, job, remedy)
    logging.getLogger("mtinv").info(f"Solving {job} with SimPEG, in about {needed / 1e9:.2g} GB.")


def on_mesh(
    x: Floats,
    y: Floats,
    z: Floats,
    resistivity_at: Callable[[Floats, Floats, Floats], Floats],
    host: LayeredEarth,
    period: float,
    site_x: Floats,
    site_y: Floats,
) -> tuple[Complexes, Complexes]:
    """Z (sites, 2, 2) and the tipper (sites, 2) on the mesh with these lines."""
    import discretize
    from simpeg import maps
    from simpeg.electromagnetics import natural_source as peer
    from simpeg.utils.solver_utils import get_default_solver

    mesh = discretize.TensorMesh([np.diff(y), np.diff(x), np.diff(z)[::-1]], (y[0], x[0], -z[-1]))
    east, north, up = mesh.cell_centers.T
    model = 1 / np.where(up > 0, _AIR, resistivity_at(north, east, -up))
    background = 1 / np.where(up > 0, _AIR, host.resistivity_at(-up))
    places = np.column_stack([site_y, site_x, 0 * site_x])
    # These are our xx, xy, yx, yy, zx and zy.
    receivers = [
        (peer.receivers.Tipper if "z" in orientation else peer.receivers.Impedance)(
            places, orientation=orientation, component=part
        )
        for orientation, part in product(("yy", "yx", "xy", "xx", "zy", "zx"), ("real", "imag"))
    ]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        survey = peer.Survey([peer.sources.PlanewaveXYPrimary(receivers, 1 / period)])
        data = peer.Simulation3DPrimarySecondary(
            mesh,
            survey=survey,
            sigmaPrimary=background,
            sigmaMap=maps.IdentityMap(mesh),
            solver=get_default_solver(),
        ).dpred(model)
    values = data.reshape(6, 2, -1).transpose(2, 0, 1) @ np.array([1, 1j])
    return values[:, :4].reshape(-1, 2, 2), -values[:, 4:]
