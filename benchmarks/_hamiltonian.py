"""Exact MCMC of a section, against which the approximate draws are checked."""

import time

import numpy as np
from _common import mtinv

from mtinv._compiled import thread_limit
from mtinv.inverse.grid.draws import Objective
from mtinv.inverse.grid.gaussian import Prior
from mtinv.inverse.sampling._diagnostics import effective_size
from mtinv.workflows.section import _sampling

_GIVEN = {"spread": 0.5, "lengths": (0.7, 1.0), "static_shift": 1.1}
_ACCEPTED = 0.7  # the share that the warm-up tunes the step for
_LEAPS = 12


def chain(fit, trajectories, rng):
    """log10 ρ after each trajectory. The mass is the mean Gauss–Newton Hessian of some draws."""
    sampler = _sampling._sampler(fit, fit.posterior.settings)
    problem, prior = sampler.problem, Prior(sampler.problem, sampler.belief.best)
    mass = np.eye(prior.size)
    for draw in (some := fit.posterior.resistivity[:20]):
        linear = problem.linearised(problem.misfit.trial(np.log(draw, dtype=float)))
        rows = prior.transposed(linear.rotation.matrix) / prior.scales.error
        mass += rows.T @ rows / len(some)
    root = np.linalg.inv(np.linalg.cholesky(mass))

    objective = Objective(problem, prior, np.zeros(prior.size), np.zeros(sampler.linear.count))
    point, _ = objective.least(sampler.linear, sampler.belief.resolved)
    step, found, warm_up = 0.2, [], trajectories // 5
    for number in range(trajectories):
        momentum, new = rng.standard_normal(prior.size), point
        before = point.value + momentum @ momentum
        size, force = step * rng.uniform(0.7, 1.3), root @ objective.gradient(point)
        for _ in range(_LEAPS):
            momentum = momentum - size / 2 * force
            new = objective.at(new.u + size * momentum @ root)
            force = root @ objective.gradient(new)
            momentum = momentum - size / 2 * force
        chance = np.exp(min((before - new.value - momentum @ momentum) / 2, 0))
        point = new if rng.random() < chance else point
        step *= np.exp(0.2 * (chance - _ACCEPTED) * (number < warm_up))
        found.append(point.trial.log_rho / np.log(10))
    return np.array(found[warm_up:])


def compared(stations, draws=300, trajectories=1000):
    sites = np.array([each.y for each in stations])
    length = np.ptp(sites)
    beside = length * np.array([0.3, 1, 3, 9])
    y = np.r_[
        sites[0] - beside[::-1], np.linspace(*(sites[[0, -1]] + [-0.1 * length, 0.1 * length]), 13)
    ]
    y, z = np.r_[y, sites[-1] + beside], np.r_[0, length * np.geomspace(0.004, 6, 14)]
    host = np.median([each.rho[:, 0, 1] for each in stations])
    start = mtinv.GriddedSection(y, z, np.full((z.size - 1, y.size - 1), host))
    with thread_limit(1):
        began = time.process_time()
        fit = mtinv.invert2d(stations, start=start, method="sample", draws=draws, **_GIVEN)
        between = time.process_time()
        exact = chain(fit, trajectories, np.random.default_rng(0))
        ended = time.process_time()
    ours, seen = np.log10(fit.posterior.resistivity), fit.posterior.is_learnt
    shift = np.abs(np.median(ours, axis=0) - np.median(exact, axis=0)) / exact.std(axis=0)
    inside = (exact >= np.log10(fit.posterior.p05)) & (exact <= np.log10(fit.posterior.p95))
    effective = np.median([effective_size(cell[None]) for cell in exact[:, seen].T])
    print(
        f"  where the data see: the medians differ by {np.median(shift[seen]):.2f} deviations "
        f"({shift[seen].max():.2f} at most), the deviations by a factor of "
        f"{np.median((ours.std(axis=0) / exact.std(axis=0))[seen]):.2f}, and the bands hold "
        f"{inside[:, seen].mean():.1%} of the chain. An independent draw takes "
        f"{(between - began) / draws:.3f} s, and by the chain "
        f"{(ended - between) / effective:.3f} s",
        flush=True,
    )
