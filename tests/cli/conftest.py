import numpy as np
import pytest

import mtinv


@pytest.fixture(scope="session")
def area(tmp_path_factory):
    """A folder of nine synthetic, distorted stations over a conductor, about 46.5°N, 9.4°E."""
    lines = np.r_[-2e4, -8e3, -4e3, np.linspace(-2e3, 2e3, 5), 4e3, 8e3, 2e4]
    z = np.r_[0, np.geomspace(100, 2e4, 11)]
    rho = np.full((11, 10, 10), 100.0)
    rho[3:6, 5:7, 3:6] = 5
    sites = [(x, y) for x in (-1500, 100, 1500) for y in (-1500, 100, 1500)]
    conditions = mtinv.Conditions(noise=0.02, galvanic=15, origin=(46.5, 9.4))
    model = mtinv.GriddedVolume(lines, lines, z, rho)
    folder = tmp_path_factory.mktemp("area")
    for station in mtinv.synthesize(model, [0.03, 0.3, 3], sites, conditions=conditions)[0]:
        mtinv.write(station, folder / f"{station.name}.edi")
    return folder


@pytest.fixture
def survey(tmp_path, synthetic, as_station):
    """Makes a folder of synthetic EDI files along a line."""

    def make(names):
        for index, name in enumerate(names):
            sounding = synthetic([100, 5 + index, 300], seed=index, periods=12)
            station = as_station(sounding, name, latitude=46.5, longitude=9 + index / 100)
            mtinv.write(station, tmp_path / "data" / f"s{index}.edi")
        return tmp_path / "data"

    return make
