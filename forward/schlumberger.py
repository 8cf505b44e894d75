"""Schlumberger soundings with finite MN, against the two-layer image series and against SimPEG."""

import sys

import numpy as np
from simpeg.electromagnetics.static import resistivity as dc

from mtinv.forward.schlumberger import apparent_resistivity

ab2 = np.geomspace(1, 3000, 22)
mn2, n, first = ab2 / np.resize([3, 10, 50], 22), np.arange(1, 200_001)[:, None], 0.0
for below in (0.1, 20, 1e5):
    k = (below - 100) / (below + 100)
    near, far = (
        1 / r + 2 * (k**n / np.hypot(r, 2 * n * 7)).sum(axis=0) for r in (ab2 - mn2, ab2 + mn2)
    )
    exact = 100 * (near - far) * (ab2**2 - mn2**2) / (2 * mn2)
    first = max(first, np.abs(apparent_resistivity([100, below], [7], ab2, mn2) / exact - 1).max())
print(f"the image series, at contrasts up to 1000: {first:.1e}")

rho, h = np.array([300, 20, 2000, 50.0]), np.array([2, 15, 100.0])
sources = [
    dc.sources.Dipole(
        [dc.receivers.Dipole([[-b, 0, 0]], [[b, 0, 0]], data_type="apparent_resistivity")],
        [-a, 0, 0],
        [a, 0, 0],
    )
    for a, b in zip(ab2, mn2, strict=True)
]
peer = dc.Simulation1DLayers(survey=dc.Survey(sources), rho=rho, thicknesses=h).dpred()
second = np.abs(apparent_resistivity(rho, h, ab2, mn2) / peer - 1).max()
print(f"SimPEG, four layers: {second:.1e}")
sys.exit(int(not (first < 1e-4 and second < 1e-3)))
