"""Schlanitzen: a curve that rises more steeply than layers allow, and W against a distant base.

    python examples/adam_schlanitzen.py [FOLDER]

The finite conductor is a reconstruction. x is north, across the lineament, and y is along it.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import mtinv
from mtinv.forward import cylinder

LONG = [900, 3000, 10_000]  # seconds: "beyond 15 min"

model = mtinv.read_model("schlanitzen-disc")
survey = mtinv.simulate(model)
for station in survey:
    slope = np.diff(np.log(station.rho[:, 1, 0])) / np.diff(np.log(station.period))
    middle = np.sqrt(station.period[1:] * station.period[:-1])[slope.argmax()]
    print(f"{station.y / 1e3:5g} km: steepest slope {slope.max():.2f}, at {middle:.0f} s")

sites = np.arange(100, 15_000, 500)
w = np.abs(cylinder.interstation(model, LONG, 0, sites))
print("Ádám found Hx raised and Hy a little lowered. At 15 min:\n y (km)  |Wxx|  |Wyy|")
for y, tensor in list(zip(sites, w[:, 0], strict=True))[6:20:2]:
    print(f"{y / 1e3:7g} {tensor[0, 0]:6.3f} {tensor[1, 1]:6.3f}")

if len(sys.argv) > 1:
    mtinv.plot.curves(survey).savefig(Path(sys.argv[1]) / "schlanitzen.png")
    figure = Figure((8, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="east of the axis (km)", ylabel="H over that of the base")
    for index, period in enumerate(LONG):
        axes.plot(sites / 1e3, w[:, index, 0, 0], f"C{index}-", label=f"|Wxx|, {period} s")
        axes.plot(sites / 1e3, w[:, index, 1, 1], f"C{index}--", label=f"|Wyy|, {period} s")
    axes.axvspan(0, model.bodies[0].radius / 1e3, color="0.92", label="over the disc")
    axes.axhline(1, color="black", lw=0.6)
    axes.legend()
    figure.savefig(Path(sys.argv[1]) / "interstation.png")
