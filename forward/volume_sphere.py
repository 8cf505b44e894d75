"""Buried spheres on the automatic 3-D mesh, against their exact galvanic distortion."""

import sys

import numpy as np
from _spheres import distortion

from mtinv.earth.blocks import Blocks, Ellipsoid
from mtinv.forward import volume
from mtinv.forward.layered import impedance

SITES, PERIOD = [[0, 0], [400, 300], [700, -900]], 1e4
regional = impedance([100], [], [PERIOD]) * np.array([[0, 1], [-1, 0]])
worst = 0.0
for rho in (10, 2000):
    model = Blocks([100], [], (Ellipsoid((0, 0, 800), (500, 500, 500), rho),))
    exact = distortion(500, 800, 100 / rho, SITES) @ regional
    found = volume.solve(model, [PERIOD], SITES)
    gap = 2 * (np.abs(found.z[:, 0] - exact) / np.abs(exact).max(axis=2, keepdims=True)).max()
    print(f"{rho} Ωm in 100: {gap:.2%} in ρa (limit 1.5 %), estimated as {found.error.max():.2%}")
    worst = max(worst, gap)
sys.exit(int(not worst < 0.015))
