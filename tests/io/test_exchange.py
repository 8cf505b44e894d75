"""Data of Occam2D, MARE2DEM and WSINV3DMT."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError, MtinvWarning, Survey
from mtinv.errors import collecting_warnings
from mtinv.workflows.section.projection import project

pytestmark = pytest.mark.filterwarnings("error::mtinv.MtinvWarning")

CASES = Path(__file__).parents[1] / "cases" / "exchange"
EXPECTED = np.genfromtxt(CASES / "expected.csv", delimiter=",", names=True)
HALF_SPACE = 0.0198692  # Re Z = Im Z in ohm, of 100 Ωm at 1 Hz.


def occam(*rows, title="Synthetic"):
    head = f"FORMAT: OCCAM2MTDATA_1.0\nTITLE: {title}\nSITES: 1\nA\nOFFSETS (M):\n50\n"
    head += f"FREQUENCIES: 1\n1.0\nDATA BLOCKS: {len(rows)}\nSITE FREQ TYPE DATUM ERROR\n"
    return head + "".join(f"1 1 {kind} {value} {error}\n" for kind, value, error in rows)


def mare(*rows, head="", receiver="0 50 0 0 0 0 0 0 A", version="EMData_2.2"):
    head = f"Format: {version}\n{head}\n# MT Frequencies: 1\n1.0\n# MT Receivers: 1\n{receiver}\n"
    rows = rows or [(123, 2, 0.1), (104, 45, 3)]
    data = "".join(f"{kind} 1 1 1 {' '.join(map(str, rest))}\n" for kind, *rest in rows)
    return f"{head}# Data: {len(rows)}\n{data}"


@pytest.mark.parametrize("name", ["occam2d.dat", "mare2dem.emdata"])
def test_the_synthetic_station(name):
    station = mtinv.read(CASES / name)
    assert (station.name, station.y) == ("SYN001", 2000)
    for mode in ("xy", "yx"):
        curve = station.sounding(mode)
        assert_allclose(curve.rho, EXPECTED[f"rho_{mode}"], rtol=1e-3)
        assert_allclose(curve.phase, EXPECTED[f"phase_{mode}"], atol=0.01)
        assert_allclose(curve.relative_error, EXPECTED[f"relative_error_{mode}"], rtol=1e-3)


@pytest.mark.parametrize(
    "text",
    [
        occam((9, 100, 10), (2, 45, 3), (10, 100, 10), (6, 45, 3), (3, 0, 0.1), (4, 0.2, 0.1)),
        occam(
            *[(kind, HALF_SPACE * (1 if kind < 15 else -1), 0.001405) for kind in range(13, 17)],
            (3, 0, 0.1), (4, 0.2, 0.1),
        ),
        mare((103, 100, 10), (104, 45, 3), (105, 100, 10), (106, 45, 3), (135, 0.2, 0.1),
             (136, 90, 9), head="Phase Convention: lead"),
        mare(
            *[(kind, HALF_SPACE * (1 if kind < 115 else -1), 0.001405) for kind in range(113, 117)],
            (133, 0, 0.1), (134, 0.2, 0.1), version="EMData_2.1", receiver="0 50 0 0 0 0 0 A",
        ),
    ],
)  # fmt: skip
def test_every_form_of_a_half_space(saved, text):
    station = mtinv.read(saved(text))
    assert station.name == "A"
    assert_allclose(station.z[0, [0, 1], [1, 0]] / HALF_SPACE, [1 + 1j, -1 - 1j], rtol=1e-5)
    assert_allclose(station.sounding("yx").relative_error, 0.05, rtol=1e-3)
    assert_allclose([station.tipper[0, 1], station.tipper_error[0, 1]], [0.2j, 0.1], atol=1e-12)


def test_strikes_and_origins(saved):
    text = occam((1, 2, 0.1), (2, 45, 3), title="MTpy, Profile=60.0 deg, Strike=-30.0 deg")
    assert mtinv.read(saved(text)).rotation == -30
    # On the equator and the central meridian of zone 31, with y running south.
    text = mare(head="UTM: 31 N 1105.3 500000 90", receiver="0 1105.3 -200 10 0 0 0 0 A")
    station = mtinv.read(saved(text))
    assert_allclose([station.latitude, station.longitude], [0, 3], atol=1e-7)
    assert (station.rotation, station.y, station.elevation) == (100, 1105.3, 200)
    assert -31 < mtinv.read(saved(mare(head="UTM: 54S 6657000 378000 7"))).latitude < -30


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (occam((1, 2, 0.1), (2, 45, 3), (6, 45, 3)), "a phase without its ρa"),
        (occam((1, 2, 0.1), (2, 45, 3), (7, 1, 1)), "type 7 are left out"),
        (occam((1, 2, 0.1), (2, 45, 3), (2, 46, 3)), "given twice"),
        (occam((1, 2, 0.1), (2, 45, 3), (5, 0, 1), (6, 0, 1)), "taken as missing"),
        (occam((1, 2, 0.1), (2, 45, 3), title="proj_angle=20"), "may give a strike"),
        (mare((123, 2, 0.1), (104, 45, 3), (23, 1, 1), head="# Transmitters: 1\n0 0 0 edipole"),
         "CSEM data are left out"),
        (mare(receiver="0 50 0 0 0 -8 0 0 A"), "tilted, by up to 8°"),
        (mare(receiver="0 50 0 0 0 0 100 0 A"), "dipoles of up to 100 m"),
        (mare(receiver="0 50 0 0 0 0 0 1 A"), "static_shift=True"),
        (mare().replace("123 1 1 1", "123 1 2 1"), "another receiver's magnetic field"),
        (mare(head="Colour: red"), "'colour' is not known"),
        (mare(head="UTM: 54 S 378000 6657000 7"), "easting first"),
    ],
)  # fmt: skip
def test_what_is_not_used_is_named(saved, text, message):
    with pytest.warns(MtinvWarning, match=message):
        assert_allclose(mtinv.read(saved(text)).rho[0, 0, 1], 100)


def test_responses(saved):
    text = mare((123, 1, 0.1, 2, 0), (104, 10, 3, 45, 0), version="EMResp_2.2")
    with pytest.warns(MtinvWarning, match="the model's response is read"):
        assert_allclose(mtinv.read(saved(text)).rho[0, 0, 1], 100)
    with pytest.warns(MtinvWarning, match="the data are in data.dat"):
        station = mtinv.read(CASES / "occam-run/RESP02.resp")
    assert_allclose(station.rho[:, 0, 1], 10 * EXPECTED["rho_xy"], rtol=1e-3)
    alone = saved((CASES / "occam-run/RESP02.resp").read_text(), "a.resp")
    with pytest.raises(FileError, match="put it in a folder with its data file"):
        mtinv.read(alone)
    saved((CASES / "occam2d.dat").read_text(), "data.dat")
    with pytest.warns(MtinvWarning, match="response is read"):
        mtinv.read(alone)


def test_wsinv3dmt():
    station = mtinv.read_survey(CASES / "wsinv3dmt.data")[1]
    assert (station.x, station.y) == (1000, 2500)
    assert_allclose(station.rho[:, [0, 1], [1, 0]], 100, rtol=1e-4)
    assert_allclose(station.phase[:, [0, 1], [1, 0]], 45)
    assert_allclose(station.z[0, 1, 1], 3e-3 + 4e-3j)
    assert_allclose(station.z_error[0], [[0.01, 0.001], [0.001, 0.01]])


@pytest.mark.parametrize("factor", ["999", "9999"])
def test_wsinv3dmt_leaves_out_what_its_error_map_excludes(saved, factor):
    text = (CASES / "wsinv3dmt.data").read_text().replace("10. 10.", f"{factor} {factor}", 1)
    with pytest.warns(MtinvWarning, match="ERMAP of 999 or more are left out: 1"):
        first, second = mtinv.read_survey(saved(text, "a.data"))
    assert np.argwhere(np.isnan(first.z)).tolist() == [[0, 0, 0]]
    assert np.isfinite(second.z).all()


def test_wsinv3dmt_leaves_out_a_site_that_is_all_excluded(saved):
    rows = (CASES / "wsinv3dmt.data").read_text().splitlines()
    rows[-2] = rows[-5] = "999 " * 8
    with collecting_warnings() as said:
        survey = mtinv.read_survey(saved("\n".join([*rows, ""]), "a.data"))
    assert [station.name for station in survey] == ["S002"]
    assert "site 1 has no data" in said[-1]


@pytest.fixture(scope="module")
def line():
    """Synthetic 2-D stations in the north frame, 1 km apart across a strike of N40°E."""
    from pyproj import Geod

    station = mtinv.read(CASES / "mare2dem.emdata")
    station = replace(
        station, z=np.nan_to_num(station.z), tipper=np.nan_to_num(station.tipper), rotation=40,
        z_error=0.03 * np.abs(station.z[:, :1, 1:]) * np.ones((2, 2)), tipper_error=0.01,
        phase_error=None, x=np.nan, y=np.nan,
    ).rotate(-40)  # fmt: skip
    places = [Geod(ellps="WGS84").fwd(139.7, -30.2, 130, 1000 * n) for n in range(4)]
    return Survey(
        replace(station, name=f"S{n}", longitude=east, latitude=north, elevation=100.0)
        for n, (east, north, _) in enumerate(places)
    )


@pytest.mark.parametrize("name", ["occam2d", "mare2dem", "modem2d", "modem"])
def test_a_station_given_twice_is_written_once(line, tmp_path, name):
    with collecting_warnings() as said:
        mtinv.write(Survey([*line, line[1]]), tmp_path / "a.dat", format=name)
        assert len(mtinv.read_survey(tmp_path / "a.dat")) == len(line)
    assert "given twice" in said[0]
    assert not any("S1_2" in message for message in said)


def test_a_response_keeps_two_sites_in_one_place(tmp_path):
    site = mtinv.read(CASES / "occam2d.dat")
    with collecting_warnings():
        mtinv.write(Survey([site, replace(site, name="B")]), tmp_path / "a.dat")
    assert len(mtinv.read_survey(tmp_path / "a.dat")) == 2


def test_an_elevation_of_0_for_unknown_buries_no_receiver(line, tmp_path):
    survey = Survey(replace(s, elevation=600.0 * (s.name != "S2")) for s in line)
    with collecting_warnings() as said:
        mtinv.write(survey, tmp_path / "a.emdata", strike=40)
    assert "elevation of 0 m at S2" in said[0]
    assert_allclose([s.elevation for s in mtinv.read_survey(tmp_path / "a.emdata")], 600)


@pytest.mark.parametrize("suffix", [".edi", ".xml", ".csv"])
def test_phase_errors_are_kept_where_modem_says(line, tmp_path, suffix):
    station = replace(line[0], phase_error=7.0)
    with pytest.warns(MtinvWarning, match=f"phase errors.*{suffix}"):
        mtinv.write(station, tmp_path / "a.dat")
    mtinv.write(station, tmp_path / f"a{suffix}")
    assert_allclose(mtinv.read(tmp_path / f"a{suffix}").phase_error[:, 0, 1], 7)


@pytest.mark.parametrize("name", ["occam2d", "mare2dem", "modem2d"])
def test_stations_are_written_across_the_strike_that_is_said(line, tmp_path, name):
    with pytest.warns(MtinvWarning, match="strike is N40.0°E.*strike= gives"):
        mtinv.write(line, tmp_path / "a.dat", format=name)
    with collecting_warnings():
        found = mtinv.read_survey(tmp_path / "a.dat")
    assert_allclose([station.y for station in found], [0, 1000, 2000, 3000], atol=0.01)
    assert_allclose(found[3].rotation, 40, atol=1e-6)
    assert_allclose(found[3].rho[:, 0, 1], EXPECTED["rho_xy"], rtol=1e-3)
    assert_allclose(found[3].phase[:, 1, 0], EXPECTED["phase_yx"], atol=0.01)
    assert_allclose(found[3].tipper[:, 1].real, EXPECTED["tipper_b_re"], atol=1e-6)
    if name == "mare2dem":
        assert_allclose(
            [found[3].latitude, found[3].longitude],
            [line[3].latitude, line[3].longitude],
            atol=3e-5,
        )
        assert found[3].elevation == 100


@pytest.mark.parametrize(
    ("name", "out"), [("occam2d.dat", "a.occam"), ("mare2dem.emdata", "a.emdata")]
)
def test_our_rows_are_those_of_other_writers(cli, tmp_path, name, out):
    ran = cli("convert", CASES / name, tmp_path / out)
    assert (ran.status, ran.err) == (0, "")
    ours, theirs = (
        np.array([row for row in map(str.split, path.read_text().splitlines())
                  if len(row) in (5, 6) and row[0].isdigit()], dtype=float)
        for path in (tmp_path / out, CASES / name)
    )  # fmt: skip
    assert len(ours) >= 20
    assert_allclose(ours, theirs, atol=1e-6)


@pytest.mark.parametrize("name", ["a.occam", "a.emdata", "a.dat"])
def test_a_profile_keeps_its_distances_at_any_strike(line, tmp_path, name):
    with collecting_warnings():
        mtinv.write(line, tmp_path / name, format="modem2d" if name == "a.dat" else None)
        found, expected = project(mtinv.read_survey(tmp_path / name))[0], project(line)[0]
    assert_allclose([found.strike, *found.y], [expected.strike, *expected.y], atol=1e-6)
    assert_allclose(found.value, expected.value, atol=1e-9)


def test_rotate_gives_the_strike(cli, line, tmp_path):
    mtinv.write(line, tmp_path / "a.csv")
    ran = cli(
        "convert", tmp_path / "a.csv", tmp_path / "b.dat", "--format", "occam2d", "--rotate", 0
    )
    assert ran.status == 0
    last = mtinv.read_survey(tmp_path / "b.dat")[3]
    assert_allclose(last.y, 3000 * np.sin(np.radians(130)), rtol=1e-3)
    assert_allclose(last.z[:, 0, 1], line[3].z[:, 0, 1])


def test_occams_own_file_holds_the_data_of_the_edis(shared):
    theirs = mtinv.read_survey(shared / "data/pb-occam2d")
    with collecting_warnings():
        edis = mtinv.read_survey(shared / "data/pb-profile")
        ours = project(edis, strike=7, band=(0.012, 0.86), modes=["te", "tm"])[0].stations()
    for found, expected in zip(theirs, ours, strict=True):
        assert (found.name, found.rotation[0]) == (expected.name, 7)
        assert_allclose(found.y, expected.y, atol=30)
        assert_allclose(found.z, expected.z, rtol=1e-3)


HMCMT = f"""Format: MT2DData_1.0
Receiver Location (m): 1
50 -120
Frequencies (Hz): 1
1.0
DataType: Impedance
DataComp: 2
ZYX
ZXY
Data Block: 2
# FreqNo. RxNo. DataType RealValue ImagValue Error
1 1 2 {HALF_SPACE} {HALF_SPACE} 0.001
1 1 1 {-2 * HALF_SPACE} {-2 * HALF_SPACE} 0.002
"""


def test_hmcmt(tmp_path):
    (path := tmp_path / "line.dat").write_text(HMCMT)
    (tmp_path / "start.mod").write_text("#Format: EM2DModelFile\nNY: 1\n")
    (station,) = mtinv.read_survey(tmp_path)
    assert (station.y, station.elevation) == (50, 120)
    assert_allclose(station.rho[0, [0, 1], [1, 0]], [100, 400], rtol=1e-5)
    assert_allclose(station.phase[0, [0, 1], [1, 0]], 45)
    assert_allclose(station.z_error[0, [0, 1], [1, 0]], [0.001, 0.002])
    path.write_text(HMCMT.replace("1 1 1 ", "1 2 1 "))
    with pytest.raises(FileError, match="line 13: there is no receiver 2"):
        mtinv.read(path)


def test_a_receivers_slope_is_kept(tmp_path):
    (path := tmp_path / "line.emdata").write_text(mare(receiver="0 50 0 0 0 -8 0 0 A"))
    with pytest.warns(MtinvWarning, match="invert2d allows for that"):
        assert mtinv.read(path).tilt == -8
