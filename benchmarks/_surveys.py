"""Synthetic arrays over random boxes, and how near a volume comes to them."""

from dataclasses import replace

import numpy as np
from _common import mtinv

from mtinv.earth.blocks import Block, Blocks


def random_survey(seed):
    """The earth, and 49 stations with 3 % of noise, from a mesh that no inversion uses."""
    rng = np.random.default_rng(seed)
    bodies = []
    for rho in (5, 1000, 10, 2000, 3):
        top, (x, y) = 10 ** rng.uniform(2.2, 3.5), rng.uniform(-4000, 4000, 2)
        a, b = rng.uniform(800, 2500, 2) + top / 3
        bodies.append(Block((x - a, x + a), (y - b, y + b), (top, 2 * top + 700), rho))
    earth = Blocks([100, 30], [9000], tuple(bodies))
    line = np.linspace(-5000, 5000, 7)
    sites = np.stack(np.meshgrid(line, line), -1).reshape(-1, 2) + rng.uniform(-300, 300, (49, 2))

    def noisy(values, error):
        return values + error * (rng.standard_normal((*values.shape, 2)) @ [1, 1j])

    stations = []
    for each in mtinv.simulate(earth, np.geomspace(0.01, 30, 8), sites, tolerance=0.1):
        size = np.sqrt(np.abs(each.z[:, 0, 1] * each.z[:, 1, 0]))[:, None, None]
        error = np.broadcast_to(0.03 * size, each.z.shape)
        z, tipper = noisy(each.z, error), noisy(each.tipper, 0.02)
        errors = {"z_error": error, "tipper_error": np.full(tipper.shape, 0.02)}
        stations.append(replace(each, z=z, tipper=tipper, **errors))
    return earth, stations


def decades_from(earth, volume):
    """The RMS under the sites, evenly in the logarithm of depth from 100 m to 8 km."""
    line, z = np.linspace(-4900, 4900, 50), np.geomspace(100, 8000, 30)[:, None, None]
    at = line[:, None], line, z
    return np.sqrt(np.mean(np.log10(volume.resistivity_at(*at) / earth.resistivity_at(*at)) ** 2))
