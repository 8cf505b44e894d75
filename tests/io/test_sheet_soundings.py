"""Schlumberger and Wenner sheets. All but the field data are synthetic."""

import shlex
from pathlib import Path

import numpy as np
import pytest

import mtinv
from mtinv import FileError
from mtinv.errors import collecting_warnings

CASES = Path(__file__).parents[1] / "cases" / "sheets"
CLEAN = np.loadtxt(CASES / "ves-clean.csv", delimiter=",", skiprows=1)


def read(path, **options):
    with collecting_warnings() as warnings:
        return mtinv.read_schlumberger(path, **options), "\n".join(warnings)


@pytest.fixture
def typed(tmp_path):
    def write(text, **options):
        (tmp_path / "s.csv").write_text(text + "\n", encoding="utf-8")
        return read(tmp_path / "s.csv", **options)

    return write


@pytest.mark.parametrize(
    "name", ["clean", "mn-once", "resistance", "k-v-i", "k-r-ra", "ohm-ft", "feet"]
)
def test_each_way_to_type_a_sounding_gives_its_readings(name):
    (sounding,), warnings = read(CASES / f"ves-{name}.csv")
    np.testing.assert_allclose(np.c_[sounding.ab2, sounding.mn2, sounding.rho], CLEAN, 2e-4)
    assert not warnings


def test_wenner_is_schlumberger_with_a_third_of_ab():
    (wenner,), warnings = read(CASES / "ves-wenner.csv")
    (same,), _ = read(CASES / "ves-wenner-as-ab2.csv")
    np.testing.assert_allclose([wenner.ab2, wenner.mn2, wenner.rho], [same.ab2, same.mn2, same.rho])
    assert not warnings


# AB/2 = 15 m and MN/2 = 5 m is Wenner's a = 10 m, so K = 20π m, and 2 ohm are 125.66 Ωm.
@pytest.mark.parametrize(
    "text",
    [
        "a (m),R (Ω)\n10,2",
        "AB/2 (m),MN/2 (m),Volts,Amps\n15,5,0.1,0.05",
        "AB/2 (m),MN/2 (m),Faktor,Ohms\n15,5,62.8,2\n20,5,117.8,1",
        "a (m),R (mΩ)\n10,2000",
        "Wenner array\nElectrode spacing (ft),Resistance (ohms)\n32.8084,2",
        "Wenner array\nAB/2 (m),R (ohm)\n15,2",
        "AB (m),MN (m),ΔV (V),I (mA)\n30,10,0.1,50",
        "No.,L/2 [m],a/2 [m],U [mV],I [A]\n1,15,5,100,0.05",
        "AB/2 (m),K (m),Voltage V (mV),Current I (mA)\n15,62.832,100,50",
        "AB/2 (feet),MN/2 (feet),K,R (ohm)\n49.2126,16.4042,206.14,2",
        "AB/2 (m),MN/2 (m),ρa (ohm-cm)\n15,5,12566",
        "AB/2 (m);MN/2 (m);Résistivité apparente (Ω·m)\n15;5;125,66",
        "AB/2 (m),MN/2 (m),Özdirenç (ohm.m)\n15,5,125.66",
        "Spacings in feet; readings in ohm-ft\nAB/2,MN/2,Ra\n49.2126,16.4042,412.28",
        "AB/2 (m),MN/2 (m),R (ohm),rho_a (ohm m)\n15,5,2,\n15,5,2,125.66",
    ],
)
def test_titles_and_units(typed, text):
    (found,), warnings = typed(text)
    assert [found.ab2[0], found.mn2[0], found.rho[0]] == pytest.approx([15, 5, 125.66], 1e-4)
    assert not warnings


def test_ditto_marks_repeat_mn(typed):
    (found,), _ = typed("AB/2;MN/2;rho\n3;1;10\n4;〃;11\n5;2;12\n6;-;13")
    assert found.mn2.tolist() == [1, 1, 2, 2]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("15,5,68.23,100,50,2,125.7", "line 3: 'K' disagrees with the spacings"),
        ("15,5,62.83,100.0,55.5,2.001,125.7", "line 3: 'R' disagrees with the voltage"),
        ("15,5,62.83,100.1,50.1,1.998,152.5", "line 3: 'Ra' disagrees with K V/I"),
        ("15,5,62.83,-100,50,2,125.7", "line 3: 'V' is negative"),
        (",5,62.83,100,50,2,125.7", "line 3: left out"),
    ],
)
def test_a_row_that_disagrees_is_named(typed, row, message):
    titles = "AB/2 (m),MN/2 (m),K,V (mV),I (mA),R (ohm),Ra (ohm m)"
    _, warnings = typed(f"{titles}\n15,5,62.83,100,50,2,125.7\n{row}")
    assert message in warnings
    assert "line 2" not in warnings


def test_what_is_assumed_or_left_out_is_named(typed):
    found, warnings = typed(
        "AB/2,MN/2,A,B,Elevation (m),Remarks\n3,1,10,20,500,\n4,1,11,21,500,wet"
    )
    assert [each.name for each in found] == ["A", "B"]
    assert "m for 'AB/2', 'MN/2'; ohm m for 'A', 'B'" in warnings
    assert "left out: 'Elevation', 'Remarks'" in warnings


def test_errors_follow_their_unit(typed):
    for title, error in (("error (%)", 5), ("error", 15), ("error (ohm m)", 15 * 0.3048)):
        (found,), _ = typed(f"AB/2 (m),rho (ohm ft),{title}\n3,300,{error}")
        assert found.relative_error == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("AB/2,R (ohm)\n3,1", "neither MN nor K"),
        ("AB/2,MN/2,rho\n3,,1\n4,1,1", "line 2: 'MN/2' is not yet given"),
        ("AB/2,MN/2,rho\n3,1,1\n4,4,1", "line 3: MN/2 must be less"),
        ("AB/2 (furlong),rho\n3,1", "must be in m, km, cm or ft"),
        ("a,n,rho\n5,1,10\n5,2,11\n5,3,12", "dipole array"),
    ],
)
def test_refusals(typed, text, message):
    with pytest.raises(FileError, match=message):
        typed(text)


@pytest.mark.parametrize(
    "text",
    [
        "AB/2,Site 1,Site 2\n1,10,50\n2,10,50\n4,10,50\n",
        "Sounding,AB/2,rho\nat well,1,10\n,2,10\n,4,10\nfar,1,50\n,2,50\n,4,50\n",
    ],
)
def test_the_hint_chooses_one_of_several_soundings(cli, tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    (tmp_path / "m.toml").write_text("resistivity = [{ start = 30, min = 1, max = 100 }]")
    command = "fit", tmp_path / "m.toml", tmp_path / "s.csv", "--json"
    hint = shlex.split(cli(*command).err.rpartition("as with ")[2])
    (record,) = cli(*command, *hint).records
    assert record["parameters"]["resistivity_1"]["value"] == pytest.approx(10, 1e-3)


def test_the_hint_names_untitled_columns(typed):
    with pytest.raises(FileError, match="give columns such as ab2,mn2,rho"):
        typed("3,1,10\n4,1,11")
    assert typed("3,1,10\n4,1,11", columns="ab2,mn2,rho")[0][0].rho.tolist() == [10, 11]


def test_the_slips_of_a_real_sheet_are_found(shared):
    _, warnings = read(shared / "data/schlumberger/Mawlamyine_data_locations_1.csv")
    assert "lines 4, 14: 'App. Res.' disagrees with K V/I" in warnings  # 798 is typed as 789
    assert "\n" not in warnings


# As above, each is 125.66 Ωm, or 412.28 ohm-feet, at AB/2 = 15 m.
@pytest.mark.parametrize(
    "text",
    [
        "AB/2,MN/2,Rho\nft,ft,Ω·ft\n49.2126,16.4042,412.28",
        "AB/2,MN/2,Rho\nfeet,feet,ohm-cm\n49.2126,16.4042,12566",
        "AB/2 (ft),MN/2 (ft),K,R,Rho\n49.2126,16.4042,206.14,2,412.28",
        "AB/2 (ft),MN/2 (ft),K,R,Rho\n49.2126,16.4042,62.83,2,125.66",
        "AB/2,MN/2,K,R1,R2,Mean R\n15,5,62.83,2,2,2",
        "AB/2,MN/2,K,Meter reading\n15,5,62.83,2",
        "AB/2,MN/2,V1,I1,V2,I2\n15,5,100,50,200,100",
        "AB/2,MN/2,V1,V2\n15,5,125.66,125.66",
        "AB/2,MN/2,Vp,In\n15,5,100,50",
        "AB/2,MN/2,K,Res\n15,5,62.83,2",
        "AB/2,MN/2,Res\n15,5,125.66",
        "AB/2,MN/2,PD,Curr\n15,5,100,50",
        "C1C2/2,P1P2/2,Resistance\n15,5,2",
        "Schlumberger array\nSpacing (m),rho\n15,125.66",
    ],
)
def test_titles_that_could_be_taken_for_others(typed, text):
    for sounding in typed(text)[0]:
        np.testing.assert_allclose([sounding.ab2[0], sounding.rho[0]], [15, 125.66], 1e-4)


@pytest.mark.parametrize(("wrong", "right"), [("Value", "R (ohm)"), ("R", "rho (ohm m)")])
def test_overlaps_show_when_r_and_rho_are_confused(typed, wrong, right):
    ab2, mn2, rho = CLEAN.T
    values = rho * 2 * mn2 / np.pi / (ab2**2 - mn2**2) if wrong == "Value" else rho
    rows = "\n".join(",".join(map(str, row)) for row in zip(ab2, mn2, values, strict=True))
    assert f"title it {right}" in typed(f"AB/2 (m),MN/2 (m),{wrong}\n{rows}")[1]
    (sounding,), warnings = typed(f"AB/2 (m),MN/2 (m),{right}\n{rows}")
    np.testing.assert_allclose(sounding.rho, rho)
    assert not warnings


@pytest.mark.parametrize("side", "<>")
def test_mn_may_be_blank_among_columns_that_are_lined_up(typed, side):
    rows = ["AB/2 (m)  MN/2 (m)  rho (ohm m)"]
    for row, (ab2, mn2, rho) in enumerate(CLEAN):
        written = "" if row and mn2 == CLEAN[row - 1, 1] else mn2
        rows.append(f"{ab2:{side}8}  {written:{side}8}  {rho:{side}8}")
    (sounding,), warnings = typed("\n".join(rows))
    np.testing.assert_allclose(np.c_[sounding.ab2, sounding.mn2, sounding.rho], CLEAN)
    assert not warnings


def test_a_short_row_that_is_not_lined_up_is_refused(typed):
    with pytest.raises(FileError, match="line 3: the row holds 2 values"):
        typed("AB/2 MN/2 rho\n2 1 100\n3 101\n4 1 102")
