"""Grids of elevations, and the model files that name them."""

import numpy as np
import pytest
import xarray
from pyproj import Geod

import mtinv
from mtinv.io._dem import grid, read_elevations
from mtinv.io.model_file import from_text, model_text

NORTH, EAST = np.array([100.0, 150, 200]), np.array([-50.0, 0, 50, 100])
HEIGHT = NORTH[:, None] + EAST / 10
ESRI = (
    "ncols 4\nnrows 3\nxllcorner -75\nyllcorner 75\ncellsize 50\nNODATA_value -1\n"
    "195 200 205 210\n145 150 155 160\n95 100 105 110\n"
)
MODEL = 'kind = "blocks"\nresistivity = [{start = 100, min = 1, max = 1e3}]\n[topography]\n'


def table(header, row="{n:g} {e:g} {h:g}", north=NORTH, east=EAST):
    rows = [
        row.format(n=n, e=e, h=HEIGHT[i, j], down=-HEIGHT[i, j], km=e / 1e3)
        for i, n in enumerate(north)
        for j, e in enumerate(east)
    ]
    return "\n".join([header, *np.random.default_rng(0).permutation(rows), ""])


def read(tmp_path, text):
    (tmp_path / "dem.txt").write_text(text)
    return read_elevations(tmp_path / "dem.txt")


def assert_is_the_grid(found):
    assert not found.is_geographic
    for ours, expected in ((found.north, NORTH), (found.east, EAST), (found.elevation, HEIGHT)):
        np.testing.assert_allclose(ours, expected, atol=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        table("x y z"),
        table("# y x elevation", "{e:g} {n:g} {h:g}"),
        table("Height;Easting (km);Northing", "{h:g};{km:g};{n:g}"),
        table("east_m,north_m,depth_m", "{e:g},{n:g},{down:g}"),
        table("x y z").replace("150 0 ", "150.0001 0 "),
        ESRI,
        ESRI.replace("xllcorner -75", "XLLCENTER -50").replace("cellsize 50", "dx 50\ndy 50"),
    ],
)
def test_text(tmp_path, text):
    assert_is_the_grid(read(tmp_path, text))


def test_columns_without_titles_say_how_they_are_taken(tmp_path):
    with pytest.warns(mtinv.MtinvWarning, match=r"x \(north\), y \(east\)"):
        assert_is_the_grid(read(tmp_path, table("")))


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
@pytest.mark.parametrize(("north", "east", "turn"), [("y", "x", 0), ("northing", "easting", 1)])
def test_netcdf(tmp_path, engine, north, east, turn):
    z = xarray.DataArray(HEIGHT[::-1], {north: NORTH[::-1], east: EAST}, (north, east))
    xarray.Dataset({"Band1": z.T if turn else z}).to_netcdf(tmp_path / "dem.grd", engine=engine)
    assert_is_the_grid(read_elevations(tmp_path / "dem.grd"))
    (tmp_path / "cut.grd").write_bytes((tmp_path / "dem.grd").read_bytes()[:-40])
    with pytest.raises(mtinv.FileError, match="cut off"):
        read_elevations(tmp_path / "cut.grd")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ESRI.replace(" 150 ", " -1 "), "1 of its 12 points, the first at 150 m north, 0 m east"),
        (ESRI.replace(" 150 ", " -9999 "), "no elevation at 1 of"),
        (ESRI.replace(" 150 ", " 99999 "), "must be in metres"),
        (ESRI.replace(" 150 ", " "), "11 elevations, but 3 rows of 4"),
        (ESRI.replace("cellsize 50\n", ""), "needs a cellsize"),
        (table("x y z").replace("150 0 150\n", ""), "the first at 150 m north, 0 m east"),
        (table("x y z") + "150 0 7\n", "line 14: this point has another elevation"),
        ("x y z\n0 1 5\n10 21 5\n20 42 5\n30 7 5\n", "no grid"),
        (table("X Y Z", north=NORTH + 5e6, east=EAST + 5e5), "either way round"),
        (table("", north=46 + NORTH / 1e4, east=9 + EAST / 1e4), "seem to be degrees"),
        (table("a b c"), "must be titled northing"),
    ],
)
def test_what_is_refused(tmp_path, text, message):
    with pytest.raises(mtinv.FileError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize("middle", [9.4, 180])
def test_degrees_are_projected_about_the_origin(tmp_path, middle):
    # A plane that rises with the distance toward azimuth 30°, on a grid like GEBCO's.
    lat, lon = np.linspace(46.3, 46.7, 41), np.linspace(-0.3, 0.3, 31) + middle
    east, north = np.meshgrid(lon, lat)
    azimuth, _, length = Geod(ellps="WGS84").inv(0 * east + middle, 0 * east + 46.5, east, north)
    plane = 0.05 * length * np.cos(np.radians(azimuth - 30))
    places = {"lat": lat, "lon": (lon + 180) % 360 - 180}
    xarray.Dataset({"elevation": (("lat", "lon"), plane)}, places).to_netcdf(tmp_path / "g.nc")

    def model(more):
        (tmp_path / "m.toml").write_text(f'{MODEL}file = "g.nc"\n{more}')
        return mtinv.read_model(tmp_path / "m.toml")

    x, y = np.random.default_rng(0).uniform(-2e4, 2e4, (2, 20))
    found = model(f"origin = [46.5, {middle}]").elevation(x, y)
    np.testing.assert_allclose(found, 0.05 * (x * np.sqrt(3) + y) / 2, atol=0.05)
    with pytest.raises(mtinv.FileError, match=r"line 4: .* such as origin = \[46.5000, "):
        model("")
    with pytest.raises(mtinv.FileError, match=r"line 5: topography\.origin .* outside the grid"):
        model(f"origin = [{middle}, 46.5]")


def test_a_model_holds_the_numbers_of_its_file(tmp_path):
    dem, path = tmp_path / "dem.asc", tmp_path / "m.toml"
    dem.write_text(ESRI.replace("yllcorner 75", "yllcorner 5000075"))
    path.write_text(f'{MODEL}file = "dem.asc"\n')
    with pytest.warns(mtinv.MtinvWarning, match=r"far from x = y = 0.*\[5000150, 25\]"):
        mtinv.read_model(path)
    path.write_text(f'{MODEL}file = "dem.asc"\norigin = [5000150, 0]\n')
    model, whole = mtinv.read_model(path), model_text(path)
    dem.unlink()
    for text in (model.template.text, whole):
        again = from_text(text, path)
        assert again.elevation(25, 50) == 180
        assert again.template.free == model.template.free


def test_a_large_grid_is_thinned(tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "MAX_POINTS", 6)
    with pytest.warns(mtinv.MtinvWarning, match="one line in 2"):
        ground = read(tmp_path, ESRI).about(0, 0)
    assert ground.elevation.tolist() == [[95, 105, 110], [195, 205, 210]]


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ('file = "a"\nx = [0]', "needs only one of: x, y and elevation; file and origin"),
        ('file = "absent.xyz"', "absent.xyz: no such file"),
        ("x = [0, 1]\ny = [0]", "topography.elevation is missing"),
        ("x = [0, 1]\ny = [0]\nelevation = [[1, 2]]", "a row for each of the 2 x"),
        ("x = [0, 1]\ny = [0, 1]\nelevation = [[1, 2], [3]]", "line 6: .* rows of one length"),
        ("x = [1, 0]\ny = [0]\nelevation = [[1], [2]]", r"x\[1\] is 0, but x must rise"),
    ],
)
def test_faults_of_the_table(tmp_path, rest, message):
    with pytest.raises(mtinv.FileError, match=message):
        from_text(MODEL + rest, tmp_path / "m.toml")
