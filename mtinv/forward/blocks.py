"""General 3-D bodies, through SimPEG's staggered-grid solver. No error is estimated.

SimPEG has x east, y north and z up, so its x and y are our y and x, and its Hz has the other sign.
"""

import logging
import warnings
from collections.abc import Callable
from itertools import product

import numpy as np

from mtinv import units
from mtinv._types import Complexes, Floats
from mtinv.earth import LayeredEarth
from mtinv.earth.solids import Blocks
from mtinv.forward import _memory

_GROWTH = 2.0  # of the padding; fast, as memory grows faster than the number of cells
_AIR = 1e8  # Ωm
_CELLS_ACROSS = 3  # at the least: the narrowest body, and the top layer's skin depth
_PADDING = 3  # times the longest skin depth, or the largest body


def solve(model: Blocks, period: Floats, x: Floats, y: Floats) -> tuple[Complexes, Complexes]:
    """Z (sites, periods, 2, 2) and the tipper (sites, periods, 2), on a mesh for each period."""
    ends = np.array([[block.x, block.y, block.z] for block in model.bodies])
    sizes = np.diff(ends)[..., 0]  # (bodies, 3)
    host = LayeredEarth(model.resistivity, model.thickness)
    cell = model.cell or sizes[:, :2].min() / _CELLS_ACROSS
    meshes = []  # All are checked against the memory before any is solved.
    for each in period:
        reach = _PADDING * max(float(units.skin_depth(host.resistivity.max(), each)), sizes.max())
        height = min(cell, float(units.skin_depth(host.resistivity[0], each)) / _CELLS_ACROSS)
        north = lines(np.r_[ends[:, 0].ravel(), x.min(), x.max()], cell, reach)
        east = lines(np.r_[ends[:, 1].ravel(), y.min(), y.max()], cell, reach)
        thin = height / 4  # the cells on both sides of the ground, between which H is interpolated
        down = lines(np.r_[0, thin, ends[:, 2].ravel()], height, reach, first=(thin, height))
        meshes.append((north, east, np.union1d(down, host.depth[host.depth < reach])))
        require_memory(*meshes[-1], "give the model a larger cell")
    found = [
        on_mesh(*edges, model.resistivity_at, host, each, x, y)
        for edges, each in zip(meshes, period, strict=True)
    ]
    z, tipper = (np.stack(parts, axis=1) for parts in zip(*found, strict=True))
    return z, tipper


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
