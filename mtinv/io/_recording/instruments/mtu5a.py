"""Phoenix's MTU-5A: a ``.TSn`` file for each rate, and the set-up in a ``.TBL`` file.

Each record has a tag of 32 bytes, then scans of 24-bit counts, one for each channel.
"""

import struct
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from mtinv.data.recording import CHANNELS
from mtinv.errors import FileError, warn
from mtinv.io._recording import pieces, stored
from mtinv.io._recording.pieces import Piece, Setup

_TAG = 32
_ENTRY, _KEY = 25, 12  # Bytes of an entry of the table, and of what comes before its value.
_SECONDS = (1, 60, 3600, 86_400)  # In each unit of the rate.
_FULL_SCALE = 2**23


def read(path: Path) -> list[Piece]:
    table = _table(path)
    tag = stored.header(path, _TAG)
    scans, width = struct.unpack_from("<HB", tag, 10)
    count, unit = struct.unpack_from("<HB", tag, 18)
    rate, frame = count / _SECONDS[unit], _TAG + 3 * width * scans
    pieces.check_rate(path, rate)
    stretches = _stretches(path, tag, frame, scans / rate)

    def number(key: str, code: str = "<d") -> float:
        return float(struct.unpack_from(code, table[key])[0])

    name = pieces.text(table.get("SITE", b"")) or path.stem
    position = pieces.NOWHERE
    with suppress(KeyError, ValueError, TypeError):  # Without a fix, these are empty.
        north, east = (pieces.degrees(*pieces.text(table[k]).split(",")) for k in ("LATG", "LNGG"))
        position = pieces.located(north, east, number("ELEV", "<i"))
    found = []
    for channel in CHANNELS:
        word = channel.upper()
        if f"CH{word}" not in table or not 0 < (column := int(number(f"CH{word}", "<i"))) <= width:
            continue
        factor = 1e3 * number("FSCV") / _FULL_SCALE / number(f"{word[0]}GN", "<i")
        azimuth = None if channel == "hz" else number(f"{word[0]}AZM") + 90 * (channel[1] == "y")
        if channel[0] == "e":
            setup = Setup("mV", pieces.length(number(f"{word}LN")), azimuth)
        else:
            factor /= number("HATT")
            setup = Setup("mV", None, azimuth, sensor=pieces.text(table.get(f"{word}SN", b"")))
        layout = stored.Layout("<i3", frame, scans, _TAG + 3 * (column - 1), 3 * width)
        for start, offset, frames in stretches:
            samples = stored.Stored(path, offset, frames, layout, factor)
            found.append(Piece(path, name, channel, rate, start, samples, setup, position))
    return found


def _table(path: Path) -> dict[str, bytes]:
    if (side := pieces.beside(path.parent, f"{path.stem}.TBL")) is None:
        raise FileError(path, f"needs {path.stem}.TBL beside it, for its channels and gains")
    data = stored.read(side)
    entries = (data[at : at + _ENTRY] for at in range(0, len(data) - _ENTRY + 1, _ENTRY))
    table = {pieces.text(entry[:_KEY]): entry[_KEY:] for entry in entries}
    needed = ("FSCV", "EGN", "HGN", "HATT", "EXLN", "EYLN", "EAZM", "HAZM")
    if lacking := [key for key in needed if key not in table]:
        raise FileError(side, f"is cut off or corrupt: it lacks {', '.join(lacking)}")
    return table


def _stretches(
    path: Path, first: bytes, frame: int, seconds: float
) -> list[tuple[float, int, int]]:
    """The start, the first byte and the count of records of each unbroken stretch."""
    found: list[tuple[float, int, int]] = []
    size, whole = path.stat().st_size, 0
    with path.open("rb") as file:
        for offset in range(0, size - frame + 1, frame):
            file.seek(offset)
            tag = file.read(_TAG)
            if tag[8:14] != first[8:14] or (time := _time(tag)) is None:
                continue
            file.seek(offset + frame + 8)
            if not first[8:14].startswith(file.read(6)):  # The next tag shows that none is lost.
                continue
            whole += 1
            start, begins, count = found[-1] if found else (0.0, 0, 0)
            if found and (time, offset) == (start + count * seconds, begins + count * frame):
                found[-1] = start, begins, count + 1
            else:
                found.append((time, offset, 1))
    if whole * frame != size:
        warn(f"{path}: is cut off or damaged; its {whole} whole records are read")
    return found


def _time(tag: bytes) -> float | None:
    second, minute, hour, day, month, year, _, century = tag[:8]
    with suppress(ValueError):
        date = datetime(100 * century + year, month, day, hour, minute, second, tzinfo=UTC)
        return date.timestamp() if 1990 < date.year < 2100 else None
    return None
