"""Two upright sealed sheets, by boundary elements and by finite volumes with a face on each
side."""

import sys

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from mtinv.earth.near_surface import Conductor, NearSurface, Redox
from mtinv.forward.near_surface import self_potential

SHEETS, REACH, STEP = [(0, 2, 20), (8, 1, 12)], 3.0, 0.125  # y, top and base; R/ρ; the cells' size
redox, padding = (
    Redox(np.zeros(2), np.array([0.5, -0.2]), 20),
    np.cumsum(STEP * 1.2 ** np.arange(1, 55)),
)
y = np.r_[-6 - padding[::-1], np.arange(-6, 14.01, STEP), 14 + padding]
z = np.r_[np.arange(0, 22.01, STEP), 22 + padding]
middle_y, middle_z, width, height = (
    (y[1:] + y[:-1]) / 2,
    (z[1:] + z[:-1]) / 2,
    np.diff(y),
    np.diff(z),
)
cell = np.arange(width.size * height.size).reshape(height.size, -1)
across, down = height[:, None] / np.diff(middle_y), width / np.diff(middle_z)[:, None]
links = [(cell[:-1], cell[1:], down, 0 * down), (cell[:, :-1], cell[:, 1:], across, 0 * across)]
for number, (at, top, base) in enumerate(SHEETS):
    rows, column = (middle_z > top) & (middle_z < base), np.abs(y - at).argmin()
    across[rows, column - 1], sheet = 0, np.full(rows.sum(), cell.size + number)
    face = height[rows] / (REACH + STEP / 2)
    links += [
        (sheet, cell[rows, side], face, redox.at(middle_z[rows])) for side in (column - 1, column)
    ]
a, b, conductance, eh = (
    np.concatenate([np.ravel(part) for part in parts]) for parts in zip(*links, strict=True)
)
nodes = sparse.eye_array(cell.size + len(SHEETS), format="csr")[:, 1:]  # The first is held at 0.
drop = nodes[a] - nodes[b]
solved = np.r_[
    0,
    spsolve((drop.T @ sparse.diags_array(conductance) @ drop).tocsc(), drop.T @ (conductance * eh)),
]
sites, gaps = np.linspace(-5, 13, 10), {}
expected = np.interp(sites, middle_y, solved[: width.size])
for sealed in (True, False):
    conductors = tuple(
        Conductor(np.array([[at, top], [at, base]]), 1000 * REACH, sealed=sealed)
        for at, top, base in SHEETS
    )
    gaps[sealed] = (
        1e3
        * np.abs(
            self_potential(NearSurface(conductors=conductors, redox=redox), sites) - expected
        ).max()
    )
print(
    f"sealed sheets are {gaps[True]:.2f} mV off the finite volumes; porous ones would "
    f"be {gaps[False]:.1f} mV"
)
sys.exit(int(not gaps[True] < 0.5))
