"""ModEM's conventions, on synthetic files, on its own examples, and against the program."""

import runpy
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError, MtinvWarning, Survey
from mtinv.units import FIELD_UNIT, MU0

pytestmark = pytest.mark.filterwarnings("error::mtinv.MtinvWarning")

CASES = Path(__file__).parents[1] / "cases" / "exchange"
EXPECTED = np.genfromtxt(CASES / "expected.csv", delimiter=",", names=True)
B = EXPECTED["tipper_b_re"] + 1j * EXPECTED["tipper_b_im"]
Z = np.array([[1 + 2j, 30 + 40j], [-50 - 60j, 7 + 8j]])
FROM_EAST = np.array([[Z[1, 1], -Z[1, 0]], [-Z[0, 1], Z[0, 0]]])


def modem(sign="+", unit="[mV/km]/[nT]", angle=0, more="", period=10):
    header = ["Full_Impedance", f"exp({sign}i\\omega t)", unit, angle, "0 0", "1 1"]
    rows = [
        f"{period} A 46 9 100 0 0 Z{axes} {z.real} {z.imag} 0.5 {more}\n"
        for axes, z in zip(("XX", "XY", "YX", "YY"), Z.ravel(), strict=True)
    ]
    return "".join([f"> {line}\n" for line in header] + rows)


def raw(path, component):
    """The complex numbers of a component, without our reader."""
    rows = [line.split() for line in Path(path).read_text().splitlines() if line[0] not in "#>"]
    return np.array([complex(float(r[8]), float(r[9])) for r in rows if r[7] == component])


def assert_expected(station, modes=("xy", "yx"), factor=1):
    for mode in modes:
        curve = station.sounding(mode)
        assert_allclose(curve.rho, factor * EXPECTED[f"rho_{mode}"], rtol=1e-3)
        assert_allclose(curve.phase, EXPECTED[f"phase_{mode}"], atol=0.01)
        assert_allclose(curve.relative_error, EXPECTED[f"relative_error_{mode}"], rtol=1e-3)
    if np.isfinite(station.tipper).any():
        assert_allclose(station.tipper[:, 1], B, atol=1e-5)


@pytest.mark.parametrize(
    "name",
    [
        "2d-tipper", "azimuths", "hx-azimuth-90", "name-with-space", "plus-mt", "rho-phase-new",
        "rho-phase-old", "touching-columns", "zero-xy",
    ],
)  # fmt: skip
def test_files_of_other_writers(name):
    assert_expected(mtinv.read_survey(CASES / f"modem-{name}.dat")[0])


def test_curves_in_2d_ignore_the_time_factor():
    assert_expected(mtinv.read(CASES / "modem-2d-rho-phase.dat"), ["yx"])


def test_ln_rho_is_told_from_low_rho(saved):
    assert_expected(mtinv.read(CASES / "modem-low-rho.dat"), factor=0.01)
    with pytest.warns(MtinvWarning, match="read as ln ρa"):
        assert_expected(mtinv.read(CASES / "modem-ln-rho.dat"))
    lines = (CASES / "modem-ln-rho.dat").read_text().splitlines()
    bare = [line if line[0] in "#>" else line.rsplit(" ", 1)[0] + " 2e15" for line in lines]
    with pytest.warns(MtinvWarning, match="do not rule out that it is ln ρa"):
        mtinv.read(saved("\n".join([*bare, ""])))


def test_positions_and_names(saved):
    station = mtinv.read(CASES / "modem-touching-columns.dat")
    assert (station.x, station.y) == (250000, -1250000)
    station = mtinv.read(saved(modem().replace("100 0 0", "250000.00012500000.000 0")))
    assert (station.x, station.y) == (250000, 12500000)
    assert mtinv.read(CASES / "modem-name-with-space.dat").name == "SYN 001"
    assert_allclose(
        np.diff([s.y for s in mtinv.read_survey(CASES / "modem-zero-xy.dat")]), 1535, 1e-3
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (modem(), Z * FIELD_UNIT),
        (modem(sign="-", unit="Ohm"), Z.conj()),
        (modem(unit="[V/m]/[T]"), Z * MU0),
        (modem(angle=90), FROM_EAST * FIELD_UNIT),
        (modem(angle=60, more="30"), FROM_EAST * FIELD_UNIT),
        (modem(more="0 -90"), Z * [1, -1] * FIELD_UNIT),
        (modem(more="0 90 180"), -Z * FIELD_UNIT),
        (modem(more="0 90 0 45"), np.array([Z[0], np.sqrt(2) * Z[1] - Z[0]]) * FIELD_UNIT),
    ],
)
def test_conventions(saved, text, expected):
    assert_allclose(mtinv.read(saved(text)).z[0], expected, atol=1e-12)


def test_each_period_has_its_own_azimuths(saved):
    station = mtinv.read(saved(modem() + modem(more="90", period=20)))
    assert_allclose(station.z / FIELD_UNIT, [Z, FROM_EAST])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (modem(unit="furlong"), "line 3: the unit 'furlong' is not known"),
        (modem() + "10 A 46 9 100 0 0 ZXX 1 2 3\n", "line 11: .* on line 7"),
        (modem(more="0 90 0 90 5"), "line 7: .* only four azimuths"),
        (modem()[:-6], "line 10: the row holds 10 columns"),
    ],
)
def test_refusals(saved, text, message):
    with pytest.raises(FileError, match=message):
        mtinv.read(saved(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (modem().replace("> 1 1", "> 1 2"), "counts 2 sites, but has 1"),
        (modem().replace("> 1 1", "> 2 1"), "counts 2 periods, but has 1"),
        (modem() + modem().replace("Full_Impedance", "Phase_Tensor"), "'Phase_Tensor' are left"),
        (modem() + "+ TIDE\n" + modem(), "source 'TIDE' are left out"),
        (modem().replace("100 0 0", "100 0 50"), r"Z\(m\) is a depth"),
        (modem() + modem().replace("A 46 9 100 0", "B 47 9 100 9e4"), "X and Y disagree"),
    ],
)
def test_what_is_not_used_is_named(saved, text, message):
    with pytest.warns(MtinvWarning, match=message):
        mtinv.read_survey(saved(text))


@pytest.mark.parametrize("place", ["111100 0", "0 -111100"])
def test_degrees_say_whether_x_and_y_are_turned(saved, place):
    first = modem(angle=90).replace("100 0 0", "0 0 0")
    survey = mtinv.read_survey(saved(first + first.replace("A 46 9 0 0", f"B 47 9 {place}")))
    assert_allclose([survey[1].x, survey[1].y], [111100, 0], atol=1e-6)


def test_the_2d_tipper_is_written_with_modems_sign(cli, tmp_path):
    assert cli("convert", CASES / "profile-tipper.csv", tmp_path / "a.dat").status == 0
    assert_allclose(raw(tmp_path / "a.dat", "Ty"), raw(CASES / "modem-2d-tipper.dat", "Ty"))
    assert_allclose(mtinv.read(tmp_path / "a.dat").tipper[:, 1], B)


def test_an_unmarked_file_of_ours_keeps_its_tipper_and_can_be_mended(cli, tmp_path):
    old = CASES / "written-by-mtinv-unmarked.dat"
    with pytest.warns(MtinvWarning, match="ModEM would misread it: `mtinv convert`"):
        assert_allclose(mtinv.read(old).tipper[:, 1], B)
    assert cli("convert", old, tmp_path / "a.dat").status == 0
    assert_allclose(raw(tmp_path / "a.dat", "Ty"), -B)


def test_names_and_periods_are_counted_as_modem_does(tmp_path):
    survey = mtinv.read_survey(CASES / "modem-zero-xy.dat")
    close = [
        replace(s, name=f"{'n' * 20}{n}", period=s.period + n * 1e-8) for n, s in enumerate(survey)
    ]
    with pytest.warns(MtinvWarning, match="up to 20 characters"):
        mtinv.write(Survey(close), tmp_path / "a.dat")
    assert (tmp_path / "a.dat").read_text().splitlines()[7] == "> 5 3"
    assert len({s.name[:20] for s in mtinv.read_survey(tmp_path / "a.dat")}) == 3


def test_a_model_in_fortrans_free_form(saved):
    model = mtinv.read_model(saved("3 2\n3*100.\n10, 20\n7\n2*1.D1 30\n3*5\n", "a.rho"))
    assert_allclose(model.resistivity, [[10, 10, 30], [5, 5, 5]])


def test_cascadia(shared):
    survey = mtinv.read_survey(shared / "data/cascadia/cascad_noerrfl.dat")
    first = survey["CAM01"]
    assert (len(survey), first.latitude, first.x) == (109, 41.876, -408486.269)
    found = np.array([first.z[0, 0, 1], first.z_error[0, 0, 1]]) / FIELD_UNIT
    assert_allclose(found, [2.2432 + 2.4665j, 1.029466e-2])
    assert all(np.isfinite(station.tipper).any() for station in survey)


def test_modems_2d_example(shared, tmp_path, assert_same):
    survey = mtinv.read_survey(shared / "data/modem-block2/d0_JT.dat")
    assert (len(survey), survey[0].period.size, survey[0].y) == (40, 12, 302500)
    assert_allclose(survey[0].z[0, 0, 1], (2.877713e4 + 2.847907e4j) * MU0)
    assert 40 < survey[0].phase[0, 1, 0] < 50
    assert np.isnan(survey[0].z_error).all()
    mtinv.write(survey, tmp_path / "copy.dat")
    for found, expected in zip(mtinv.read_survey(tmp_path / "copy.dat"), survey, strict=True):
        assert_same(found, expected)


def test_edi_xml_and_modem_files_give_the_same_fits(cli, shared, tmp_path):
    files = sorted((shared / "data/east-tennant").glob("*.edi"))[:3]
    assert cli("convert", *files, tmp_path / "xml", "--format", "xml").status == 0
    assert cli("convert", *files, tmp_path / "all.dat").status == 0
    edi, *others = (
        [record["rms"] for record in cli("invert", *names, "--no-plots", "--json").records]
        for names in (files, [tmp_path / "xml"], [tmp_path / "all.dat"])
    )
    assert len(edi) == 3
    assert_allclose(others, [edi, edi], rtol=1e-5)


@pytest.mark.parametrize(("program", "case"), [("Mod2DMT", "two_d"), ("Mod3DMT", "three_d")])
def test_modem_itself_agrees(root, tmp_path, program, case):
    if shutil.which(program) is None:
        pytest.skip(f"ModEM's {program} is not on the PATH")
    assert runpy.run_path(str(root / "forward/modem.py"))[case](tmp_path)
