"""What RF-EM adds to self-potential at Tschera: a joint fit to a noisy synthetic profile.

    python examples/tschera.py [FOLDER] [METHOD]

The measured curves are not published, so the data come from the reconstruction in `models/`. METHOD
is mcmc (a few minutes) or marquardt.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import mtinv

NOISE = {"sp": 5.0, "out_of_phase": 0.3}
TRUTH = {"dip_nw": 80, "dip_se": 118, "base_1": 40, "dip_2": 135, "depth_2": 2, "base_2": 40}

rng, method = np.random.default_rng(0), sys.argv[2] if len(sys.argv) > 2 else "mcmc"
data = [
    replace(each, value=each.value + rng.normal(0, NOISE[each.quantity], each.y.size)).without(
        0, 50
    )
    for each in mtinv.simulate(mtinv.read_model("tschera"), sites=np.arange(0, 321, 4))
    if each.quantity in NOISE
]
free = mtinv.read_model(Path(__file__).with_suffix(".toml"))
fits = {"SP alone": mtinv.fit(free, data[:1], method), "with RF-EM": mtinv.fit(free, data, method)}
print(f"{'':8} {'true':>5} {'SP alone':>16} {'with RF-EM':>16}")
for name, true in TRUTH.items():
    ranges = ("{p05:7.1f} to {p95:5.1f}".format(**fit.parameters[name]) for fit in fits.values())
    print(f"{name:8} {true:5}", *ranges)
for label, fit in fits.items():
    print(f"{label}: {fit.samples.convergence if fit.samples else 'linearised'}")
if len(sys.argv) > 1:
    figure = mtinv.plot.stacked_profiles(fit.model, fit.observed, fit.by_data_set(), fit.draws(60))
    figure.savefig(Path(sys.argv[1]) / "tschera.png")
