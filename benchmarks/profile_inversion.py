"""Inverting ModEM's block data, beside SimPEG's forward run; and the memory of a large profile.

python benchmarks/profile_inversion.py [large]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from _common import DATA, command, cpu_seconds
from section import MODEL, SITES, simpeg

import mtinv

folder, found = DATA / "modem-block2", []
data, start = mtinv.read_survey(folder / "de_JT.dat"), mtinv.read_model(folder / "pr.rho")
theirs, ours = cpu_seconds(
    simpeg, lambda: found.append(mtinv.invert2d(data, start=start, floor=0)), rounds=2
)
y, z = ((edges[1:] + edges[:-1]) / 2 for edges in (MODEL.y_edges, MODEL.z_edges))
gap = np.log10(found[0].model.resistivity / MODEL.resistivity)[z < 50e3][
    :, (y >= SITES[0]) & (y <= SITES[-1])
]
print(
    f"RMS {found[0].rms:.3f} (target: 1.05); "
    f"{np.sqrt(np.mean(gap**2)):.3f} decades off (ModEM: 0.258)"
)
print(f"{ours:.1f} s, as {ours / theirs:.1f} SimPEG forward runs")
peak = command("invert2d", folder / "de_JT.dat", "--start", folder / "pr.rho", "--floor", 0)[1]
print(f"peak memory {peak:.0f} MB (target: 1000)")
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
