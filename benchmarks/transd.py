"""The trans-dimensional sampler: steps a second beside BayesBay, and convergence on real data.

    python benchmarks/transd.py [EVERY]

It samples every EVERY-th East Tennant station (by default 1), and every fourth of those twice.
"""

import sys
import time

import bayesbay
import numpy as np
from _common import DATA, noisy

import mtinv
from mtinv import units
from mtinv._compiled import thread_limit


def bayesbay_rate(sounding, depths, steps=20_000):
    induction = 1j * units.omega_mu(sounding.period)

    def forward(state):
        rho, nuclei = 10 ** state["earth"]["log_rho"], state["earth"]["discretization"]
        thickness = np.diff(10 ** ((nuclei[1:] + nuclei[:-1]) / 2), prepend=0)
        z = np.sqrt(induction * rho[-1])
        for resistivity, h in zip(rho[-2::-1], thickness[::-1], strict=True):
            own = np.sqrt(induction * resistivity)
            echo = (own - z) / (own + z) * np.exp(-2 * own / resistivity * h)
            z = own * (1 - echo) / (1 + echo)
        return np.log(z).view(float)

    earth = bayesbay.discretization.Voronoi1D(
        "earth",
        *np.log10(depths),
        perturb_std=0.1,
        n_dimensions_max=20,
        parameters=[bayesbay.prior.UniformPrior("log_rho", -2, 6, perturb_std=0.2)],
    )
    target = bayesbay.likelihood.Target("z", np.log(sounding.z).view(float), 1 / 0.025**2)
    inversion = bayesbay.BayesianInversion(
        bayesbay.parameterization.Parameterization(earth),
        bayesbay.likelihood.LogLikelihood(target, forward),
        n_chains=1,
    )
    start = time.perf_counter()
    inversion.run(n_iterations=steps, verbose=False)
    return steps / (time.perf_counter() - start)


model = mtinv.read_model("adam-klein-st-paul-min")
sounding = noisy(model.resistivity, model.thickness, model.periods, 0.025, np.random.default_rng(0))
mtinv.invert(sounding, "transd", budget=1)
with thread_limit(1):
    posterior = mtinv.invert(sounding, "transd", floor=0).posterior
ours = posterior.convergence.evaluations / posterior.convergence.seconds
theirs = bayesbay_rate(sounding, posterior.depths)
print(
    f"steps a second: {ours:,.0f}, BayesBay {theirs:,.0f}: {ours / theirs:.0f}× (target: 30)",
    flush=True,
)

states, gaps = [], []
for index, station in enumerate(
    mtinv.read_survey(DATA / "east-tennant")[:: int([*sys.argv, 1][1])]
):
    first = mtinv.invert(station, "transd").posterior
    states.append(first.convergence)
    print(f"  {station.name} {first.convergence}", flush=True)
    if index % 4 == 1:
        (depth, band), second = first.band, mtinv.invert(station, "transd", seed=1).posterior
        gap = np.abs(np.log10(band / second.profile[1]))[::2, depth <= first.resolved_depth]
        gaps += gap.ravel().tolist()
print(
    f"{sum(state.converged for state in states)} of {len(states)} converge, "
    f"in a median of {np.median([state.seconds for state in states]):.1f} s"
)
print(
    f"two seeds' band edges differ by a median of {np.median(gaps):.3f} decades, by under 0.15 at "
    f"{np.mean(np.less(gaps, 0.15)):.0%} of the resolved depths, and at most by {max(gaps):.2f}"
)
