"""From which period do Groom and Bailey's model and Ritter's hold over a small 3-D conductor?

Over a layered region, galvanic distortion alone leaves the phases regional. Ritter's model adds a
tipper that is a real multiple of the regional impedance. The cylinder's full induction tests both.
"""

import numpy as np

import mtinv
from mtinv.analysis import tensor
from mtinv.earth.solids import Cylinder, Disc
from mtinv.forward import cylinder
from mtinv.forward.layered import impedance

period, model = np.logspace(-3, 3, 7), Cylinder([100], [], (Disc(300, (20, 200), 1),))
(z,), (tipper,), _ = cylinder.solve(model, period, [280], [280], tolerance=0.03)
phases = tensor.phase_tensor(z)
galvanic = np.maximum(np.abs(phases["phase_max"] - 45), np.abs(phases["phase_min"] - 45))
magnetic = np.abs(np.angle(tipper[:, 1] / impedance([100], [], period), deg=True))
print("period (s)  skin depth / size  phases off (°)  tipper off (°)")
for row in zip(period, mtinv.units.skin_depth(100, period) / 600, galvanic, magnetic, strict=True):
    print("{:10g} {:18.1f} {:15.1f} {:15.1f}".format(*row))
for name, miss in (("Groom and Bailey's phases", galvanic), ("Ritter's tippers", magnetic)):
    print(f"{name} hold from {period[np.flatnonzero(miss > 2).max() + 1]:g} s, to 2°.")
