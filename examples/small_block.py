"""From which period do Groom and Bailey's model and Ritter's hold over a small, shallow block?

    python examples/small_block.py [FOLDER]

The data are synthetic, and the regional impedance Zr is that of the host. Each site gets the real
matrices that best explain its response from some period on:

    Groom and Bailey:  Z = C Zr,                  and no tipper
    Ritter:            Z = C Zr (I + D Zr)⁻¹,     tipper = Dz Zr (I + D Zr)⁻¹
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import mtinv
from mtinv.data.array import TIPPER_FLOOR
from mtinv.earth.blocks import Block, Blocks

HOST, LENGTH = 100, 600  # Ωm and m
BLOCK = Block(x=(-LENGTH / 2, LENGTH / 2), y=(-150, 150), z=(20, 200), resistivity=1)
SITES = [[100, 50], [250, 100], [150, 250], [400, 100], [450, 350]]  # two on it, three beside it
PERIODS = np.geomspace(1e-3, 1e3, 13)
ERROR = 0.02  # of √|Zxy Zyx| of the host: a model holds if it misses no datum by more
STARTS = PERIODS[:-2]  # A band of fewer than three periods would test nothing.


def real_solution(terms, values):
    """The real x of Σₖ terms[k] x[k] = values that fits best, and what is left of the values."""
    matrix = np.reshape(terms, (len(terms), -1)).T
    stacked = [np.concatenate([each.real, each.imag]) for each in (matrix, values.ravel())]
    x = np.linalg.lstsq(*stacked)[0]
    return x, values - np.tensordot(x, terms, 1)


def misses(z, tipper, regional):
    """The worst misses in errors, of Groom and Bailey's Z and tipper and then of Ritter's."""
    size = np.abs(regional[:, :1, 1:])
    units = np.eye(4).reshape(4, 1, 2, 2)  # one for each element of C, or of D
    of_c, of_d = units @ regional / size, -z @ units @ regional / size
    _, galvanic = real_solution(of_c, z / size)
    x, magnetic = real_solution(np.concatenate([of_c, of_d]), z / size)
    horizontal = np.eye(2) + x[4:].reshape(2, 2) @ regional
    _, vertical = real_solution(regional.swapaxes(0, 1), (tipper[:, None] @ horizontal)[:, 0])
    left = galvanic, tipper / TIPPER_FLOOR, magnetic, vertical / TIPPER_FLOOR
    return [np.abs(each).max() / ERROR for each in left]


(host,) = mtinv.simulate(mtinv.LayeredEarth([HOST], []), PERIODS)
stations = mtinv.simulate(Blocks([HOST], [], (BLOCK,)), PERIODS, SITES, tolerance=0.02)
worst = np.array(
    [
        np.max([misses(s.z[first:], s.tipper[first:], host.z[first:]) for s in stations], axis=0)
        for first in range(STARTS.size)
    ]
)
names = "Groom–Bailey, Z", "Groom–Bailey, tipper", "Ritter, Z", "Ritter, tipper"
for name, miss in zip(names, worst.T, strict=True):
    if miss[-1] > 1:
        print(f"{name}: does not hold from {STARTS[-1]:g} s")
        continue
    around = np.flatnonzero(miss > 1).max() + np.array([1, 0])
    start = np.exp(np.interp(0, np.log(miss[around]), np.log(STARTS[around])))
    lengths = mtinv.units.skin_depth(HOST, start) / LENGTH
    print(f"{name}: holds from {start:.2g} s, where the host's skin depth is {lengths:.1f} lengths")

if len(sys.argv) > 1:
    figure = Figure((6.5, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="shortest period (s)", ylabel="worst miss (errors of 2 %)")
    axes.loglog(STARTS, worst, "o-", label=names)
    axes.axhline(1, color="black", ls=":")
    axes.legend()
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    figure.savefig(Path(sys.argv[1]) / "small_block.png")
