"""The trans-dimensional sampler on real stations: how soon it converges, and whether seeds agree.

    python benchmarks/transd.py [EVERY]

It samples every EVERY-th East Tennant station (by default 1) with two seeds.
"""

import sys
import time

import numpy as np
from _common import DATA

import mtinv
from mtinv.inverse.layered._band_caveats import edge_ranges, is_loose


def sampled(station, seed):
    start = time.process_time()
    fit = mtinv.invert(station, "transd", seed=seed)
    return fit, time.process_time() - start


stations = mtinv.read_survey(DATA / "east-tennant")[:: int([*sys.argv, 1][1])]
mtinv.invert(stations[0], "transd", budget=1)
times, converged, with_modes, gaps, shares, noted = [], 0, 0, [], [], []
for station in stations:
    fits, seconds = zip(*(sampled(station, seed) for seed in (0, 1)), strict=True)
    first, second = (fit.posterior for fit in fits)
    times += seconds
    converged += first.convergence.converged + second.convergence.converged
    with_modes += any("separate modes" in warning for warning in fits[0].warnings)
    depth, ranges = edge_ranges(first)
    edges, others = (each.band[1][::2, : depth.size] for each in (first, second))
    gaps.append(np.abs(np.log10(edges / others)))
    noted.append(is_loose(ranges))
    # The share of the second run's draws that lie beyond each edge of the first's band.
    rho = second.resistivity_at(depth)
    shares.append(np.mean([rho < edges[0], rho > edges[1]], axis=(1, 2)))
    print(f"  {station.name} {first.convergence}; edges within {gaps[-1].max():.2f}", flush=True)

gaps, shares, noted = (np.hstack(each) for each in (gaps, shares, noted))
print(
    f"{converged} of {len(times)} runs converge, in a median of {np.median(times):.1f} s of "
    f"processor time and at most {max(times):.1f} s; {with_modes} stations have separate modes"
)
print(f"{shares.min():.1%} to {shares.max():.1%} of one seed's draws lie beyond the other's edges")
print(
    f"edges differ by a median of {np.median(gaps):.3f} decades, and by at most "
    f"{gaps[~noted].max():.2f}; at the {noted.mean():.0%} that a note calls loose, by at most "
    f"{gaps[noted].max(initial=0):.2f}"
)
