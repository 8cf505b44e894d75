import re
import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError, MtinvWarning

CASES = {
    "clean.edi": 46.5,
    "seconds-sixty.edi": 46.5,
    "south-of-equator.edi": -0.5,
    "rotated.edi": 46.5,
    "empty-marker.edi": 46.5,
    "zeros-for-missing.edi": 46.5,
    "ascending.edi": 46.5,
    "windows.edi": 46.5,
    "columns.dat": np.nan,
    "spreadsheet.csv": np.nan,
    "expected.csv": np.nan,
}


@pytest.fixture
def clean(edi_cases):
    return (edi_cases / "clean.edi").read_text()


def with_block(text, name, values):
    block = f">{name} //9\n{' '.join(map(str, values))}\n"
    return re.sub(rf">{name}\b[^>]*", "", text).replace(">END", block + ">END")


def test_no_case_is_forgotten(edi_cases):
    assert {path.name for path in edi_cases.iterdir()} == {*CASES, "truncated.edi"}


@pytest.mark.parametrize(("name", "latitude"), CASES.items())
def test_each_case_gives_the_expected_curves(edi_cases, name, latitude):
    expected = np.loadtxt(edi_cases / "expected.csv", delimiter=",", skiprows=1)
    station = mtinv.read(edi_cases / name)
    if name in ("empty-marker.edi", "zeros-for-missing.edi"):
        expected[np.isin(expected[:, 0], [1, 1000]), 1:] = np.nan
        assert np.isfinite(station.tipper).all()
    curves = [part[:, i, 1 - i] for i in (0, 1) for part in (station.rho, station.phase)]
    # The tables have six digits, which leaves a phase of −139.055° good to 0.0005°.
    assert_allclose(np.transpose([station.period, *curves]), expected, rtol=1.5e-5)
    longitude = np.nan if np.isnan(latitude) else 9.4
    assert_allclose([station.latitude, station.longitude], [latitude, longitude])
    assert not station.rotation.any()


def test_the_truncated_case_names_block_and_line(edi_cases):
    path = edi_cases / "truncated.edi"
    with pytest.raises(FileError, match="cut off") as caught:
        mtinv.read(path)
    keyword = path.read_text().split("\n")[caught.value.line - 1].split()[0]
    assert f"stops in {keyword.removeprefix('>')}," in caught.value.cause


def test_the_rotated_tipper_is_turned_back(edi_cases):
    turned, straight = (mtinv.read(edi_cases / name) for name in ("rotated.edi", "clean.edi"))
    assert_allclose(turned.tipper, straight.tipper, atol=1e-6)


@pytest.mark.parametrize(
    "change",
    [
        str.lower,
        lambda text: re.sub(r"(\d)E([-+])", r"\1D\2", text),
        lambda text: re.sub(r"(\d) +-(\d\.)", r"\1-\2", text),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("//9\n", "// 9\n>! a remark !\n"),
        lambda text: "\ufeff" + text + "\x1a",
    ],
    ids=["lower", "fortran", "touching", "mac", "remarks", "marks"],
)
def test_other_spellings(clean, saved, assert_same, change):
    assert_same(mtinv.read(saved(change(clean), "a.txt")), mtinv.read(saved(clean, "b.edi")))


def test_angles_may_vary_with_period_and_differ_for_the_tipper(clean, saved):
    straight, angles = mtinv.read(saved(clean, "a.edi")), np.arange(9) * 20.0
    text = with_block(with_block(clean, "ZROT", angles), "TROT", -angles)
    text = re.sub(r"(>T[XY]\S+) +(ROT=\S+)?", r"\1 ROT=TROT ", text)
    station = mtinv.read(saved(text, "b.edi"))
    assert_allclose(station.z, straight.rotate(-angles).z)
    assert_allclose(station.tipper, straight.rotate(angles).tipper)


def test_any_empty_value(clean, saved):
    text = with_block(clean.replace("1.0E+32", "-999"), "ZXYR", [-999] + [1] * 8)
    assert np.isnan(mtinv.read(saved(text, "a.edi")).z).sum(axis=0).tolist() == [[0, 1], [0, 0]]


def test_a_declared_time_sign_is_honoured(clean, saved):
    with pytest.warns(MtinvWarning, match="conjugated"):
        station = mtinv.read(saved(clean.replace(">INFO", ">INFO\nSIGNCONVENTION=-"), "a.edi"))
    assert_allclose(station.z, mtinv.read(saved(clean, "b.edi")).z.conj())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" 9.544273E+00", "", "line 37: ZXXR holds 8 values, but declares 9"),
        ("//9\n 9.544273E+00", "//8\n", "line 37: ZXXR holds 8 values, but FREQ holds 9"),
        ("3.199849E-01", "3.19x", "line 39: ZXXR holds '3.19x'"),
        (">ZXXI", ">OTHER", "line 37: ZXXR has no ZXXI"),
        (" 1.000000E+01", " -10", "line 31: FREQ holds -10"),
    ],
)
def test_refusals(clean, saved, old, new, message):
    with pytest.raises(FileError, match=message):
        mtinv.read(saved(clean.replace(old, new, 1), "a.edi"))


def test_reading_imports_nothing_heavy(edi_cases):
    script = (
        "import sys, mtinv; mtinv.read(sys.argv[1]);"
        "print({'mt_metadata', 'pandas', 'scipy', 'numba'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, edi_cases / "rotated.edi"]
    assert subprocess.check_output(command, text=True) == "set()\n"
