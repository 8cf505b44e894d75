"""ModEM's covariance files, and grids of elevations under an array."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv.data.geometry import offsets
from mtinv.io.volumes import read_covariance, read_topography

TEXT = (
    "| a line of the header, with 1 2 3 in it |\n" * 16
    + """
2 3 3

0.3 0.3 0.3
3*0.3
0.2

1

2
2 1 0.
1 9 0.1

1 1
9 1 1
0 1 2
2 3
1 1 1
1 2 2
"""
)


def read(tmp_path, text):
    (tmp_path / "a.cov").write_text(text)
    return read_covariance(tmp_path / "a.cov")


def test_maps_have_north_at_the_top(tmp_path):
    with pytest.warns(mtinv.MtinvWarning, match="smoothing are not used, nor are 1 exceptions"):
        found = read(tmp_path, TEXT)
    assert found.masks.tolist() == [[[0, 1, 2], [9, 1, 1]], *[[[1, 2, 2], [1, 1, 1]]] * 2]
    assert found.apart == ((2, 1),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 3 3\n", "3 2 3\n", "line 31: the masks of a row in layers 1 to 1 should be 2 numbers"),
        ("2 3\n1 1 1", "2 4\n1 1 1", "line 33: a map is for layers 2 to 4"),
        ("2 3\n1 1 1", "3 3\n1 1 1", "no map of masks for layer 2 of 3"),
        ("0 1 2", "0 1.5 2", "line 32: a mask is 1.5"),
        ("1 2 2\n", "1 2", "the file ends after 2"),
        ("\n2\n2 1", "\n-2\n2 1", "line 26: the number of exceptions is '-2'"),
        (TEXT, "resistivity = [100]", "is not a covariance file"),
    ],
)
def test_a_wrong_file_is_refused(tmp_path, old, new, message):
    with pytest.raises(mtinv.FileError, match=message):
        read(tmp_path, TEXT.replace(old, new))


def test_the_sea_of_a_real_file_is_that_of_its_model(shared):
    folder = shared / "data" / "cascadia"
    with pytest.warns(mtinv.MtinvWarning, match="not used"):
        masks = read_covariance(folder / "cascad_half.cov").masks
    prior = mtinv.read_model(folder / "cascad_half_prior.ws")
    inverted = mtinv.read_model(folder / "cascad_half_inverse.ws")
    # The file's own coast is not quite that of the model, but ModEM held all that it masks.
    assert (~prior.is_rock)[masks == 9].mean() > 0.98
    np.testing.assert_allclose(inverted.resistivity[masks == 9], prior.resistivity[masks == 9])


def grid_file(path, titles, north, east, elevation):
    rows = [f"{e:.6f},{n:.6f},{elevation(n, e):.3f}" for n in north for e in east]
    path.write_text("\n".join([titles, *rows, ""]))
    return path


def test_the_ground_is_tied_to_the_sites(tmp_path, synthetic, as_station):
    places = np.array([(46.48, 9.38), (46.52, 9.39), (46.5, 9.45)])
    on_globe = [
        as_station(synthetic(), f"S{n}", latitude=north, longitude=east)
        for n, (north, east) in enumerate(places)
    ]
    xy = offsets(*places.mean(axis=0), *places.T)
    local = [as_station(synthetic(), f"S{n}", x=x, y=y) for n, (x, y) in enumerate(xy)]

    def slope(north, east):
        return 1000 + 3000 * (north - 46.5) + 1000 * (east - 9.4)

    lines = np.linspace(-0.1, 0.1, 5)
    degrees = grid_file(tmp_path / "d.csv", "lon,lat,elevation", 46.5 + lines, 9.4 + lines, slope)
    np.testing.assert_allclose(read_topography(degrees, on_globe).at(*xy.T), slope(*places.T), 1e-3)
    metres = tmp_path / "m.csv"
    grid_file(metres, "easting,northing,elevation", 5e4 * lines, 5e4 * lines, lambda n, _: n / 10)
    np.testing.assert_allclose(read_topography(metres, local).at(*xy.T), xy[:, 0] / 10)

    for path, stations, message in (
        (degrees, local, "is in degrees, but the stations have no latitudes"),
        (metres, on_globe, "is in metres, but the stations have only latitudes"),
        (metres, [*local[:2], replace(local[2], y=9000)], "does not cover S2"),
        (degrees, [replace(each, latitude=10) for each in on_globe], "does not cover the sites"),
    ):
        with pytest.raises(mtinv.FileError, match=message):
            read_topography(path, stations)
