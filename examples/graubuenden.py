"""Arrows that turn with no conductor to explain them: a reconstruction on Gurk's 67 sites.

    python examples/graubuenden.py [FOLDER]

The regional earth strikes N45°E everywhere, and two shallow bodies only channel its currents.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import mtinv
from mtinv.analysis import tensor

rng, stations = np.random.default_rng(0), []
for station in mtinv.simulate(mtinv.read_model("graubuenden")):
    noise = rng.standard_normal((station.period.size, 2, 3, 2)) @ [1, 1j]
    error = (
        0.03
        * np.sqrt(np.abs(station.z[:, 0, 1] * station.z[:, 1, 0]))[:, None, None]
        * np.ones((2, 2))
    )
    z, tipper = station.z + error * noise[..., :2], station.tipper + 0.02 * noise[..., 2]
    stations.append(replace(station, z=z, z_error=error, tipper=tipper, tipper_error=0.02))

turn = (tensor.arrows([station.tipper[0] for station in stations])["real_arrow"] - 45) % 180
print(
    f"At 10 s, {(np.abs(turn - 90) > 45).sum()} of 67 real arrows lie nearer along the "
    "strike than across it."
)
ladder, events = mtinv.distortion(stations, floor=0, scan=False), mtinv.hea(stations, floor=0)
print(f"The ladder's verdict is {ladder.verdict}, with strike {ladder.strike:.1f}°.")
print(f"The tippers alone give {events.strike:.1f}°.")
if len(sys.argv) > 1:
    mtinv.plot.arrow_maps(stations).savefig(Path(sys.argv[1]) / "arrows.png")
    mtinv.plot.polar_scans(events).savefig(Path(sys.argv[1]) / "scans.png")
