"""TM over a vertical contact on a perfect conductor, against d'Erceville and Kunetz's series."""

import sys

import numpy as np

import mtinv
from mtinv import units
from mtinv.forward import section

RHO, DEPTH, PERIOD = np.array([10.0, 1000.0]), 10_000.0, 10.0
SITES = np.array([-8000, -2000, -1000, 1000, 2000, 8000.0])


def exact(y):
    """Hx is each side's layered field, plus sines in z that die away from the contact."""
    k = (np.arange(20_000)[:, None] + 0.5) * np.pi / DEPTH
    alpha = np.sqrt(1j * units.omega_mu(PERIOD) / RHO)
    gamma, side = np.sqrt(k**2 + alpha**2), int(y > 0)
    layered = -2 / (DEPTH * k) * (alpha / gamma) ** 2
    stiff = RHO * gamma
    size = (layered[:, 1 - side] - layered[:, side]) * stiff[:, 1 - side] / stiff.sum(axis=1)
    series = (size * k[:, 0] * np.exp(-gamma[:, side] * abs(y))).sum()
    return RHO[side] * (alpha[side] * np.tanh(alpha[side] * DEPTH) - series)


def error(model, sites):
    found = section.solve(model, [PERIOD], sites).tm[:, 0]
    return 2 * np.abs(np.log(found / [exact(y) for y in sites])).max()


right = mtinv.Body.rectangle((0, np.inf), (0, DEPTH), RHO[1])
model = mtinv.Section(np.array([RHO[0], 1e-12]), np.array([DEPTH]), (right,))
automatic = error(model, np.r_[SITES, -10, 10])
print(f"automatic mesh, down to 10 m from the contact: error {automatic:.3%} of ρa")

errors = []
for size in (500, 250, 125):
    y, z = np.arange(-60e3, 60e3 + 1, size), np.r_[np.arange(0, DEPTH + 1, size), DEPTH + 1e-3]
    errors.append(
        error(mtinv.GriddedSection(y, z, model.resistivity_at(y[:-1], z[:-1, None])), SITES)
    )
    print(f"cells of {size} m: error {errors[-1]:.3%}")
order = np.log2(errors[-2] / errors[-1])
print(f"order of convergence: {order:.2f}")
sys.exit(int(not (automatic < 0.01 and 1.8 < order < 2.2)))
