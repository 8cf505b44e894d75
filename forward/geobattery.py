"""The geobattery against the exact vertical sheet, and against another boundary-element code."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import mtinv
from mtinv.earth.near_surface import Conductor, NearSurface, Redox
from mtinv.forward.near_surface import self_potential

length, gradient, y = 40, 0.01, np.array([0.5, 2, 10, 40, 200])
t = 1 / (y / length + np.hypot(1, y / length))
exact = -2 * gradient * length / np.pi * (1 - (1 - t**2) * np.arctanh(t) / t)
redox = Redox(np.array([0, 100]), np.array([0.3, 0.3 - 100 * gradient]))
sheet = NearSurface(conductors=(Conductor(np.array([[0, 0], [0, length]])),), redox=redox)
gaps = [np.abs(self_potential(sheet, y) / exact - 1).max()]
print(f"the vertical sheet: {gaps[0]:.3%}")

for name in ("dipping-sheet", "two-conductors"):
    case = Path(__file__).parent / "cases" / name
    model, expected = (
        mtinv.read_model(case.with_suffix(".toml")),
        np.loadtxt(case.with_suffix(".csv"), delimiter=",", skiprows=1),
    )
    linear = self_potential(model, expected[:, 0])
    gaps.append(np.abs(linear - expected[:, 1] / 1e3).max())
    print(f"{name}: {1e3 * gaps[-1]:.2f} mV")

for thermal in (0.025, 0.25, 2.5):
    kinetic = replace(
        model, conductors=tuple(replace(c, thermal_voltage=thermal) for c in model.conductors)
    )
    gap = np.abs(self_potential(kinetic, expected[:, 0]) - linear).max()
    print(f"Butler–Volmer with RT/nF = {thermal} V is {1e3 * gap:.3f} mV off the linear law")
sys.exit(int(not (max(gaps) < 1e-3 and gap < 1e-5)))
