"""Schmucker's telluric vectors in the Black Forest: a reconstruction from his printed numbers.

    python examples/black_forest.py [FOLDER]

At 100 s the north-west vector is 5–10 times the longer, in a frame at N43°E. Resistive lenses over
a layered earth do that, and leave all three of his estimates of the regional phase unharmed.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import mtinv
from mtinv.analysis import tensor
from mtinv.data import Survey

PERIOD = 100.0
FIELD_UNIT = 4e-4 * np.pi  # ohm in 1 mV/km per nT


def draw(stations: Survey) -> Figure:
    """Each site's real and imaginary vectors, for a unit H along each axis of its frame."""
    figure = Figure(figsize=(11, 4.8), layout="constrained")
    panels = figure.subplots(1, len(stations), sharex=True, sharey=True)
    for axes, station in zip(panels, stations, strict=True):
        found = tensor.telluric(station.z[0])
        for axis, turn, colour in (("x", 0, "tab:blue"), ("y", 90, "tab:red")):
            azimuth = found["strike"] + turn
            frame = np.exp(1j * np.radians(azimuth))  # north + i east
            axes.axline((0, 0), (frame.imag, frame.real), color="grey", linestyle=":", lw=0.8)
            for part, word, width, alpha in (("imag", "imaginary", 5, 0.3), ("real", "real", 2, 1)):
                length = found[f"{axis}_{part}"] / FIELD_UNIT
                tip = length * np.exp(1j * np.radians(found[f"{axis}_{part}_arrow"]))
                label = f"{word} E for H toward N{azimuth:.0f}°E"
                axes.plot([0, tip.imag], [0, tip.real], colour, lw=width, alpha=alpha, label=label)
        axes.set(aspect="equal", xlabel="east (mV/km per nT)", ylabel="north (mV/km per nT)")
        axes.set_title(f"{station.name}: ratio {found['x_real'] / found['y_real']:.1f}")
        axes.label_outer()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.suptitle(f"Telluric vectors at {PERIOD:g} s: a reconstruction, on assumed sites")
    return figure


model = mtinv.read_model("black-forest")
(regional,) = mtinv.simulate(model.te, [PERIOD])
print(f"The regional phase at {PERIOD:g} s is {regional.phase[0, 0, 1]:.1f}°.")
stations = mtinv.simulate(model, [PERIOD])
for station in stations:
    found = tensor.telluric(station.z[0])
    phases = (f"{found[f'x_{way}_phase']:.1f}°" for way in ("element", "ellipse", "length"))
    print(
        f"{station.name}: frame N{found['strike']:.0f}°E, "
        f"ratio {found['x_real'] / found['y_real']:.1f}, phases {', '.join(phases)}"
    )
noisy, _ = mtinv.synthesize(model)
print(f"Verdict: {mtinv.distortion(noisy, floor=0).verdict}, from synthetic data with 3 % noise")
if len(sys.argv) > 1:
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    draw(stations).savefig(Path(sys.argv[1]) / "telluric_vectors.png", dpi=130)
