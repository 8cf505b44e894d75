"""Whole commands on the East Tennant survey.

python benchmarks/survey.py [PYTHON_WITH_MTPY]
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from _common import DATA, command, process

files = sorted((DATA / "east-tennant").glob("*.edi"))
python = sys.argv[1] if len(sys.argv) > 1 else sys.executable
pairs = [(command("show", files[0])[0], process(python, "-c", "import mtpy")[0]) for _ in range(3)]
ours, theirs = map(min, zip(*pairs, strict=True))
print(f"show: {ours:.2f} s, {ours / theirs:.2f} of the time of `import mtpy` (target: 0.2)")

command("invert", files[0])
# The two take turns, and the least time of each counts, so that load falls on both alike.
best = {"--no-plots": (np.inf, np.inf), "": (np.inf, np.inf)}
for flag in [*best] * 2:
    with tempfile.TemporaryDirectory() as folder:
        before = sum(os.times()[2:4])
        taken, _ = command("invert", *files, "--out", folder, *flag.split())
        best[flag] = np.minimum(best[flag], (taken, sum(os.times()[2:4]) - before))
        if not flag:
            megabytes = (Path(folder) / "report.html").stat().st_size / 1e6
for clock, without, whole in zip(("wall", "processor"), *best.values(), strict=True):
    print(
        f"{clock} time with figures and report: {whole:.1f} s, {whole / without:.2f} of the "
        f"{without:.1f} s without (target: 1.3)"
    )
print(f"report.html: {megabytes:.2f} MB (target: 5)", flush=True)

for copies in (1, 10):
    with tempfile.TemporaryDirectory() as folder:
        for copy in range(copies):
            for file in files:
                shutil.copy(file, Path(folder) / f"{copy}-{file.name}")
        taken, peak = command("invert", folder, "--no-plots", "--out", Path(folder) / "run")
    print(f"invert, {copies * len(files)} stations: {taken:.0f} s, {peak:.0f} MB", flush=True)
