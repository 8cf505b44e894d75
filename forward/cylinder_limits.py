"""The cylinder in its layered, two-dimensional and galvanic limits."""

import sys
from pathlib import Path

import numpy as np

import mtinv
from mtinv.earth.solids import Cylinder, Disc
from mtinv.forward import cylinder, section
from mtinv.forward.layered import impedance

period, wide = np.array([0.1, 1, 10]), Cylinder([100, 10], [2000], (Disc(2e6, (300, 800), 5),))
z, _, _ = cylinder.solve(wide, period, [0, 700], [0, -400])
exact = impedance([100, 5, 100, 10], [300, 500, 1200], period)
layered = 2 * np.abs(z / exact[:, None, None] - [[0, 1], [-1, 0]]).max()
print(f"a disc 4000 km across, against the layers: {layered:.3%} (limit 0.1 %)")

y = 2e6 + np.array([-500, 400])
(z, tipper, _), flat = cylinder.solve(wide, period, 0, y), section.solve(wide.cut(), period, y)
rim = np.abs(
    [
        2 * np.log(z[..., 0, 1] / flat.te),
        2 * np.log(-z[..., 1, 0] / flat.tm),
        tipper[..., 1] - flat.tipper,
    ]
).max()
print(f"its rim, against the 2-D solver: {rim:.2%} (limit 1 %)")

# Over a 2-D earth, the field along strike is the regional one.
w = cylinder.interstation(wide, period, 0, y)
between = np.abs([w[..., 1, 1] - flat.w, w[..., 0, 0] - 1]).max()
print(f"W at that rim, against the 2-D solver: {between:.2%} (limit 0.5 %)")

case = Path(__file__).parent / "cases/cylinder-galvanic"
expected = np.loadtxt(case.with_suffix(".csv"), delimiter=",", skiprows=1)[:, 2:]
found = np.array(
    [s.rho[0, [0, 1], [1, 0]] for s in mtinv.simulate(mtinv.read_model(case.with_suffix(".toml")))]
)
galvanic = np.abs(found / expected - 1).max()
print(f"the galvanic closed form: {galvanic:.2%} (limit 3 %)")
sys.exit(int(not (layered < 1e-3 and rim < 0.01 and between < 0.005 and galvanic < 0.03)))
