"""How far off is a 2-D inversion of a short body?

    python examples/short_body.py [FOLDER]

A synthetic line crosses the middle of a conductor of several lengths, and is inverted as if that
had no ends. The endless one shows what the smoothing alone does.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import mtinv
from mtinv.earth.blocks import Block, Blocks

HOST, BODY = 100, 5  # Ωm
ACROSS, DEPTHS = (-500, 500), (300, 1000)
BELOW = (1500, 3000)  # depths at which there is only the host
LENGTHS = 1000, 3000, 10_000, np.inf
MODES = {"all modes": ("te", "tm", "tipper"), "TM alone": ("tm",)}
PERIODS, SITES = np.geomspace(0.003, 10, 8), np.linspace(-2400, 2400, 13)


def mean_resistivity(section, depths):
    """The geometric mean, over the body's width."""
    y, z = np.meshgrid(np.linspace(*ACROSS, 41), np.linspace(*depths, 41))
    return np.exp(np.log(section.resistivity_at(y, z)).mean())


def draw(axes, section):
    y, z = np.linspace(SITES[0], SITES[-1], 241), np.linspace(0, BELOW[1], 151)
    rho = section.resistivity_at(y, z[:, None])
    axes.plot(np.take(ACROSS, [0, 1, 1, 0, 0]), np.take(DEPTHS, [0, 0, 1, 1, 0]), color="black")
    axes.set(ylim=(z[-1], 0), xlabel="y (m)", ylabel="depth (m)")
    axes.label_outer()
    return axes.pcolormesh(y, z, rho, norm="log", vmin=BODY, vmax=HOST**2 / BODY, cmap="RdBu")


figure = Figure((12, 5), layout="constrained")
panels = figure.subplots(len(MODES), len(LENGTHS))
print(f"length (m)  modes       RMS  Ωm in the body ({BODY})  Ωm below it ({HOST})")
for length, column in zip(LENGTHS, panels.T, strict=True):
    body = Block((-length / 2, length / 2), ACROSS, DEPTHS, BODY)
    stations = mtinv.simulate(Blocks([HOST], [], (body,)), PERIODS, SITES, tolerance=0.02)
    for (name, modes), axes in zip(MODES.items(), column, strict=True):
        fit = mtinv.invert2d(stations, strike=0, modes=modes, floor=0.02)
        inside, below = (mean_resistivity(fit.model, depths) for depths in (DEPTHS, BELOW))
        print(f"{length:10g}  {name:9} {fit.rms:5.2f} {inside:19.1f} {below:18.0f}")
        cells = draw(axes, fit.model)
        long = f"{length / 1e3:g} km long" if np.isfinite(length) else "endless"
        axes.set_title(f"{long}, {name}: RMS {fit.rms:.1f}", fontsize=10)

if len(sys.argv) > 1:
    figure.colorbar(cells, ax=panels, label="resistivity (Ωm)")
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    figure.savefig(Path(sys.argv[1]) / "short_body.png")
