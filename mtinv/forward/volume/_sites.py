"""E and H at sites, from E on the level of each and on the next.

Faraday's law gives H in the middle of the layer beneath. Ampère's, across the upper half of that
layer, carries it up to the level:

    Hx −= h/2 (σ Ey + ∂Hz/∂x),    Hy += h/2 (σ Ex − ∂Hz/∂y).

Each component is then interpolated linearly, as ModEM does: a site on a contact gets the mean of E.
"""

import numpy as np

from mtinv._types import Complexes, Floats, Ints
from mtinv.forward.volume.grid import Grid


def fields_at(
    grid: Grid, level: int, sites: Floats, e: Complexes, smooth: Complexes, omega_mu: float
) -> Complexes:
    """Ex, Ey, Hx, Hy and Hz, shape (sites, 5), at `sites` (n, 2) on one level.

    Args:
        e: Ex and Ey on the level, shape (2, nx + 1, ny + 1).
        smooth: the exact field (3, 2, nx + 1, ny + 1) of the solution's currents, on this level and
            the next. Differences would magnify what is left of the residual in `e`.
    """
    dx, dy = np.diff(grid.x)[:, None], np.diff(grid.y)
    h = grid.z[level + 1] - grid.z[level]
    ex, ey, ez = smooth[0, :, :-1], smooth[1, :, :, :-1], smooth[2, 0]
    by_curl = 1j / omega_mu
    hz = by_curl * (np.diff(ey[0], axis=0) / dx - np.diff(ex[0], axis=1) / dy)
    hx = by_curl * (np.diff(ez, axis=1) / dy - (ey[1] - ey[0]) / h)
    hy = by_curl * ((ex[1] - ex[0]) / h - np.diff(ez, axis=0) / dx)

    # Ex and Hy stand in the middles along x and on the lines along y; Ey and Hx the other way.
    middle_x, middle_y = ((lines[1:] + lines[:-1]) / 2 for lines in (grid.x, grid.y))
    beneath = grid.conductivity[level]
    e_x, e_y = e[0, :-1], e[1, :, :-1]
    hx -= h / 2 * (_on_lines(beneath.T, dx.T).T * e_y + _slope(hz.T, middle_x).T)
    hy += h / 2 * (_on_lines(beneath, dy) * e_x - _slope(hz, middle_y))

    x, y = sites.T
    return np.column_stack(
        [
            _bilinear(e_x, middle_x, grid.y, x, y),
            _bilinear(e_y, grid.x, middle_y, x, y),
            _bilinear(hx, grid.x, middle_y, x, y),
            _bilinear(hy, middle_x, grid.y, x, y),
            _bilinear(hz, middle_x, middle_y, x, y),
        ]
    )


def _on_lines(values: Floats, widths: Floats) -> Floats:
    """The mean of the cells on both sides of each line, along the last axis."""
    weights = np.pad(np.ravel(widths), 1)
    weighted = np.pad(values, ((0, 0), (1, 1))) * weights
    return (weighted[:, 1:] + weighted[:, :-1]) / (weights[1:] + weights[:-1])


def _slope(values: Complexes, middles: Floats) -> Complexes:
    """Along the last axis, on each line; 0 on the outer two."""
    return np.pad(np.diff(values) / np.diff(middles), ((0, 0), (1, 1)))


def _between(lines: Floats, at: Floats) -> list[tuple[Ints, Floats]]:
    """The two neighbours of each position, each with its weight."""
    place = np.interp(at, lines, np.arange(lines.size))
    first = np.clip(place.astype(int), 0, max(lines.size - 2, 0))
    return [(first, first + 1 - place), (np.minimum(first + 1, lines.size - 1), place - first)]


def _bilinear(values: Complexes, at_x: Floats, at_y: Floats, x: Floats, y: Floats) -> Complexes:
    terms = [a * b * values[i, j] for i, a in _between(at_x, x) for j, b in _between(at_y, y)]
    return np.sum(terms, axis=0)
