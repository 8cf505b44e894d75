"""Ádám's buried conductor (7 km deep, 2000 S): the bias of 1-D fits, beside the 2-D posterior.

    python examples/adam_dyke.py [FOLDER] [METHOD]

The resistivities are assumed, and the data synthetic. METHOD is mcmc (a few minutes) or marquardt.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import mtinv

model = mtinv.read_model("adam-buried-dyke")
survey = mtinv.simulate(model)
for station in survey:
    for name, mode in (("TE", "xy"), ("TM", "yx")):
        fit = mtinv.invert(station, mode=mode, layers=5, floor=0.01)
        layer = 1 + fit.model.conductance[1:].argmax()
        print(
            f"{station.y / 1e3:4g} km, {name}: {fit.model.conductance[layer]:5.0f} S "
            f"at {fit.model.depth[layer] / 1e3:5.1f} km; RMS {fit.rms:.2f} at 1 %"
        )

rng, noisy = np.random.default_rng(0), []
for station in mtinv.simulate(model, np.geomspace(1, 3000, 8), np.linspace(-27e3, 27e3, 10)):
    noise, error = rng.standard_normal((8, 2, 3, 2)) @ [1, 1j], 0.05 * np.abs(station.z)
    z, tipper = station.z + error * noise[..., :2], station.tipper + [0, 0.03] * noise[..., 2]
    noisy.append(replace(station, z=z, tipper=tipper))
free = mtinv.read_model(Path(__file__).with_suffix(".toml"))
result = mtinv.fit(free, noisy, sys.argv[2] if len(sys.argv) > 2 else "mcmc")
truth = {"conductance": 2000, "position": 0, "depth": 7000, "width": 10_000, "dip": 90}
print(f"In 2-D, from 10 sites and 8 periods with 5 % noise: RMS {result.rms:.2f}")
for name, found in result.parameters.items():
    print(f"  {name}: {found['p05']:.0f} to {found['p95']:.0f} (true: {truth[name]})")
if result.samples:
    print(f"  {result.samples.convergence}")

if len(sys.argv) > 1:
    mtinv.plot.curves(survey).savefig(Path(sys.argv[1]) / "curves.png")
    figure = mtinv.plot.section(
        result.model, [station.y for station in noisy], draws=result.draws(50)
    )
    figure.savefig(Path(sys.argv[1]) / "section.png")
