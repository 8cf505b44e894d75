"""The mesh of a gridded section: its own grid, with air above and a line through each site."""

from functools import lru_cache

import numpy as np

from mtinv._compiled import threads
from mtinv._types import Floats, Ints
from mtinv.earth import GriddedSection
from mtinv.earth.section import AIR
from mtinv.errors import InputError
from mtinv.forward import _memory
from mtinv.forward._spacing import nearest
from mtinv.forward._sparse import expected_bytes
from mtinv.forward.section._outline import polyline
from mtinv.forward.section.mesh import Mesh
from mtinv.forward.section.solver import Solver

_AIR_GROWTH = 2.5  # as coarse as the padding of such grids usually is
_WATER_GROWTH = 1.1  # With 1.2, TE is over 1 % off on steep slopes, which the rows follow.
_REMEMBERED_CELLS = 100_000  # A larger grid's solver is too much memory to keep between calls.
_AIR_ROWS = 12  # about: they reach 40,000 times the first row's height
_MILLIMETRE = 1e-3  # the thinnest cell between a site and the side, or of water


def solver_for(
    model: GriddedSection,
    sites: Floats,
    *,
    held: int = 0,
    modes: tuple[str, ...] = ("te", "tm"),
    tilt: Floats | None = None,
) -> Solver:
    """The materials are the cells, row by row, and then any water.

    `held` factorisations must fit in memory at once.
    """
    y, depth = model.y_edges, model.z_edges
    for site in sites[(sites <= y[0] + _MILLIMETRE) | (sites >= y[-1] - _MILLIMETRE)]:
        raise InputError(
            f"a site is at {site:g} m, but must be inside the grid, {y[0]:g} to {y[-1]:g}"
        )
    _memory.require(
        max(held, threads()) * expected_bytes(y.size + sites.size, depth.size + _AIR_ROWS),
        f"a grid of {y.size - 1} × {depth.size - 1} cells",
        "use fewer cells",
    )
    level = model.water.level if model.water else -np.inf
    build = _remembered if model.resistivity.size < _REMEMBERED_CELLS else _remembered.__wrapped__
    arrays = y, depth, model.elevation(y), sites, 0 * sites if tilt is None else tilt
    return build(level, modes, *(values.tobytes() for values in arrays))


@lru_cache(maxsize=1)
def _remembered(level: float, modes: tuple[str, ...], *arrays: bytes) -> Solver:
    """Many models on one grid share the analysis of its equations.

    The arrays come as bytes, which can be hashed.
    """
    edges, depth, ground, sites, tilt = (np.frombuffer(values) for values in arrays)
    # Sites are placed to 0.1 mm, so that none makes a thinner column.
    apart = np.abs(sites - edges[nearest(edges, sites)]) > 1e-4
    y = np.union1d(edges, np.round(sites[apart], 4))
    # The air is as high as the grid is wide.
    count = np.log(np.ptp(edges) / depth[1]) / np.log(_AIR_GROWTH)
    air = np.cumsum(depth[1] * _AIR_GROWTH ** np.arange(max(count, 3)))
    floor = np.interp(y, edges, ground)
    surface = None
    if level > floor.min():
        water = _water_rows(level - floor, depth[1])
        air = np.r_[water, water[-1] + air]
        surface = polyline(np.column_stack([y, floor - level]))
        surface = surface[(surface[..., 1] < 0).all(axis=1)]

    def material_at(along: Floats, z: Floats) -> Ints:
        row = np.searchsorted(depth, z + np.interp(along, edges, ground)) - 1
        column = np.searchsorted(edges, along) - 1
        above = np.where(z >= -level, (depth.size - 1) * (edges.size - 1), AIR)  # water or air
        return np.where(row < 0, above, row * (edges.size - 1) + column)

    return Solver(
        Mesh(y, np.r_[-air[::-1], depth], floor, material_at, surface), sites, modes, tilt
    )


def _water_rows(thickness: Floats, first: float) -> Floats:
    """Heights above the floor, up to the deepest water, with one at the surface on either side."""
    count = np.log1p(thickness.max() / first * (_WATER_GROWTH - 1)) / np.log(_WATER_GROWTH)
    rows = np.cumsum(_WATER_GROWTH ** np.arange(int(count) + 1))
    ends = thickness[[0, -1]]
    heights = np.r_[rows / rows[-1] * thickness.max(), ends[ends > _MILLIMETRE]]
    return np.unique(np.round(heights, 6))
