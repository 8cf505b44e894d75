"""LEMI-424: a line of text each second.

Its words are the date and time (6), bx, by and bz in nT, two temperatures, e1 to e4, the battery,
the elevation, the latitude and longitude with their hemispheres, and three on the GPS.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from mtinv._types import Floats
from mtinv.errors import FileError, warn
from mtinv.io._recording import pieces, stored
from mtinv.io._recording.pieces import Piece, Setup

_LINE = rb"\d{4}(?:[ \t]+\d\d?){5}(?:[ \t]+[-+\d.]+){12}[ \t]+[NS][ \t]+[\d.]+[ \t]+[EW]\s"
MARK = rb"(?:.*?[\r\n]|\xef\xbb\xbf)??[ \t]*" + _LINE

_COLUMNS = {"hx": 6, "hy": 7, "hz": 8, "ex": 11, "ey": 12}
_WORDS = 24


@dataclass(frozen=True)
class _Lines:
    """A channel in consecutive rows of a file, which is parsed again when they are wanted."""

    path: Path
    column: int
    first: int
    length: int

    def __len__(self) -> int:
        return self.length

    def __getitem__(self, part: slice, /) -> Floats:
        rows = _parse(self.path)[0][self.first : self.first + self.length]
        return np.array(rows[part, self.column])


def read(path: Path) -> list[Piece]:
    rows, faulty, position = _parse(path)
    if not len(rows):
        return []
    time = rows[:, 0]
    follows = np.diff(time) == 1
    # A time that neither neighbour confirms is taken for a corrupt one.
    is_whole = np.r_[follows, False] | np.r_[False, follows]
    if lost := len(faulty) + np.count_nonzero(~is_whole):
        cause = f"lines that are incomplete or out of sequence are left out: {lost}"
        warn(str(FileError(path, cause, faulty[0] if faulty else None)))
    name, found = pieces.folder_name(path), []
    for first, count in stored.stretches(is_whole, follows):
        for column, channel in enumerate(_COLUMNS, 1):
            samples = _Lines(path, column, first, count)
            setup = Setup("nT" if channel[0] == "h" else "")
            start = float(time[first])
            found.append(Piece(path, name, channel, 1.0, start, samples, setup, position))
    return found


def _parse(path: Path) -> tuple[Any, list[int], tuple[float, float, float]]:
    """Rows of the time and the channels, the numbers of the faulty lines, and the position."""
    status = path.stat()
    return _parsed(path.resolve(), status.st_mtime_ns, status.st_size)


@lru_cache(maxsize=32)  # Days of 4 MB each: enough for a block of samples at a site and its remote.
def _parsed(path: Path, *_version: int) -> tuple[Any, list[int], tuple[float, float, float]]:
    rows, faulty, fixes = [], [], []
    data = stored.read(path).removeprefix(b"\xef\xbb\xbf").replace(b"\r\r\n", b"\n")
    for number, line in enumerate(data.splitlines(), 1):
        if not (words := line.strip(b"\0\x1a").split()):
            continue
        try:
            rows.append(_row(words))
        except (ValueError, OverflowError):
            faulty.append(number)
        else:
            if len(rows) % 60 == 1 and re.match(_LINE, line.lstrip()):
                with suppress(ValueError):
                    latitude = pieces.degrees(words[17], words[18].decode())
                    longitude = pieces.degrees(words[19], words[20].decode())
                    fixes.append(pieces.located(latitude, longitude, float(words[16])))
    fixes = [fix for fix in fixes if np.isfinite(fix[0])] or [pieces.NOWHERE]
    latitude, longitude, elevation = np.median(fixes, axis=0).tolist()
    return np.array(rows), faulty, (latitude, longitude, elevation)


def _row(words: list[bytes]) -> list[float]:
    if len(words) != _WORDS:
        raise ValueError
    hour, minute, second = map(int, words[3:6])
    time = _midnight(*words[:3]) + 3600 * hour + 60 * minute + second
    return [time, *(float(words[column]) for column in _COLUMNS.values())]


@lru_cache(maxsize=4)
def _midnight(year: bytes, month: bytes, day: bytes) -> float:
    return datetime(int(year), int(month), int(day), tzinfo=UTC).timestamp()
