"""Dates, clocks and the correction by a base station. All but the field data are synthetic."""

import csv
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import mtinv
from mtinv import FileError
from mtinv.errors import collecting_warnings
from mtinv.io._recording import clock

BASE_MINUTES = np.arange(0, 181, 20)
LEVELS = 48000 + np.array([10, 22, 40, 31, 16, 7, 12, 30, 25, 3])
MINUTES = np.arange(5, 180, 9)
RIGHT = 48100 - np.interp(MINUTES, BASE_MINUTES, LEVELS)
MORNING, NIGHT = datetime(2024, 5, 3, 8, 40), datetime(2024, 2, 1, 22, 40)


def hours(moment):
    return moment.hour + moment.minute / 60


def serial(moment):
    return (moment - datetime(1899, 12, 30)) / timedelta(days=1)


CLOCKS = {
    "9:25": ("Time", lambda t: f"{t.hour}:{t:%M}"),
    "092500": ("Time", lambda t: f"{t:%H%M%S}"),
    "92500": ("Hora", lambda t: str(int(f"{t:%H%M%S}"))),
    "0925": ("Time", lambda t: f"{t:%H%M}"),
    "925": ("Zeit", lambda t: str(int(f"{t:%H%M}"))),
    "0925 hrs": ("Time", lambda t: f"{t:%H%M} hrs"),
    "9h25": ("Heure", lambda t: f"{t.hour}h{t:%M}"),
    "9.25.00": ("Time", lambda t: f"{t:%H.%M.%S}"),
    "hours": ("Time (h)", lambda t: f"{hours(t):.6f}"),
    "9.25 h": ("Time", lambda t: f"{hours(t):.6f} h"),
    "seconds": ("Time (s)", lambda t: f"{3600 * hours(t):.0f}"),
    "fraction": ("Time", lambda t: f"{hours(t) / 24:.9f}"),
    "am": ("Time", lambda t: f"{t:%I:%M %p}"),
    "a. m.": ("Hora", lambda t: f"{t:%I:%M:%S} {'ap'[t.hour // 12]}. m."),
    "iso": ("Timestamp", lambda t: t.isoformat()),
    "basic": ("Time", lambda t: f"{t:%Y%m%dT%H%M%S}"),
    "serial": ("Date/Time", lambda t: f"{serial(t):.9f}"),
    "unix": ("Time", lambda t: f"{t.replace(tzinfo=UTC).timestamp():.0f}"),
    "day first": ("Fecha;Hora", lambda t: f"{t:%d/%m/%Y;%H:%M}"),
    "month first": ("Date", lambda t: f"{t.month}/{t.day}/{t:%y %I:%M %p}"),
    "dotted": ("Datum;Uhrzeit", lambda t: f"{t:%d.%m.%y;%H%M%S}"),
    "named": ("Date;Time", lambda t: f"{t:%a %d-%b-%y;%H:%M}"),
    "long": ("Date;Time", lambda t: f"{t:%B %d, %Y;%H:%M}"),
    "packed": ("Date;Time", lambda t: f"{t:%Y%m%d;%H%M}"),
    "columns": ("Year;Month;Day;Hour;Minute", lambda t: f"{t:%y;%m;%d;%H;%M}"),
    "serial day": ("Date;Time", lambda t: f"{int(serial(t))};{t:%H:%M}"),
}


@pytest.fixture
def corrected(tmp_path):
    def read(readings, base, **options):
        (tmp_path / "r.csv").write_text(readings + "\n", encoding="utf-8")
        (tmp_path / "b.csv").write_text(base + "\n", encoding="utf-8")
        with collecting_warnings() as warnings:
            (found,) = mtinv.read_profiles(tmp_path / "r.csv", base=tmp_path / "b.csv", **options)
        return found.value, "\n".join(warnings)

    return read


def sheets(start, own, other):
    def when(form, minutes):
        return form[1](start + timedelta(minutes=int(minutes)))

    readings = [f"{n};{when(own, m)};48100" for n, m in enumerate(MINUTES)]
    base = [f"{when(other, m)};{level}" for m, level in zip(BASE_MINUTES, LEVELS, strict=True)]
    return (
        "\n".join([f"x (m);{own[0]};Mag (nT)", *readings]),
        "\n".join([f"{other[0]};Mag (nT)", *base]),
    )


@pytest.mark.parametrize("start", [MORNING, NIGHT], ids=["morning", "midnight"])
@pytest.mark.parametrize("form", CLOCKS)
def test_each_form_alone_and_against_others(corrected, start, form):
    own = CLOCKS[form]
    for pair in ((own, own), (own, CLOCKS["iso"]), (CLOCKS["9:25"], own)):
        found, warnings = corrected(*sheets(start, *pair))
        np.testing.assert_allclose(found, RIGHT, atol=1e-3)
        assert not warnings


def test_time_zones(corrected):
    local = ("Time", lambda t: f"{t + timedelta(hours=5.5):%Y-%m-%dT%H:%M}+05:30")
    for other in (("Time", lambda t: f"{t.isoformat()}Z"), ("Time (UTC)", CLOCKS["9:25"][1])):
        found, warnings = corrected(*sheets(NIGHT, local, other))
        np.testing.assert_allclose(found, RIGHT)
        assert not warnings
    zoned = ("Time", lambda t: f"{t.isoformat()}+02:00")
    assert "names no time zone" in corrected(*sheets(MORNING, zoned, CLOCKS["iso"]))[1]


def test_a_watch_of_twelve_hours(corrected):
    watch = ("Time", lambda t: f"{t:%I:%M}")
    found, warnings = corrected(*sheets(MORNING.replace(hour=11), watch, CLOCKS["9:25"]))
    np.testing.assert_allclose(found, RIGHT)
    assert "after noon" in warnings


def test_hours_with_a_point_are_warned_of_and_the_hint_works(corrected):
    base = "Time,Mag (nT)\n9:00,48000\n10:00,48060"
    found, warnings = corrected("x (m),Time,Mag (nT)\n0,9.25,48100", base)
    assert found == pytest.approx(75)
    title = warnings.rpartition("title them ")[2]
    assert corrected(f"x (m),{title},Mag (nT)\n0,9.25,48100", base) == (pytest.approx(85), "")


def test_the_order_of_dates_is_asked_for_only_where_it_matters(corrected):
    base = "Time,Mag (nT)\n" + "\n".join(
        f"2024-{day} {hour}:00,{level}"
        for day, level in (("01-02", 48010), ("02-01", 48020))
        for hour in (10, 11)
    )
    readings = "x (m),Date,Time,Mag (nT)\n0,01/02/2024,10:30,48100"
    with pytest.raises(FileError, match="give dates='dmy' or dates='mdy'"):
        corrected(readings, base)
    assert corrected(readings, base, dates="dmy") == (80, "")
    assert corrected(readings, base, dates="mdy") == (90, "")
    assert corrected(readings, base.replace("02-01", "01-03")) == (90, "")


def test_a_date_holds_until_the_next(corrected):
    base = "Date,Time,nT\n3 de mayo de 2024,23:50,48000\n,00:10,48020"
    readings = "x (m),Date,Time,Mag (nT)\n0,2024-05-04,00:05,48100"
    assert corrected(readings, base) == (85, "")


def test_gaps_spikes_and_dropouts_are_named(corrected):
    minutes = [*range(10), *range(40, 50)]
    levels = {3: 48090, 45: 0}
    base = "\n".join(["Time,nT", *(f"9:{m:02},{levels.get(m, 48000)}" for m in minutes)])
    readings = "x (m),Time,Mag (nT)\n0,9:03,48100\n1,9:20,48100\n2,9:45,48100"
    found, warnings = corrected(readings, base)
    assert found.tolist() == [10, 100, 100]
    assert "r.csv, line 3: the base's record has a gap of up to 31 minutes" in warnings
    assert "b.csv, line 5: the record jumps by up to 90 nT" in warnings
    assert "b.csv, line 17: left out" in warnings


TWO_DAYS = [(day, hour) for day in (14, 15) for hour in (9, 10, 11)]
DATED = "\n".join(["Time,nT", *(f"2024-05-{d} {h}:00,48000" for d, h in TWO_DAYS)])


@pytest.mark.parametrize(
    ("time", "base", "message"),
    [
        ("2024-05-14 8:00", DATED, "line 2: a reading is at '2024-05-14 8:00', but"),
        ("2024-05-14 12:00", DATED, "pauses for 22 hours"),
        ("9:30", DATED, "r.csv: the base's record spans several days; give it a column of dates"),
        ("9:30", "\n".join(["Time,nT", *(f"{h}:00,1" for _, h in TWO_DAYS)]), "line 5: the clock"),
        ("9:75", DATED, "not a time"),
        ("2024-02-30 9:30", DATED, "not a date"),
    ],
)
def test_refusals(corrected, time, base, message):
    with pytest.raises(FileError, match=message):
        corrected(f"x (m),Time,Mag (nT)\n0,{time},48100", base)


def test_recordings_take_the_same_spellings(tmp_path):
    start = datetime(2024, 2, 1, 23, 59, 58, tzinfo=UTC)
    rows = [f"{start + timedelta(seconds=n):%d/%m/%Y %H:%M:%S},{n},1\n" for n in range(5)]
    (tmp_path / "r.csv").write_text("".join(["time,hx (nT),hy (nT)\n", *rows]))
    recording = mtinv.read_recording(tmp_path / "r.csv")
    assert (recording.start, recording.rate) == (start.timestamp(), 1)
    assert clock.seconds("1 Feb 2024 11:59:58 pm") == start.timestamp()
    with pytest.raises(mtinv.InputError, match="two ways"):
        clock.seconds("01/02/2024 23:59:58")


def test_the_real_survey_in_one_command(cli, shared, tmp_path):
    def column(path, key):
        with path.open() as file:
            rows = list(csv.DictReader(file))
        stamps = [f"{row['date']} {row['time']:0>6} +0000" for row in rows]
        times = [datetime.strptime(each, "%d/%m/%Y %H%M%S %z").timestamp() for each in stamps]
        return np.array(times), np.array([float(row[key]) for row in rows])

    readings = shared / "data/magnetics/cerritos_datos_estaciones.csv"
    base = shared / "data/magnetics/cerritos_estaciones_base.csv"
    time, raw = column(readings, "magfield")
    right = raw - np.interp(time, *column(base, "nT"))
    ran = cli("show", readings, "--base", base, "--json", "--out", tmp_path, "--no-plots")
    (record,) = ran.records
    np.testing.assert_allclose(np.sort(record["value"]), np.sort(right), atol=1e-6)
    assert "do not lie on one line" in ran.err
    (table,) = tmp_path.glob("*.csv")
    written_time, written = column(table, "magnetic_nt")
    assert dict(zip(written_time, written, strict=True)) == pytest.approx(
        dict(zip(time, right, strict=True)), abs=1e-6
    )
    (again,) = mtinv.read_profiles(table)
    assert [again.base_level, again.azimuth] == pytest.approx([40126, 326], abs=1)


@pytest.mark.parametrize("stray", ["2024-05-14 8:00", "2024-05-14 15:00", "2024-05-15 11:30"])
def test_a_few_readings_that_the_record_misses_are_left_out(corrected, stray):
    rows = [f"{n},2024-05-14 9:{n}0,4810{n}" for n in range(5)]
    found, warnings = corrected("\n".join(["x (m),Time,Mag (nT)", *rows, f"5,{stray},1"]), DATED)
    assert found.tolist() == [100, 101, 102, 103, 104]
    (warning,) = warnings.splitlines()
    assert f"line 7: left out, as a reading is at '{stray}', but" in warning


@pytest.mark.parametrize(("titles", "day"), [("DOY,Time", "124,9:"), ("Hr,Min", "9,")])
def test_other_titles_of_times_and_readings(corrected, titles, day):
    base = f"{titles},nT\n{day}00,48000\n{day}20,48020"
    found, warnings = corrected(f"x (m),{titles},Reading\n0,{day}05,48100", base)
    assert found == 95
    assert "left out" not in warnings
