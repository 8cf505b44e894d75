"""From a ModEM data file to its stations."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np

from mtinv.data import Station, geometry
from mtinv.io._line import parts
from mtinv.io._modem import blocks
from mtinv.io._modem.blocks import Block, Row
from mtinv.io._numbers import impedance_unit, number, required, time_sign
from mtinv.io._source import NO_DATA, Source, line_at, quoted
from mtinv.io._station import extras
from mtinv.io._station.draft import Draft, Entry

MARK = "ModEM's signs and axes"
"""In the comment of each block that mtinv writes. Its earliest files have only its version."""

_TYPES = {
    "full_impedance": {"ZXX": 0, "ZXY": 1, "ZYX": 2, "ZYY": 3},
    "off_diagonal_impedance": {"ZXY": 1, "ZYX": 2},
    "full_vertical_components": {"TX": 4, "TY": 5},
    "off_diagonal_rho_phase": {"RHOXY": 1, "PHSXY": 1, "RHOYX": 2, "PHSYX": 2},
    "te_impedance": {"TE": 1},
    "tm_impedance": {"TM": 2},
    "tzy_impedance": {"TY": 5, "TZY": 5},
    "rho_phs_tm": {"RHO_TM": 2, "PHS_TM": 2},
}
_TWO_D = ("te_impedance", "tm_impedance", "tzy_impedance", "rho_phs_tm")
_CURVES = ("off_diagonal_rho_phase", "rho_phs_tm")
_UNMARKED = re.compile(r"mtinv \S+")
_NO_ERROR_FROM = 1e12  # ModEM and its tools write 1e13 or 2e15 for an error that they lack.
_ROUNDING = 200.0  # m. ModEM writes degrees with three decimals.
_PROJECTION = 0.2  # Of the array's size: more than any map's distortion.

_Azimuths = tuple[float, float, float, float]
"""Of Hx, Hy, Ex and Ey, in degrees from north."""


@dataclass
class _Site:
    code: str
    place: tuple[float, ...]
    """Latitude, longitude, x, y and z."""
    orientation: float
    entries: list[Entry] = field(default_factory=list)
    curves: list[parts.Part] = field(default_factory=list)
    sensors: dict[int, _Azimuths] = field(default_factory=dict)
    """By the line of each datum."""
    two_d: bool = False


def read(text: str, source: Source) -> list[Station]:
    """The stations, in the order of their first rows."""
    source.check_ending(text)
    sites: dict[tuple[object, ...], _Site] = {}
    found = blocks.split(text, source)
    for block in found:
        line, name = block.header[0]
        if block.sender.upper() != "MT":
            source.warn(f"data of the source {quoted(block.sender)} are left out", line)
        elif name.lower() not in _TYPES:
            source.warn(f"data of type {quoted(name)} are left out", line)
        else:
            _read_block(block, sites, source)
    if not sites:
        raise source.error(NO_DATA, line_at(text))
    if any(site.place[4] for site in sites.values()):
        source.warn("Z(m) is a depth within a model, not an elevation, and is left out")
    code, copies = Counter(site.code for site in sites.values()).most_common(1)[0]
    if copies > 1:
        source.warn(f"{quoted(code)} has {copies} positions, and is read as that many stations")
    ours = extras.is_ours(found[0].comment)
    if ours and not text.endswith("\n"):
        source.warn("the last line is not ended; is it cut off?", line_at(text))
    stations = [_station(site, source, ours) for site in sites.values()]
    if any(site.two_d for site in sites.values()):
        return stations
    orientations = [site.orientation for site in sites.values()]
    return _settled(stations, orientations, source, from_north=MARK in found[0].comment)


def _read_block(block: Block, sites: dict[tuple[object, ...], _Site], source: Source) -> None:
    name, time, unit, orientation, *_ = block.header
    kind = name.text.lower()
    sign = time_sign(time.text)
    if sign is None:
        raise source.error(f"the time factor {quoted(time.text)} is not known", time.number)
    has_unit = kind.endswith("impedance") and kind != "tzy_impedance"
    scale = impedance_unit(unit.text) if has_unit else 1.0
    if scale is None:
        raise source.error(f"the unit {quoted(unit.text)} is not known", unit.number)
    word = re.split(r"[\s,]", orientation.text)[0]
    angle = math.fmod(required(word, source, "the orientation", orientation.number), 360)
    factor = scale * (_tipper_sign(block, source) if kind == "tzy_impedance" else 1)

    rows = [Row(*line, 2 if kind in _CURVES else 3, source) for line in block.rows]
    _check_counts(block, rows, source)
    if kind == "off_diagonal_rho_phase":
        blocks.make_linear(rows, source)
        sign = blocks.phase_sign(rows, sign)
    elif kind == "rho_phs_tm":
        sign = 1  # In 2-D, ModEM applies no time factor to a phase.
    for row in rows:
        element = _TYPES[kind].get(row.component)
        if element is None:
            raise source.error(f"{name.text} has no component {quoted(row.component)}", row.line)
        site = sites.setdefault(_identity(row), _Site(row.code, row.place, angle))
        site.two_d |= kind in _TWO_D
        site.sensors[row.line] = _azimuths(row, angle, kind, source)
        error = row.values[-1] * scale if row.values[-1] < _NO_ERROR_FROM else math.nan
        if kind in _CURVES:
            is_phase = row.component.startswith("PHS")
            what, value = (parts.PHASE, sign) if is_phase else (parts.RHO, 1)
            part = parts.Part(row.period, element, what, value * row.values[0], error, row.line)
            site.curves.append(part)
        else:
            z = complex(row.values[0] * factor, sign * row.values[1] * factor)
            site.entries.append(Entry(row.period, element, z, error, row.line))


def _identity(row: Row) -> tuple[object, ...]:
    latitude, longitude, x, y, _ = row.place
    if x or y:
        return row.code, round(x), round(y)
    return row.code, round(latitude, 2), round(longitude, 2), "degrees"


def _tipper_sign(block: Block, source: Source) -> int:
    """B is −Ty in 2-D, as ModEM finds Bz there without the minus of Faraday's law."""
    if not _UNMARKED.fullmatch(block.comment):
        return -1
    source.warn(
        "an earlier mtinv wrote this tipper with the sign opposite to ModEM's; it is read as it "
        "was meant, but ModEM would misread it: `mtinv convert` writes a copy that is right",
        block.header[0].number,
    )
    return 1


def _check_counts(block: Block, rows: list[Row], source: Source) -> None:
    line, text = block.header[5]
    present = {"periods": len({r.period for r in rows}), "sites": len(set(map(_identity, rows)))}
    for (what, seen), word in zip(present.items(), text.split(), strict=False):
        if (declared := number(word)) is not None and declared > seen:
            name = block.header[0].text
            source.warn(f"{name} counts {declared:g} {what}, but has {seen}; is it cut off?", line)


def _azimuths(row: Row, orientation: float, kind: str, source: Source) -> _Azimuths:
    """They count from the orientation, and those that are not given follow the others."""
    given = row.azimuths
    if kind in _TWO_D and given:
        source.warn("columns after the error are left out, as ModEM does in 2-D", row.line)
        given = []
    if kind in _CURVES and len(given) == 4:
        # ModEM reads Hx, Hy, Ex, Ey here, but writes Hx, Ex, Hy, Ey. Hy is the one across Hx.
        second, third = (abs(math.sin(math.radians(a % 360 - given[0] % 360))) for a in given[1:3])
        if third > second:
            given = [given[0], given[2], given[1], given[3]]
    hx = given[0] if given else 0.0
    hy = given[1] if given[1:] else hx + 90
    ex = given[2] if given[2:] else hx
    ey = given[3] if given[3:] else ex + 90
    if kind == "full_vertical_components":
        ex, ey = hx, hy
    return hx + orientation, hy + orientation, ex + orientation, ey + orientation


def _station(site: _Site, source: Source, ours: bool) -> Station:
    has_z = any(entry.element < 4 for entry in site.entries)
    if has_z and site.curves:
        source.warn("ρa and phase are left out where a site has impedances", site.curves[0].line)
    from_curves = [] if has_z else list(parts.entries(site.curves, source))
    framed = _squared(site, site.entries + from_curves, source)
    draft = Draft.from_entries(source, site.code, (entry for entry, _ in framed))
    if from_curves:
        draft.unfold_yx()
    if not ours:
        draft.blank_zeros()
    if any(frame for _, frame in framed):
        _set_frames(draft, framed)
    latitude, longitude, x, y, _ = site.place
    draft.locate(latitude, longitude)
    draft.place.update(x=x, y=y)
    return draft.finish(keep_frame=site.two_d)


def _squared(site: _Site, entries: list[Entry], source: Source) -> list[tuple[Entry, float]]:
    """The entries in square axes, each with the azimuth of its x."""
    groups: dict[_Azimuths, list[Entry]] = {}
    for entry in entries:
        groups.setdefault(site.sensors[entry.line], []).append(entry)
    framed = []
    for (hx, hy, ex, ey), group in groups.items():
        frame = hx
        # Sensors that are square but for rounding need no correction.
        if max(abs(hy - hx - 90), abs(ex - hx), abs(ey - hy)) > 1e-6:
            draft = Draft.from_entries(source, site.code, group)
            draft.from_sensors((hx, hy), (ex, ey))
            frame = float(draft.z_rotation[0])
            group = [
                Entry(
                    draft.period[row], element, draft.value[row, element],
                    draft.error[row, element], group[0].line, draft.phase_error[row, element],
                )
                for row, element in np.argwhere(np.isfinite(draft.value)).tolist()
            ]  # fmt: skip
        framed += [(entry, frame) for entry in group]
    return framed


def _set_frames(draft: Draft, framed: list[tuple[Entry, float]]) -> None:
    """Give each period the frame of its impedance and of its tipper."""
    for is_tipper, rotation in ((False, draft.z_rotation), (True, draft.tipper_rotation)):
        known: dict[int, float] = {}
        for entry, frame in framed:
            if (entry.element >= 4) == is_tipper:
                row = int(np.searchsorted(draft.period, entry.period, side="right")) - 1
                if known.setdefault(row, frame) != frame:
                    cause = f"{quoted(draft.name)} has another orientation in an earlier row"
                    raise draft.source.error(cause, entry.line)
        rotation[:] = next(iter(known.values()), framed[0][1])
        rotation[list(known)] = list(known.values())


def _settled(
    stations: list[Station], orientations: list[float], source: Source, *, from_north: bool
) -> list[Station]:
    """Stations of a 3-D file, with their X and Y turned into metres north and east.

    By ModEM's manual X lies along the orientation, but by its present source along north. Where
    the file is not known to count `from_north`, the degrees decide, or else the manual.
    """
    local = np.array([complex(s.x, s.y) for s in stations])
    on_globe = all(np.isfinite(s.latitude) for s in stations)
    if on_globe and len(stations) == 1 and not local.any():
        return [replace(stations[0], x=np.nan, y=np.nan)]
    turned = local * np.exp(1j * np.radians(orientations))
    choices = [local] if from_north else [turned, local]
    found = choices[0]
    if on_globe and len({(s.latitude, s.longitude) for s in stations}) > 1:
        mapped = geometry.positions(stations) @ np.array([1, 1j])
        gaps = [float(np.std(choice - mapped)) for choice in choices]
        found = choices[int(np.argmin(gaps))]
        if (local == local[0]).all():
            found = mapped
        elif min(gaps) > max(_ROUNDING, _PROJECTION * float(np.std(mapped))):
            source.warn(
                f"X and Y disagree with the latitudes and longitudes, by about {min(gaps):.0f} m; "
                "maps and profiles follow the latter"
            )
    return [replace(s, x=spot.real, y=spot.imag) for s, spot in zip(stations, found, strict=True)]
