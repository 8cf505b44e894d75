import numpy as np
import pytest
from numpy.testing import assert_allclose

from mtinv import FileError, InputError, MtinvWarning, Station
from mtinv.io.sites import Sites, place, read_sites


def test_the_swiss_grid_agrees_with_swisstopos_approximate_formula(edi_cases):
    path = edi_cases.parent / "graubuenden-sites.csv"
    sites = read_sites(path, "EPSG:21781")
    east, north, height = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(1, 2, 3)).T
    y, x = (east - 600e3) / 1e6, (north - 200e3) / 1e6
    lon = 2.6779094 + 4.728982 * y + 0.791484 * y * x + 0.1306 * y * x**2 - 0.0436 * y**3
    lat = 16.9023892 + 3.238272 * x - 0.270978 * y**2 - 0.002528 * x**2 - 0.0447 * y**2 * x
    assert (len(sites), sites.names[0]) == (67, "BAM")
    assert_allclose([sites.longitude, sites.latitude], np.array([lon, lat]) / 0.36, atol=5e-5)
    assert_allclose(sites.elevation, height)


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("site,latitude,longitude\n007,0,9\n", None),
        ("Name;Long (°);Lat (°)\n007;8°59'60\"E;0:00:00\n", None),
        ("station lat lon\n007 0.0 -351\n", "EPSG:32632"),
        ("site,easting,northing\n007,500000,0\n", 32632),
        ("site,E (km),N (km)\n007,500,0\n", "EPSG:32632"),
        ("site,x,y\n007,500000,0\n", "EPSG:32632"),
        ("site,x,y\n007,0,500000\n", "EPSG:32632"),
    ],
)
def test_one_site_in_many_spellings(saved, text, crs):
    sites = read_sites(saved(text), crs)
    assert sites.names == ("007",)
    assert_allclose([sites.latitude, sites.longitude], [[0], [9]], atol=1e-9)
    assert np.isnan(sites.elevation).all()


@pytest.mark.parametrize(
    ("text", "crs", "message"),
    [
        ("site,easting,northing\nA,726175,177125\n", None, "need the crs of their map grid"),
        ("site,easting,northing\nA,2726175,1177125\n", 21781, "line 2: .* outside the area"),
        ("site,x,y\nA,500000,510000\n", 32632, "either way round"),
        ("site,lat,lon\nA,46,9\nB,146,9\n", None, "line 3: 'lat' holds '146'"),
        ("site,lat,lon\nA,46,9\nA,47,9\n", None, "line 3: 'A' has another position on line 2"),
        ("site,lat,lon\nA,46,9\n,47,9\n", None, "line 3: the site has no name"),
        ("lat,lon\n46,9\n", None, "no column is titled site"),
        ("site,a,b\nA,46,9\n", None, "no columns are titled latitude"),
    ],
)
def test_refusals(saved, text, crs, message):
    with pytest.raises(FileError, match=message):
        read_sites(saved(text), crs)


def test_an_unknown_crs(saved):
    with pytest.raises(InputError, match="crs is 'swiss'"):
        read_sites(saved("site,e,n\nA,1,2\n"), "swiss")


def test_doubtful_sites_are_warned_of(saved):
    with pytest.warns(MtinvWarning, match="line 2: the site lies outside the area"):
        read_sites(saved("site,easting,northing\nA,177125,726175\n"), 21781)
    with pytest.warns(MtinvWarning, match="line 3: 'B' has no position"):
        assert read_sites(saved("site,lat,lon\nA,46,9\nB,,\nC,47,9\n")).names == ("A", "C")


def test_place():
    sites = Sites(("BAM", "ab", "AB"), [46, 47, 48], [7, 8, 9], [np.nan, 100, 200])
    stations = [Station(name, [1], elevation=5) for name in ("bam", "AB", "Ab")]
    with pytest.warns(MtinvWarning, match="not moved: 'Ab'$"):
        placed = place(stations, sites)
    found = [(s.latitude, s.longitude, s.elevation) for s in placed]
    assert_allclose(found, [(46, 7, 5), (48, 9, 200), (np.nan, np.nan, 5)])
