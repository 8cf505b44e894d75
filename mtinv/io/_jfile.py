"""Jones's J format, as BIRRP and others write it."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mtinv import units
from mtinv._checks import MAX_PERIODS
from mtinv._types import Floats
from mtinv.data import Station
from mtinv.io._numbers import HUGE, impedance_unit, number, number_or_nan, numbers, required
from mtinv.io._source import Source, line_at, quoted
from mtinv.io._station.draft import ELEMENTS, Draft, Entry, checked_periods

_MISSING = -999.0  # The format's mark of a missing value.
_TITLE = re.compile(r"([A-Z]{3})\b(.*)", re.I)
_MODES = {"te": "xy", "tm": "yx"}
_KEYS = ("STATION", "LATITUDE", "LONGITUDE", "ELEVATION", "AZIMUTH")
# A name has six characters, and the angle of the data may follow it.
_NAME_AND_ANGLE = re.compile(r"(\S.{4,}?\s)\s*([-+]?\d{1,3}(?:\.\d*)?)")
_BIRRP_ANGLE = re.compile(r"^#.*\bphi=\s*(\S+)", re.M)
_SAME_ANGLE = 0.5  # Degrees, as one of two angles may be rounded to a whole number.
_SAME_PERIOD = 1e-3  # The relative difference of periods that are written with four digits.


class _Block(NamedTuple):
    kind: str
    """Z for impedance, T for tipper, R for ρa and phase."""
    element: int
    unit: str
    rows: list[tuple[int, Floats]]
    """Each row's line and numbers, of which the first is the period."""


def read(text: str, source: Source) -> list[Station]:
    """The file's station, from its impedances or, failing those, its resistivities and phases."""
    source.check_ending(text)
    keys, body = _split(text, source)
    title = body[0][1] if len(body) > 1 and not body[1][1].isdecimal() else ""
    blocks = list(_blocks(body, title, source))
    birrp = "BIRRP" in text[:2000].upper()  # It names itself in the comments at the top.
    from_z = {block.element for block in blocks if block.kind == "Z" and block.rows}
    implied = _implied_unit(blocks)
    first_label = next((block.unit for block in blocks if block.kind == "Z" and block.unit), "")
    entries: list[Entry] = []
    for block in blocks:
        if block.kind == "Z":
            unit = _z_unit(block.unit or first_label, implied, birrp, source)
            entries += _from_complex(block, unit, source)
        elif block.kind == "T":
            entries += _from_complex(block, 1.0, source)
        elif block.element not in from_z:
            entries += _from_curve(block)
    if not entries:
        raise source.error("ends before any impedance or tipper", line_at(text))
    name, azimuth = _name_and_azimuth(title, keys, source)
    draft = Draft.from_entries(source, name, entries)
    _reject(draft, blocks)
    if ELEMENTS.index("yx") not in from_z:
        draft.unfold_yx()
    draft.blank_zeros()
    # Twice the phase does not depend on the polarity of a channel, only on the sign of time.
    if birrp and np.nansum(np.sin(2 * np.angle(draft.value[:, 1:3]))) < 0:
        draft.value = draft.value.conj()
        source.warn("the phases show BIRRP's exp(−iωt), so the data are conjugated")
    for word in _BIRRP_ANGLE.findall(text) if birrp else ():
        if abs((number(word) or 0.0) - azimuth) > _SAME_ANGLE:
            source.warn(f"BIRRP's phi is {quoted(word)}, but x is taken to be at {azimuth:g}°")
    latitude, longitude, height = (keys.get(key, ("", 0))[0] for key in _KEYS[1:4])
    draft.locate(latitude, longitude, number_or_nan(height))
    draft.set_frame(azimuth)
    return [draft.finish()]


def _split(text: str, source: Source) -> tuple[dict[str, tuple[str, int]], list[tuple[int, str]]]:
    """The value and line of each keyword that has one, and the numbered lines of the data."""
    keys: dict[str, tuple[str, int]] = {}
    body = []
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if content.startswith(">"):
            key, _, value = (part.strip() for part in content[1:].partition("="))
            if not value or number(value) == _MISSING:
                continue
            first, _ = keys.setdefault(key.upper(), (value, line))
            if key.upper() not in _KEYS:
                source.warn(f"the keyword {quoted(key)} is not used", line)
            elif (number(first) or first) != (number(value) or value):
                both = f"{quoted(first)} and {quoted(value)}"
                source.warn(f"{key.upper()} is given as {both}; the first is used", line)
        elif content and not content.startswith("#"):
            body.append((line, content))
    return keys, body


def _name_and_azimuth(
    title: str, keys: dict[str, tuple[str, int]], source: Source
) -> tuple[str, float]:
    """From the line above the first block, and from the keywords."""
    name = title or keys.get("STATION", ("", 0))[0]
    azimuth = None
    if "AZIMUTH" in keys:
        word, line = keys["AZIMUTH"]
        azimuth = required(word, source, "AZIMUTH", line)
    if found := _NAME_AND_ANGLE.fullmatch(title[:200]):
        name, angle = found[1].strip(), float(found[2])
        if azimuth is None:
            azimuth = angle
            if angle:
                source.warn(f"the {angle:g} after the name is taken as the azimuth of x")
        elif abs(angle - azimuth) > _SAME_ANGLE:
            source.warn(f"the name is followed by {angle:g}°, but AZIMUTH, {azimuth:g}°, is used")
    return name, azimuth or 0.0


def _blocks(body: list[tuple[int, str]], name_line: str, source: Source) -> Iterator[_Block]:
    start = 0
    while start < len(body):
        line, content = body[start]
        title = _TITLE.match(content)
        size = body[start + 1][1] if start + 1 < len(body) else ""
        if content == name_line and size and not size.isdecimal():
            start += 1  # Some programs repeat the name above each block.
            continue
        if not title or not size.isdecimal() or len(size) > 9:
            cause = f"a title such as ZXY and a count must come here, but found {quoted(content)}"
            raise source.error(cause, line)
        name = title[1].upper()
        if int(size) > MAX_PERIODS:
            raise source.error(f"{name} has {size} periods, but the limit is {MAX_PERIODS}", line)
        rows = body[start + 2 : start + 2 + int(size)]
        if len(rows) < int(size):
            raise source.error(f"{name} holds {len(rows)} rows, but declares {size}", line)
        start += 2 + len(rows)
        axes = _MODES.get(name[1:].lower(), name[1:].lower())
        if name[0] in "ZRT" and axes in ELEMENTS and (name[0] == "T") == (axes[0] == "z"):
            unit = title[2].strip()
            yield _Block(name[0], ELEMENTS.index(axes), unit, _rows(rows, name, source))
        else:
            source.warn(f"the block {name} is left out", line)


def _rows(rows: list[tuple[int, str]], name: str, source: Source) -> list[tuple[int, Floats]]:
    found = []
    width = max([3] + [len(content.split()) for _, content in rows[:1]])
    for line, content in rows:
        values = numbers(content, source, name, line)
        if values.size < width:
            raise source.error(f"a row of {name} holds {values.size} of {width} values", line)
        # A row has up to nine values, of which the last six may be absent.
        values = np.append(np.where(values == _MISSING, np.nan, values), [np.nan] * 6)
        if abs(values[0]) > 1e-300:
            values[0] = values[0] if values[0] > 0 else -1 / values[0]  # Negative: a frequency.
            checked_periods(values[0], source, line)
            found.append((line, values))
        elif np.nan_to_num(values[1:3]).any():
            source.warn(f"rows of {name} that have no period are left out", line)
    return found


def _from_complex(block: _Block, unit: float, source: Source) -> Iterator[Entry]:
    for line, (period, real, imaginary, error, weight, *_) in block.rows:
        if weight < 0:
            cause = "rows of Z or T with a negative weight are kept: only ρa is rejected so"
            source.warn(cause, line)
        yield Entry(period, block.element, complex(real, imaginary) * unit, error * unit, line)


def _from_curve(block: _Block) -> Iterator[Entry]:
    """Rows of ρa, phase and their upper and lower bounds."""
    for line, (period, rho, phase, high, low, phase_high, phase_low, *_) in block.rows:
        rho = rho if rho > 1 / HUGE else math.nan
        z = complex(units.to_impedance(rho, phase, period))
        error = abs(z) * _relative_error(rho, high, low) / 2
        yield Entry(period, block.element, z, error, line, abs(phase_high - phase_low) / 2)


def _relative_error(rho: float, high: float, low: float) -> float:
    """The relative error δ of ρa, from bounds that lie evenly about it on one of three scales.

    Jones's description and Geotools have ρa exp(±δ), BIRRP has ρa (1 ± δ), and Jones's edi2j has
    ρa (1 ± δ/2)².
    """
    linear = abs(high - low) / (2 * rho)
    if not min(high, low) > 0:
        return linear
    upper, lower = math.sqrt(high), math.sqrt(low)
    centres_and_errors = [
        (upper * lower, abs(math.log(upper / lower))),
        ((high + low) / 2, linear),
        (((upper + lower) / 2) ** 2, abs(upper - lower) / math.sqrt(rho)),
    ]
    return min(centres_and_errors, key=lambda pair: abs(pair[0] - rho))[1]


def _reject(draft: Draft, blocks: list[_Block]) -> None:
    """Leave out the points whose ρa is negative, or has a negative weight, or whose phase has."""
    for block in blocks:
        if block.kind != "R":
            continue
        rejected = np.zeros(draft.period.size, dtype=bool)
        for _, (period, rho, *others) in block.rows:
            rho_weight, phase_weight = others[5:7]
            if rho < 0 or rho_weight < 0 or phase_weight < 0:
                rejected |= np.abs(draft.period - period) < _SAME_PERIOD * period
        draft.value[rejected, block.element] = np.nan
        element = ELEMENTS[block.element]
        draft.warn_at(rejected, f"{element} is marked as rejected at {{}}, and is left out")


def _z_unit(label: str, implied: float | None, birrp: bool, source: Source) -> float:
    """The unit of Z in ohm. The file's ρa overrules the label, which BIRRP gets wrong."""
    labelled = impedance_unit(label)
    if re.search(r"\bS\.?I\b|ohm", label, re.I):
        labelled = 1.0
    elif re.search(r"field|mv", label, re.I):
        labelled = units.FIELD_UNIT
    unit = implied
    reason = "only that agrees with the file's ρa"
    if unit is None:
        unit = units.FIELD_UNIT if birrp else labelled or units.FIELD_UNIT
        reason = "BIRRP writes it so" if birrp else "neither a known label nor ρa tells its unit"
    elif labelled is None:
        return unit
    if unit != labelled:
        name = "ohm" if unit == 1 else "mV/km per nT"
        despite = " despite its label" if labelled else ""
        source.warn(f"Z is taken to be in {name}{despite}, as {reason}")
    return unit


def _implied_unit(blocks: list[_Block]) -> float | None:
    """The ohm or the field unit, whichever brings Z nearer to the ρa that is listed beside it."""
    tables = {
        (block.kind, block.element): np.array([values[:3] for _, values in block.rows])
        for block in blocks
        if block.rows
    }
    ratios: list[float] = []
    for (kind, element), z in tables.items():
        if kind != "Z" or ("R", element) not in tables:
            continue
        as_ohm = units.apparent_resistivity(z[:, 1] + 1j * z[:, 2], z[:, 0])
        for period, rho, _ in tables["R", element]:
            beside = as_ohm[(np.abs(z[:, 0] - period) < _SAME_PERIOD * period) & (as_ohm > 0)]
            if rho > 0 and beside.size:
                ratios.append(math.log(rho) - math.log(beside[0]))
    if not ratios:
        return None
    return units.FIELD_UNIT if np.median(ratios) < math.log(units.FIELD_UNIT) else 1.0
