"""Thin sheets as line currents, against finite elements and against the 2-D solver."""

import sys
from pathlib import Path

import numpy as np

import mtinv
from mtinv.earth.near_surface import Conductor, NearSurface
from mtinv.forward import near_surface, section

expected = np.genfromtxt(Path(__file__).parent / "cases/vlf-plate.csv", delimiter=",", names=True)
plate = NearSurface(2000, conductors=(Conductor(np.array([[0, 5], [0, 45]]), conductance=0.2),))
found = np.concatenate(
    [near_surface.tipper(plate, 1 / row["period_s"], row["y_m"]) for row in expected]
)
first = np.abs(found - expected["tipper_re"] - 1j * expected["tipper_im"]).max()
print(f"vlf-plate as a sheet of 0.2 S: {first:.4f} in tipper (limit 0.015)")

y, frequency, width = np.arange(-100, 141, 10.0), np.array([20.3e3, 216e3]), 0.1
body = mtinv.Body.dyke(0, 2, width, 38, 45, width * np.sin(np.pi / 4) / 0.3)
solved = section.solve(mtinv.Section([1500], [], [body], permittivity=[9]), 1 / frequency, y).tipper
sheet = NearSurface(1500, 9, (Conductor(np.array([[0, 2], [38, 40]]), conductance=0.3),))
second = np.abs(np.transpose([near_surface.tipper(sheet, f, y) for f in frequency]) - solved).max()
print(
    f"a dipping sheet, with permittivity: {second:.4f} of up to "
    f"{np.abs(solved).max():.2f} (limit 0.005)"
)
sys.exit(int(not (first < 0.015 and second < 0.005)))
