import numpy as np
import pytest
from pyproj import Geod

from mtinv import Station, Survey


@pytest.mark.parametrize(("latitude", "longitude"), [(46.5, 9.4), (-70, 179.9)])
@pytest.mark.parametrize("azimuth", [10, 90, 129])
def test_a_profile_keeps_its_direction_and_length(latitude, longitude, azimuth):
    along = [-40e3, -10e3, 10e3, 40e3]
    east, north, _ = Geod(ellps="WGS84").fwd([longitude] * 4, [latitude] * 4, [azimuth] * 4, along)
    stations = [Station("", [1], latitude=a, longitude=b) for a, b in zip(north, east, strict=True)]
    line = Survey([*stations, Station("nowhere", [1])]).line()
    assert line.azimuth == pytest.approx(azimuth, abs=0.01)
    np.testing.assert_allclose(line.distance, [0, 30e3, 50e3, 80e3, np.nan], atol=1)
