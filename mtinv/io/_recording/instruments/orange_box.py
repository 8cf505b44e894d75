"""The Orange Box of Flinders and Adelaide: hourly files, and the dipoles in ``param.mt``.

A header of 40 bytes gives the count of records, the start and the divisor of the clock.
"""

import re
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from mtinv._interface import option
from mtinv.errors import FileError, warn
from mtinv.io._recording import pieces, stored
from mtinv.io._recording.pieces import Piece, Setup

MARK = rb" [0-9A-F]{8} \n\w{3} (\w{3}) +(\d+) (\d\d):(\d\d):(\d\d) (\d{4})\n"

_HEADER, _RECORD, _FOOTER = 40, 21, 26
_CLOCK = 1e7 / 512  # Hz, before the divisor.
_HALF = 2**23  # Counts: the zero, and the full scale.
# Each channel's byte in a record and its full scale, in nT or mV. Three are wired in reverse.
_CHANNELS = {"hx": (0, 7e4), "hz": (3, 7e4), "hy": (6, -7e4), "ey": (14, -100), "ex": (17, -100)}
_SLACK = 2.0  # Seconds. The stamps are whole seconds, and are written a little late.
_MONTHS = b"JanFebMarAprMayJunJulAugSepOctNovDec"


def read(path: Path) -> list[Piece]:
    head = stored.header(path, _HEADER)
    month, *numbers = re.findall(MARK, head)[0]
    day, hour, minute, second, year = map(int, numbers)
    start = datetime(year, _MONTHS.index(month) // 3 + 1, day, hour, minute, second, tzinfo=UTC)
    rate = _CLOCK / int(head[-4:], 16)
    count = _whole_records(path, int(head[:9], 16))
    name, dipoles = pieces.folder_name(path), _dipoles(path.parent)
    warn(
        f"{name}: an Orange Box does not record its magnetometer's range, which is taken as "
        f"70000 nT; for 100000 nT, give hx, hy and hz a flat 0.7 with {option('responses')}"
    )
    found = []
    for channel, (byte, scale) in _CHANNELS.items():
        layout = stored.Layout(">u3", _RECORD, lead=byte)
        samples = stored.Stored(path, _HEADER, count, layout, scale / _HALF, _HALF)
        setup = Setup("nT") if channel[0] == "h" else Setup("mV", dipoles.get(channel))
        found.append(
            Piece(path, name, channel, rate, start.timestamp(), samples, setup, slack=_SLACK)
        )
    return found


def _whole_records(path: Path, stated: int) -> int:
    """The count of records before the first that does not end in a space.

    After that one, bytes may be missing, and then neither channels nor times are known.
    """
    data = stored.read(path, _HEADER)
    if re.fullmatch(rb" \w{3} \w{3} [ \d:]{16}\n", data[-_FOOTER:]):
        data = data[:-_FOOTER]
    is_whole = np.frombuffer(data, np.uint8)[_RECORD - 1 :: _RECORD][:stated] == ord(" ")
    count = len(is_whole) if is_whole.all() else int(is_whole.argmin())
    if count and count < max(stated, len(data) // _RECORD):
        byte = _HEADER + count * _RECORD
        warn(f"{path}: is cut off or damaged at byte {byte}; {count} of {stated} samples are read")
    return count


def _dipoles(folder: Path) -> dict[str, float | None]:
    if (path := pieces.beside(folder, "param.mt")) is None:
        return {}
    lines = stored.read(path).decode("latin-1").splitlines()
    values = [line.partition("!")[0].replace(",", " ").split() for line in lines if line.strip()]
    try:
        x, y = map(float, values[3])
        rotation = float(values[4][0])
        drift = float(values[9][0]) if len(values) > 9 else 0
    except (ValueError, IndexError):
        raise FileError(path, "must give two dipole lengths, then a rotation", 4) from None
    if rotation:
        warn(f"{path}: its rotation is not applied; give the dipoles' {option('azimuths')}")
    if abs(drift) > _SLACK:
        warn(f"{path}: the clock was off by {abs(drift):g} s at the end, which is not corrected")
    return {"ex": pieces.length(x), "ey": pieces.length(y)}
