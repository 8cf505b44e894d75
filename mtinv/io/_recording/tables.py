"""Recordings in tables and NumPy arrays."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._types import Floats
from mtinv.data.recording import CHANNELS, DATED, Recording
from mtinv.errors import FileError, InputError, warn
from mtinv.io._recording import clock
from mtinv.io._source import quoted
from mtinv.io.table import Table

_NAMES = {name: name for name in (*CHANNELS, *clock.PARTS, "skip")}
_NAMES |= {"bx": "hx", "by": "hy", "bz": "hz", "-": "skip"}
_NAMES |= dict.fromkeys(("time", "t", "utc", "datetime", "timestamp", "seconds"), "time")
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


def from_array(path: Path, rate: float | None, channels: Sequence[str] | None) -> Recording:
    length, width = _mapped(path).shape
    roles = _roles([""] * width, channels)
    columns = {role: _Column(path, index, length) for role, index in roles.items()}
    time = columns.pop("time")[:] if "time" in columns else None
    rows = np.arange(0 if time is None else length) + 1
    return clock.on_clock(columns, time, rate, rows, path)


def from_table(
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
        facts["start"] = recording.start + facts["start"] * (recording.start < DATED)
    return replace(recording, **facts), {role: table.units[index] for role, index in roles.items()}
