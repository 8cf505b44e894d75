"""One synthetic station in the EDI, J, Z, XML and AVG forms that other programs write."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError
from mtinv.errors import collecting_warnings

# The warning that each file is due, if any.
CASES = {
    "edi-rot-none.edi": "ROT=NONE, but ZROT holds other angles",
    "edi-remote-first.edi": "HX at 25°",
    "edi-dipoles-turned.edi": "EX at 20°",
    "edi-hy-west.edi": "HY at -90°",
    "edi-empty-blocks.edi": None,
    "edi-part-variances.edi": None,
    "edi-padded-variances.edi": "zero or empty",
    "edi-no-end.edi": "no >END",
    "j-rejected-row.j": "xy is marked as rejected at 1 s",
    "j-log-bounds.j": None,
    "j-name-and-azimuth.j": None,
    "j-nul-bytes.j": None,
    "z-errors.zmm": None,
    "z-misspelt-title.zmm": None,
    "z-one-dipole.zss": None,
    "xml-errors.xml": None,
    "xml-covariances.xml": None,
    "zonge-classic.avg": None,
}


@pytest.fixture(scope="module")
def cases(root):
    return root / "tests/cases/formats"


@pytest.fixture
def edited(cases, saved):
    """Reads a case after substitutions, and gives its stations and its warnings as one text."""

    def read(name, *changes):
        text = (cases / name).read_text()
        for pattern, replacement in changes:
            text, count = re.subn(pattern, replacement, text)
            assert count, pattern
        with collecting_warnings() as said:
            survey = mtinv.read_survey(saved(text, name))
        return survey[0] if len(survey) == 1 else survey, "\n".join(said)

    return read


@pytest.fixture(scope="module")
def truth(cases):
    return mtinv.read(cases / "edi-part-variances.edi")


@pytest.mark.parametrize(("name", "warning"), CASES.items())
def test_each_case_gives_the_expected_values(cases, name, warning):
    table = np.loadtxt(cases / "expected.csv", delimiter=",", skiprows=1)
    curves, errors = table[:, 1:5], table[:, 9:11]
    if name == "j-rejected-row.j":
        curves[2, :2] = errors[2, 0] = np.nan
    if name == "j-log-bounds.j":
        errors[4] = 0.75
    if name == "z-one-dipole.zss":
        curves[:, 2:] = errors[:, 1] = np.nan
    with collecting_warnings() as said:
        station = mtinv.read(cases / name)
    assert [warning in message for message in said] == ([True] if warning else [])
    assert not station.rotation.any()
    assert_allclose(station.period, table[:, 0])
    found = [part[:, i, 1 - i] for i in (0, 1) for part in (station.rho, station.phase)]
    assert_allclose(np.transpose(found), curves, rtol=1e-3)
    relative = (station.z_error / np.abs(station.z))[:, [0, 1], [1, 0]]
    if name == "zonge-classic.avg":
        assert_allclose(relative, errors, rtol=0.03)
        return
    assert_allclose(relative, errors, rtol=1e-3)
    assert_allclose(station.tipper, table[:, [5, 7]] + 1j * table[:, [6, 8]], rtol=1e-3)
    assert_allclose(station.tipper_error, 0.01, rtol=1e-3)
    position = [np.nan] * 2 if name == "j-nul-bytes.j" else [46.5, 9.4]
    assert_allclose([station.latitude, station.longitude], position)
    assert station.name == "SYN001"


@pytest.mark.parametrize("name", ["edi-cut-in-block.edi", "edi-cut-in-number.edi"])
def test_cut_files_are_refused(cases, name):
    with pytest.raises(FileError, match="cut off"):
        mtinv.read(cases / name)


def test_an_edi_file_is_refused_wherever_it_is_cut(cases, saved):
    text = (cases / "edi-no-end.edi").read_text().rstrip()
    line_ends = [found.end() for found in re.finditer(".\n", text)]
    for end in [*line_ends, *range(len(text) - 30, len(text))]:
        with pytest.raises(FileError):
            mtinv.read(saved(text[:end], "cut.edi"))


PLAIN = "edi-part-variances.edi"
EX, EY = r"CHTYPE=EX .*", r"CHTYPE=EY .*"
NOMINAL = [(EX, "CHTYPE=EX X=-50 Y=0 X2=50 Y2=0"), (EY, "CHTYPE=EY X=0 Y=-50 X2=0 Y2=50")]


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("edi-remote-first.edi", NOMINAL),
        (PLAIN, [(EX, "CHTYPE=EX X=0 Y=-50 X2=0 Y2=50"), (EY, "CHTYPE=EY X=-50 Y=0 X2=50 Y2=0")]),
        (PLAIN, [(EY, "CHTYPE=EY X=22.4 Y=-44.7 X2=-22.4 Y2=44.7")]),
        (PLAIN, [(EX, "CHTYPE=EX X=50 Y=0 X2=-50 Y2=0")]),
    ],
    ids=["on-the-axes", "swapped", "mt-editor", "ends-exchanged"],
)
def test_placeholder_electrodes_are_named_and_not_followed(edited, truth, name, changes):
    station, said = edited(name, *changes)
    assert_allclose(station.z, truth.z, rtol=1e-5)
    assert "taken as placeholders" in said


@pytest.mark.parametrize(
    "azimuths", [(30, 120, 0, 90), (0, 90, 180, 90), (10, 75, -20, 95), (0, -90, 0, -90)]
)
def test_data_along_any_sensors(cases, saved, truth, azimuths):
    along = np.transpose([np.cos(np.radians(azimuths)), np.sin(np.radians(azimuths))])
    coils, dipoles = along[:2], along[2:].round(12)
    z = (dipoles @ truth.z @ np.linalg.inv(coils) / mtinv.units.FIELD_UNIT).reshape(-1, 4)
    values = np.hstack([z, truth.tipper @ np.linalg.inv(coils)]).T
    lines = [">HEAD", ">=DEFINEMEAS"]
    for axis, azimuth, (north, east) in zip("XY", azimuths, 50 * dipoles, strict=False):
        lines.append(f">HMEAS ID=H{axis} CHTYPE=H{axis} AZM={azimuth}")
        lines.append(f">EMEAS ID=E{axis} CHTYPE=E{axis} X=0 Y=0 X2={north} Y2={east}")
    blocks = {"FREQ": 1 / truth.period}
    for prefix, column in zip(("ZXX", "ZXY", "ZYX", "ZYY", "TX", "TY"), values, strict=True):
        blocks |= {f"{prefix}R": column.real, f"{prefix}I": column.imag}
    lines += [">=MTSECT", *(f">{k} //5\n{' '.join(map(str, v))}" for k, v in blocks.items())]
    station = mtinv.read(saved("\n".join([*lines, ">END"]), "a.edi"))
    assert_allclose(station.z, truth.z)
    assert_allclose(station.tipper, truth.tipper)


def block(name, value):
    return ">END", f">{name} //5\n{f' {value}' * 5}\n>END"


@pytest.mark.parametrize(
    ("name", "changes", "warning"),
    [
        (PLAIN, [block("WEIGHTS", 0)], "not used: WEIGHTS"),
        (PLAIN, [block("RHOYX", 3)], "RHOYX is .* times the ρa of ZYX"),
        (PLAIN, [(">END", ">END\n>ZROT //1\n30")], "ZROT stands outside any section"),
        (PLAIN, [(">END", ">=EMAPSECT\n>FREQ //1\n1\n>END")], "EMAPSECT is not used"),
        (PLAIN, [("  ELEV=1500", "  ELEV=1500 UNITS=furlong")], "'furlong' is not known"),
        (PLAIN, [("  ELEV=1500", "  ELEV=1500 DATUM=NAD27")], "datum 'NAD27'"),
        (PLAIN, [("REFELEV=1500", "REFELEV=900")], "ELEV is 1500 m, but REFELEV is 900 m"),
        (PLAIN, [("ELEV=1500", "ELEV=-9999")], "-9999 m is taken as unknown"),
        (PLAIN, [("AZM=90", "AZM=90 DIP=20")], "tilt of HY, 20°"),
        (PLAIN, [block("ZROT", 0), ("AZM=90", "AZM=-90")], "ZROT is 0.*HY at -90°"),
        (PLAIN, [block("ZROT", 9), (r"(>[ZT]\w+[RI]\S*) //", r"\1 ROT=NORTH //")], "is followed"),
        (PLAIN, [block("ZROT", 1e-3), ("AZM=90", "AZM=-90")], "HY is to the left of HX"),
        ("j-log-bounds.j", [(">ELEV", ">LATITUDE = 47\n>ELEV")], "LATITUDE is given as"),
        ("j-log-bounds.j", [(">ELEV", ">DECLINATION = 7\n>ELEV")], "'DECLINATION' is not used"),
        ("j-name-and-azimuth.j", [("  -30\n", "  15\n")], "followed by 15°"),
        ("j-name-and-azimuth.j", [(">AZIMUTH.*", "")], "taken as the azimuth"),
        ("j-name-and-azimuth.j", [("  1.00\n", " -1.00\n")], "negative weight are kept"),
        ("xml-errors.xml", [("</T>", "</T><Z.COV/>")], "'Z.COV' is not used"),
        ("xml-errors.xml", [("WGS84", "ED50")], "datum 'ED50'"),
        ("xml-errors.xml", [("(<Location.*)46.5(.*)", r"\g<0>\g<1>46.6\2")], "11.1 km apart"),
    ],
)
def test_what_is_not_used_is_named(edited, truth, name, changes, warning):
    station, said = edited(name, *changes)
    assert re.search(warning, said)
    assert_allclose(station.z[:, 0, 1], truth.z[:, 0, 1], rtol=1e-4)


def test_derived_blocks_are_not_warned_of(edited):
    names = ["ZSKEW", "ZSTRIKE", "COH", "TIPMAG.VAR", "INDMAGR.EXP", "ZXY.COV", "RHOXY.FIT"]
    assert edited(PLAIN, *(block(name, 1) for name in names))[1] == ""
    assert edited("xml-errors.xml", ("</T>", "</T><ZSKEW/><TIPMAG.VAR/>"))[1] == ""


@pytest.mark.parametrize(
    ("name", "change"),
    [(PLAIN, ("CHTYPE=HZ", "CHTYPE=HZ DIP=-90")), ("z-errors.zmm", ("0.00 SYN  Hz", "180 SYN Hz"))],
)
def test_an_upward_hz_reverses_the_tipper(edited, truth, name, change):
    station, said = edited(name, change)
    assert_allclose(station.tipper, -truth.tipper, rtol=1e-5)
    assert "points up" in said


def test_two_positions(edited):
    station, said = edited("two-positions.edi")
    assert station.longitude == 12.092109
    assert re.search(r"12.092109.*11.992109.* 7.7 km apart", said)


def test_sensors_far_from_the_reference_point_give_the_position(edited):
    far = ("X=-25 Y=0 X2=25 Y2=0", "X=-25 Y=7676 X2=25 Y2=7676")
    assert edited("two-positions.edi", far)[1] == ""
    station, _ = edited("two-positions.edi", far, (r"\n (LAT|LONG)=.*", ""))
    assert_allclose([station.latitude, station.longitude], [46.499988, 12.092109], atol=2e-5)


def test_several_sections_stand_at_their_own_dipoles(edited):
    dipole = (">=MTSECT", ">EMEAS ID=9 CHTYPE=EX X=1061.6 Y=0 X2=1161.6 Y2=0\n>=MTSECT")
    twice = (r"(?s)(>=MTSECT.*EX=)4(.*)>END", r"\g<1>4\2\g<1>9\2>END")
    survey, _ = edited(PLAIN, dipole, twice)
    assert_allclose([station.latitude for station in survey], [46.5, 46.51], atol=1e-5)


def test_errors_of_the_phase_stand_in_for_absent_variances(edited, truth):
    station, said = edited(PLAIN, (r">Z\w+\.VAR[^>]*", ""), block("PHSXY.ERR", 2))
    assert_allclose(station.z_error[:, 0, 1], np.radians(2) * abs(truth.z[:, 0, 1]))
    assert "no variances" in said


def test_a_lone_dipole_keeps_its_own_frame(edited, truth):
    station, said = edited("z-one-dipole.zss", ("0.00     0.00 SYN  Ex", "12 0 SYN Ex"))
    cos, sin = np.cos(np.radians(12)), np.sin(np.radians(12))
    assert_allclose(station.rotation, 12)
    assert_allclose(station.z[:, 0], truth.z[:, 0] @ [[cos, -sin], [sin, cos]], rtol=1e-5)
    assert_allclose(station.tipper, truth.rotate(12).tipper, rtol=1e-5)
    assert "x at 12°" in said


def test_turned_dipoles_without_a_diagonal_lose_no_data(edited):
    station, said = edited("edi-dipoles-turned.edi", (r">Z(XX|YY)[^>]*", ""))
    assert np.isfinite(station.z[:, 0, 1]).all()
    assert "taken as square" in said


@pytest.mark.parametrize(
    "bounds", [(100 * np.exp(0.8), 100 / np.exp(0.8)), (180, 20), (196, 36)], ids=str
)
def test_j_bounds_on_each_scale(saved, bounds):
    text = "A\nRXY\n1\n1 100 45 {} {} 50 40 1 1\n".format(*bounds)
    station = mtinv.read(saved(text, "a.j"))
    assert_allclose(station.z_error[0, 0, 1] / abs(station.z[0, 0, 1]), 0.4)


def test_a_j_file_may_repeat_its_name(edited, truth):
    station, _ = edited("j-log-bounds.j", ("\n(RYX|TZ.)\n", r"\nSYN001\n\1\n"))
    assert_allclose(station.tipper, truth.tipper)


def test_xml_with_only_resistivity_and_phase(saved):
    parts = {"RHO": 100, "PHS": 40, "RHO.VAR": 25, "PHS.VAR": 4}
    body = "".join(
        f'<{k}><value output="Ex" input="Hy">{v}</value></{k}>' for k, v in parts.items()
    )
    text = f'<EM_TF><Data><Period value="1">{body}</Period></Data></EM_TF>'
    station = mtinv.read(saved(text, "a.xml"))
    found = [station.rho, station.phase, station.z_error / abs(station.z), station.phase_error]
    assert_allclose([each[0, 0, 1] for each in found], [100, 40, 0.025, 2])


def test_xml_errors_of_the_phase_stand_in_for_absent_variances(edited, truth):
    variance = '<PHS.VAR><value output="Ex" input="Hy">4</value></PHS.VAR>'
    station, said = edited("xml-errors.xml", (r"(?s)<Z\.VAR.*?</Z\.VAR>", variance))
    assert_allclose(station.z_error[:, 0, 1], np.radians(2) * abs(truth.z[:, 0, 1]), rtol=1e-5)
    assert "no variances" in said


def test_classic_avg_stations_and_skipped_rows(edited):
    survey, said = edited(
        "zonge-classic.avg", ("100.0(.*EyHx)", r"200.0\1"), (" 2(   100.0     10 )", r" 0\1")
    )
    assert [station.name for station in survey] == ["100.0", "200.0"]
    assert np.isnan(survey[0].z[:, 0, 1]).tolist() == [False, True, False, False, False]
    assert "Skp=0" in said


def test_avg_positions_by_gps_and_by_utm(peer_data, saved):
    text = (peer_data / "tf_avg_tipper.avg").read_text()
    north = text.replace("311288:4281879:1548.1 m", "311288:4282879:1548.1 m")
    with pytest.warns(mtinv.MtinvWarning, match=r"Rx.Center .* 1.0 km apart"):
        mtinv.read(saved(north, "a.avg"))
    both = text + north.replace("Stn.Name= 22", "Stn.Name= 23")
    first, second = mtinv.read_survey(saved(both, "b.avg"))
    assert_allclose(first.latitude, 38.66535, atol=1e-4)  # The file's two positions are 6 m apart.
    assert_allclose(second.latitude - first.latitude, 1000 / 111_010, rtol=1e-3)


WORDS = ["", "0", "-1", "-999", "1e-320", "1e29", "-1e300", "nan", "*", "x", "=", ">", "//", "90"]


def mangled(text, rng):
    """Text with a few words replaced, or lines dropped, repeated, moved or cut."""
    for _ in range(rng.integers(1, 4)):
        lines = text.split("\n")
        at = rng.integers(len(lines))
        match rng.integers(8):
            case 0:
                del lines[at : at + rng.integers(1, 4)]
            case 1:
                lines.insert(rng.integers(len(lines)), lines[at])
            case 2:
                lines[at:] = [lines[at][: rng.integers(40)]]
            case _:
                words = re.split(r'([\s=,<>"]+)', lines[at])
                words[2 * rng.integers((len(words) + 1) // 2)] = rng.choice(WORDS)
                lines[at] = "".join(words)
        text = "\n".join(lines)
    return text


@pytest.mark.parametrize(
    "name",
    [
        "edi-remote-first.edi", "edi-rot-none.edi", "tf_edi_rho_only.edi", "tf_edi_spectra_in.edi",
        "xml-covariances.xml", "z-errors.zmm", "j-rejected-row.j", "tf_jfile.j",
        "zonge-classic.avg", "tf_avg_tipper.avg",
    ],
)  # fmt: skip
def test_a_mangled_file_gives_stations_or_a_file_error(cases, peer_data, saved, name):
    text = ((peer_data if name.startswith("tf_") else cases) / name).read_text()
    rng = np.random.default_rng(13)
    outcomes = set()
    for _ in range(60):
        try:
            station = mtinv.read_survey(saved(mangled(text, rng), name))[0]
        except FileError as error:
            assert "\n" not in str(error)  # noqa: PT017
            outcomes.add("refused")
        else:
            assert np.isfinite(station.z).any() or np.isfinite(station.tipper).any()
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
