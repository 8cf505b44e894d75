"""Ádám's buried conductor (7 km deep, 2000 S): what 1-D fits make of it at each distance.

    python examples/adam_dyke.py [FOLDER]

The resistivities are assumed, and the data synthetic.
"""

import sys
from pathlib import Path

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

if len(sys.argv) > 1:
    fields = mtinv.forward.section.solve(model, [10], model.sites).fields(10, "te")
    mtinv.plot.curves(survey).savefig(Path(sys.argv[1]) / "curves.png")
    mtinv.plot.currents(model, [fields], model.sites).savefig(Path(sys.argv[1]) / "currents.png")
