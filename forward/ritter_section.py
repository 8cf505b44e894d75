"""Ritter's model against induction that does not assume it.

Beside a small 2-D conductor, the tipper's phase must tend to that of the regional impedance at long
periods, and its size to that of a line current driven by the regional electric field.
"""

import sys

import numpy as np

import mtinv
from mtinv.forward import section
from mtinv.forward.layered import impedance

layers, period = (np.array([1000, 30]), np.array([20e3])), np.logspace(-3, 3, 7)
body = mtinv.Body.rectangle((-100, 100), (200, 400), 2)
tipper = section.solve(mtinv.Section(*layers, (body,)), period, [600]).tipper[0]
line_current = 200 * 200 * (1 / 2 - 1 / 1000) * 600 / (2 * np.pi * (600**2 + 300**2))
ratio = tipper / (line_current * impedance(*layers, period))
for row in zip(period, np.angle(ratio, deg=True), np.abs(ratio), strict=True):
    print(
        "{:g} s: the tipper is {:+.1f}° off Ritter's in phase, and {:.2f} of its size".format(*row)
    )
sys.exit(int(not (abs(ratio[-1] - 1) < 0.02 and abs(np.angle(ratio[0], deg=True)) > 30)))
