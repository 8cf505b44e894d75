"""ModEM's 2-D blocks, solved and inverted beside its Mod2DMT, by the clock and on all cores."""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from _common import DATA, command, mtinv, seconds
from _sections import truth_on

from mtinv.forward.section._gridded import _remembered

PROGRAM, FOLDER = "Mod2DMT", DATA / "modem-block2"
if not shutil.which(PROGRAM):
    print(f"Skipped: ModEM's {PROGRAM} is not on the PATH.")
    sys.exit()
TRUE, STATIONS = mtinv.read_model(FOLDER / "m0.rho"), mtinv.read_survey(FOLDER / "de_JT.dat")


def modem(*arguments):
    subprocess.run([PROGRAM, *map(str, arguments)], cwd=scratch, check=True, capture_output=True)


def forward():
    mtinv.simulate(TRUE, STATIONS[0].period, [station.y for station in STATIONS])


def afresh():
    """On a grid that is new to the solver."""
    _remembered.cache_clear()
    forward()


def invert():
    _remembered.cache_clear()
    stations, start = mtinv.read_survey(FOLDER / "de_JT.dat"), mtinv.read_model(FOLDER / "pr.rho")
    fits.append(mtinv.invert2d(stations, start=start, floor=0))


def decades(model):
    true, under = truth_on(model, TRUE, fits[0].transect.y, 50e3)
    return np.sqrt(np.mean((np.log10(model.resistivity) - true)[under] ** 2))


fits = []
with tempfile.TemporaryDirectory() as scratch:
    for name in ("m0.rho", "pr.rho", "de_JT.dat"):  # ModEM cuts long paths short.
        shutil.copy(FOLDER / name, scratch)
    theirs, new, known = seconds(
        lambda: modem("-F", "m0.rho", "de_JT.dat", "out.dat"), afresh, forward, rounds=15
    )
    print(f"forward: ModEM {1e3 * theirs:.0f} ms, with its files")
    for name, ours in (("a new grid", new), ("a known grid", known)):
        print(f"  ours on {name}, without files: {1e3 * ours:.1f} ms, {theirs / ours:.1f}×")
    theirs, ours = seconds(lambda: modem("-I", "NLCG", "pr.rho", "de_JT.dat"), invert, rounds=2)
    print(f"inversion: ModEM {theirs:.1f} s, ours {ours:.2f} s: {theirs / ours:.1f}×")
    last = mtinv.read_model(max(Path(scratch).glob("*NLCG_*.rho")))
    rms = re.findall(r"rms= *([\d.]+)", next(Path(scratch).glob("*NLCG.log")).read_text())[-1]
print(f"ModEM ends at RMS {float(rms):.2f}, {decades(last):.3f} decades from the truth")
print(f"ours at RMS {fits[0].rms:.2f}, {decades(fits[0].model):.3f} decades")
taken, peak = command("invert2d", FOLDER / "de_JT.dat", "--start", FOLDER / "pr.rho", "--floor", 0)
print(f"as a command, with Python's start: {taken:.2f} s ({theirs / taken:.1f}×) and {peak:.0f} MB")
