"""The layered solver against Wait's tanh recursion in 60-digit arithmetic."""

import sys

import mpmath
import numpy as np

from mtinv.forward.layered import impedance

TOLERANCE = 1e-12


def exact(resistivity, thickness, period):
    with mpmath.workdps(60):
        induction = 2j * mpmath.pi / period * 4 * mpmath.pi / 10**7
        z = mpmath.sqrt(induction * resistivity[-1])
        for rho, h in zip(resistivity[-2::-1], thickness[::-1], strict=True):
            own, tanh = mpmath.sqrt(induction * rho), mpmath.tanh(mpmath.sqrt(induction / rho) * h)
            z = own * (z + own * tanh) / (own + z * tanh)
        return complex(z)


def main():
    rng, period, worst = np.random.default_rng(0), np.logspace(-6, 6, 25), 0.0
    for count in np.tile(np.arange(1, 11), 6):
        rho, h = 10 ** rng.uniform(-2, 6, count), 10 ** rng.uniform(-2, 5.5, count - 1)
        reference = [exact(rho.tolist(), h.tolist(), t) for t in period.tolist()]
        worst = max(worst, np.abs(impedance(rho, h, period) / reference - 1).max())
    print(f"60 earths of 0.01 to 1e6 Ωm, 1e-6 to 1e6 s: greatest relative error {worst:.1e}")
    return int(not worst < TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
