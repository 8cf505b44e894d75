"""Layers as a section, against the recursion: on land, under water, and at radio frequencies."""

import sys

import numpy as np

import mtinv
from mtinv import units
from mtinv.forward import section
from mtinv.forward.layered import impedance

rho, h, period = np.array([100, 2, 3000, 10.0]), np.array([400, 150, 20e3]), np.logspace(-3, 4, 8)
radio = np.array([1 / 216e3, 1e-6])
dielectric = np.sqrt(1j * units.omega_mu(radio) / units.admittivity(3000, 9, radio))
cases = {
    "land": (mtinv.Section(rho, h), period, impedance(rho, h, period)),
    "seafloor": (
        mtinv.Section(rho, h, water=mtinv.Water(0.3, 2000)),
        period[3:],
        impedance(rho, h, period[3:]),
    ),
    "radio": (mtinv.Section(rho[2:3], h[:0], permittivity=np.array([9])), radio, dielectric),
}
failed = False
for name, (model, periods, expected) in cases.items():
    found = section.solve(model, periods, [-300, 0, 5000])
    gap, tipper = (
        2 * np.abs(np.log([found.te, found.tm] / expected)).max(),
        np.abs(found.tipper).max(),
    )
    print(f"{name}: error {gap:.4%} of ρa, tipper {tipper:.0e}")
    failed |= not (gap < 1e-3 and tipper < 1e-7)
sys.exit(int(failed))
