"""Synthetic profiles over random geology, which no prior of an inversion describes."""

from dataclasses import replace

import numpy as np
from _common import mtinv

from mtinv.earth.body import Body

KINDS = "blocks", "dipping layers", "basin"


def _contrast(rng):
    """A factor of 4 to 30, more often down than up."""
    return 10 ** (rng.uniform(0.6, 1.5) * rng.choice([-1, 1], p=[0.6, 0.4]))


def _blocks(rng, length, host):
    bodies = []
    for _ in range(rng.integers(2, 5)):
        top, y = length * 10 ** rng.uniform(-2, -0.7), length * rng.uniform(0.1, 0.9)
        half, base = length * rng.uniform(0.05, 0.15) + top / 3, top * rng.uniform(2, 3)
        bodies.append(
            Body.rectangle((y - half, y + half), (top, base + 0.03 * length), host * _contrast(rng))
        )
    return bodies


def _dipping_layers(rng, length, host):
    bodies, side = [], rng.choice([-1, 1])
    for _ in range(rng.integers(1, 3)):
        y, top = length * (0.5 - side * rng.uniform(0, 0.4)), length * rng.uniform(0.005, 0.05)
        run, thickness = length * rng.uniform(0.5, 1), length * rng.uniform(0.04, 0.12)
        end, low = y + side * run, top + run * np.tan(np.radians(rng.uniform(10, 35)))
        corners = [[y, top], [end, low], [end, low + thickness], [y, top + thickness]]
        bodies.append(Body(corners, host * _contrast(rng)))
    return bodies


def _basin(rng, length, host):
    y, half = length * rng.uniform(0.3, 0.7), length * rng.uniform(0.2, 0.45)
    depth, floor = length * rng.uniform(0.03, 0.15), np.sort(rng.uniform(-0.7, 0.7, 2))
    corners = [[y - half, 0], [y + half, 0], [y + half * floor[1], depth]]
    corners.append([y + half * floor[0], depth * rng.uniform(0.5, 1)])
    return [Body(corners, host / 10 ** rng.uniform(0.7, 1.5))]


def random_profile(seed, sites=16, periods=12):
    """The earth, and stations with 2 to 5 % of noise, from a mesh that no inversion uses.

    Half of the earths have a lower layer. The periods reach from a fiftieth to twice the line's
    length, and half of the profiles have a tipper.
    """
    rng = np.random.default_rng(seed)
    length, host = 10 ** rng.uniform(3.7, 5), 10 ** rng.uniform(1.5, 3)
    bodies = (_blocks, _dipping_layers, _basin)[seed % len(KINDS)](rng, length, host)
    layers = [host], []
    if rng.random() < 0.5:
        layers = [host, host * 10 ** rng.uniform(-1, 0.7)], [length * rng.uniform(0.25, 0.5)]
    earth = mtinv.Section(*layers, bodies=tuple(bodies))
    y = length * (np.arange(sites) + rng.uniform(-0.2, 0.2, sites)) / (sites - 1)
    period = (np.geomspace(length / 50, 2 * length, periods) / 503) ** 2 / host
    noise, has_tipper = rng.uniform(0.02, 0.05), rng.random() < 0.5

    def noisy(values, error):
        return values + error * (rng.standard_normal((*values.shape, 2)) @ [1, 1j])

    stations = []
    for each in mtinv.simulate(earth, period, y, tolerance=0.02):
        error = noise * np.abs(each.z)
        tipper_error = np.full(each.tipper.shape, noise if has_tipper else np.nan)
        stations.append(
            replace(
                each,
                z=noisy(each.z, error),
                z_error=error,
                tipper=noisy(each.tipper, tipper_error * [0, 1]),
                tipper_error=tipper_error,
            )
        )
    return earth, stations


def truth_on(grid, earth, sites, base=None):
    """log10 ρ in the middle of each cell, and the cells under the sites and above `base`.

    That is by default half the line's length.
    """
    y, z = ((edges[1:] + edges[:-1]) / 2 for edges in (grid.y_edges, grid.z_edges))
    under = np.outer(z < (base or np.ptp(sites) / 2), (y >= sites.min()) & (y <= sites.max()))
    return np.log10(earth.resistivity_at(y, z[:, None])), under
