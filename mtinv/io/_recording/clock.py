"""The times of a recording's samples."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._types import Floats, Ints
from mtinv.data.recording import Recording, Runs, Samples
from mtinv.errors import FileError, InputError
from mtinv.io import _dates
from mtinv.io._source import FilePath, quoted
from mtinv.io.table import Table

_LATEST = 1e10  # Seconds since 1970, in the year 2286. A larger number is a date without its marks.
_JITTER = 0.25  # Of a step. A time further from the clock's could belong to the next sample.
_SCALES = {"": 1, "s": 1, "sec": 1, "utc": 1, "ms": 1e-3, "min": 60, "h": 3600, "days": 86400}


def seconds(time: str | float) -> float:
    """A date with its time, or a number of seconds, as seconds since 1970."""
    with suppress(ValueError):
        if abs(number := float(time)) < _LATEST and not re.fullmatch(r"(19|20)\d{6}", str(time)):
            return number
    with suppress(ValueError):
        return _from_iso(str(time).strip())
    ways = _moments([str(time)]).values()
    found = sorted({float(way[0]) for way in ways if np.isfinite(way[0])})
    if not found:
        raise InputError(_unreadable(str(time)))
    if len(found) > 1:
        raise InputError(f"the date of {time!r} can be read in two ways; write it as 2024-05-01")
    return found[0]


def _from_iso(text: str) -> float:
    moment = datetime.fromisoformat(text)
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _unreadable(time: str) -> str:
    return f"the time {quoted(time)} is neither like 2024-05-01T12:00:00 nor in seconds"


def _moments(cells: Sequence[str]) -> dict[str, Floats]:
    """Seconds since 1970 for each order of day and month. A time without a zone is in UTC."""
    stamps = [_dates.stamp(cell) for cell in cells]
    dates = [each.date for each in stamps]
    in_day = np.nan_to_num([each.clock for each in stamps])
    in_day -= np.nan_to_num([each.zone for each in stamps])
    return {order: _dates.DAY * _dates.days(dates, order) + in_day for order in _dates.ORDERS}


def times(table: Table, column: int, rate: float | None) -> Floats:
    """A column of times, in seconds."""
    if (unit := table.units[column].lower()) not in _SCALES:
        raise InputError(f"the time is in {unit!r}, but must be in s, ms, min, h or days")
    try:
        numbers = table.numbers(column)
    except FileError:
        return _from_text(table, column)
    if _dates.SERIAL_1970 < numbers[0] < _dates.SERIAL_2050:
        if unit == "days":
            numbers = numbers - _dates.SERIAL_1970
        elif not unit and rate is None and np.median(np.diff(numbers[:1000], prepend=0)) < 0.02:
            # As days, such steps are under half an hour, which is as likely as 50 Hz or more.
            cause = "these may be a spreadsheet's days: title them time (s) or time (days)"
            raise table.error(cause, 0)
    return numbers * _SCALES[unit]


def _from_text(table: Table, column: int) -> Floats:
    cells = table.text(column)
    with suppress(ValueError):  # ISO times are the usual ones, and are read far faster so.
        return np.array([_from_iso(cell) for cell in cells])
    if not _dates.stamp(cells[0]).date:
        clocks = [np.nan if each.date else each.clock for each in map(_dates.stamp, cells)]
        ways = {"": _dates.past_midnight(np.array(clocks))}
    else:
        ways = _moments(cells)
    whole = {order: way for order, way in ways.items() if np.isfinite(way).all()}
    if not whole:
        row = max(int(np.isnan(way).argmax()) for way in ways.values())
        raise table.error(_unreadable(cells[row]), row)
    # Read in the wrong order, the date leaps by a month or a year at midnight.
    shortest = min(np.ptp(way) for way in whole.values())
    first, *others = (way for way in whole.values() if np.ptp(way) < shortest + _dates.DAY / 2)
    if any(other[0] != first[0] for other in others):
        taken = datetime.fromtimestamp(first[0], UTC).date()
        cause = f"the date of {quoted(cells[0])} can be read in two ways, and is taken as {taken}"
        table.warn(cause, 0)
    return first


def on_clock(
    columns: Mapping[str, Samples],
    time: Floats | None,
    rate: float | None,
    lines: Ints,
    path: FilePath,
) -> Recording:
    """The channels on an even clock, with gaps where the time jumps."""
    if rate is not None:
        _checks.positive("rate", rate)
    if time is None or time.size < 2:
        if rate is None:
            raise InputError(
                f"the sampling rate is unknown: give {option('rate')}, in samples a second"
            )
        return Recording(columns, rate, Path(path).stem)
    steps = np.diff(time)
    if (wrong := np.flatnonzero(~(steps > 0))).size:
        raise FileError(path, "the time does not advance", int(lines[wrong[0] + 1]))
    if rate is None:
        # A step of 1.5 times the usual one or more is a gap, and does not count toward the mean.
        counts = np.round(steps / steps[steps < 1.5 * np.median(steps)].mean())
        rate = float(counts.sum() / (time[-1] - time[0]))
    exact = (time - time[0]) * rate
    index = np.round(exact).astype(int)
    wrong = np.flatnonzero(np.abs(exact - index) > _JITTER)
    if wrong.size or np.median(np.diff(index)) != 1:
        line = int(lines[wrong[0] if wrong.size else 1])
        raise FileError(path, f"the times do not fit {rate:.9g} samples a second", line)
    # A record that is over 99 % gaps, and long, has a wrong time in it.
    if index[-1] > max(100 * index.size, 10**8):
        raise FileError(path, "the time jumps far ahead", int(lines[steps.argmax() + 1]))
    if (jumps := np.flatnonzero(np.diff(index) > 1) + 1).size:
        firsts = index[np.r_[0, jumps]].tolist()
        columns = {
            role: Runs(list(zip(firsts, np.split(values[:], jumps), strict=True)))
            for role, values in columns.items()
        }
    return Recording(columns, rate, Path(path).stem, seconds(float(time[0])))
