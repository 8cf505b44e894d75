"""The times of a recording's samples."""

import os
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from mtinv import _checks
from mtinv._types import Floats, Ints
from mtinv.data.recording import Recording, Runs, Samples
from mtinv.errors import FileError, InputError
from mtinv.io.table import Table

_SCALES = {"": 1, "s": 1, "sec": 1, "utc": 1, "ms": 1e-3, "min": 60, "h": 3600, "days": 86400}
_SERIAL_1970, _SERIAL_2050 = 25569, 54789  # as spreadsheets number the days


def seconds(time: str | float) -> float:
    """An ISO time, or a number of seconds, as seconds since 1970."""
    try:
        if abs(number := float(time)) < 1e10 and not re.fullmatch(r"(19|20)\d{6}", str(time)):
            return number
    except ValueError:
        pass
    try:
        moment = datetime.fromisoformat(str(time).strip())
    except ValueError:
        cause = f"the time {time!r} is neither like 2024-05-01T12:00:00 nor in seconds"
        raise InputError(cause) from None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def times(table: Table, column: int, rate: float | None) -> Floats:
    """A column of times, in seconds."""
    if (unit := table.units[column].lower()) not in _SCALES:
        raise InputError(f"the time is in {unit!r}, but must be in s, ms, min, h or days")
    try:
        numbers = table.numbers(column)
    except FileError:
        return _dates(table, column)
    if _SERIAL_1970 < numbers[0] < _SERIAL_2050:
        if unit == "days":
            numbers = numbers - _SERIAL_1970
        elif not unit and rate is None and np.median(np.diff(numbers[:1000], prepend=0)) < 0.02:
            cause = "these may be a spreadsheet's days: title them time (s) or time (days)"
            raise table.error(cause, 0)
    return np.asarray(numbers * _SCALES[unit])


def _dates(table: Table, column: int) -> Floats:
    found = np.empty(len(table))
    for row, cell in enumerate(table.text(column)):
        try:
            found[row] = seconds(cell)
        except InputError as error:
            raise table.error(str(error), row) from None
    return found


def on_clock(
    columns: Mapping[str, Samples],
    time: Floats | None,
    rate: float | None,
    lines: Ints,
    path: str | os.PathLike[str],
) -> Recording:
    """The channels on an even clock, with gaps where the time jumps."""
    if rate is not None:
        _checks.positive("rate", rate)
    if time is None or time.size < 2:
        if rate is None:
            raise InputError("the sampling rate is unknown: give --rate, in samples a second")
        return Recording(columns, rate, Path(path).stem)
    steps = np.diff(time)
    if (wrong := np.flatnonzero(~(steps > 0))).size:
        raise FileError(path, "the time does not advance", int(lines[wrong[0] + 1]))
    if rate is None:
        counts = np.round(steps / steps[steps < 1.5 * np.median(steps)].mean())
        rate = float(counts.sum() / (time[-1] - time[0]))
    exact = (time - time[0]) * rate
    index = np.round(exact).astype(int)
    wrong = np.flatnonzero(np.abs(exact - index) > 0.25)
    if wrong.size or np.median(np.diff(index)) != 1:
        line = int(lines[wrong[0] if wrong.size else 1])
        raise FileError(path, f"the times do not fit {rate:.9g} samples a second", line)
    if index[-1] > max(100 * index.size, 10**8):
        raise FileError(path, "the time jumps far ahead", int(lines[steps.argmax() + 1]))
    if (jumps := np.flatnonzero(np.diff(index) > 1) + 1).size:
        firsts = index[np.r_[0, jumps]].tolist()
        columns = {
            role: Runs(list(zip(firsts, np.split(values[:], jumps), strict=True)))
            for role, values in columns.items()
        }
    return Recording(columns, rate, Path(path).stem, seconds(float(time[0])))
