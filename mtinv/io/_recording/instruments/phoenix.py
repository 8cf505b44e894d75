"""Phoenix's MTU-5C and its kin: a folder for each channel, and ``recmeta.json`` above them.

After a header of 128 bytes, a decimated file holds float32 volts at the receiver's input, either
unbroken or in segments with a header each. A native file holds frames of twenty 24-bit counts.
"""

import json
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from mtinv.errors import FileError, warn
from mtinv.io._recording import pieces, stored
from mtinv.io._recording.pieces import Piece, Setup

_HEADER, _SEGMENT_HEADER = 128, 32
_NATIVE = 1  # The type of file, in its first byte.
_FASTEST_UNBROKEN = 150  # Hz. Higher rates are decimated in segments.
_FLOATS = stored.Layout("<f4", 4)
_FRAMES = stored.Layout(">i3", 64, 20)
_COUNTER = 2**28  # A frame ends in its number, which starts again here.
_VOLTS = 5 / 2**23  # Of a count, at the converter.
_LARGEST_STEP = 1e5  # mV, which is beyond the range of any input.
_TAGS = {"H1": "hx", "H2": "hy", "H3": "hz", "E1": "ex", "E2": "ey"}
_MTU_5C = ("H2", "E1", "H1", "H3", "E2")

_Stretches = Iterator[tuple[float, stored.Stored]]  # Each with its start in GPS time.


def read(path: Path) -> list[Piece]:
    head = stored.header(path, _HEADER)
    kind, _, size = struct.unpack_from("<BBH", head)
    if kind not in (1, 2) or size != _HEADER:
        raise FileError(path, "does not begin with the header of a Phoenix recording")
    begun, index, sequence, period = struct.unpack_from("<IBIH", head, 20)
    base, exponent = struct.unpack_from("<Hb", head, 59)
    rate = base * 10.0**exponent
    pieces.check_rate(path, rate)
    longitude, latitude, elevation = struct.unpack_from("<3f", head, 71)
    position = pieces.located(latitude, longitude, elevation)
    name, channel, setup = _described(path, head, index)
    saturated, missing = struct.unpack_from("<HH", head, 101)
    if saturated:
        warn(f"{name}: the receiver reports that {channel} was saturated at times")
    if missing and kind != _NATIVE:
        warn(f"{path}: the receiver reports lost frames, which the decimation has filled")

    if kind == _NATIVE:
        stretches = _native(path, begun + sequence * period, rate, _gain(head))
    elif rate > _FASTEST_UNBROKEN:
        stretches = _segments(path, begun + (sequence - 1) * period, period, rate)
    else:  # The decimating filters take the first second of a recording.
        lead = max((sequence - 1) * period, 1)
        following = path.with_name(f"{path.stem[:-8]}{sequence + 1:08X}{path.suffix}")
        is_last = not following.exists()
        stretches = _unbroken(
            path, begun + lead, 0 if is_last else (sequence * period - lead) * rate
        )
    return [
        Piece(path, name, channel, rate, pieces.from_gps(start), samples, setup, position)
        for start, samples in stretches
    ]


def _described(path: Path, head: bytes, index: int) -> tuple[str, str, Setup]:
    """The station's name, the channel and its set-up."""
    folders = path.resolve().parents
    facts: dict[str, Any] = {}
    meta = next((f / "recmeta.json" for f in folders[:2] if (f / "recmeta.json").is_file()), None)
    if meta is None:
        if pieces.text(head[4:12]) != "MTU-5C":
            raise FileError(path, "needs its recmeta.json, which says what channel it holds")
        name, tag = pieces.text(head[12:20]), _MTU_5C[index]
    else:
        try:
            whole = json.loads(stored.read(meta))
            tags = {each["idx"]: each["tag"] for each in whole["channel_map"]["mapping"]}
            tag = tags.get(index, str(index))
            facts = {each["tag"]: each for each in whole["chconfig"]["chans"]}.get(tag, {})
            name = whole.get("layout", {}).get("Station_Name") or folders[1].name
        except (ValueError, LookupError, TypeError, AttributeError):
            raise FileError(meta, "is cut off, or lacks the list of channels") from None
    if tag not in _TAGS:
        raise FileError(path, f"holds the channel {tag!r}, which is not used")
    if tag[0] == "E":
        metres = facts.get("length1", 0) + facts.get("length2", 0)
        return name, _TAGS[tag], Setup("mV", pieces.length(metres))
    sensor = f"{facts.get('type_name', 'coil')} {facts.get('serial') or ''}".strip()
    return name, _TAGS[tag], Setup("mV", sensor=sensor)


def _unbroken(path: Path, start: float, least: float) -> _Stretches:
    count, rest = divmod(path.stat().st_size - _HEADER, _FLOATS.frame)
    samples = stored.Stored(path, _HEADER, count, _FLOATS, 1e3)
    if rest or count < least:
        samples = stored.before_slip(samples, _LARGEST_STEP)
        warn(f"{path}: is cut off or damaged; its first {len(samples)} samples are read")
    yield start, samples


def _segments(path: Path, start: float, period: float, rate: float) -> _Stretches:
    offset, size = _HEADER, path.stat().st_size
    found = []
    while offset + _SEGMENT_HEADER < size:
        time, count = struct.unpack("<II", stored.read(path, offset, 8))
        if not (start - period <= time <= start + 2 * period and 0 < count <= rate * period):
            break
        offset += _SEGMENT_HEADER
        held = min(count, (size - offset) // _FLOATS.frame)
        found.append((time, stored.Stored(path, offset, held, _FLOATS, 1e3)))
        offset += count * _FLOATS.frame
    if offset != size:
        warn(f"{path}: is cut off or damaged at byte {min(offset, size)}, and is read up to there")
        if found:
            time, last = found.pop()
            found.append((time, stored.before_slip(last, _LARGEST_STEP)))
    yield from found


def _native(path: Path, start: float, rate: float, gain: float) -> _Stretches:
    data = stored.read(path, _HEADER)
    count, rest = divmod(len(data), _FRAMES.frame)
    if count < 2:
        return
    words = np.frombuffer(data, "<u4", count * _FRAMES.frame // 4).reshape(count, -1)
    numbers = (words[:, -1].astype(np.int64) - int(words[0, -1])) % _COUNTER
    follows = np.diff(numbers) == 1
    if not follows[0]:
        raise FileError(path, "its first frames are damaged, so the others have no time")
    is_whole = np.r_[follows, False] | np.r_[False, follows]
    if rest or not follows.all():
        warn(f"{path}: is cut off or lacks frames; those that are whole are read")
    for first, frames in stored.stretches(is_whole, follows):
        offset = _HEADER + first * _FRAMES.frame
        samples = stored.Stored(path, offset, frames, _FRAMES, 1e3 * _VOLTS / gain)
        yield start + int(numbers[first]) * _FRAMES.samples / rate, samples


def _gain(head: bytes) -> float:
    """From the receiver's input to its converter, by the board's model and switches."""
    board, switches = pieces.text(head[31:39]), head[51:59]
    is_early = board.startswith(("BCM01", "BCM03", "BCM05-A"))
    gain = float(((1, 4, 16, 32) if is_early else (1, 4, 6, 8))[switches[0] >> 2 & 3])
    if not switches[1] & 8:  # A magnetic channel.
        return gain if switches[1] & 1 else gain / 2
    if switches[0] & 16:  # The preamplifier.
        gain *= 4 if is_early and board[6:7] != "L" else 8
    if switches[4] & 1:  # The attenuator.
        gain *= 0.1 if is_early else 523 / 5223
    return gain / 2
