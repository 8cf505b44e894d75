"""Recordings from tables, NumPy files and MTH5."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._types import Floats
from mtinv.data.recording import CHANNELS, Recording, Response
from mtinv.errors import FileError, InputError, warn
from mtinv.io._atomic import replacing
from mtinv.io._recording import clock
from mtinv.io._source import FilePath, Source, quoted
from mtinv.io.table import Table, read_table

__all__ = ["read_recording", "write_recording"]

_NAMES = {name: name for name in (*CHANNELS, *clock.PARTS, "skip")}
_NAMES |= {"bx": "hx", "by": "hy", "bz": "hz", "-": "skip"}
_NAMES |= dict.fromkeys(("time", "t", "utc", "datetime", "timestamp", "seconds"), "time")
_GAINS = {
    "h": {"nt": 1, "gamma": 1, "pt": 1e3, "ut": 1e-3, "t": 1e-9, "a/m": 1e-2 / (4 * np.pi)},
    "e": {"mv/km": 1, "uv/m": 1, "mv/m": 1e-3, "v/km": 1e-3, "v/m": 1e-6},
}
_VOLTS = {"": 1, "mv": 1, "v": 1e-3, "uv": 1e3}
_NOTE = re.compile(
    r"\W*(?:sampl\w+[ _])?(rate|start|latitude|longitude|elevation)(?:[ _]?time)?"
    r"(?:\s*[:=]\s*|\s+(?=[-+]?\d[-+\d.:T ]*(?:kHz|Hz|m|°|UTC|Z)?$))(.*?)\s*(kHz|Hz|m|°|UTC)?\s*",
    re.I,
)
_SETTING = re.compile(
    r"(?<![a-z])(?:(?:rate|sampling|interval|azimuth|declination|dipole|length|gain|scale)s?"
    r"(?![a-z]).{0,30}\d|units?\s*[:=]|polarity)",
    re.I,
)


def read_recording(
    path: FilePath,
    *,
    rate: float | None = None,
    channels: Sequence[str] | None = None,
    untitled: Sequence[str] | None = None,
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
        untitled: the same, but only for a file without titles.
        start: of the first sample, as an ISO time (UTC unless it says otherwise) or in seconds.
        dipoles: lengths in metres of the electric channels that hold voltages, by default in mV.
        azimuths: of the channels, in degrees.
        responses: of the sensors, in the unit of the samples per nT or per mV/km.
        reverse: the channels with reversed polarity.
    """
    units: dict[str, str] = {}
    with Source(path).blamed():
        if found := re.fullmatch(r"(.*\.(?:h5|mth5|hdf5))(?::(.+))?", os.fspath(path), re.I):
            from mtinv.io._recording.mth5 import read_mth5

            recording = read_mth5(found[1], found[2], rate)
        elif Path(path).suffix.lower() == ".npy":
            recording = _from_array(Path(path), rate, channels or untitled)
        else:
            table = read_table(path)
            named = channels or (None if any(table.titles) else untitled)
            recording, units = _from_table(table, rate, named)
        responses, dipoles = {**recording.response, **(responses or {})}, dipoles or {}
        gain = {
            name: _gain(name, units.get(name, ""), dipoles.get(name), responses.get(name))
            * (-1 if name in reverse else 1)
            for name in (*recording.channels, *dipoles, *reverse)
        }
        azimuths = {**recording.azimuth, **(azimuths or {})}
        _warn_if_partial(recording, "dipole length", dipoles, "ex ey")
        _warn_if_partial(recording, "azimuth", azimuths, "ex ey", "hx hy")
        _warn_if_partial(recording, "sensor response", responses, "ex ey", "hx hy hz")
        begin = recording.start if start is None else clock.seconds(start)
        return replace(recording, start=begin, gain=gain, response=responses, azimuth=azimuths)


def _warn_if_partial(
    recording: Recording, what: str, given: Mapping[str, Any], *groups: str
) -> None:
    """Channels of one group usually have a setting either all or none."""
    for group in map(str.split, groups):
        lacking = [name for name in group if name in recording.channels and name not in given]
        if lacking and set(group) & set(given):
            names = " and ".join(lacking)
            warn(f"{recording.name}: no {what} is given for {names}, unlike the other channels")


def _gain(name: str, unit: str, dipole: float | None, response: Response | None) -> float:
    key, scale = _key(unit), 1.0
    if response is not None and key and (output := _key(response.unit)) not in ("", key):
        if not {key, output} <= _VOLTS.keys():
            raise InputError(f"{name} is in {unit!r}, but its response gives {response.unit!r}")
        scale = _VOLTS[key] / _VOLTS[output]
    if dipole is not None:
        if name[0] != "e" or not (response or key in _VOLTS):
            raise InputError(f"{name} does not hold the voltage of a dipole, but is given a length")
        kilometres = float(_checks.positive("dipole", dipole)) / 1000
        return kilometres * (scale if response else _VOLTS[key])
    if response or not key:
        return scale
    if key not in _GAINS[name[0]]:
        needed = "a dipole length" if name[0] == "e" and key in _VOLTS else "a sensor response"
        raise InputError(f"{name} is in {unit!r}, so it needs {needed}")
    return float(_GAINS[name[0]][key])


def _key(unit: str) -> str:
    return re.sub("[µμ]", "u", unit.lower().replace(" ", ""))


def _roles(titles: Sequence[str], given: Sequence[str] | None) -> dict[str, int]:
    """The column of each channel, and of the time."""
    if given is None and not any(titles):
        if len(titles) != len(CHANNELS):
            advice = f"name them, as in {option('channels', ['time', 'hx', 'hy', 'ex', 'ey'])}"
            raise InputError(f"its {len(titles)} columns have no titles: {advice}")
        order = ",".join(CHANNELS)
        warn(
            f"columns without titles are taken as {order}; {option('channels')} sets another order"
        )
        given = CHANNELS
    if given is not None and len(given) != len(titles):
        raise InputError(f"it has {len(titles)} columns, but {len(given)} channels are named")
    roles = [_NAMES.get(word.strip().lower(), "" if given else "skip") for word in given or titles]
    named = [role for role in roles if role != "skip"]
    if "" in named or len(set(named)) < len(named) or not set(named) & set(CHANNELS):
        raise InputError(
            f"its columns are called {','.join(given or titles)}, but must be among "
            f"{','.join(CHANNELS)},time, each once, or skip; use {option('channels')}"
        )
    for title, role in zip(titles, roles, strict=True):
        if role != "skip" and _NAMES.get(title.lower(), role) != role:
            warn(f"the column titled {title} is taken as {role}, as {option('channels')} says")
    if given is None and "skip" in roles:
        others = ", ".join(t for t, role in zip(titles, roles, strict=True) if role == "skip")
        warn(f"the columns {others} are left out; {option('channels')} says what they are")
    return {role: index for index, role in enumerate(roles) if role != "skip"}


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
    roles = _roles([""] * width, channels)
    columns = {role: _Column(path, index, length) for role, index in roles.items()}
    time = columns.pop("time")[:] if "time" in columns else None
    rows = np.arange(0 if time is None else length) + 1
    return clock.on_clock(columns, time, rate, rows, path)


def _from_table(
    table: Table, rate: float | None, channels: Sequence[str] | None
) -> tuple[Recording, dict[str, str]]:
    roles = _roles(table.titles, channels)
    facts: dict[str, Any] = {}
    for found in filter(None, map(_NOTE.fullmatch, table.notes)):
        key, text = found[1].lower(), found[2]
        scale = 1e3 if str(found[3]).lower() == "khz" else 1
        facts[key] = (
            clock.seconds(text) if key == "start" else scale * float(_checks.numbers(key, text))
        )
    for note in table.notes:
        if _SETTING.search(note) and not _NOTE.fullmatch(note):
            table.source.warn(f"{quoted(note)} stands above the table, but is not applied")
    stated = facts.pop("rate", rate)
    if rate is not None and not np.isclose(stated, rate, 1e-4, 0):
        raise InputError(f"it states a rate of {stated:g} Hz, but {rate:g} Hz is given")
    time = clock.take_times(table, roles, stated)
    columns = {role: table.numbers(index) for role, index in roles.items()}
    recording = clock.on_clock(columns, time, stated, table.lines, table.path)
    if time is not None and "start" in facts:
        # Times before 1973 count from the stated start, and later ones from 1970.
        facts["start"] = recording.start + facts["start"] * (recording.start < 1e8)
    return replace(recording, **facts), {role: table.units[index] for role, index in roles.items()}


def write_recording(recording: Recording, path: FilePath, title: str) -> None:
    """Write channels that are in nT and mV/km, along north and east, as a table."""
    header = [f"# {title}"]
    for key in ("rate", "start", "latitude", "longitude"):
        if np.isfinite(value := float(getattr(recording, key))):
            header.append(f"# {key}: {value!r}")
    titles = [f"{name} ({'nT' if name[0] == 'h' else 'mV/km'})" for name in recording.channels]
    header.append(",".join(titles))
    rows = np.column_stack([samples[:] for samples in recording.channels.values()])
    with replacing(path) as partial:
        text = "\n".join(header)
        np.savetxt(partial, rows, "%.8g", ",", header=text, comments="", encoding="utf-8")
