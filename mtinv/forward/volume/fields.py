"""The fields in all cells of a grid."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from mtinv import _checks, units
from mtinv._compiled import on_threads
from mtinv._types import Complexes, Floats
from mtinv.earth.volume import GriddedVolume
from mtinv.forward._spreading import one_thread_each
from mtinv.forward.volume import solver
from mtinv.forward.volume._background import Contrast
from mtinv.forward.volume._equations import Equations
from mtinv.forward.volume._gridded import grid_of
from mtinv.forward.volume.grid import Grid


@dataclass(frozen=True, eq=False)
class Fields:
    """In the middles of the cells, down to where the field has died away.

    Attributes:
        x, y, z: the lines, in metres.
        e, h, current: V/m, A/m and A/m², each of shape (sources, components, z, x, y). The first
            source has its regional E along x and the second along y, both with 1 A/m on top.
    """

    x: Floats
    y: Floats
    z: Floats
    e: Complexes
    h: Complexes
    current: Complexes


def fields_in(volume: GriddedVolume, period: float) -> Fields:
    """On a volume's own grid, without its layers of air alone."""
    return fields_on(grid_of(volume), float(_checks.positive("period", period)))


def fields_on(grid: Grid, period: float) -> Fields:
    layers = grid.layers_for(period, grid.z[0])
    solver.require_memory(grid, layers, at_once=2)
    grid = grid.with_layers(layers)
    with one_thread_each():
        both = on_threads(partial(_of_source, Contrast(grid), period), (0, 1))
    return Fields(*grid.lines, *np.stack(both, axis=1))


def _of_source(contrast: Contrast, period: float, polarisation: int) -> Complexes:
    grid = contrast.grid
    everywhere = np.ones(grid.edges[:2], dtype=bool)
    field = Equations(contrast, polarisation).solve(period, None, everywhere, solver.TOLERANCE)
    e, smooth = field.e.reshape(grid.edges), field.smooth.reshape(grid.edges)

    def derivative(of: int, along: int) -> Complexes:
        return _in_cells(grid, smooth[of], of, along)

    curl = [derivative(c, b) - derivative(b, c) for b, c in ((1, 2), (2, 0), (0, 1))]
    h = 1j / units.omega_mu(period) * np.array(curl)
    e_cells, current = (
        [_in_cells(grid, each[axis], axis) for axis in range(3)] for each in (e, grid.on_edges * e)
    )
    return np.array([e_cells, h, current])


def _in_cells(grid: Grid, edges: Complexes, axis: int, along: int | None = None) -> Complexes:
    """The mean of each cell's four edges along `axis`, or their derivative `along` another."""
    for each in (2, 0, 1):  # Each turn works on the first axis of (z, x, y), and puts it last.
        edges = np.moveaxis(edges, 0, -1)
        if each == axis:
            edges = edges[..., :-1]
        elif each == along:
            edges = np.diff(edges) / np.diff(grid.lines[each])
        else:
            edges = (edges[..., 1:] + edges[..., :-1]) / 2
    return edges
