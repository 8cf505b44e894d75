"""The text files of Metronix, Zonge, LEMI and EMI."""

import re

import numpy as np

from mtinv.io._sensors import physics
from mtinv.io._sensors.curves import MILLIVOLTS, NO_SENSOR, Curve, Wanted, numbers, polar, row
from mtinv.io._source import Source

_CHOPPED = 512.0  # Hz. At this rate and below, Metronix's loggers switch the chopper on.
_HARMONICS = (6, 8)  # of each base frequency, at which Zonge calibrates
_EMI_WIDTH = 6  # Characters of each number. Numbers that fill them touch each other.
_EMI_BANDS = {r"hz\s*out": "out", r"hz\s*in": "in", r"high": "high"}


def metronix(text: str, source: Source, wanted: Wanted) -> list[Curve]:
    """Hz, V/(nT·Hz) and degrees, with the chopper on and off."""
    blocks: dict[str, list[list[float]]] = {}
    state = "on"
    for number, line in enumerate(text.split("\n"), 1):
        if found := re.match(r"\W*chopper\s+(on|off)", line, re.I):
            state = found[1].lower()
        elif values := row(line, 3, source, number):
            blocks.setdefault(state, []).append(values)
    if len(blocks) > 1 and not wanted.words:
        state = "off" if wanted.rate and wanted.rate > _CHOPPED else "on"
        blocks = {state: blocks[state]}
        reason = f"as is usual at {wanted.rate:g} Hz" if wanted.rate else "as the rate is unknown"
        other = "on" if state == "off" else "off"
        source.warn(
            f"the chopper is taken as {state}, {reason}; FILE:{other} takes the other curve"
        )
    curves = []
    for state, rows in blocks.items():
        frequency, amplitude, phase = np.array(rows).T
        if not ((frequency > 0) & (amplitude > 0) & np.isfinite(amplitude + phase)).all():
            raise source.error("frequency and amplitude must be positive, and the phase given")
        value = polar(amplitude, phase)
        if physics.misfit(frequency, value) < physics.FITS:
            raise source.error("its phases show that it is not in V/(nT·Hz), as Metronix's are")
        curve = Curve(frequency, MILLIVOLTS * frequency * value, tags=(state,))
        is_needed = not wanted.words or state in wanted.words
        curves.append(physics.without_foreign_rows(curve, source) if is_needed else curve)
    return curves


def static_gain(text: str, source: Source, wanted: Wanted) -> list[Curve]:
    """Hz, amplitude and degrees. The amplitude times ``StaticGain`` is in mV/nT."""
    stated = re.search(r"StaticGain[ \t=:]*(.*)", text, re.I)
    if len(gain := numbers(stated[1]) if stated else []) != 1:
        raise source.error("StaticGain must be one number")
    frequency, amplitude, phase = _columns(text, 3, source)
    if re.search(r"phase\s*\(rad", text, re.I):
        phase = np.degrees(phase)
    scale = MILLIVOLTS if re.search(r"\(V/nT\)", text) else 1.0
    return [Curve(frequency, polar(scale * gain[0] * amplitude, phase))]


def lemi(text: str, source: Source, wanted: Wanted) -> list[Curve]:
    """A fluxgate: Hz, then mV/nT and degrees for each of its axes."""
    frequency, *rest = _columns(text, 7, source)
    return [
        Curve(frequency, polar(amplitude, phase), tags=(name,), is_flat_below=True)
        for name, amplitude, phase in zip(("hx", "hy", "hz"), rest[::2], rest[1::2], strict=True)
    ]


def _columns(text: str, width: int, source: Source) -> list[np.ndarray]:
    rows = [row(line, width, source, n) for n, line in enumerate(text.split("\n"), 1)]
    if not any(rows):
        raise source.error("holds no table of a response")
    return list(np.array([each for each in rows if each]).T)


def zonge(text: str, source: Source, wanted: Wanted) -> list[Curve]:
    """Under each base frequency, each coil's number, and mV/nT and mrad at two harmonics."""
    coils: dict[str, list[tuple[float, complex]]] = {}
    base = np.nan
    for number, line in enumerate(text.split("\n"), 1):
        if found := re.search(r"antenna\s+(\S+)", line, re.I):
            base = (numbers(found[1]) or [np.nan])[0]
        elif values := row(line, 5, source, number):
            for harmonic, size, mrad in zip(_HARMONICS, values[1::2], values[2::2], strict=True):
                if size:  # A frequency that was not measured has zeros.
                    point = (harmonic * base, size * np.exp(1e-3j * mrad))
                    coils.setdefault(line.split()[0], []).append(point)
    return [
        Curve(np.real(points)[:, 0], np.array(points)[:, 1], tags=(coil,))
        for coil, points in coils.items()
    ]


def emi(text: str, source: Source, wanted: Wanted) -> list[Curve]:
    """A coil in V/nT, or an amplifier with a table for each filter and two columns for each gain.

    A line that counts its rows and its curves stands before each table.
    """
    lines = text.rstrip().split("\n")
    is_coil = bool(re.search(r"gamma|/\s*nT", text, re.I))
    gains = re.findall(r"\d+dB", text)
    curves: list[Curve] = []
    at = next((n for n, line in enumerate(lines, 1) if re.match(r"\s*freq", line, re.I)), 0)
    while at < len(lines):
        head = re.fullmatch(r"\s*([1-9]\d*)\s+([1-9])\b(.*)", lines[at])
        if not head or int(head[2]) not in (1, len(gains)):
            raise source.error("this line must count the rows and the curves below it", at + 1)
        length, count = int(head[1]), int(head[2])
        if at + length >= len(lines):
            raise source.error(f"fewer than {length} rows follow: the file is cut off", at + 1)
        rows = [_emi_row(lines[n], count, source, n + 1) for n in range(at + 1, at + 1 + length)]
        frequency, *rest = np.array(rows).T
        bands = (name for words, name in _EMI_BANDS.items() if re.search(words, head[3], re.I))
        band = next(bands, f"table{len(curves) // count + 1}")
        for index in range(count):
            value = polar(rest[2 * index], rest[2 * index + 1]) * (MILLIVOLTS if is_coil else 1)
            tags = (gains[index], band) if count > 1 else (band,) if head[3].strip() else ()
            curves.append(Curve(frequency, value, tags=tags))
        at += length + 1
    if not is_coil and (wanted.channel or "e")[0] != "e":
        source.warn(NO_SENSOR)
    return curves


def _emi_row(line: str, curves: int, source: Source, number: int) -> list[float]:
    width = 1 + 2 * curves
    if len(found := numbers(line)) != width:
        cells = (line[n * _EMI_WIDTH : (n + 1) * _EMI_WIDTH] for n in range(width))
        found = numbers(" ".join(cells))
    if len(found) != width:
        raise source.error(f"this row must hold {width} numbers", number)
    return found
