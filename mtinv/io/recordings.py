"""Recordings from tables, NumPy files and MTH5; and tables of sensor responses."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.data.recording import CHANNELS, Recording, Response, Runs, Samples
from mtinv.errors import FileError, InputError, warn
from mtinv.io._atomic import replacing
from mtinv.io.table import Table, read_table

__all__ = ["read_recording", "read_response", "write_recording"]

_NAMES = {
    **{name: name for name in (*CHANNELS, "skip")},
    "bx": "hx",
    "by": "hy",
    "bz": "hz",
    "-": "skip",
}
_NAMES |= dict.fromkeys(("time", "t", "utc", "datetime", "timestamp", "seconds"), "time")
_GAINS = {
    "h": {"nt": 1, "gamma": 1, "pt": 1e3, "ut": 1e-3, "t": 1e-9, "a/m": 1e-2 / (4 * np.pi)},
    "e": {"mv/km": 1, "uv/m": 1, "mv/m": 1e-3, "v/km": 1e-3, "v/m": 1e-6},
}
_VOLTS = {"": 1, "mv": 1, "v": 1e-3, "uv": 1e3}
_NOTE = re.compile(
    r"\W*(?:sampl\w+[ _])?(rate|start|latitude|longitude|elevation)"
    r"\s*[:=]\s*(.*?)\s*(?:Hz|m|°)?\s*",
    re.I,
)


def read_recording(
    path: str | os.PathLike[str],
    *,
    rate: float | None = None,
    channels: Sequence[str] | None = None,
    start: str | float | None = None,
    dipoles: Mapping[str, float] | None = None,
    azimuths: Mapping[str, float] | None = None,
    responses: Mapping[str, Response] | None = None,
    reverse: Sequence[str] = (),
) -> Recording:
    """A table, a ``.npy`` array, or a station of an MTH5 file, named as ``FILE.h5:STATION``.

    Args:
        rate: samples a second, unless the file says.
        channels: what each column is: hx, hy, hz, ex, ey, time or skip. By default the titles say.
        start: of the first sample, as an ISO time (UTC unless it says otherwise) or in seconds.
        dipoles: lengths in metres of the electric channels that hold voltages, by default in mV.
        azimuths: of the channels, in degrees.
        responses: of the sensors, in the unit of the samples per nT or per mV/km.
        reverse: the channels with reversed polarity.
    """
    units: dict[str, str] = {}
    try:
        if found := re.fullmatch(r"(.*\.(?:h5|mth5|hdf5))(?::(.+))?", os.fspath(path), re.I):
            from mtinv.io._mth5 import read_mth5

            recording = read_mth5(found[1], found[2], rate)
        elif Path(path).suffix.lower() == ".npy":
            recording = _from_array(Path(path), rate, channels)
        else:
            recording, units = _from_table(read_table(path), rate, channels)
        responses, dipoles = {**recording.response, **(responses or {})}, dipoles or {}
        gain = {
            name: _gain(name, units.get(name, ""), dipoles.get(name), name in responses)
            * (-1 if name in reverse else 1)
            for name in (*recording.channels, *dipoles, *reverse)
        }
        return replace(
            recording,
            start=recording.start if start is None else _seconds(start),
            gain=gain,
            response=responses,
            azimuth={**recording.azimuth, **(azimuths or {})},
        )
    except FileError:
        raise
    except InputError as error:
        raise FileError(path, str(error)) from None


def _gain(name: str, unit: str, dipole: float | None, calibrated: bool) -> float:
    key = re.sub("[µμ]", "u", unit.lower().replace(" ", ""))
    if dipole is not None:
        if name[0] != "e" or not (calibrated or key in _VOLTS):
            raise InputError(f"{name} does not hold the voltage of a dipole, but is given a length")
        return float(_checks.positive("dipole", dipole)) / 1000 * (1 if calibrated else _VOLTS[key])
    if calibrated or not key:
        return 1.0
    if key not in _GAINS[name[0]]:
        needed = "a dipole length" if name[0] == "e" and key in _VOLTS else "a sensor response"
        raise InputError(f"{name} is in {unit!r}, so it needs {needed}")
    return float(_GAINS[name[0]][key])


def _seconds(time: str | float) -> float:
    try:
        if abs(seconds := float(time)) < 1e10:
            return seconds
    except ValueError:
        pass
    try:
        moment = datetime.fromisoformat(str(time).strip())
    except ValueError:
        raise InputError(
            f"the time {time!r} is neither like 2024-05-01T12:00:00 nor in seconds"
        ) from None
    return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).timestamp()


def _roles(titles: Sequence[str], given: Sequence[str] | None) -> dict[str, int]:
    """The column of each channel, and of the time."""
    if given is None and not any(titles):
        if len(titles) != len(CHANNELS):
            raise InputError(
                f"its {len(titles)} columns have no titles: name them, as in "
                "--channels time,hx,hy,ex,ey"
            )
        warn(
            f"columns without titles are taken as {','.join(CHANNELS)}; "
            "--channels sets another order"
        )
        given = CHANNELS
    if given is not None and len(given) != len(titles):
        raise InputError(f"it has {len(titles)} columns, but {len(given)} channels are named")
    roles = [_NAMES.get(word.strip().lower(), "" if given else "skip") for word in given or titles]
    named = [role for role in roles if role != "skip"]
    if "" in named or len(set(named)) < len(named) or not set(named) & set(CHANNELS):
        raise InputError(
            f"its columns are called {','.join(given or titles)}, but must be among "
            f"{','.join(CHANNELS)},time, each once, or skip; use --channels"
        )
    return {role: index for index, role in enumerate(roles) if role != "skip"}


def _stated(rate: float | None) -> float:
    if rate is None:
        raise InputError("the sampling rate is unknown: give --rate, in samples a second")
    return float(_checks.positive("rate", rate))


@dataclass(frozen=True)
class _Column:
    """Of an array on disk. It is mapped anew for each slice, so that none stays in memory."""

    path: Path
    index: int
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, part: slice, /) -> Floats:
        return np.array(_mapped(self.path)[part, self.index], dtype=float)


def _mapped(path: Path) -> Any:
    try:
        array = np.load(path, mmap_mode="r")
    except FileNotFoundError:
        raise FileError(path, "no such file") from None
    except (OSError, ValueError, EOFError):
        raise FileError(path, "is not a whole NumPy array of numbers") from None
    if getattr(array, "ndim", 0) != 2 or array.dtype.kind not in "fiu":
        raise FileError(path, "must hold a 2-D array of real numbers: samples and channels")
    return array.T if array.shape[0] < array.shape[1] else array


def _from_array(path: Path, rate: float | None, channels: Sequence[str] | None) -> Recording:
    length, width = _mapped(path).shape
    columns = {
        role: _Column(path, index, length) for role, index in _roles([""] * width, channels).items()
    }
    time = columns.pop("time", None)
    return _timed(
        columns, None if time is None else time[:], rate, np.arange(length if time else 0) + 1, path
    )


def _from_table(
    table: Table, rate: float | None, channels: Sequence[str] | None
) -> tuple[Recording, dict[str, str]]:
    roles = _roles(table.titles, channels)
    notes = {found[1].lower(): found[2] for found in map(_NOTE.fullmatch, table.notes) if found}
    facts: dict[str, Any] = {
        key: _seconds(text) if key == "start" else float(_checks.numbers(key, text))
        for key, text in notes.items()
    }
    stated = facts.pop("rate", None)
    time = _times(table, roles.pop("time")) if "time" in roles else None
    columns = {role: table.numbers(index) for role, index in roles.items()}
    recording = _timed(columns, time, stated if rate is None else rate, table.lines, table.path)
    if time is not None and "start" in facts:
        facts["start"] = recording.start + facts["start"] * (recording.start < 1e8)
    return replace(recording, **facts), {role: table.units[index] for role, index in roles.items()}


def _times(table: Table, column: int) -> Floats:
    try:
        scale = {"": 1, "s": 1, "sec": 1, "utc": 1, "ms": 1e-3, "min": 60, "h": 3600}[
            table.units[column].lower()
        ]
        return np.asarray(table.numbers(column) * scale)
    except KeyError:
        raise InputError(
            f"the time is in {table.units[column]!r}, but must be in s, ms, min or h"
        ) from None
    except FileError:
        times = np.empty(len(table))
    for row, cell in enumerate(table.text(column)):
        try:
            times[row] = _seconds(cell)
        except InputError as error:
            raise table.error(str(error), row) from None
    return times


def _timed(
    columns: Mapping[str, Samples],
    time: Floats | None,
    rate: float | None,
    lines: Any,
    path: str | os.PathLike[str],
) -> Recording:
    """The channels on an even clock, with gaps where the time jumps."""
    name = Path(path).stem
    if time is None or time.size < 2:
        return Recording(columns, _stated(rate), name)
    steps = np.diff(time)
    if (wrong := np.flatnonzero(~(steps > 0))).size:
        raise FileError(path, "the time does not advance", int(lines[wrong[0] + 1]))
    if rate is None:
        counts = np.round(steps / steps[steps < 1.5 * np.median(steps)].mean())
        rate = counts.sum() / (time[-1] - time[0])
    index = (time - time[0]) * _stated(rate)
    if (wrong := np.flatnonzero(np.abs(index - np.round(index)) > 0.25)).size or np.median(
        np.diff(index)
    ) > 1.5:
        raise FileError(
            path,
            f"the times do not fit {rate:.9g} samples a second",
            int(lines[wrong[0] if wrong.size else 1]),
        )
    index = np.round(index).astype(int)
    jumps = np.flatnonzero(np.diff(index) > 1) + 1
    if index[-1] > max(100 * index.size, 10**8):
        raise FileError(path, "the time jumps far ahead", int(lines[steps.argmax() + 1]))
    if jumps.size:
        firsts = index[np.r_[0, jumps]].tolist()
        columns = {
            role: Runs(list(zip(firsts, np.split(values[:], jumps), strict=True)))
            for role, values in columns.items()
        }
    return Recording(columns, rate, name, _seconds(float(time[0])))


def read_response(path: str | os.PathLike[str]) -> Response:
    """A table of frequency (Hz) or period (s), amplitude and phase (degrees, or titled rad)."""
    table = read_table(path)
    if len(table.titles) != 3:
        raise FileError(path, "a response needs three columns: frequency, amplitude and phase")
    first, amplitude, phase = map(table.numbers, range(3))
    if (wrong := np.flatnonzero(~((first > 0) & (amplitude > 0) & np.isfinite(phase)))).size:
        raise table.error("frequency and amplitude must be positive, and the phase given", wrong[0])
    units = [unit.lower() for unit in table.units]
    if "db" in units[1] or "hz" in units[1]:
        raise FileError(path, f"the amplitude is in {table.units[1]!r}, but must be a plain ratio")
    periods = table.titles[0].lower().startswith("per") or units[0] == "s"
    frequency = 1 / first if periods else first * (1e3 if units[0] == "khz" else 1)
    turn = np.exp(1j * (phase if "rad" in units[2] else np.radians(phase)))
    return Response(frequency, np.asarray(amplitude * turn, dtype=complex))


def write_recording(recording: Recording, path: str | os.PathLike[str], title: str) -> None:
    """Write channels that are in nT and mV/km, along north and east, as a table."""
    facts = {
        key: float(getattr(recording, key)) for key in ("rate", "start", "latitude", "longitude")
    }
    notes = [
        f"# {title}",
        *(f"# {key}: {value!r}" for key, value in facts.items() if np.isfinite(value)),
    ]
    titles = ",".join(
        f"{name} ({'nT' if name[0] == 'h' else 'mV/km'})" for name in recording.channels
    )
    rows = np.column_stack([samples[:] for samples in recording.channels.values()])
    with replacing(path) as partial:
        np.savetxt(
            partial,
            rows,
            "%.8g",
            ",",
            header="\n".join([*notes, titles]),
            comments="",
            encoding="utf-8",
        )
