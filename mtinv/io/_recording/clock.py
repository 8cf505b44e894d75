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
from mtinv.data.recording import DATED, Recording, Runs, Samples
from mtinv.errors import FileError, InputError
from mtinv.io import _dates
from mtinv.io._recording import beat
from mtinv.io._source import FilePath, Source, quoted
from mtinv.io.table import Table

_LATEST = 1e10  # Seconds since 1970, in the year 2286. A larger number is a date without its marks.
_SHORTEST_RUN = 4  # Samples. Fewer that are off the beat have wrong times, and are no restart.
_MOST_NAMED = 3  # Restarts whose times a warning gives.
_CALENDAR = ("year", "month", "day", "hour", "minute", "second")
PARTS = ("date", *_CALENDAR)
"""The titles of columns that hold a part of the time."""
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


def take_times(table: Table, roles: dict[str, int], rate: float | None) -> Floats | None:
    """The times in seconds, if the table has any. Their columns are taken out of `roles`."""
    found = {role: roles.pop(role) for role in ("time", *PARTS) if role in roles}
    first = {role: table.text(column)[0] for role, column in found.items() if len(found) > 1}
    has_date = "date" in found or found.keys() >= set(_CALENDAR[:3])
    has_clock = found.keys() >= {"hour", "minute"}
    if "time" in first and (stamp := _dates.stamp(first["time"])).clock >= 0:
        if stamp.date or not has_date:
            return times(table, found["time"], rate)
        has_clock = True
    if has_clock:
        return _from_text(table, _joined(table, found))
    if "date" in found and "time" not in found and ":" in table.text(found["date"])[0]:
        found["time"] = found.pop("date")
    column = found.pop("time", None)
    if found:
        table.source.warn(f"the columns {', '.join(found)} make no whole time, and are left out")
    return None if column is None else times(table, column, rate)


def _joined(table: Table, found: Mapping[str, int]) -> list[str]:
    """Each row's date and time of day as one text, from the columns of their parts."""
    cells = {role: table.text(column) for role, column in found.items()}
    if cells.keys() >= set(_CALENDAR[:3]):
        parts = zip(*(cells[role] for role in _CALENDAR[:3]), strict=True)
        cells["date"] = [f"{'20' * (len(y) == 2)}{y}-{m:0>2}-{d:0>2}" for y, m, d in parts]
    if cells.keys() >= {"hour", "minute"}:
        second = cells.get("second") or cells.get("time") or ["0"] * len(table)
        second = [re.sub(r"^(?=\d\b)", "0", each) for each in second]
        parts = zip(cells["hour"], cells["minute"], second, strict=True)
        cells["time"] = [f"{h:0>2}:{m:0>2}:{s}" for h, m, s in parts]
    # A workbook's dates come with a time of midnight.
    dates = [re.sub(r"[T ]00:00(:00)?$", "", date) for date in cells.get("date", [""] * len(table))]
    return [f"{date} {time}".strip() for date, time in zip(dates, cells["time"], strict=True)]


def times(table: Table, column: int, rate: float | None) -> Floats:
    """A column of times, in seconds."""
    if (unit := table.units[column].lower()) not in _SCALES:
        raise InputError(f"the time is in {unit!r}, but must be in s, ms, min, h or days")
    try:
        numbers = table.numbers(column)
    except FileError:
        return _from_text(table, table.text(column))
    if _dates.SERIAL_1970 < numbers[0] < _dates.SERIAL_2050:
        if unit == "days":
            numbers = numbers - _dates.SERIAL_1970
        elif not unit and rate is None and np.median(np.diff(numbers[:1000], prepend=0)) < 0.02:
            # As days, such steps are under half an hour, which is as likely as 50 Hz or more.
            cause = "these may be a spreadsheet's days: title them time (s) or time (days)"
            raise table.error(cause, 0)
    return numbers * _SCALES[unit]


def _from_text(table: Table, cells: Sequence[str]) -> Floats:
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
    source = Source(path)
    found = _beat(time, rate, lines, source)
    places = _places(found, time, lines, source)
    # A record that is over 99 % gaps, and long, has a wrong time in it.
    if places[-1] > max(100 * time.size, 10**8):
        raise source.error("the time jumps far ahead", int(lines[np.diff(time).argmax() + 1]))
    if (is_gap := np.diff(places) > np.diff(found.firsts)).any():
        firsts = [0, *map(int, places[1:][is_gap])]
        jumps = found.firsts[1:][is_gap]
        columns = {
            role: Runs(list(zip(firsts, np.split(values[:], jumps), strict=True)))
            for role, values in columns.items()
        }
    start = float(time[0])
    if found.rounding * found.rate >= 2:
        # Times that repeat are cut short as a rule, so the latest of them are the true ones.
        start += found.starts[0] + found.spread[0] / 2
    return Recording(columns, found.rate, Path(path).stem, seconds(start))


def _beat(time: Floats, rate: float | None, lines: Ints, source: Source) -> beat.Beat:
    steps = np.diff(time)
    is_forward = (steps >= 0) & np.isfinite(steps)
    if is_forward.all() and (found := beat.rounded(time, rate)):
        if rate is None and found.rounding * found.rate > 1:
            cause = f"times repeat, as they are given to {found.rounding:g} s"
            source.warn(f"{cause}; they fit {found.rate:.9g} samples a second")
        return found
    if not is_forward.all() or not steps.all():
        row = is_forward.argmin() if not is_forward.all() else steps.argmin()
        cause = "the time does not advance"
        if is_forward.all() and (steps == 0).mean() > 0.01 and time.size > 100:
            cause += f", and no {'even rate' if rate is None else f'rate of {rate:g} Hz'} fits"
        raise source.error(cause, int(lines[row + 1]))
    found = beat.jittered(time, rate)
    is_scattered = found.firsts.size - 1 > steps.size / 2
    if (wrong := found.firsts[1] if is_scattered else found.misfit_row()) is not None:
        raise source.error(_unfit(found), int(lines[wrong]))
    if rate is not None and (other := beat.rounded(time, None)) and other.rate != rate:
        # At the given rate, what is rounding at the other one would be gaps or restarts.
        ticks = (time - time[0]) * rate
        advice = f"as rounded times, they fit {other.rate:.9g}"
        if (is_off := np.abs(ticks - np.round(ticks)) > beat.JITTER).any():
            raise source.error(f"{_unfit(found)}; {advice}", int(lines[is_off.argmax()]))
        source.warn(f"at {rate:g} samples a second, the times have regular gaps; {advice}")
    return found


def _unfit(found: beat.Beat) -> str:
    return f"the times do not fit {found.rate:.9g} samples a second"


def _places(found: beat.Beat, time: Floats, lines: Ints, source: Source) -> Floats:
    """The index of each run's first sample. A run that is off the beat before it follows a gap."""
    exact = (found.starts - found.starts[0]) * found.rate
    lengths = np.diff(found.firsts, append=time.size)
    # A short run of rounded times does not tell its beat closely.
    doubt = np.maximum(found.rounding - found.spread, 0) * found.rate / 2
    places, restarts = np.round(exact), []
    phase, phase_doubt = 0.0, doubt[0]
    for run, row in enumerate(found.firsts[1:], 1):
        off = abs((exact[run] - phase + 0.5) % 1 - 0.5)
        is_restart = off > beat.JITTER + doubt[run] + phase_doubt
        if is_restart:
            if lengths[run] < _SHORTEST_RUN:
                raise source.error(_unfit(found), int(lines[row]))
            phase, phase_doubt = exact[run], doubt[run]
            restarts.append(row)
        places[run] = max(places[run], places[run - 1] + lengths[run - 1] + is_restart)
    if restarts:
        when = ", ".join(_spelled(time[row]) for row in restarts[:_MOST_NAMED])
        if len(restarts) > _MOST_NAMED:
            when += f" and {len(restarts) - _MOST_NAMED} more times"
        shift = np.abs(places - exact).max() / found.rate
        source.warn(
            f"the logger restarts off its earlier beat at {when}; the runs are kept apart, and "
            f"moved by up to {shift:.2g} s, which shifts their phase against another station",
            int(lines[restarts[0]]),
        )
    return places


def _spelled(time: float) -> str:
    if not DATED < time < _LATEST:
        return f"{time:.10g} s"
    return datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds")[:-6]
