"""Sheets of profiles. All are synthetic."""

import random
import shlex
from pathlib import Path

import numpy as np
import pytest

import mtinv
from mtinv import FileError
from mtinv.errors import collecting_warnings

CASES = Path(__file__).parents[1] / "cases" / "sheets"


def read(path, **options):
    with collecting_warnings() as warnings:
        return mtinv.read_profiles(path, **options), "\n".join(warnings)


@pytest.fixture
def typed(tmp_path):
    def write(text, **options):
        (tmp_path / "p.csv").write_text(text + "\n", encoding="utf-8")
        return read(tmp_path / "p.csv", **options)

    return write


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("sp-km-volts", {}),
        ("sp-units-in-note", {}),
        ("sp-own-titles", {"columns": "y,sp"}),
        ("sp-two-lines", {"line": 1}),
        ("sp-station-metres", {}),
        ("sp-station-numbers", {}),
        ("sp-station-numbers", {"columns": "y,sp"}),
        ("vlf-tilt-percent", {}),
        *(
            (f"mag-{name}", {"base": CASES / f"mag-{name}-base.csv"})
            for name in ("two-days", "midnight", "hhmmss", "iso")
        ),
    ],
)
def test_each_way_to_type_a_profile_gives_its_readings(name, options):
    clean = np.loadtxt(CASES / f"{name.partition('-')[0]}-clean.csv", delimiter=",", skiprows=1)
    found, warnings = read(CASES / f"{name}.csv", **options)
    np.testing.assert_allclose(
        np.transpose([found[0].y, *(each.value for each in found)]), clean, atol=1e-3
    )
    assert not warnings


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Distancia (metros);Potencial espontáneo (milivoltios)\n0;1\n30,48;2", {}),
        ("Distance in feet,Voltage (V)\n0,0.001\n100,0.002", {}),
        ("Distances in feet, readings in millivolts\nx,SP\n0,1\n100,2", {}),
        ("x (ft),Reading (nT),Base (nT)\n0,48001,48000\n100,48005,48003", {}),
        ("Units: ft, mV\nx,SP\n0,1\n100,2", {}),
        ("Elevations in km; distances in ft; SP in µV\nx,SP\n0,1000\n100,2000", {}),
        ("Line (m),Station,Distance (ft),SP (mV)\n50,A,0,1\n50,B,100,2", {}),
        ("Station interval: 100 ft\nStn,SP (mV)\nS07,1\nS08,2", {}),
        ("Line spacing 50 m\nStation spacing (ft): 100\nStation,SP (mV)\n1,1\n2,2", {}),
        ("Station,SP (mV)\n1,1\n2,2", {"spacing": 30.48}),
        ("Easting (m),Northing (m),SP (mV)\n500000,4000000,1\n499981.712,4000024.384,2", {}),
        ("X (m),Y (m),SP (mV)\n7,0,1\n7,30.48,2", {}),
        ("Along (ft),Reading (V)\n0,1\n100,2", {"columns": "y,sp[mV]"}),
    ],
)
def test_titles_units_and_positions(typed, text, options):
    (found,), warnings = typed(text, **options)
    np.testing.assert_allclose([found.y, found.value], [[0, 30.48], [1, 2]], atol=1e-6)
    assert not warnings


def test_latitudes_give_distances_and_a_bearing(typed):
    # At the equator a degree of latitude is 110 574 m on WGS 84.
    (found,), _ = typed("lat,lon,mag (nT)\n0.002,10,1\n0.001,10,2\n0.0,10,3\n0,0,4")
    assert found.y == pytest.approx([0, 110.574, 221.148], abs=0.01)
    assert found.value.tolist() == [1, 2, 3]
    assert found.azimuth == pytest.approx(180)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,sp\n0,1\n1,2", "assumed: m for 'x'; mV for 'sp'"),
        ("Elevations in km\nx,sp (mV)\n0,1\n1,2", "assumed: m for 'x'"),
        ("x (m),sp (mV),Drift (mV)\n0,1,0\n1,2,1", "left out: 'Drift'"),
        ("x (m),sp (mV)\n0,1\n,2\n2,\n3,4", "lines 3, 4: left out"),
        ("x (m),sp (mV)\n0,1\n1,-9999\n3,4", "line 3: -9999 is taken as a missing value"),
        ("x (m),time,mag (nT)\n0,9:00,48000\n1,9:05,48010", "daily variation is not removed"),
        ("x (m),mag (nT)\n0,48.001\n1,48.010", "a thousandth of the earth's field"),
        ("E (m),North (m),sp (mV)\n0,0,1\n50,30,2\n100,0,3", "do not lie on one line"),
    ],
)
def test_what_could_change_the_result_is_named(typed, text, message):
    assert message in typed(text)[1]


def test_the_hint_on_microtesla_works(typed):
    (found,), warnings = typed("x (m),mag (µT)\n0,48.001\n1,48.010")
    assert (found.value, warnings) == (pytest.approx([48001, 48010]), "")


def test_two_units_for_one_column_are_refused(typed):
    with pytest.raises(FileError, match="'km or m'"):
        typed("x (km),sp (mV)\nm,mV\n0,1\n1,2")


def test_a_choice_that_has_no_effect_is_warned_of(typed):
    assert "spacing is not applied" in typed("x (m),sp (mV)\n0,1\n1,2", spacing=5)[1]


def test_the_error_of_a_tilt_in_per_cent(typed):
    (found,), _ = typed("x (m),tilt 24 kHz (%),error\n0,100,1")
    step = np.degrees(np.arctan(1.005) - np.arctan(0.995))
    assert [found.value[0], found.error[0]] == pytest.approx([45, step], 1e-4)


def test_vlf_r_has_its_frequency_and_mode():
    (rho, phase), warnings = read(CASES / "vlf-r.csv")
    assert (rho.label, phase.label) == ("rho_te at 24 kHz", "phase_te at 24 kHz")
    assert not warnings


def test_the_hints_on_lines_and_spacing_work(cli, tmp_path):
    rows = (CASES / "sp-clean.csv").read_text().splitlines()[1:]
    sheet = [
        f"{line * (not number)},{number + 1},{row.partition(',')[2]}\n"
        for line in ("north 1", "south")
        for number, row in enumerate(rows)
    ]
    (tmp_path / "p.csv").write_text("".join(["Line,Station,SP (mV)\n", *sheet]))
    command = ["fit", "cylinder", tmp_path / "p.csv", "--json"]
    for _ in range(2):
        command += shlex.split(cli(*command).err.rpartition("as with ")[2])
    assert command[4:] == ["--line", "north 1", "--spacing", "10"]
    (found,) = cli(*command).records
    (clean,) = cli("fit", "cylinder", CASES / "sp-clean.csv", "--json").records
    assert found["parameters"] == clean["parameters"]


def test_a_huge_profile_is_refused_by_its_size(cli, tmp_path):
    (tmp_path / "p.csv").write_text("x (m),time,mag (nT)\n" + "1,09:00,5\n" * 500_000)
    for verb in (["show"], ["fit", "dyke"]):
        ran = cli(*verb, tmp_path / "p.csv")
        assert "p.csv: holds 500000 rows, but the limit is 100000" in ran.err


JUNK = ["", " ", "0", "-1", "1e308", "1e-320", "nan", "x", '"', "24:61", "31/02/24", "9.5", "2400"]
JUNK += ["error", "K", "a", "Line", "Date", "lat", "Station", "x (%)", "ρa", "log10_rho", "y"]


def mangled(text, rng):
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(rng.randint(1, 3)):
        row = rng.choice([rows[0], rng.choice(rows)])
        column, junk = rng.randrange(len(row)), rng.choice(JUNK)
        match rng.randrange(5):
            case 0:
                del rows[rng.randint(1, len(rows)) :]
            case 1:
                for other in rows[1:]:
                    other[column : column + 1] = [junk]
            case 2:
                for other in rows:
                    other.append(junk if other is rows[0] else other[column % len(other)])
            case _:
                row[column] = junk
    return "".join(",".join(row) + "\n" for row in rows)


@pytest.mark.parametrize("kind", ["ves", "sp", "vlf", "mag", "base"])
def test_a_mangled_sheet_gives_a_result_or_a_file_error(kind, tmp_path):
    rng, file = random.Random(kind), tmp_path / "sheet.csv"
    pattern = {"mag": "mag-*[!e].csv", "base": "*-base.csv"}.get(kind, f"{kind}-*.csv")
    outcomes = set()
    for _ in range(120):
        source = rng.choice(sorted(CASES.glob(pattern)))
        file.write_text(mangled(source.read_text(), rng), encoding="utf-8")
        partner = CASES / (source.stem.removesuffix("-base") + "-base" * (kind == "mag") + ".csv")
        try:
            if kind == "ves":
                found = [each.rho for each in mtinv.read_schlumberger(file)]
            else:
                path, base = {"mag": (file, partner), "base": (partner, file)}.get(
                    kind, (file, None)
                )
                found = [each.value for each in mtinv.read_profiles(path, base=base)]
            assert all(np.isfinite(values).all() for values in found)
            outcomes.add("read")
        except FileError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize(
    "header",
    [
        "x (m),Tilt % 24kHz",
        "x (m),Tilt (%) 24 kHz",
        "Tilt in per cent\nx (m),Tilt 24 kHz",
    ],
)
def test_unit_and_frequency_in_any_order(typed, header):
    (tilt,), warnings = typed(f"{header}\n0,100\n10,0")
    assert tilt.value == pytest.approx([45, 0])
    assert tilt.frequency == 24e3
    assert not warnings


def test_a_degree_sign_before_the_frequency_is_a_unit(typed):
    assert not typed("x (m),Tilt (°) 24 kHz\n0,10\n10,0")[1]


def test_corrected_readings_come_before_raw_ones(typed):
    (sp,), warnings = typed("x (m),SP raw (mV),SP corrected (mV)\n0,5,4\n10,7,6")
    assert sp.value.tolist() == [4, 6]
    assert "left out: 'SP raw'" in warnings


@pytest.mark.parametrize(
    ("positions", "is_twice"),
    [
        ([*range(20), *range(20)], True),
        ([*range(0, 40, 2), *range(39, 0, -2)], True),
        ([*range(10), 0, *range(10, 20), 0], False),
        (sorted([*range(20)] * 3), False),
        (random.Random(1).sample(range(200), 200), False),
    ],
)
def test_a_second_line_without_a_name_is_noticed(typed, positions, is_twice):
    _, warnings = typed("\n".join(["x (m),SP (mV)", *(f"{y},1" for y in positions)]))
    assert ("more than once" in warnings) == is_twice


def test_a_short_last_number_is_no_cut_if_others_are_as_short(tmp_path):
    (tmp_path / "v.csv").write_bytes((CASES / "vlf-clean.csv").read_bytes().rstrip())
    assert not read(tmp_path / "v.csv")[1]
    (tmp_path / "v.csv").write_text("x (m),SP (mV)\n0,10.5\n1,11.5\n2,1", encoding="utf-8")
    assert "cut off" in read(tmp_path / "v.csv")[1]


@pytest.mark.parametrize(("cell", "east"), [("70", -70), ("-70", -70), ("70E", 70)])
def test_a_title_that_says_west_yields_only_to_a_compass_letter(tmp_path, cell, east):
    rows = "".join(f"35.000{n},{cell},{n}\n" for n in range(5))
    path = tmp_path / "line.csv"
    path.write_text(f"Latitude (N),Longitude (W),SP (mV)\n{rows}")
    (profile,) = mtinv.read_profiles(path)
    assert profile.longitude == east
