"""Do 90 % intervals hold the truth 90 % of the time?

Earths are drawn from the prior, given noise and sampled; the truth's rank among the draws must then
be uniform (Talts et al. 2018). Ádám's models are fixed earths, for which that is only roughly due.

    python benchmarks/calibration.py [mcmc] [transd] [adam]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from _common import noisy
from scipy import stats

import mtinv
from mtinv._compiled import thread_limit
from mtinv.workflows.validation._layered import TABLE_1

EARTHS, REPEATS = 200, 8
PERIOD, DEPTH = np.geomspace(0.01, 1000, 16), np.array([150, 600, 2500, 10_000])
PRIOR = {"bounds": (1, 1000), "depths": (100, 20_000)}


def from_prior(method, seed):
    rng = np.random.default_rng(seed)
    count = 3 if method == "mcmc" else rng.integers(1, 9)
    depth = np.sort(np.exp(rng.uniform(*np.log(PRIOR["depths"]), count - 1)))
    rho = np.exp(rng.uniform(*np.log(PRIOR["bounds"]), count))
    truth = mtinv.LayeredEarth(rho, np.diff(depth, prepend=0))
    layers = {"layers": 3} if method == "mcmc" else {"max_layers": 8}
    sounding = noisy(truth.resistivity, truth.thickness, PERIOD, 0.05, rng)
    with thread_limit(1):
        found = mtinv.invert(sounding, method, floor=0, seed=seed, **PRIOR, **layers).posterior
    below = found.resistivity_at(DEPTH) < truth.resistivity_at(DEPTH)
    return below.mean(axis=(0, 1)), found.convergence.converged


def from_adam(name, seed):
    model, layer = mtinv.read_model(f"adam-{name}"), TABLE_1[name][0]
    rng = np.random.default_rng([seed, list(TABLE_1).index(name)])
    sounding = noisy(model.resistivity, model.thickness, model.periods, 0.025, rng)
    with thread_limit(1):
        fit = mtinv.invert(sounding, "mcmc", layers=model.depth.size, floor=0, budget=2_000_000)
    covered = []
    for key in ("depth", "conductance"):
        truth, (low, high) = getattr(model, key), fit.intervals[key]
        covered.append(low[layer] <= truth[layer] <= high[layer] if layer < truth.size else np.nan)
    # A layer's number need not stay with the conductor, so it is also sought by where it is.
    top, rho = model.depth[layer], model.resistivity
    base = 2 * model.depth[min(layer + 1, rho.size - 1)]
    depth = fit.posterior.conductor_depth(np.sqrt(rho[layer] * rho[layer - 1]), top / 2)
    window = np.diff(np.clip(np.r_[model.depth, np.inf], top / 2, base)) @ (1 / rho)
    for truth, draws in ((top, depth), (window, fit.posterior.conductance(top / 2, base))):
        covered.append(0.05 <= (draws <= truth).mean() <= 0.95)
    return fit.rms, *covered, fit.posterior.convergence.converged


if __name__ == "__main__":
    wanted = sys.argv[1:] or ["mcmc", "transd", "adam"]
    with ProcessPoolExecutor() as pool:
        for method in (name for name in wanted if name != "adam"):
            results = pool.map(from_prior, [method] * EARTHS, range(EARTHS))
            ranks, converged = map(np.array, zip(*results, strict=True))
            covered = 100 * (np.abs(ranks - 0.5) <= 0.45).mean(axis=0)
            flat = [stats.chisquare(np.histogram(at, 10, (0, 1))[0]).pvalue for at in ranks.T]
            print(f"{method}: {converged.sum()} of {EARTHS} converged; ρ at {DEPTH} m")
            print(
                f"  covered {covered} % (target: 85 to 95); flat ranks: p = {np.round(flat, 2)}",
                flush=True,
            )
        if "adam" in wanted:
            names = np.repeat(list(TABLE_1), REPEATS).tolist()
            found = np.array(list(pool.map(from_adam, names, range(len(names)))), dtype=float)
            for name, rows in (
                *zip(TABLE_1, np.split(found, len(TABLE_1)), strict=True),
                ("all", found),
            ):
                rms, *shares = np.nanmean(rows, axis=0)
                print(
                    f"{name:18} RMS {rms:.2f}; depth and conductance covered: by layer number "
                    "{:.0%}, {:.0%}; by position {:.0%}, {:.0%}; converged {:.0%}".format(*shares)
                )
