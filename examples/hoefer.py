"""The Höfer salt dome as a cylinder: how wrong a 2-D model is, and which diameters fit.

    python examples/hoefer.py [FOLDER]

It is a reconstruction: Breymann's sites are not in the text.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import mtinv

model, sites = mtinv.read_model("hoefer-dome"), np.array([0, 500, 950, 1050, 1300, 2000, 4000])
dome, wall = (mtinv.simulate(each, [2, 200], sites) for each in (model, model.cut()))
print("ρa at 200 s\n y (m)     ρ∥    2-D     ρ⊥    2-D")
for round_, flat in zip(dome, wall, strict=True):
    print(
        f"{round_.y:6.0f}", *(f"{s.rho[1, i, 1 - i]:6.3g}" for i in (0, 1) for s in (round_, flat))
    )


def log_rho(diameter, sites):
    """What Breymann compared: ρa alone, and not that of site 6."""
    other = replace(model, bodies=[replace(model.bodies[0], radius=diameter / 2)])
    survey = mtinv.simulate(other, [2, 20, 200, 1000], np.delete(sites, 5), tolerance=0.03)
    return np.log([station.rho[:, [0, 1], [1, 0]] for station in survey])


print("\nHe finds that 1.8 and 2.2 km fit as well as 2 km. That rests on the assumed sites:")
farther = [-4500, -3600, -2700, -1800, -500, -170, 170, 500, 1800, 2700, 3600]
for distance, assumed in (("250–300", model.sites), ("500–800", farther)):
    true = log_rho(2000, assumed)
    rms = [np.sqrt(np.mean((log_rho(each, assumed) - true) ** 2)) / 0.1 for each in (1800, 2200)]
    print(
        f"  with the nearest {distance} m from the rim: RMS {rms[0]:.2f} and {rms[1]:.2f} at 10 %"
    )

if len(sys.argv) > 1:
    # TE and xy are ρ∥; TM and yx are ρ⊥.
    line = mtinv.simulate(model, [2, 20, 200], np.arange(-2950, 3000, 100), tolerance=0.03)
    mtinv.plot.profiles(line).savefig(Path(sys.argv[1]) / "profiles.png")
    figure = mtinv.plot.pseudosections(mtinv.simulate(model))
    figure.savefig(Path(sys.argv[1]) / "pseudosections.png")
