import pytest

import mtinv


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
