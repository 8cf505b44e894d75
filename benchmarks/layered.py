"""Layered earths beside the peers: Klein St. Paul's minimum curve, with 40 periods, unless said."""

import os
import tempfile
import time
from functools import partial

import arviz
import emcee
import numpy as np
import pygimli
from _common import command, cpu_seconds, noisy
from simpeg import maps
from simpeg.electromagnetics import natural_source as peer

import mtinv
from mtinv import units
from mtinv._compiled import thread_limit
from mtinv.forward.layered import impedance
from mtinv.inverse import LayeredProblem
from mtinv.inverse.sampling.convergence import MAX_R_HAT, MIN_ESS

MODEL = mtinv.read_model("adam-klein-st-paul-min")
PERIOD, RNG = MODEL.periods, np.random.default_rng(0)
NOISE = 0.025
SOUNDING = noisy(MODEL.resistivity, MODEL.thickness, PERIOD, NOISE, RNG)
GIMLI = pygimli.core.MT1dModelling(pygimli.Vector(PERIOD), 5, False)
WALKERS, BURN_IN, MOST_STEPS = 32, 200, 50_000  # of emcee


def forward():
    """pyGIMLi gives ρa and the phase, so mtinv must too."""
    count = 20_000
    rho, h = 10 ** RNG.uniform(0, 3, (count, 5)), 10 ** RNG.uniform(2, 4, (count, 4))
    vectors = [pygimli.Vector(row) for row in np.hstack([h, rho])[:2000]]

    def curves(rho, h):
        z = impedance(rho, h, PERIOD)
        return units.apparent_resistivity(z, PERIOD), np.angle(z)

    gap = np.abs(np.hstack(curves(rho[0], h[0])) / GIMLI.response(vectors[0]).array() - 1).max()
    batched, singly, theirs = cpu_seconds(
        lambda: curves(rho, h),
        lambda: [curves(rho[row], h[row]) for row in range(len(vectors))],
        lambda: [GIMLI.response(vector) for vector in vectors],
    ) / [count, len(vectors), len(vectors)]
    print(
        f"forward, within {gap:.0e} of pyGIMLi: {batched * 1e6:.2f} µs a model in a batch, "
        f"{theirs / batched:.1f}× pyGIMLi; {singly * 1e6:.0f} µs alone, {theirs / singly:.1f}×"
    )


def diagnosed(draws):
    """ArviZ's least effective size and greatest R-hat, of draws (chains, draws, parameters)."""
    each = np.moveaxis(draws, -1, 0)
    return min(float(arviz.ess(x)) for x in each), max(float(arviz.rhat(x)) for x in each)


def by_emcee(sounding, truth, seed):
    """Draws of ln ρ and ln h that meet mtinv's rule of convergence, and the seconds they took.

    The walkers start at the truth, and use differential evolution, which suits a ridge. The prior
    is mtinv's, and all but pyGIMLi's own call is vectorised. The diagnostics are not timed.
    """
    layers = 3
    problem = LayeredProblem(sounding, layers)
    modelling = pygimli.core.MT1dModelling(pygimli.Vector(sounding.period), layers, False)

    def log_posterior(x):
        found = problem.log_prior(x)
        inside = np.isfinite(found)
        models = np.roll(np.exp(x[inside]), -layers, axis=1)  # The thicknesses come first.
        curves = np.array([modelling.response(model).array() for model in models])
        rho, phase = curves.reshape(-1, 2, sounding.period.size).swapaxes(0, 1)
        misfit = np.log(rho / sounding.rho) ** 2 / 4 + (phase - np.radians(sounding.phase)) ** 2
        found[inside] -= misfit.sum(axis=1) / (2 * NOISE**2)
        return np.nan_to_num(found, nan=-np.inf, neginf=-np.inf)

    start = truth + 0.01 * RNG.standard_normal((WALKERS, truth.size))
    state = emcee.State(start, random_state=np.random.RandomState(seed).get_state())
    sampler = emcee.EnsembleSampler(
        *start.shape, log_posterior, moves=emcee.moves.DEMove(), vectorize=True
    )
    taken = 0.0
    while sampler.iteration < MOST_STEPS:
        began = time.process_time()
        state = sampler.run_mcmc(state, max(500, sampler.iteration // 4))
        taken += time.process_time() - began
        draws = sampler.get_chain(discard=BURN_IN).swapaxes(0, 1)
        ess, r_hat = diagnosed(draws)
        if ess >= MIN_ESS and r_hat < MAX_R_HAT:
            return draws, taken
    raise SystemExit(f"emcee has not converged (R-hat {r_hat:.2f}), so there is no ratio")


def by_mtinv(sounding, seed):
    """As `by_emcee`. The time includes the search for a start, and the diagnostics."""
    began = time.process_time()
    with thread_limit(1):
        found = mtinv.invert(sounding, "mcmc", layers=3, floor=0, seed=seed).posterior
    taken = time.process_time() - began
    if not found.convergence.converged:
        raise SystemExit(f"mtinv is {found.convergence}")
    return np.log(np.concatenate([found.resistivity, found.thickness], axis=-1)), taken


def sampling():
    """On three layers that the data resolve, as emcee does not converge on the five."""
    rho, h = [100, 5, 300], [1000, 500]
    sounding = noisy(rho, h, np.geomspace(0.003, 300, 40), NOISE, np.random.default_rng(0))
    by_mtinv(sounding, 0)  # loads the kernels
    samplers = {
        "mtinv": partial(by_mtinv, sounding),
        "emcee on pyGIMLi": partial(by_emcee, sounding, np.log([*rho, *h])),
    }
    rates, ends = [], []
    for name, sampler in samplers.items():
        draws, taken = zip(*map(sampler, range(3)), strict=True)
        ess, r_hat = np.transpose([diagnosed(each) for each in draws])
        rates.append(np.median(ess / taken))
        pooled = np.concatenate([each.reshape(-1, each.shape[-1]) for each in draws])
        ends.append(np.percentile(pooled, [5, 95], axis=0))
        print(
            f"{name}: {rates[-1]:.0f} effective samples a second, in runs of "
            f"{np.median(taken):.2f} s with R-hat up to {r_hat.max():.3f}"
        )
    gap = np.max(np.abs(ends[0] - ends[1]) / np.ptp(ends[0], axis=0))
    print(f"MCMC: {rates[0] / rates[1]:.1f}×; the 90 % intervals agree to {gap:.1%} of their width")


def search():
    receivers = [
        peer.receivers.Impedance([[0.0]], orientation="xy", component=part)
        for part in ("apparent_resistivity", "phase")
    ]
    survey = peer.Survey([peer.sources.Planewave(receivers, 1 / period) for period in PERIOD])
    wires = maps.Wires(("rho", 5), ("h", 4))
    simulation = peer.Simulation1DRecursive(survey=survey, rhoMap=wires.rho, thicknessesMap=wires.h)
    models = np.r_[MODEL.resistivity[::-1], MODEL.thickness[::-1]] * RNG.uniform(1, 2, (300, 9))
    ours, theirs = cpu_seconds(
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
