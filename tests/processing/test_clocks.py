from datetime import datetime, timedelta

import numpy as np
import pytest

import mtinv
from mtinv.errors import collecting_warnings


@pytest.fixture
def read(tmp_path):
    """Reads a table with these times, whose hx counts the rows. Gives the warnings too."""

    def run(times, rate=None, title="time (s)"):
        rows = (f"{time},{row},{row % 7}\n" for row, time in enumerate(times))
        (path := tmp_path / "a.csv").write_text("".join([f"{title},hx,ey\n", *rows]))
        with collecting_warnings() as said:
            return mtinv.read_recording(path, rate=rate), said

    return run


def places(recording):
    return np.flatnonzero(np.isfinite(recording.channels["hx"][:]))


@pytest.mark.parametrize("is_given", [False, True])
@pytest.mark.parametrize("origin", [0, 1714521600])
@pytest.mark.parametrize(
    ("rate", "digits"),
    [(512, 3), (256, 3), (150, 3), (800, 3), (1024, 3), (4096, 3), (2400, 4), (15, 2), (8, 0),
     (8, 1), (3, 1), (1000, 3), (10, 1), (0.1, 0), (1 / 60, 0), (10.00064, 6)],
)  # fmt: skip
def test_rounded_times_with_a_gap(read, rate, digits, origin, is_given):
    index = np.r_[0:1500, 1800:3000]
    found, said = read(
        [f"{origin + i / rate:.{digits}f}" for i in index], rate if is_given else None
    )
    assert found.rate == rate
    np.testing.assert_array_equal(places(found), index)
    assert not any("restart" in text for text in said)


@pytest.mark.parametrize("rate", [None, 1])
def test_restarts_are_kept_apart(read, rate):
    found, said = read(np.r_[0:100, 100.4:200, 300.8:400, 500.8:600].round(1), rate)
    assert found.rate == 1
    np.testing.assert_array_equal(places(found), np.r_[0:100, 101:201, 301:401, 501:601])
    (warning,) = said
    assert "line 102" in warning
    assert "at 100.4 s, 300.8 s;" in warning


def test_jitter_and_lost_rows_are_no_restart(read):
    rng = np.random.default_rng(0)
    index = np.delete(np.arange(2000), np.arange(50, 2000, 97))
    for times in (index, (index + rng.uniform(-0.1, 0.1, index.size)).round(4)):
        found, said = read(times)
        assert (found.rate, said) == (1, [])
        np.testing.assert_array_equal(places(found), index)


@pytest.mark.parametrize(
    ("times", "rate", "message"),
    [
        (np.arange(700), 2, "do not fit 2"),
        (np.arange(700), 0.5, "do not fit 0.5"),
        (np.arange(700), 1.01, "do not fit 1.01"),
        ((np.arange(700) / 512).round(3), 500, "do not fit 500"),
        (np.arange(700) // 8, 10, "no rate of 10 Hz fits"),
        (np.r_[0:50, 50.4, 51:99], None, "line 52: the times do not fit 1 "),
        (np.r_[0:50, 49:99], None, "line 52: the time does not advance"),
        (np.r_[0:50, 20:99], None, "line 52: the time does not advance"),
        (np.random.default_rng(0).exponential(size=500).cumsum(), None, "do not fit"),
    ],
)
def test_wrong_times_are_refused(read, times, rate, message):
    with pytest.raises(mtinv.FileError, match=message):
        read(times, rate)


@pytest.mark.parametrize(
    ("title", "form"),
    [
        ("Date,Time", "%Y-%m-%d,%H:%M:%S"),
        ("Time,Date", "%H:%M:%S,%d.%m.%Y"),
        ("date,time", "%m/%d/%Y,%I:%M:%S %p"),
        ("date", "%d-%b-%Y %H:%M:%S"),
        ("time", "%Y/%m/%d %H:%M:%S"),
        ("year,month,day,hour,minute,second", "%Y,%m,%d,%H,%M,%S"),
    ],
)
def test_spellings_of_dates_across_midnight(read, title, form):
    first = datetime(2024, 5, 14, 23, 59, 50)
    found, said = read([f"{first + timedelta(seconds=i):{form}}" for i in range(20)], title=title)
    assert (found.rate, len(found), found.start, said) == (1, 20, 1715731190, [])


def test_a_date_beside_counted_seconds_is_left_out(read):
    found, (warning,) = read([f"2024-05-14,{i / 2}" for i in range(9)], title="date,time")
    assert found.rate == 2
    assert "date make no whole time" in warning
