"""A buried conductive cylinder at an inductive period, beside SimPEG's 3-D solver on two meshes.

SimPEG has not converged on these, so its time is no measure for ours.
"""

import numpy as np
from _common import mtinv, seconds

from mtinv.earth.solids import Cylinder, Disc
from mtinv.forward import blocks, cylinder

MODEL, HOST, PERIOD = (
    Cylinder([100], [], (Disc(1000, (500, 1500), 10),)),
    mtinv.LayeredEarth([100], []),
    0.1,
)
X, Y = np.array([0.0, 0, 0, 700]), np.array([0.0, 600, 1400, 700])


def simpeg(cell):
    def resistivity_at(x, y, z):
        offsets = (np.arange(5) - 2) / 5 * cell
        inside = np.mean([np.hypot(x + a, y + b) < 1000 for a in offsets for b in offsets], axis=0)
        return 1 / (0.01 + 0.09 * inside * (z > 500) * (z < 1500))

    across = blocks.lines(np.array([-1000, 1000]), cell, 5000)
    down = blocks.lines(np.array([0, cell / 4, 500, 1500]), cell, 5000, first=(cell / 4, cell))
    return blocks.on_mesh(across, across, down, resistivity_at, HOST, PERIOD, X, Y)


def gap(first, second):
    return 2 * (np.abs(first - second) / np.abs(first[:, :1, 1:])).max()


z, tipper, _ = cylinder.solve(MODEL, [PERIOD], X, Y)
ours, dome = seconds(
    lambda: cylinder.solve(MODEL, [PERIOD], X, Y),
    lambda: mtinv.simulate(mtinv.read_model("hoefer-dome")),
    rounds=2,
)
print(f"one period: {ours:.2f} s; Höfer, 11 sites × 10 periods: {dome:.1f} s", flush=True)
coarse, fine = simpeg(400), simpeg(200)
print(
    f"SimPEG's two meshes differ by {gap(fine[0], coarse[0]):.1%} of ρa; mtinv "
    "differs from the finer by "
    f"{gap(fine[0], z[:, 0]):.1%} (coarser: {gap(coarse[0], z[:, 0]):.1%}), and in tipper by "
    f"{np.abs(fine[1] - tipper[:, 0]).max():.3f}"
)
