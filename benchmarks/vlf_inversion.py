"""Smooth sections from synthetic VLF profiles over two random sheets: where, and how fast.

python benchmarks/vlf_inversion.py [COUNT]

The readings come from the line-current solver. They have no errors, and no option is given.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from _common import command
from scipy.signal import find_peaks

import mtinv
from mtinv.data.profile import Profile, columns_of
from mtinv.earth.conductor import Conductor, Sheet
from mtinv.earth.near_surface import NearSurface
from mtinv.forward.near_surface import vlf

LENGTH = 500.0
DEEPEST = 60.0  # metres down to which conductors are sought
BOTH = ("in_phase", "out_of_phase")
PARTS = (BOTH, BOTH, BOTH[:1], BOTH[1:])
FREQUENCIES = ((16e3, 24e3), (20e3, 216e3))


def ground(rng):
    """A model, and the y of its sheets' tops."""
    conductors, tops = [], rng.uniform((90, 290), (210, 410))
    for y in tops:
        depth = rng.uniform(3, 15)
        sheet = Sheet(y=y, depth=depth, base=depth + rng.uniform(25, 60), dip=rng.uniform(60, 120))
        conductors.append(Conductor(sheet, conductance=0.2 * 15 ** rng.random()))
    model = NearSurface(
        host_resistivity=200 * 25 ** rng.random(),
        host_permittivity=rng.uniform(4, 10),
        conductors=tuple(conductors),
    )
    return model, tops


def readings(model, spacing, frequencies, parts, rng):
    """With noise of 0.3 to 2 %, and an offset of some 3 % for each curve."""
    y, noise = np.arange(0, LENGTH + 1, spacing), rng.uniform(0.3, 2)
    found = []
    for frequency in frequencies:
        tipper = 100 * vlf.tipper(model, frequency, y)
        for part in parts:
            exact = tipper.real if part == "in_phase" else tipper.imag
            value = exact + rng.normal(0, 3) + rng.normal(0, noise, y.size)
            found.append(Profile(part, y, value, frequency=frequency))
    return found


def conductors_in(section):
    """The y of the two most prominent peaks in each column's greatest conductivity."""
    y = (section.y_edges[1:] + section.y_edges[:-1]) / 2
    best = -np.log(section.resistivity[section.z_edges[1:] < DEEPEST].min(axis=0))
    peaks, about = find_peaks(best, prominence=0)
    return np.sort(y[peaks[np.argsort(-about["prominences"])[:2]]])


rows = []
for seed in range(1000, 1000 + int(sys.argv[1] if sys.argv[1:] else 60)):
    rng = np.random.default_rng(seed)
    model, tops = ground(rng)
    spacing, parts = rng.choice([5, 10, 20]), PARTS[rng.integers(len(PARTS))]
    profiles = readings(model, spacing, FREQUENCIES[rng.integers(2)], parts, rng)
    began = time.process_time()
    fit = mtinv.invert2d(profiles)
    taken = time.process_time() - began
    miss = np.abs(conductors_in(fit.model) - tops).max()
    rows.append(
        (" and ".join(parts), miss <= spacing, taken, fit.start[0, 0] / model.host_resistivity)
    )
    if miss > spacing:
        print(f"seed {seed}: {miss:.0f} m off, with {rows[-1][0]} every {spacing} m", flush=True)
names, found, taken, hosts = map(np.array, zip(*rows, strict=True))
for name in np.unique(names):
    own = found[names == name]
    print(f"{name}: both within one spacing in {own.sum()} of {own.size}")
print(f"CPU time: median {np.median(taken):.1f} s, at most {taken.max():.1f} s (target: 20)")
print("chosen over true host, 10, 50 and 90 %:", np.percentile(hosts, (10, 50, 90)).round(2))

with tempfile.TemporaryDirectory() as scratch:
    for spacing in (10, 5, 2):
        columns = columns_of(readings(model, spacing, FREQUENCIES[1], BOTH, rng))
        table = np.transpose(list(columns.values()))
        file = Path(scratch) / "line.csv"
        np.savetxt(file, table, "%.2f", ",", header=",".join(columns), comments="")
        taken, peak = command("invert2d", file, "--out", Path(scratch) / f"run{spacing}")
        print(f"the command with its report, every {spacing} m: {taken:.1f} s, {peak:.0f} MB")
