"""Synthetic arrays under each hypothesis of distortion, with honest errors."""

from dataclasses import replace

import numpy as np

from mtinv.forward.distortion import channelling, distort, galvanic, regional
from mtinv.forward.layered import impedance

PERIOD, STRIKE = np.geomspace(1, 1000, 20), 30.0
TE, TM = impedance([[100, 10, 100], [100, 1000, 100]], [3000, 20_000], PERIOD)


def synthetic_array(rung, seed, sites=10, noise=0.02, horizontal=5, layered=False):
    """The stations, and the twist and shear of each in the columns of a `Decomposition`."""
    rng, stations, truth = np.random.default_rng(seed), [], np.full((sites, 6), np.nan)
    layered = layered or rung.endswith("1d")
    for site in range(sites):
        place = {"latitude": 46 + rng.random() / 2, "longitude": 9 + rng.random()}
        station = regional(
            f"S{site}",
            PERIOD,
            TE,
            TE if layered else TM,
            0 if layered else 0.2 - 0.1j,
            STRIKE,
            **place,
        )
        truth[site, :2] = rng.uniform(-25, 25, 2) * ("-" in rung)
        electric = galvanic(*truth[site, :2], rng.uniform(-0.3, 0.3) * ("-" in rung), strike=STRIKE)
        magnetic = channelling(rng.uniform(0, 180), *rng.normal(0, [25, horizontal]))
        station = distort(station, electric, magnetic if rung == "magnetic-2d" else None)
        error = (
            noise
            * np.sqrt(np.abs(station.z[:, 0, 1] * station.z[:, 1, 0]))[:, None, None]
            * np.ones((2, 2))
        )
        scatter = rng.standard_normal((PERIOD.size, 2, 3, 2)) @ [1, 1j]
        z, tipper = (
            station.z + error * scatter[..., :2],
            station.tipper + noise / 2 * scatter[..., 2],
        )
        stations.append(replace(station, z=z, z_error=error, tipper=tipper, tipper_error=noise / 2))
    return stations, truth
