"""Metronix's ADU: one channel in a file.

ATS has a binary header, then integer counts; the run's XML file has the coils' tables. ATSS is
bare float64, with its header and table in a JSON file.
"""

import json
import re
import struct
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from mtinv.data.recording import CHANNELS, Response
from mtinv.errors import FileError, warn
from mtinv.io._recording import clock, pieces, stored
from mtinv.io._recording.pieces import Piece, Setup

_HEADER = 1024
_SLICED = 1080  # The version of the header from which a file holds several runs.
_MILLISECONDS = 3.6e6  # Of arc, in a degree.
_LARGEST_STEP = 1e12  # In mV or mV/km, which is far beyond any field.
_DECADES_BELOW = 5  # By which a coil's table is continued.


def read_ats(path: Path) -> list[Piece]:
    head = stored.header(path, _HEADER)
    size, version, stated, rate, start, millivolts = struct.unpack_from("<HhIfId", head)
    if version == _SLICED:
        raise FileError(path, "is a sliced ATS file, which is not read; export its slices")
    if size != _HEADER or not 1e-15 < abs(millivolts) < 1e3:
        raise FileError(path, "does not begin with the header of an ATS file")
    if stated == 2**32 - 1:
        (stated,) = struct.unpack_from("<Q", head, 0xF0)
    width = 8 if version > 80 and head[0xAA] == 1 else 4
    held = (path.stat().st_size - size) // width
    count = min(held, stated) or held  # A logger that loses power leaves the count at zero.
    samples = stored.Stored(path, size, count, stored.Layout(f"<i{width}", width), millivolts)
    if held != stated:
        half_range = 2.0 ** (8 * width - 1) * abs(millivolts)
        samples = stored.before_slip(samples, half_range)
        cause = f"its header says {stated} samples, it holds {held}, and {len(samples)} are read"
        warn(f"{path}: is cut off or damaged: {cause}")

    channel = _channel(path, pieces.text(head[0x26:0x28]))
    *ends, metres, angle = struct.unpack_from("<8f", head, 0x30)
    north, east, down = (ends[axis + 3] - ends[axis] for axis in range(3))
    azimuth = _azimuth(channel, north, east, angle)
    if channel[0] == "e":
        setup = Setup("mV", pieces.length(np.hypot(np.hypot(north, east), down) or metres), azimuth)
    else:
        (serial,) = struct.unpack_from("<h", head, 0x2E)
        sensor = f"{pieces.text(head[0x28:0x2E])} {serial}"
        setup = Setup("mV", None, azimuth, _from_xml(path, serial, bool(head[0x25])), sensor)
    latitude, longitude, centimetres = struct.unpack_from("<3i", head, 0x60)
    place = pieces.located(latitude / _MILLISECONDS, longitude / _MILLISECONDS, centimetres / 100)
    name = pieces.text(head[0x150:0x1C0]) or pieces.folder_name(path)
    return [Piece(path, name, channel, rate, start, samples, setup, place)]


def _channel(path: Path, word: str) -> str:
    if word.lower() not in CHANNELS:
        raise FileError(path, f"holds the channel {word!r}, which is not used")
    return word.lower()


def _azimuth(channel: str, north: float, east: float, angle: float) -> float | None:
    """Within 90° of the channel's own axis, as operators enter the two ends in either order."""
    if channel == "hz" or not (north or east or angle):
        return None
    if not (north or east):
        return angle
    axis = 90 * (channel[1] == "y")
    return (float(np.degrees(np.arctan2(east, north))) - axis + 90) % 180 - 90 + axis


def _from_xml(path: Path, serial: int, is_chopped: bool) -> Response | None:
    """The table of the coil with this number, from any XML file of the run."""
    for side in sorted(path.parent.glob("*.[xX][mM][lL]")):
        try:
            root = ElementTree.fromstring(stored.read(side))
            for table in root.iterfind(".//calibration_sensors/channel/calibration"):
                if (table.findtext(".//ci_serial_number") or "").strip() != str(serial):
                    continue
                rows = table.findall(f"caldata[@chopper='{'on' if is_chopped else 'off'}']")
                numbers = [[row.findtext(f"c{i}", "") for i in (1, 2, 3)] for row in rows]
                if len(numbers) > 1:
                    frequency, amplitude, phase = np.array(numbers, float).T
                    return _coil(frequency, 1e3 * frequency * amplitude, phase, is_chopped)
        except (ElementTree.ParseError, ValueError, LookupError):
            warn(f"{side}: is cut off or corrupt, so no calibration is taken from it")
    return None


def _coil(frequency: Any, amplitude: Any, phase: Any, is_chopped: bool) -> Response:
    """From mV/nT and degrees.

    With its chopper on, a coil is a high pass of first order below its table: R ∝ if / (1 + if/fc).
    The corner fc follows from the phase at the table's lowest frequency.
    """
    table = Response(frequency, amplitude * np.exp(1j * np.radians(phase)), "mV")
    lowest, value = table.frequency[0], table.value[0]
    if not is_chopped or not 60 < np.angle(value, deg=True) < 91:
        return table
    ratio = np.logspace(-_DECADES_BELOW, 0, 10 * _DECADES_BELOW, endpoint=False)
    lag = np.tan(np.pi / 2 - np.angle(value))  # lowest / fc
    below = value * ratio * (1 + 1j * lag) / (1 + 1j * lag * ratio)
    return Response(np.r_[lowest * ratio, table.frequency], np.r_[below, table.value], "mV")


def read_atss(path: Path) -> list[Piece]:
    named = re.search(r"_T([a-z]{2})_(?:.*_)?([\d.]+)(Hz?|s)$", path.stem, re.I)
    if named is None:
        raise FileError(path, "its name must end in the channel and rate, as in _TEx_128Hz")
    channel = _channel(path, named[1])
    rate = float(named[2]) ** (-1 if named[3].lower() == "s" else 1)
    if (side := pieces.beside(path.parent, f"{path.stem}.json")) is None:
        raise FileError(path, f"needs its header, {path.stem}.json, beside it")
    try:
        facts = json.loads(stored.read(side))
        start = clock.seconds(facts.get("datetime") or f"{facts['date']}T{facts['time']}")
        start += facts.get("fracs", 0)
        keys = ("latitude", "longitude", "elevation")
        position = pieces.located(*(float(facts.get(key, "nan")) for key in keys))
        setup = _atss_setup(side, channel, facts)
    except (ValueError, LookupError, TypeError, AttributeError):
        raise FileError(side, "is cut off, or lacks a sound time, unit or calibration") from None
    count, rest = divmod(path.stat().st_size, 8)
    samples = stored.Stored(path, 0, count, stored.Layout("<f8", 8))
    if rest:
        samples = stored.before_slip(samples, _LARGEST_STEP)
        warn(f"{path}: is cut off or damaged; its first {len(samples)} samples are read")
    name = str(facts.get("site") or pieces.folder_name(path))
    return [Piece(path, name, channel, rate, start, samples, setup, position)]


def _atss_setup(side: Path, channel: str, facts: dict[str, Any]) -> Setup:
    unit, angle = str(facts["units"]), facts.get("azimuth", facts.get("angle"))
    azimuth = None if channel == "hz" or angle is None else float(angle)
    if channel[1] == "y" and azimuth == 0:  # The field was left at its default.
        azimuth = None
    table = facts.get("sensor_calibration", {})
    sensor = f"{table.get('sensor', 'coil')} {table.get('serial', '')}".strip()
    if channel[0] == "e" or unit == "nT" or len(table.get("f", ())) < 2:
        return Setup(unit, None, azimuth, sensor=sensor)
    frequency, amplitude, phase = np.array([table[key] for key in "fap"], float)
    if not ((frequency > 0) & (amplitude > 0)).all():
        raise ValueError
    if str(table.get("units_phase")).startswith("rad"):
        phase = np.degrees(phase)
    label = str(table.get("units_amplitude", "mV/nT"))
    is_per_hertz = "hz" in label.lower()
    amplitude = amplitude * (1e3 if label.startswith("V") else 1)
    if not is_per_hertz and _is_per_hertz(frequency, amplitude, phase):
        warn(f"{side}: the coil's table is labelled {label}, but holds V/(nT·Hz), and is read so")
        is_per_hertz, amplitude = True, 1e3 * np.array(table["a"], float)
    amplitude = amplitude * (frequency if is_per_hertz else 1)
    response = _coil(frequency, amplitude, phase, bool(table.get("chopper")))
    return Setup(unit, None, azimuth, response, sensor)


def _is_per_hertz(frequency: Any, amplitude: Any, phase: Any) -> bool:
    """A coil's amplitude goes as f^(phase/90°). Divided by frequency, the power is one less."""
    low = np.argsort(frequency)[: max(2, frequency.size // 3)]
    power = np.polyfit(np.log(frequency[low]), np.log(amplitude[low]), 1)[0]
    return bool(power < phase[low].mean() / 90 - 0.5)
