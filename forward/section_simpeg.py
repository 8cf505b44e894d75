"""Two buried blocks by mtinv and by SimPEG, on the same mesh.

The schemes differ (nodes against edges, and in how they find surface fields), so they must come
together as the mesh is refined.
"""

import sys

import numpy as np
from _peer import simpeg_response, with_air

import mtinv
from mtinv.forward import section

PERIOD, SITES = [0.1, 1, 10], np.arange(-3000, 3001, 500.0)
BLOCKS = (
    mtinv.Body.rectangle((-2000, -500), (500, 1500), 10),
    mtinv.Body.rectangle((1000, 2500), (800, 2500), 1000),
)
MODEL = mtinv.Section(np.array([100]), np.array([]), BLOCKS)


def gap(first, second):
    return 2 * np.abs(np.log(first / second)).max(axis=(1, 2))


converged = section.solve(MODEL, PERIOD, SITES)
converged, gaps = np.array([converged.te, converged.tm]), []
for size in (100, 50):
    padding = np.cumsum(size * (1 + size / 300) ** np.arange(1, 100))
    padding, top = padding[padding < 200e3], np.linspace(0, 1, 1 + 1500 // size) ** 2 * 500
    y = np.r_[-3500 - padding[::-1], np.arange(-3500, 3501, size), 3500 + padding]
    z = np.r_[top[:-1], np.arange(500, 2501, size), 2500 + padding]
    grid = mtinv.GriddedSection(y, z, MODEL.resistivity_at(y[:-1], z[:-1, None]))
    response = section.solve(grid, PERIOD, SITES)
    ours = np.array([response.te, response.tm])
    theirs = np.array(simpeg_response(*with_air(grid, response), PERIOD, SITES))
    gaps.append(gap(ours, theirs))
    print(
        f"cells of {size} m, TE and TM in % of ρa: they differ by {np.round(100 * gaps[-1], 2)}; "
        f"from the converged response mtinv is {np.round(100 * gap(ours, converged), 2)}, "
        f"SimPEG {np.round(100 * gap(theirs, converged), 2)}"
    )
sys.exit(int(not ((gaps[1] < 0.02) & (gaps[1] < gaps[0])).all()))
