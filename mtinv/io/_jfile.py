"""Jones's J format, as BIRRP and others write it."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.data import Station
from mtinv.io._draft import ELEMENTS, Draft, Entry, Z
from mtinv.io._numbers import number, numbers, required
from mtinv.io._source import Source, quoted

_MISSING = -999.0
_TITLE = re.compile(r"([A-Z]{3})\b(.*)", re.I)
_MODES = {"te": "xy", "tm": "yx"}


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
    keys: dict[str, tuple[str, int]] = {}
    body = []
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if content.startswith(">"):
            key, _, value = content[1:].partition("=")
            keys[key.strip().upper()] = (value.strip(), line)
        elif content and not content.startswith("#"):
            body.append((line, content))
    name = keys.get("STATION", ("", 0))[0]
    if len(body) > 1 and not body[1][1].isdecimal():
        name = body.pop(0)[1]
    blocks = list(_blocks(body, source))
    birrp = "BIRRP" in text[:2000].upper()
    has_z = any(block.kind == "Z" and block.rows for block in blocks)
    entries = [
        entry
        for block in blocks
        if block.kind != ("R" if has_z else "Z")
        for entry in (_from_curve if block.kind == "R" else _from_complex)(block)
    ]
    if not entries:
        raise source.error("ends before any impedance or tipper", text.count("\n") + 1)
    draft = Draft.from_entries(source, name, entries)
    if has_z:
        draft.scale_z(_z_unit(draft, blocks, birrp))
    else:
        draft.unfold_yx()
    draft.blank_zeros()
    # Twice the phase does not depend on the polarity of a channel, only on the sign of time.
    if birrp and np.nansum(np.sin(2 * np.angle(draft.value[:, 1:3]))) < 0:
        draft.value = draft.value.conj()
        source.warn("the phases show BIRRP's exp(−iωt), so the data are conjugated")
    latitude, longitude, height, azimuth = (
        "" if number(word := keys.get(key, ("", 0))[0]) == _MISSING else word
        for key in ("LATITUDE", "LONGITUDE", "ELEVATION", "AZIMUTH")
    )
    elevation = number(height)
    draft.locate(latitude, longitude, math.nan if elevation is None else elevation)
    if azimuth:
        angle = required(azimuth, source, "AZIMUTH", keys["AZIMUTH"][1])
        draft.z_rotation[:] = draft.tipper_rotation[:] = angle
    return [draft.finish()]


def _blocks(body: list[tuple[int, str]], source: Source) -> Iterator[_Block]:
    start = 0
    while start < len(body):
        line, content = body[start]
        title = _TITLE.match(content)
        size = body[start + 1][1] if start + 1 < len(body) else ""
        if not title or not size.isdecimal() or len(size) > 9:
            cause = f"a title such as ZXY and a count must come here, but found {quoted(content)}"
            raise source.error(cause, line)
        name = title[1].upper()
        rows = body[start + 2 : start + 2 + int(size)]
        if len(rows) < int(size):
            raise source.error(f"{name} holds {len(rows)} rows, but declares {size}", line)
        start += 2 + len(rows)
        axes = _MODES.get(name[1:].lower(), name[1:].lower())
        if name[0] in "ZRT" and axes in ELEMENTS and (name[0] == "T") == (axes[0] == "z"):
            yield _Block(name[0], ELEMENTS.index(axes), title[2], _rows(rows, name, source))
        else:
            source.warn(f"the block {name} is left out", line)


def _rows(rows: list[tuple[int, str]], name: str, source: Source) -> list[tuple[int, Floats]]:
    found = []
    width = max([3] + [len(content.split()) for _, content in rows[:1]])
    for line, content in rows:
        values = numbers(content, source, name, line)
        if values.size < width:
            raise source.error(f"a row of {name} holds {values.size} of {width} values", line)
        values = np.append(np.where(values == _MISSING, np.nan, values), [np.nan] * 6)
        if abs(values[0]) > 1e-300:
            values[0] = values[0] if values[0] > 0 else -1 / values[0]  # Negative: a frequency.
            found.append((line, values))
    return found


def _from_complex(block: _Block) -> Iterator[Entry]:
    for line, (period, real, imaginary, error, *_) in block.rows:
        yield Entry(period, block.element, complex(real, imaginary), error, line)


def _from_curve(block: _Block) -> Iterator[Entry]:
    """Rows of ρa, phase and their upper and lower bounds. A negative ρa marks a rejected point."""
    for line, (period, rho, phase, high, low, phase_high, phase_low, *_) in block.rows:
        rho = rho if rho > 0 else math.nan
        z = complex(units.to_impedance(rho, phase, period))
        error = abs(z) * abs(high - low) / (4 * rho)
        yield Entry(period, block.element, z, error, line, abs(phase_high - phase_low) / 2)


def _z_unit(draft: Draft, blocks: list[_Block], birrp: bool) -> float:
    """The unit of Z in ohm. The file's own ρa overrules the label, which BIRRP gets wrong."""
    labels = " ".join(block.unit for block in blocks if block.kind == "Z")
    labelled = 1.0 if re.search(r"\bS\.?I\b|ohm", labels, re.I) else units.FIELD_UNIT
    as_ohm = units.apparent_resistivity(draft.value[:, Z], draft.period[:, None])
    ratios = [
        math.log(values[1]) - math.log(as_ohm[row, block.element])
        for block in blocks
        if block.kind == "R"
        for _, values in block.rows
        for row in np.flatnonzero(np.abs(draft.period - values[0]) < 1e-3 * values[0])
        if values[1] > 0 and as_ohm[row, block.element] > 0
    ]
    if ratios:
        unit = units.FIELD_UNIT if np.median(ratios) < math.log(units.FIELD_UNIT) else 1.0
        reason = "only that agrees with the file's ρa"
    else:
        unit, reason = units.FIELD_UNIT if birrp else labelled, "BIRRP writes it so"
    if unit != labelled:
        name = "ohm" if unit == 1 else "mV/km per nT"
        draft.source.warn(f"Z is taken to be in {name} despite its label, as {reason}")
    return unit
