"""Zonge's ZEN: one channel in a file.

Records of 512 bytes of text come first. Then each second has a GPS stamp and its int32 counts.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np

from mtinv.data.recording import CHANNELS, Response
from mtinv.errors import FileError, warn
from mtinv.io._recording import pieces, stored
from mtinv.io._recording.pieces import Piece, Setup

_RECORD = 512
_MOST_RECORDS = 200  # Far more than the longest calibration fills.
_STAMP = 64
_FLAG = b"\xff\xff\xff\x7f\x00\x00\x00\x80"  # Begins a stamp. The time of the week follows.
_TICKS = 1024  # Of that time, in a second.
_SETTLING = 2  # Seconds at the start, in which the logger has not yet locked to the GPS pulse.
_VOLTS = 2.048 / 2**31  # Of a count.
_WEEK = 604_800
_GPS_EPOCH = 315_964_800  # 1980-01-06
_CHUNK = 2**22  # Bytes that are searched at once.
_NUMBER = r"\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*"


def read(path: Path) -> list[Piece]:
    facts, metadata = _header(path)
    if not {"a/d rate", "gpsweek", "ch.cmp"} <= facts.keys():
        raise FileError(path, "lacks the rate, GPS week or channel that a Z3D header gives")
    channel, rate = facts["ch.cmp"].lower(), float(facts["a/d rate"])
    if channel not in CHANNELS:
        raise FileError(path, f"holds the channel {channel!r}, which is not used")
    pieces.check_rate(path, rate)
    if (gain := float(facts.get("a/d gain", 1))) != 1:
        warn(f"{path}: the counts are divided by the header's A/D gain of {gain:g}")
    layout = stored.Layout("<i4", _STAMP + 4 * int(rate), int(rate), _STAMP)
    offsets, seconds = _stamps(path)
    is_whole = _whole_seconds(path, offsets, seconds, layout.frame)

    angles = np.degrees([float(facts.get(key, 0)) for key in ("lat", "long")]).tolist()
    position = pieces.located(angles[0], angles[1], float(facts.get("alt", "nan")))
    name, setup = _station(path, facts), _setup(path, channel, facts, metadata)
    week = _GPS_EPOCH + _WEEK * int(facts["gpsweek"])
    found = []
    for first, count in stored.stretches(is_whole):
        is_next_week = seconds[first] < seconds[is_whole.argmax()]
        start = pieces.from_gps(float(week + seconds[first] + _WEEK * is_next_week))
        samples = stored.Stored(path, int(offsets[first]), count, layout, 1e3 * _VOLTS / gain)
        found.append(Piece(path, name, channel, rate, start, samples, setup, position))
    return found


def _header(path: Path) -> tuple[dict[str, str], str]:
    """The values by their keys in lower case, and the text of the metadata records."""
    data = stored.read(path, 0, _MOST_RECORDS * _RECORD).split(_FLAG)[0].decode("latin-1")
    records = [data[at : at + _RECORD] for at in range(0, len(data), _RECORD)]
    parts = [each.partition("Metadata Record")[2] for each in records]
    metadata = "".join(part.strip("\0 \r\n") for part in parts)
    facts = {}
    for item in re.split(r"[|\n\0]", "\n".join([*records[:2], metadata])):
        if found := re.fullmatch(r"\s*([\w./ ]+?)\s*[=,]\s*(\S.*?)\s*", item):
            facts[found[1].lower()] = found[2]
    return facts, metadata


def _stamps(path: Path) -> tuple[Any, Any]:
    """The byte at which each stamp begins, and its second of the GPS week."""
    offsets, ticks = [], []
    for offset in range(0, path.stat().st_size, _CHUNK):
        data = stored.read(path, offset, _CHUNK + len(_FLAG) + 3)
        for found in re.finditer(re.escape(_FLAG) + b"(....)", data, re.S):
            offsets.append(offset + found.start())
            ticks.append(int.from_bytes(found[1], "little"))
    if len(offsets) <= _SETTLING + 1:
        raise FileError(path, "holds too few GPS stamps: it is cut off, or of the oldest firmware")
    seconds = np.round(np.array(ticks) / _TICKS).astype(np.int64)
    return np.array(offsets[_SETTLING:]), seconds[_SETTLING:]


def _whole_seconds(path: Path, offsets: Any, seconds: Any, frame: int) -> Any:
    """Whether each second has all its samples, and a time that its neighbour confirms."""
    sizes = np.diff(offsets, append=path.stat().st_size)
    is_timed = np.diff(seconds) % _WEEK == 1
    is_whole = (sizes == frame) & np.r_[is_timed, is_timed[-1]]
    if lost := np.count_nonzero(~is_whole[:-1]):
        byte = offsets[is_whole.argmin()]
        cause = "stretches whose samples do not fit the GPS stamps are left out"
        warn(f"{path}: {cause}: {lost}, the first at byte {byte}")
    if not is_whole[-1]:
        warn(f"{path}: is cut off or damaged after byte {offsets[-1]}, and is read up to there")
    return is_whole


def _station(path: Path, facts: dict[str, str]) -> str:
    if "rx.xyz0" in facts and "line.name" in facts:
        return facts["line.name"] + facts["rx.xyz0"].split(":")[0]
    return facts.get("rx.stn") or facts.get("ch.stn") or pieces.folder_name(path)


def _setup(path: Path, channel: str, facts: dict[str, str], metadata: str) -> Setup:
    azimuth = None
    if channel != "hz" and "ch.azimuth" in facts:
        azimuth = float(facts["ch.azimuth"])
        if channel[1] == "y" and azimuth == 0:  # The field was left at its default.
            azimuth = float(facts.get("rx.xazimuth", 0)) + 90
    if channel[0] == "h":
        coil = facts.get("cal.ant", facts.get("ch.number", "")).split(",")[0]
        return Setup("mV", None, azimuth, _coil(path, metadata), f"coil {coil}".strip())
    metres = float(facts.get("ch.length", facts.get("ch.varasp", 0)))
    ends = [facts.get(f"ch.offset.xyz{end}", "").split(":") for end in "12"]
    if not metres and all(ends[0] + ends[1]):
        metres = float(np.linalg.norm(np.diff(np.array(ends, float), axis=0)))
    if facts.get("unit.length", "m").lower() == "ft":
        metres *= 0.3048
    return Setup("mV", pieces.length(metres), azimuth)


def _coil(path: Path, metadata: str) -> Response | None:
    """From the items frequency:mV/nT:mrad that follow CAL.ANT."""
    table = re.split(r"cal\.brd|caldata", metadata.lower().partition("cal.ant")[2])[0]
    items = (re.fullmatch(":".join([_NUMBER] * 3), item) for item in re.split("[,|]", table))
    rows = [found.groups() for found in items if found]
    if len(rows) < 2:
        return None
    frequency, amplitude, phase = np.array(rows, float).T
    # Zonge calibrates at harmonics of powers of two, which shows whether these are Hz or rad/s.
    if not _is_binary(frequency):
        frequency = frequency / (2 * np.pi)
        if not _is_binary(frequency):
            warn(f"{path}: the frequencies of its coil's table are taken to be in rad/s")
    return Response(frequency, amplitude * np.exp(1e-3j * phase), "mV")


def _is_binary(frequency: Any) -> bool:
    """Whether most are 1, 3, 5 or 7 times a power of two."""
    octaves = np.log2(np.abs(frequency[:, None]) / [1, 3, 5, 7] + 1e-30)
    return bool(np.median(np.abs(octaves - np.round(octaves)).min(axis=1)) < 0.005)
