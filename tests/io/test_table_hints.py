"""What a message offers for a table without clear titles, and that following it works."""

import re
import shlex

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError
from mtinv.errors import collecting_warnings
from mtinv.forward.layered import impedance

PERIOD = np.geomspace(0.01, 1000, 16)
RELATIVE = np.random.default_rng(3).uniform(0.02, 0.05, (2, PERIOD.size))
Z = [impedance([300, 20, 900], [800, 1500], PERIOD), impedance([40, 2000, 8], [500, 9000], PERIOD)]


def offered(message):
    return [shlex.split(o)[0] for o in re.findall(r"columns=(\S+?)(?:, or else|$)", message)]


def options(path, **given):
    with pytest.raises(FileError) as caught:
        mtinv.read_survey(path, **given)
    return offered(str(caught.value))


def read_quietly(path, **given):
    with collecting_warnings() as said:
        survey = mtinv.read_survey(path, **given)
    assert said == []
    return survey


def column(word):
    z, relative = Z["yx" in word], RELATIVE[int("yx" in word)]
    rho = np.abs(z) ** 2 * PERIOD / (8e-7 * np.pi**2)
    return {
        "period": PERIOD,
        "frequency": 1 / PERIOD,
        "log10_period": np.log10(PERIOD),
        "skip": np.arange(PERIOD.size) + 1,
        "rho": rho,
        "log10_rho": np.log10(rho),
        "ln_rho": np.log(rho),
        "rho_error": 2 * relative * rho,
        "rho_error[%]": 200 * relative,
        "log10_rho_error": 2 * relative / np.log(10),
        "phase": np.angle(z, deg=True),
        "-phase": -np.angle(z, deg=True),
        "phase[rad]": np.angle(z),
        "phase[mrad]": 1000 * np.angle(z),
        "phase_error": np.degrees(relative),
        "phase_error[rad]": relative,
        "z_re[ohm]": z.real,
        "z_im[ohm]": z.imag,
    }[re.sub("_xy|_yx", "", word)]


def written(saved, words, header=""):
    rows = np.transpose([column(word) for word in words.split(",")])
    return saved(header + "".join(",".join(f"{v:.7g}" for v in row) + "\n" for row in rows))


@pytest.mark.parametrize(
    ("name", "first", "count"),
    [
        ("table-two-modes.txt", "period,rho_xy,phase_xy,rho_yx,phase_yx", 2),
        ("table-error-third.txt", "period,rho,rho_error,phase", 4),
        ("table-frequency-first.txt", "frequency,rho,phase", 2),
        ("table-log-and-radians.csv", "period,log10_rho,phase[rad]", 1),
    ],
)
def test_the_first_hint_gives_the_station(root, name, first, count):
    folder = root / "tests/cases/tables"
    expected = np.genfromtxt(folder / "expected.csv", delimiter=",", names=True)
    found = options(folder / name)
    assert (found[0], len(found)) == (first, count)
    station, *_ = (read_quietly(folder / name, columns=option)[0] for option in found)
    assert_allclose(station.period, expected["period_s"])
    for element in ("xy", "yx") if "yx" in first else ("xy",):
        curve = station.sounding(element)
        assert_allclose(curve.rho, expected[f"rho_{element}"], 1e-3)
        assert_allclose(curve.phase, expected[f"phase_{element}"], 1e-3)
        if "error" in first:
            assert_allclose(curve.relative_error, expected["relative_error_xy"], 1e-3)


@pytest.mark.parametrize(
    "words",
    [
        "frequency,phase,rho",
        "rho,phase,period",
        "skip,period,rho,phase",
        "log10_period,log10_rho,phase",
        "period,ln_rho,phase",
        "period,rho,-phase",
        "frequency,rho,phase[mrad]",
        "period,rho,rho_error[%],phase,phase_error",
        "period,phase,phase_error,rho,rho_error",
        "period,log10_rho,phase[rad],log10_rho_error,phase_error[rad]",
        "period,rho_xy,rho_yx,phase_xy,phase_yx",
        "frequency,rho_xy,rho_xy_error,phase_xy,rho_yx,rho_yx_error,phase_yx",
        "period,z_re[ohm],z_im[ohm]",
    ],
)
def test_any_order_of_columns_without_a_header(saved, words):
    path = written(saved, words)
    found = options(path)
    assert words in found[:2]
    assert {"period" in option for option in found[:2]} == {True, False}
    for option in found:
        read_quietly(path, columns=option)
    assert_allclose(read_quietly(path, columns=words)[0].z[:, 0, 1], Z[0], 1e-5)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Zeit,rho,phase", "period,log10_rho,phase[rad]"),
        ("a,b,c", "period,rho,phase"),
        ("period,rho,phase", "period,rho,phase[mrad]"),
        (
            "period,rho,err,phase,err",
            "period,log10_rho,log10_rho_error,phase[rad],phase_error[rad]",
        ),
        ("freq,Widerstand,phase", "frequency,rho,phase"),
        ("period,rho,phase,rho,phase", "period,rho_xy,phase_xy,rho_yx,phase_yx"),
        ("period,rho_xy,phase_xy,rho_yx,winkel", "period,rho_xy,phase_xy,rho_yx,phase_yx"),
    ],
)
def test_one_hint_mends_all_that_the_titles_leave_open(saved, header, words):
    path = written(saved, words, header + "\n")
    assert options(path)[0] == words
    assert_allclose(read_quietly(path, columns=words)[0].z[:, 0, 1], Z[0], 1e-5)


def test_stations_below_each_other_without_a_header(saved):
    rows = written(saved, "period,rho,phase").read_text().splitlines()
    path = saved("".join(f"{name},{row}\n" for name in ("A", "B") for row in rows))
    assert [s.name for s in read_quietly(path, columns=options(path)[0])] == ["A", "B"]


def test_a_bare_error_is_offered_to_both(saved):
    found = options(saved("period,rho,phase,err\n10,100,45,2\n"))
    assert found == ["period,rho,phase,phase_error", "period,rho,phase,rho_error"]


def test_numbers_that_are_no_sounding_get_no_option(saved):
    assert options(saved("0,-32.8\n10,-39.5\n20,-43.4\n")) == []


def test_mending_one_column_does_not_silence_the_other(root):
    path = root / "tests/cases/tables/table-log-and-radians.csv"
    for half in ("period,rho,phase[rad]", "period,log10_rho,phase"):
        with collecting_warnings() as said:
            mtinv.read(path, columns=half)
        assert offered(said[0])[0] == "period,log10_rho,phase[rad]"


def test_columns_keep_a_logarithm_and_name_a_unit_that_they_cannot_keep(saved):
    path = saved("a (ms),log10 rho,b (rad)\n10,2,0.5\n")
    station = read_quietly(path, columns="period,rho,phase")[0]
    assert_allclose([station.period[0], station.rho[0, 0, 1]], [0.01, 100])
    with pytest.warns(mtinv.MtinvWarning, match="'a' is in 'ms', which is not .* of frequency"):
        mtinv.read(path, columns="frequency,rho,phase")


def test_titles_under_names_of_groups(saved):
    station = read_quietly(saved("Period,TE,,TM,\n,rho,phase,rho,phase\n1,10,45,20,50\n"))[0]
    assert_allclose(station.rho[0, [0, 1], [1, 0]], [10, 20])


@pytest.mark.parametrize(
    ("text", "message", "mended"),
    [
        ("Periods in ms\nperiod,rho,phase\n1,10,45\n", r"add \(ms\)", ("period,", "period (ms),")),
        ("# exp(-iwt)\nperiod,rho,phase\n1,10,-45\n", "a minus sign", (",phase", ",-phase")),
        ("Rotation: 30\nperiod,rho,phase\n1,10,45\n", "'Rotation: 30' is not applied", None),
        ("period,z_re[si],z_im[si],phase\n1,1,1,60\n", "the phase disagrees with Z", None),
        ("site,x,T,rho,phase\nA,1,1,10,45\nA,2,2,10,45\n", "line 3: 'A' comes again", None),
        ("easting,northing,T,rho,phase\n5,5,1,10,45\n", "left out: 'easting', 'northing'", None),
    ],
)
def test_what_could_change_the_result_is_named(saved, text, message, mended):
    with pytest.warns(mtinv.MtinvWarning, match=message):
        mtinv.read_survey(saved(text))
    if mended:
        assert_allclose(read_quietly(saved(text.replace(*mended)))[0].phase[0, 0, 1], 45)


def test_a_position_above_the_table_or_in_some_of_its_rows(saved):
    notes = "Latitude: 46°30'\nLongitude,9.4\nElevation = 100 ft\nperiod,rho,phase\n1,10,45\n"
    rows = "site,lat,lon,elev,T,rho,phase\nA,,9.4,30.48,1,10,45\nA,46.5,9.4,,2,10,45\n"
    for text in (notes, rows):
        (station,) = read_quietly(saved(text))
        assert_allclose(
            [station.latitude, station.longitude, station.elevation], [46.5, 9.4, 30.48]
        )


def test_a_table_of_many_stations_shows_progress(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr("mtinv.io._tabular.reader._BATCH", 2)
    rows = "".join(f"S{number},1,100,45\n" for number in range(3))
    (tmp_path / "t.csv").write_text(f"station,period,rho,phase\n{rows}", encoding="utf-8")
    with collecting_warnings(), caplog.at_level("INFO", "mtinv"):
        mtinv.read_survey(tmp_path / "t.csv")
    assert caplog.messages == ["Reading station 1 of 3.", "Reading station 3 of 3."]
