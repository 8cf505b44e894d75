"""Do the 90 % intervals of `fit` hold the truth 90 % of the time?

Models are drawn from their prior, solved accurately, given noise and sampled. The truth's rank
among the draws must then be uniform (Talts et al. 2018). Each fit starts in the prior's middle.

    python benchmarks/fit_calibration.py [section] [near-surface]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
from _common import mtinv
from scipy import stats

from mtinv import Body, Free, Section
from mtinv._compiled import thread_limit
from mtinv.earth.conductor import Sheet
from mtinv.earth.near_surface import Conductor, NearSurface, Redox, Transmitter

TRIALS = {"section": 60, "near-surface": 80}
NOISE = {"z": 0.05, "tipper": 0.03, "sp": 5.0, "in_phase": 1.0, "out_of_phase": 1.0}


def section(rng):
    body = Body.dyke(
        y=Free(0, -3000, 3000, name="y"),
        depth=Free(900, 300, 1500, name="depth"),
        width=1500,
        height=1000,
        dip=90,
        resistivity=Free(7, 1, 50, name="rho"),
    )
    free = Section([100], bodies=[body])
    truth, model = drawn(free, rng)
    data = []
    for station in mtinv.simulate(model, [0.1, 1, 10], [-2000, 0, 2000]):
        noise = rng.standard_normal((3, 2, 3, 2)) @ [1, 1j]
        z = station.z * np.exp(NOISE["z"] * noise[..., :2])
        tipper = station.tipper + [0, NOISE["tipper"]] * noise[..., 2]
        data.append(replace(station, z=z, tipper=tipper))
    return free, truth, data


def near_surface(rng):
    sheet = Sheet(
        y=Free(0, -40, 40, name="y"),
        depth=Free(6, 2, 12, name="depth"),
        base=40,
        dip=Free(90, 40, 140, name="dip"),
    )
    conductor = Conductor(sheet, 2000, conductance=Free(0.1, 0.01, 1, name="conductance"))
    redox = Redox(np.array([0.0, 60]), np.array([0.4, -0.2]))
    free = NearSurface(1000, 6, (conductor,), redox, transmitters=(Transmitter(24e3),))
    truth, model = drawn(free, rng)
    data = []
    for each in mtinv.simulate(model, sites=np.arange(-100, 101, 10)):
        if each.quantity in NOISE:
            error = np.full(each.y.size, NOISE[each.quantity])
            data.append(replace(each, value=rng.normal(each.value, error), error=error))
    return free, truth, data


def drawn(free, rng):
    values = [
        np.exp(rng.uniform(*np.log([e.lower, e.upper]))) if e.log else rng.uniform(e.lower, e.upper)
        for e in free.template.free
    ]
    return values, free.template.build(values)


def ranks(kind, seed):
    with thread_limit(1):
        make = section if kind == "section" else near_surface
        free, truth, data = make(np.random.default_rng(seed))
        samples = mtinv.fit(free, data, "mcmc", seed=seed).samples
    below = [(samples[e.name] < v).mean() for e, v in zip(free.template.free, truth, strict=True)]
    return *below, samples.convergence.converged


if __name__ == "__main__":
    for kind in sys.argv[1:] or TRIALS:
        count = TRIALS[kind]
        with ProcessPoolExecutor() as pool:
            found = np.array(list(pool.map(ranks, [kind] * count, range(count))))
        rank, converged = found[:, :-1], found[:, -1]
        covered = (rank > 0.05) & (rank < 0.95)
        each = ", ".join(f"{share:.0%}" for share in covered.mean(axis=0))
        flat = ", ".join(f"{stats.kstest(column, 'uniform').pvalue:.2f}" for column in rank.T)
        print(
            f"{kind}: {covered.mean():.1%} covered in {count} trials ({each}); flat ranks: p = "
            f"{flat}; {converged.sum():.0f} converged",
            flush=True,
        )
