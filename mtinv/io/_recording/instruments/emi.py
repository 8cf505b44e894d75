"""EMI's MT-1: a header of text, then blocks.

A block has a line of 16-bit counts for each channel, then a line that ends in OK. The header does
not give the volts of a count. They are taken as 1, and cancel in every transfer function.
"""

import re
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from mtinv.data.recording import CHANNELS, Response
from mtinv.errors import FileError, warn
from mtinv.io._recording import pieces, stored
from mtinv.io._recording.pieces import Piece, Setup

_END = b"\r\n"
_STATUS = rb"[ -~]{0,8}OK\r\n"
_USUAL_STATUS = 7  # Bytes.
_CELL = 6  # Characters of a number in a sensor's table.
_CHANNEL = r"CHANEL *(\d+):(\w\w)\S* +(\S+) +(\S+) +\(.*\) *(\d+)dB"
_AMPLIFIER = r"CHAEXT *(\d+): *(\S+) +(\d+)dB +(LF|HF) +(IN|OUT)"


def read(path: Path) -> list[Piece]:
    data = stored.read(path)
    if (begin := data.find(b"DATA VALUE" + _END)) < 0:
        raise FileError(path, "is cut off inside its header")
    head = data[:begin].decode("latin-1")
    words = re.findall(r"PARAMETER:(.*)", head)[0].split()
    stated, rate, scans = int(words[0]) * int(words[1]), float(words[4]), int(words[5])
    pieces.check_rate(path, rate)
    stamp = re.findall(r"DATE TIME:(\d{8} [\d:]{8})", head)[0]
    start = datetime.strptime(stamp, "%Y%m%d %H:%M:%S").replace(tzinfo=UTC).timestamp()
    width = int(re.findall(r"NO OF CH *: *(\d+)", head)[0])
    channels = re.findall(_CHANNEL, head)
    if [int(each[0]) for each in channels] != list(range(1, width + 1)):
        raise FileError(path, f"its header does not describe each of its {width} channels")
    amplifiers = {number: rest for number, *rest in re.findall(_AMPLIFIER, head)}
    line = 2 * scans + len(_END)
    blocks = _blocks(data, data.index(_END, begin) + len(_END), line, width)
    if len(blocks) < stated:
        warn(f"{path}: is cut off or damaged; {len(blocks)} of {stated} blocks are read")

    name = re.findall(r"DATA FILE:([^.\r]*)", head)[0].strip() or path.stem
    found, taken = [], set()
    for number, word, sensor, angle, decibels in channels:
        if (channel := word.lower()) not in CHANNELS or channel in taken:
            warn(f"{path}: channel {number}, {word}, is left out")
            continue
        taken.add(channel)
        factor, azimuth = 10 ** (-int(decibels) / 20), None if channel == "hz" else float(angle)
        if channel[0] == "e":
            metres, gain, band, switch = amplifiers[number]
            factor *= np.sign(float(metres)) or 1
            title = f"Low Frequency +10Hz {switch}" if band == "LF" else "High Frequency"
            if (response := _sensor(path, sensor, title, int(gain) // 10 - 1)) is None:
                factor *= 10 ** (-int(gain) / 20)
                warn(f"{path}: {sensor}.RSP is not beside it, so {channel}'s filters are ignored")
            setup = Setup("V", pieces.length(abs(float(metres))), azimuth, response, sensor)
        else:
            setup = Setup("V", None, azimuth, _sensor(path, sensor, "", 0), sensor)
        layout = stored.Layout(">u2", line, scans)
        for index, offset in blocks:
            samples = stored.Stored(
                path, offset + (int(number) - 1) * line, 1, layout, factor, 2**15
            )
            time = start + index * scans / rate
            found.append(Piece(path, name, channel, rate, time, samples, setup))
    return found


def _blocks(data: bytes, offset: int, line: int, width: int) -> list[tuple[int, int]]:
    """The index and the first byte of each block whose lines end where they should."""
    blocks, index, size = [], 0, line * width
    for status in re.compile(_END + _STATUS).finditer(data, offset):
        first = status.start() + len(_END) - size
        ends = (data[at - len(_END) : at] for at in range(first + line, first + size + 1, line))
        if first >= offset and all(end == _END for end in ends):
            index += round((first - offset) / (size + _USUAL_STATUS))
            blocks.append((index, first))
            index, offset = index + 1, status.end()
    return blocks


def _sensor(path: Path, name: str, title: str, column: int) -> Response | None:
    """One pair of amplitude and phase from the section with this title, in volts."""
    folders = (path.parent, path.parent / "sensors", path.resolve().parent.parent / "sensors")
    side = next(filter(None, (pieces.beside(folder, f"{name}.RSP") for folder in folders)), None)
    if side is None:
        return None
    lines = stored.read(side).decode("latin-1").splitlines()
    heading = re.compile(rf" *(\d+) +\d +{title}", re.I)
    try:
        at = next(at for at, line in enumerate(lines) if heading.match(line + " "))
        count = int(lines[at].split()[0])
        starts = _CELL * np.array([0, 1 + 2 * column, 2 + 2 * column])
        rows = [lines[at + 1 + row] for row in range(count)]
        cells = [[row[first : first + _CELL] for first in starts] for row in rows]
        frequency, amplitude, phase = np.array(cells, float).T
        return Response(frequency, amplitude * np.exp(1j * np.radians(phase)), "V")
    except (StopIteration, ValueError, IndexError):
        raise FileError(side, f"lacks a whole table for the settings in {path.name}") from None
