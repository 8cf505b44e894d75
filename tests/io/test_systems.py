"""Coordinate systems in tables of sites and of stations."""

import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError, MtinvWarning
from mtinv.errors import collecting_warnings
from mtinv.io.sites import read_sites

# The meridian arc of WGS 84 from the equator to 35° is 3,874,592.9 m; UTM scales it by 0.9996.
N35 = 3874592.9 * 0.9996
S35 = 1e7 - N35
# Transverse Mercator (South Orientated), in the example of IOGP Guidance Note 7-2.
PRETORIA = (-(25 + 43 / 60 + 55.302 / 3600), 28 + 16 / 60 + 57.479 / 3600)
UTM_32 = "+proj=utm +zone=32 +datum=WGS84"


def test_two_zones_make_one_line(root):
    for crs in (None, "EPSG:32632"):
        with collecting_warnings() as said:
            sites = read_sites(root / "tests/cases/tables/sites-two-zones.csv", crs)
        assert said == []
        assert_allclose(sites.latitude[[0, 3, 4]], [46.5, 46.499973, 46.499953], atol=2e-6)
        assert_allclose(sites.longitude[[0, 3, 4]], [11.94, 12.018163, 12.044217], atol=2e-6)


@pytest.mark.parametrize(
    ("text", "crs", "expected"),
    [
        (f"site,e,n,zone\nA,500000,{N35},33N", None, (35, 15)),
        (f"site,e,n,zone\nA,500000,{N35},33 north", None, (35, 15)),
        (f"site,e,n,zone\nA,500000,{N35},33S", 32633, (35, 15)),
        (f"site,e,n,zone\nA,500000,{N35},33S\nB,500000,4500000,33T", None, (35, 15)),
        (f"site,e,n,zone\nA,500000,{S35},33S", None, (-35, 15)),
        (f"site,e,n,zone\nA,500000,{S35},33H", None, (-35, 15)),
        (f"site,e,n,zone\nA,500000,{S35},-33", None, (-35, 15)),
        (f"site,e,n,zone,hemisphere\nA,500000,{S35},33,S", None, (-35, 15)),
        (f"site,e,n,zone,band\nA,500000,{S35},33,H", None, (-35, 15)),
        (f"site,e,n,zone,band\nA,500000,{N35},33,S", 32633, (35, 15)),
        (f"site,e,n,zone\nA,500000,{S35},54\nB,500000,{S35},55", 28355, (-35, 141)),
        (f"site,e,n,zone\nB,500000,0,33N\nA,500000,{N35},", None, (35, 15)),
        (f"site,e,n,zone\nB,500000,0,\nC,500000,0,33N\nA,500000,{N35},", 32632, (35, 9)),
        (f"site,e,n,EPSG\nA,500000,{S35},32733\nB,500000,0,EPSG:32632", None, (-35, 15)),
        (f"site,x,y,zone\nA,{S35},500000,33H", None, (-35, 15)),
        (f"WGS84, UTM zone 33N\nsite,e,n\nA,500000,{N35}", None, (35, 15)),
        (f"site,e,n,Datum\nA,500000,{N35},14.05.2024", "EPSG:32632+5773", (35, 9)),
        (f"site,e,n\nA,500000,{N35}", UTM_32, (35, 9)),
        (f"site,e,n\nA,500000,{N35}", "+proj=utm +zone=32 +ellps=WGS84 +towgs84=0,0,0", (35, 9)),
        ("site,e,n,zone,EPSG\nB,500000,0,32,32632\nA,500000,0,33,32633", None, (0, 15)),
        ("site,westing,southing\nA,71984.49,2847342.74", 2053, PRETORIA),
        ("site,easting,northing\nA,-71984.49,-2847342.74", 2053, PRETORIA),
        ("site,x,y\nA,2847342.74,71984.49", 2053, PRETORIA),
        ("site,lat,lon\nA,46°30'0\"S,9°24'E\nB,N46.5,9.4 W", None, (-46.5, 9.4)),
        ("site,lat (°S),lon (°W)\nA,35,15", None, (-35, -15)),
        ("site,Latitude (S),Longitude (W)\nA,-35,-70", None, (-35, -70)),
        ("site,Latitude (N/S),Longitude (W)\nA,35,70E", None, (35, 70)),
        ("site,lat (gon),lon (gon)\nA,50,10", None, (45, 9)),
    ],
)
def test_positions(saved, text, crs, expected):
    with collecting_warnings() as said:
        sites = read_sites(saved(text + "\n"), crs)
    row = sites.names.index("A")
    assert_allclose([sites.latitude[row], sites.longitude[row]], expected, atol=3e-5)
    assert said == []


@pytest.mark.parametrize(
    ("text", "crs", "message"),
    [
        ("site,e,n\nA,5200000,500000", "EPSG:32632+5773", "outside the area of WGS 84 / UTM"),
        ("site,e,n\nA,5200000,500000", UTM_32, "outside the area"),
        ("site,e,n\nA,5200000,500000", "+proj=tmerc +lon_0=9.5 +x_0=500000", "outside the area"),
        ("site,e,n\nA,-1500000,1500000", "+proj=somerc +lat_0=47 +lon_0=7.4", "outside the area"),
        ("site,easting,northing\nA,-80298,2843842", 2053, "title them westing and southing"),
        (f"site,e,n,zone\nA,500000,{N35},33S", None, "'33S' may be .* write 33 north or 33 south"),
        (f"site,e,n,zone\nA,500000,{N35},33", None, "names no hemisphere"),
        (f"site,e,n,zone\nA,500000,{N35},33U", None, "outside the band U"),
        (f"site,e,n,zone\nA,500000,{N35},61N", None, "must be like 32N"),
        ("site,e,n,zone,hemi\nA,500000,10,33N,south", None, "different sides"),
        ("site,e,n,zone\nA,3500000,5400000,3\nB,4500000,5400000,4", 31467, "'3', '4' cannot all"),
        ("site,e,n,epsg\nA,1,2,99999", None, "line 2: crs is 'EPSG:99999'"),
    ],
)
def test_refusals(saved, text, crs, message):
    with pytest.raises(FileError, match=message):
        read_sites(saved(text + "\n"), crs)


def test_degrees_in_a_system_of_grads_from_paris(saved):
    with collecting_warnings() as said:
        sites = read_sites(saved("site,lat,lon\nA,48.85,0\n"), 4807)
    # NTF lies within 0.002° of WGS 84, and Paris is 2°20′14″ east of Greenwich.
    assert_allclose([sites.latitude[0], sites.longitude[0]], [48.85, 2.3372], atol=2e-3)
    assert ["add (gon)" in said[0], "2.3372° east" in said[1]] == [True, True]


def test_a_datum_and_heights_in_feet(saved):
    # In Germany, ED50 puts a place some 200 m further north than WGS 84 does.
    sites = read_sites(saved("site,e,n,zone,datum\nA,500000,5540000,32U,ED50\n"))
    plain = read_sites(saved("site,e,n\nA,500000,5540000\n"), 32632)
    assert 180 < 111_200 * (plain.latitude[0] - sites.latitude[0]) < 230
    feet = read_sites(saved("site,e,n,elev\nA,984250,200000,3937\n"), "EPSG:2263+6360")
    assert_allclose([feet.longitude[0], feet.elevation[0]], [-74, 1200], 1e-6)


@pytest.mark.parametrize(
    ("text", "crs", "message"),
    [
        ("site,lat,lon,datum\nA,1,2,local", None, "the datum 'local' is not known"),
        ("site,lat,lon,offset\nA,46,9,20", None, "left out: 'offset'"),
        ("site,lat,lon\nA,46,9", 32632, "so WGS 84 / UTM zone 32N is not used"),
        ("site,lat,lon,elev\nA,46,9,-9999", None, "-9999 is taken as missing"),
        ("site,lat,lon\nB,0,0\nA,46,9", None, "'B' has no position"),
        (f"site,lat,lon,e,n\nA,35.1,9,500000,{N35}", 32632, r"11\d\d\d m apart"),
        ("site,e,n,zone\nA,500000,10,33N", 32632, "own zones or codes are used"),
        ("EPSG:32633\nsite,e,n\nA,500000,10", 32632, "its titles name EPSG:32633"),
        ("site,e,n,elev\nA,984250,200000,30", 2263, "taken in metres, unlike the grid"),
    ],
)
def test_what_is_not_used_is_named(saved, text, crs, message):
    with pytest.warns(MtinvWarning, match=message):
        read_sites(saved(text + "\n"), crs)


@pytest.mark.parametrize("titles", ["easting,northing,zone", "x,y,zone"])
def test_a_table_of_stations_with_zones(saved, titles):
    text = (
        f"site,{titles},T,rho,phase\n"
        f"A,500000,{N35},32N,1,10,45\n,,,,2,10,45\nB,500000,{S35},33H,1,10,45\n"
    )
    with collecting_warnings() as said:
        first, second = mtinv.read_survey(saved(text))
    found = [(s.latitude, s.longitude, s.period.size) for s in (first, second)]
    assert_allclose(found, [(35, 9, 2), (-35, 15, 1)], atol=1e-5)
    assert said == []
