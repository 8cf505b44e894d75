"""The Höfer salt dome as a cylinder, and how wrong a 2-D model of it is.

    python examples/hoefer.py [FOLDER]

It is a reconstruction: Breymann's sites are not in the text.
"""

import sys
from pathlib import Path

import numpy as np

import mtinv

model, sites = mtinv.read_model("hoefer-dome"), np.array([0, 500, 950, 1050, 1300, 2000, 4000])
dome, wall = (mtinv.simulate(each, [2, 200], sites) for each in (model, model.cut()))
print("ρa at 200 s\n y (m)     ρ∥    2-D     ρ⊥    2-D")
for round_, flat in zip(dome, wall, strict=True):
    print(
        f"{round_.y:6.0f}", *(f"{s.rho[1, i, 1 - i]:6.3g}" for i in (0, 1) for s in (round_, flat))
    )
if len(sys.argv) > 1:
    mtinv.plot.profiles(dome).savefig(Path(sys.argv[1]) / "profiles.png")
