"""Do designs keep their promise? And the time for 200 candidate sites × 20 periods."""

from pathlib import Path

import numpy as np
from _common import mtinv, seconds
from _designs import MODEL, NOISE, SITES, scatter

found, rng = mtinv.design(MODEL, 6, sites=SITES, noise=NOISE), np.random.default_rng(0)
chosen, even = (scatter(sites, 200, rng) for sites in (found.sites, found.uniform_sites))
print(
    f"200 refitted surveys scatter by {np.round(chosen / found.expected_sd, 2)} of the "
    "prediction (target: 0.8 to 1.2)"
)
print(f"evenly spaced ones scatter {np.round(even / chosen, 1)} times as much", flush=True)
dyke = mtinv.read_model(Path(__file__).resolve().parents[1] / "examples/adam_dyke.toml")
(taken,) = seconds(
    lambda: mtinv.design(
        dyke, 10, sites=np.linspace(-50e3, 50e3, 200), periods=np.geomspace(1, 3000, 20)
    ),
    rounds=1,
)
print(f"the dyke, 200 candidates × 20 periods: {taken:.0f} s (target: 60)")
