"""Whole commands on the East Tennant survey.

python benchmarks/survey.py [PYTHON_WITH_MTPY]
"""

import shutil
import sys
import tempfile
from pathlib import Path

from _common import DATA, command, process

files = sorted((DATA / "east-tennant").glob("*.edi"))
python = sys.argv[1] if len(sys.argv) > 1 else sys.executable
pairs = [(command("show", files[0])[0], process(python, "-c", "import mtpy")[0]) for _ in range(3)]
ours, theirs = map(min, zip(*pairs, strict=True))
print(f"show: {ours:.2f} s, {ours / theirs:.2f} of the time of `import mtpy` (target: 0.2)")

command("invert", files[0])
for copies in (1, 10):
    with tempfile.TemporaryDirectory() as folder:
        for copy in range(copies):
            for file in files:
                shutil.copy(file, Path(folder) / f"{copy}-{file.name}")
        taken, peak = command("invert", folder, "--no-plots", "--out", Path(folder) / "run")
    print(f"invert, {copies * len(files)} stations: {taken:.0f} s, {peak:.0f} MB", flush=True)
