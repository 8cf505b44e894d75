from dataclasses import replace

import numpy as np
import pytest
from pyproj import Geod

import mtinv


@pytest.fixture(scope="session")
def block():
    """Synthetic stations over a conductor of 5 Ωm under y = 0, in its own frame."""
    model = mtinv.Section([100], [], [mtinv.Body.rectangle((-1000, 1000), (500, 1500), 5)])
    return mtinv.simulate(model, np.logspace(-2, 1, 4), np.arange(-2500, 3501, 1000))


@pytest.fixture(scope="session")
def on_map():
    """Puts a model's stations on a line of some azimuth, with their data in the north frame."""

    def place(stations, strike, azimuth=None, **changes):
        azimuth = strike + 90 if azimuth is None else azimuth
        stretch = 1 / np.cos(np.radians(azimuth - strike - 90))
        placed = []
        for station in stations:
            east, north, _ = Geod(ellps="WGS84").fwd(9, 46, azimuth, station.y * stretch)
            turned = replace(station, rotation=strike).rotate(-strike)
            placed.append(
                replace(turned, latitude=north, longitude=east, x=np.nan, y=np.nan, **changes)
            )
        return placed

    return place
