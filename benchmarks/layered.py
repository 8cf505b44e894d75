"""Five layers and 40 periods (Klein St. Paul, minimum curve, 2.5 % noise), beside the peers."""

import os
import tempfile
import time

import emcee
import numpy as np
import pygimli
from _common import command, noisy, seconds
from simpeg import maps
from simpeg.electromagnetics import natural_source as peer

import mtinv
from mtinv._compiled import thread_limit
from mtinv.forward.layered import impedance
from mtinv.inverse import LayeredProblem
from mtinv.inverse.sampling._diagnostics import effective_size

MODEL = mtinv.read_model("adam-klein-st-paul-min")
PERIOD, RNG = MODEL.periods, np.random.default_rng(0)
SOUNDING = noisy(MODEL.resistivity, MODEL.thickness, PERIOD, 0.025, RNG)
GIMLI = pygimli.core.MT1dModelling(pygimli.Vector(PERIOD), 5, False)


def forward():
    count = 100_000
    rho, h = 10 ** RNG.uniform(0, 3, (count, 5)), 10 ** RNG.uniform(2, 4, (count, 4))
    vectors = [pygimli.Vector(row) for row in np.hstack([h, rho])[:2000]]

    def on_one_thread():
        with thread_limit(1):
            impedance(rho, h, PERIOD)

    one, threaded, theirs = seconds(
        on_one_thread,
        lambda: impedance(rho, h, PERIOD),
        lambda: [GIMLI.response(vector) for vector in vectors],
    ) / [count, count, len(vectors)]
    print(
        f"forward: {one * 1e6:.2f} µs a model; {theirs / one:.0f}× pyGIMLi on one thread, "
        f"{theirs / threaded:.0f}× on all (target: 20)"
    )


def sampling():
    problem = LayeredProblem(SOUNDING, 5)
    low, high, (top, base) = problem.lower, problem.upper, problem.depths
    rho, phase = np.log(SOUNDING.rho), np.radians(SOUNDING.phase)

    def log_posterior(x):
        values = np.exp(x)
        depth = np.cumsum(values[5:])
        if (x < low).any() or (x > high).any() or depth[0] < top or depth[-1] > base:
            return -np.inf
        response = GIMLI.response(np.r_[values[5:], values[:5]]).array()
        chi2 = ((np.log(response[:40]) - rho) ** 2 / 4 + (response[40:] - phase) ** 2).sum()
        return np.nan_to_num(np.log(values[5:] / depth).sum() - chi2 / 2 / 0.025**2, nan=-np.inf)

    truth = np.log(np.r_[MODEL.resistivity, MODEL.thickness])
    start = emcee.State(
        truth + 0.01 * RNG.standard_normal((32, 9)),
        random_state=np.random.RandomState(0).get_state(),
    )
    sampler, began = emcee.EnsembleSampler(32, 9, log_posterior), time.perf_counter()
    sampler.run_mcmc(start, 10_000)
    taken, draws = time.perf_counter() - began, sampler.get_chain(discard=2500).T
    theirs = min(map(effective_size, draws)) / taken
    mtinv.invert(SOUNDING, "mcmc", layers=5, floor=0, budget=1)
    runs = [mtinv.invert(SOUNDING, "mcmc", layers=5, floor=0, seed=seed) for seed in range(3)]
    ours = np.median([r.posterior.convergence.ess / r.posterior.convergence.seconds for r in runs])
    print(
        f"MCMC: {ours:.0f} effective samples a second; emcee on pyGIMLi has {theirs:.1f}: "
        f"{ours / theirs:.0f}× (target: 20)"
    )


def search():
    receivers = [
        peer.receivers.Impedance([[0.0]], orientation="xy", component=part)
        for part in ("apparent_resistivity", "phase")
    ]
    survey = peer.Survey([peer.sources.Planewave(receivers, 1 / period) for period in PERIOD])
    wires = maps.Wires(("rho", 5), ("h", 4))
    simulation = peer.Simulation1DRecursive(survey=survey, rhoMap=wires.rho, thicknessesMap=wires.h)
    models = np.r_[MODEL.resistivity[::-1], MODEL.thickness[::-1]] * RNG.uniform(1, 2, (300, 9))
    ours, theirs = seconds(
        lambda: mtinv.invert(SOUNDING, floor=0), lambda: [simulation.getJ(m) for m in models]
    )
    print(f"search: {ours:.3f} s, as {300 * ours / theirs:.0f} SimPEG Jacobians (target: 300)")


def first_run():
    with tempfile.TemporaryDirectory() as folder:
        mtinv.write(mtinv.simulate(MODEL), file := f"{folder}/site.edi")
        env = {**os.environ, "NUMBA_CACHE_DIR": folder}
        cold, warm = (command("invert", file, "--method", "mcmc", env=env)[0] for _ in range(2))
    print(f"compiling for the first MCMC run: {cold - warm:.0f} s (target: 30)")


if __name__ == "__main__":
    for benchmark in (forward, sampling, search, first_run):
        benchmark()
