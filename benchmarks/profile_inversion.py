"""The time and the memory of inverting a real profile, and a large one.

python benchmarks/profile_inversion.py [large]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from _common import DATA, command, mtinv

MODEL = mtinv.read_model(DATA / "modem-block2/m0.rho")
print(
    "the 15 real sites: {:.0f} s, {:.0f} MB".format(*command("invert2d", DATA / "pb-profile")),
    flush=True,
)

if "large" in sys.argv:
    with tempfile.TemporaryDirectory() as scratch:
        survey = mtinv.simulate(
            MODEL, np.geomspace(0.1, 1000, 30), np.linspace(300_100, 400_100, 100)
        )
        mtinv.write(survey, file := Path(scratch) / "line.csv")
        taken, peak = command("invert2d", file, "--iterations", 1)
    print(
        f"100 sites × 30 periods, one iteration and the appraisal: "
        f"{taken:.0f} s, {peak:.0f} MB (target: 8000)"
    )
