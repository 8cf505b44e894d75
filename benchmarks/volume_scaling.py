"""How the 3-D solver scales with cells, contrast and cores, and how near it comes to the peak.

The synthetic earth is a checkerboard of 6 × 6 × 3 boxes in a half-space of 100 Ωm.
"""

import itertools
import sys
import tempfile
import time

import numpy as np
from _common import cpu_seconds, mtinv, seconds, usage
from threadpoolctl import threadpool_limits

from mtinv._compiled import thread_limit
from mtinv.forward.volume import _equations, solver
from mtinv.forward.volume._background import Contrast
from mtinv.forward.volume._gridded import laid_out

SITES = np.array([[500.0, 500], [-1200, 2300]])
PERIOD = np.array([1.0])


def checkerboard(cells, contrast):
    count = round((2 * cells) ** (1 / 3))
    even = np.linspace(-1, 1, count + 1)
    across = 4000 * even + 40_000 * even**9
    down = 3000 * even[count // 2 :].clip(0) + 22_000 * even[count // 2 :].clip(0) ** 7
    down[0] = 0
    at, z = ((each[1:] + each[:-1]) / 2 for each in (across, down))
    x, z = at[:, None], z[:, None, None]
    inside = (np.abs(x) < 3000) & (np.abs(at) < 3000) & (z < 1500)
    sign = (-1) ** (x // 1000 + at // 1000 + z // 500)
    volume = mtinv.GriddedVolume(across, across, down, 100 * contrast ** (inside * sign / 2))
    return laid_out(volume, SITES)


def one_size(cells, contrast):
    """The seconds and the steps of one period."""
    grid, receivers = checkerboard(cells, contrast)
    with thread_limit(1):
        start = time.process_time()
        steps = solver.solve(grid, PERIOD, receivers).steps
    return time.process_time() - start, steps.max()


def share_of_peak():
    """GFLOP/s of the products over a whole solution, and of one large single-precision product."""
    grid, receivers = checkerboard(1e6, 100)
    steps = solver.solve(grid, PERIOD, receivers).steps.sum()
    sheets = Contrast(grid.with_layers(grid.layers_for(PERIOD[0], 0))).varies.sum()
    operations = steps * sheets * 8 * grid.x.size * grid.y.size * (grid.x.size + grid.y.size)
    matrix = np.ones((2048, 2048), np.float32)
    with threadpool_limits(1):
        ours, product = cpu_seconds(
            lambda: solver.solve(grid, PERIOD, receivers), lambda: matrix @ matrix, rounds=2
        )
    return operations / ours / 1e9, 2 * 2048**3 / product / 1e9


def use(method):
    _equations.MODERATE = {"contraction": np.inf, "potentials": 0}[method]


CONTRAST_FOR = {"contraction": 100, "potentials": 1e5}

if sys.argv[1:]:  # Each size runs in a process of its own, for its memory.
    cells, method, path = sys.argv[1:]
    use(method)
    np.savetxt(path, one_size(float(cells), CONTRAST_FOR[method]))
    sys.exit()

for method in CONTRAST_FOR:
    use(method)
    one_size(1e3, 10)
    for contrast in (10, 100, 1e3, 1e4, 1e5):
        spent, steps = one_size(1e5, contrast)
        print(f"{method} at {contrast:g}: {spent:.2f} s, {steps} steps", flush=True)

with tempfile.TemporaryDirectory() as folder:
    for cells, method in itertools.product((1e5, 1e6, 4e6), CONTRAST_FOR):
        _, peak = usage(sys.executable, __file__, cells, method, f"{folder}/found")
        spent, steps = np.loadtxt(f"{folder}/found")
        print(
            f"{cells:g} cells, {method}: {spent:.1f} s, {steps:.0f} steps, {peak:.0f} MB",
            flush=True,
        )

use("contraction")
print("{:.0f} of {:.0f} GFLOP/s".format(*share_of_peak()))

for method, contrast in CONTRAST_FOR.items():
    use(method)
    grid, receivers = checkerboard(2.5e5, contrast)

    def on(count, grid=grid, receivers=receivers):
        with thread_limit(count):
            solver.solve(grid, np.geomspace(0.1, 100, 6), receivers)

    one, two = seconds(lambda: on(1), lambda: on(2), rounds=2)
    print(f"two cores by {method}: {one / two:.2f}×")
