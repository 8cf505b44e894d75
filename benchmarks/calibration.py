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

EARTHS, REPEATS, NOISE = 200, 8, 0.025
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
    """Whether the conductor is covered: Ádám's own, and that of an earth which fits as well.

    That earth is a draw from the posterior. With a second sounding of it, and the posterior of both
    soundings together, it is covered 90 % of the time if the sampler is right.
    """
    model, layer = mtinv.read_model(f"adam-{name}"), TABLE_1[name][0]
    rng = np.random.default_rng([seed, list(TABLE_1).index(name)])
    rho, top = model.resistivity, model.depth[layer]
    # A layer's number need not stay with the conductor, so it is sought by where it is.
    window = top / 2, 2 * model.depth[min(layer + 1, rho.size - 1)]
    threshold = np.sqrt(rho[layer] * rho[layer - 1])

    def sampled(sounding, **prior):
        with thread_limit(1):
            return mtinv.invert(sounding, "mcmc", layers=rho.size, floor=0, **prior)

    def answers(posterior):
        depth = np.nan_to_num(posterior.conductor_depth(threshold, window[0]), nan=np.inf)
        return np.reshape([depth, posterior.conductance(*window)], (2, -1))

    def covered(posterior, truth):
        draws, truth = answers(posterior), np.reshape(truth, (2, 1))
        rank = (draws < truth).mean(axis=1) + rng.random(2) * (draws == truth).mean(axis=1)
        return np.abs(rank - 0.5) <= 0.45

    first = noisy(rho, model.thickness, model.periods, NOISE, rng)
    fit = sampled(first)
    found = fit.posterior
    conductance = np.diff(np.clip(np.r_[model.depth, np.inf], *window)) @ (1 / rho)

    draw = rng.integers(found.chi2.size)
    earth = (
        each.reshape(found.chi2.size, -1)[draw] for each in (found.resistivity, found.thickness)
    )
    second = noisy(*earth, model.periods, NOISE, rng)
    both = mtinv.Sounding(model.periods, first.z * np.sqrt(second.z / first.z), NOISE / np.sqrt(2))
    again = sampled(both, depths=found.depths).posterior
    return (
        fit.rms,
        *covered(found, [top, conductance]),
        *covered(again, answers(found)[:, draw]),
        found.convergence.converged and again.convergence.converged,
    )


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
                line = "Ádám's {:.0%}, {:.0%}; an equivalent one's {:.0%}, {:.0%}; converged {:.0%}"
                print(f"{name:18} RMS {rms:.2f}; depth, conductance covered:", line.format(*shares))
