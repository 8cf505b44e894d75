"""Whether the bands of a sampled section cover the truth. Arguments choose the studies.

All of them take about half an hour.
"""

import sys
import time

import numpy as np
from _common import DATA, mtinv
from _hamiltonian import compared
from _sections import KINDS, random_profile, truth_on

_FIRST_SEED = 0  # The constants of the prior were chosen on the sections from 100 on.


def scores(fit, true, under, is_body):
    """The shares covered, of all cells and of the bodies; and the upper width over the prior's."""
    posterior, edges = fit.posterior, fit.model.z_edges
    is_covered = (np.log10(posterior.p05) <= true) & (true <= np.log10(posterior.p95))
    is_upper = (edges[1:] + edges[:-1])[:, None] / 2 < fit.depth_of_investigation / 3
    width = np.median(posterior.width[under & is_upper]) / posterior.prior_width
    return is_covered[under].mean(), is_covered[under & is_body].mean(), width


def told(values):
    return "covers {:.1%}, in the bodies {:.1%}; {:.2f} of the prior's width".format(*values)


def random_sections(count=21, draws=40):
    found = []
    for seed in range(_FIRST_SEED, _FIRST_SEED + count):
        earth, stations = random_profile(seed)
        fit = mtinv.invert2d(stations, floor=0, method="sample", draws=draws)
        y, z = ((edges[1:] + edges[:-1]) / 2 for edges in (fit.model.y_edges, fit.model.z_edges))
        is_body = earth.material_at(y, z[:, None]) >= earth.resistivity.size
        found.append(scores(fit, *truth_on(fit.model, earth, fit.transect.y), is_body))
        print(f"  {seed}: {told(found[-1])}", flush=True)
    for at, kind in enumerate(KINDS):
        print(f"{kind}: {told(np.mean(found[at :: len(KINDS)], axis=0))}")
    print(f"all: {told(np.mean(found, axis=0))}")


def blocks():
    """`modem_sections.py` times ModEM's inversion of them."""
    folder, medians = DATA / "modem-block2", []
    stations, start = mtinv.read_survey(folder / "de_JT.dat"), mtinv.read_model(folder / "pr.rho")
    for seed in (0, 1):
        began = time.perf_counter()
        fit = mtinv.invert2d(stations, start=start, floor=0, method="sample", seed=seed)
        taken = time.perf_counter() - began
        true, under = truth_on(start, mtinv.read_model(folder / "m0.rho"), fit.transect.y, 50e3)
        print(f"{taken:.0f} s: {told(scores(fit, true, under, np.abs(true - 2) > 0.1))}")
        medians.append(np.log10(fit.posterior.p50))
    print(f"the seeds differ by {np.median(np.abs(np.subtract(*medians))):.3f} decades")


def exact():
    """Beside Hamiltonian Monte Carlo, on a small grid and with a given prior."""
    for seed in range(len(KINDS)):
        compared(random_profile(seed, sites=6, periods=4)[1])


for study in (exact, blocks, random_sections):
    if study.__name__ in (sys.argv[1:] or [study.__name__]):
        print(f"{study.__name__}:", flush=True)
        study()
