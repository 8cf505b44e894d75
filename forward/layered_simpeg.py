"""The layered solver against SimPEG's recursion, which lists layers bottom up and has z upward."""

import sys

import numpy as np
from scipy.constants import mu_0
from simpeg.electromagnetics import natural_source

from mtinv.forward.layered import impedance
from mtinv.units import MU0

TOLERANCE = 1e-9


def main():
    rng, period, worst = np.random.default_rng(0), np.logspace(-6, 6, 49), 0.0
    simulation = natural_source.Simulation1DRecursive()
    for count in np.tile(np.arange(1, 11), 30):
        rho, h = 10 ** rng.uniform(-2, 6, count), 10 ** rng.uniform(-2, 5.5, count - 1)
        # SimPEG takes the measured μ0, which differs from 4π·1e-7 in the tenth digit.
        peer = -simulation._get_recursive_impedances(MU0 / mu_0 / period, h[::-1], 1 / rho[::-1])
        worst = max(worst, np.abs(impedance(rho, h, period) / peer - 1).max())
    print(f"300 earths of 0.01 to 1e6 Ωm, 1e-6 to 1e6 s: greatest relative difference {worst:.1e}")
    return int(not worst < TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
