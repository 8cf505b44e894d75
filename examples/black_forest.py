"""Schmucker's telluric vectors in the Black Forest: a reconstruction from his printed numbers.

At 100 s the north-west vector is 5–10 times the longer, in a frame at N43°E. A layered earth under
galvanic distortion does that, and then all three estimates of the regional phase agree.
"""

import numpy as np

import mtinv
from mtinv.analysis import tensor
from mtinv.forward.distortion import distort, galvanic

(regional,) = mtinv.simulate(mtinv.LayeredEarth([1000, 50], [15e3]), np.geomspace(10, 1000, 9))
print(f"The regional phase at 100 s is {regional.phase[4, 0, 1]:.1f}°.")
stations = [
    distort(regional, galvanic(splitting=(1 - ratio) / (1 + ratio), strike=43))
    for ratio in (5, 7, 10)
]
for station in stations:
    found = tensor.telluric(station.z[4])
    phases = ", ".join(
        f"{found[f'x_{way}_phase']:.1f}°" for way in ("element", "ellipse", "length")
    )
    print(
        f"frame N{found['strike']:.0f}°E, ratio "
        f"{found['x_real'] / found['y_real']:.0f}, phases {phases}"
    )
print(f"Verdict: {mtinv.distortion(stations).verdict}")
