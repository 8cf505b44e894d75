"""From a ModEM data file to its stations."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from mtinv import units
from mtinv.data import Station
from mtinv.io import _extras
from mtinv.io._draft import Draft, Entry
from mtinv.io._numbers import HUGE, impedance_unit, number, required, time_sign
from mtinv.io._source import Source, quoted

NO_ERROR = 2e15
"""What ModEM writes for an error that it does not have."""

COMPONENTS = ("ZXX", "ZXY", "ZYX", "ZYY", "TX", "TY")

_TYPES = {
    "full_impedance": {"ZXX": 0, "ZXY": 1, "ZYX": 2, "ZYY": 3},
    "off_diagonal_impedance": {"ZXY": 1, "ZYX": 2},
    "full_vertical_components": {"TX": 4, "TY": 5},
    "off_diagonal_rho_phase": {"RHOXY": 1, "PHSXY": 1, "RHOYX": 2, "PHSYX": 2},
    "te_impedance": {"TE": 1},
    "tm_impedance": {"TM": 2},
    "tzy_impedance": {"TY": 5, "TZY": 5},
}
_TWO_D = ("te_impedance", "tm_impedance", "tzy_impedance")
_Lines = list[tuple[int, str]]


@dataclass
class _Site:
    code: str
    place: list[float]
    """Latitude, longitude, x, y and z."""
    entries: list[Entry] = field(default_factory=list)
    curves: dict[tuple[str, float], tuple[float, float, int]] = field(default_factory=dict)
    """Value, error and line of each ρa and phase, by component and period."""
    z_angle: float | None = None
    tipper_angle: float | None = None
    two_d: bool = False


def read(text: str, source: Source) -> list[Station]:
    """The stations, in the order of their first rows."""
    source.check_ending(text)
    sites: dict[tuple[str, int, int], _Site] = {}
    for header, rows in _blocks(text, source):
        if header[0][1].lower() in _TYPES:
            _read_block(header, rows, sites, source)
        else:
            source.warn(f"data of type {quoted(header[0][1])} are left out", header[0][0])
    if not sites:
        raise source.error("holds no impedance and no tipper", text.count("\n") + 1)
    if any(site.place[4] for site in sites.values()):
        source.warn("Z(m) is a depth within a model, not an elevation, and is left out")
    ours = _extras.is_ours(text[:100].lstrip("# "))
    if ours and not text.endswith("\n"):
        source.warn("the last line is not ended; is it cut off?", text.count("\n") + 1)
    return [_station(site, source, ours) for site in sites.values()]


def turn_position(x: float, y: float, angle: float) -> tuple[float, float]:
    """A position in axes that are turned clockwise by `angle` degrees."""
    cos, sin = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return cos * x + sin * y, cos * y - sin * x


def _blocks(text: str, source: Source) -> list[tuple[_Lines, _Lines]]:
    """The six header lines and the rows of each block."""
    blocks: list[tuple[_Lines, _Lines]] = []
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if content.startswith(">"):
            if not blocks or blocks[-1][1] or len(blocks[-1][0]) == 6:
                blocks.append(([], []))
            blocks[-1][0].append((line, content[1:].strip()))
        elif content and blocks and not content.startswith("#"):
            blocks[-1][1].append((line, content))
    for header, _ in blocks:
        if len(header) != 6:
            cause = f"the block's header has {len(header)} lines that begin with >, but needs 6"
            raise source.error(cause, header[0][0])
    return blocks


def _read_block(
    header: _Lines, rows: _Lines, sites: dict[tuple[str, int, int], _Site], source: Source
) -> None:
    kind = header[0][1].lower()
    sign = time_sign(header[1][1])
    if sign is None:
        raise source.error(f"the time factor {quoted(header[1][1])} is not known", header[1][0])
    has_unit = kind.endswith("impedance") and kind != "tzy_impedance"
    scale = impedance_unit(header[2][1]) if has_unit else 1.0
    if scale is None:
        raise source.error(f"the unit {quoted(header[2][1])} is not known", header[2][0])
    angle = required(header[3][1], source, "the orientation", header[3][0])
    count = 2 if kind == "off_diagonal_rho_phase" else 3
    seen = set()
    for line, content in rows:
        code, component, (period, *place), values = _row(content, count, source, line)
        element = _TYPES[kind].get(component)
        if element is None:
            raise source.error(f"{header[0][1]} has no component {quoted(component)}", line)
        key = (code, round(place[2]), round(place[3]))
        site = sites.setdefault(key, _Site(code, place))
        seen.add(key)
        frame = "z_angle" if element < 4 else "tipper_angle"
        if getattr(site, frame) not in (None, angle):
            raise source.error(f"{quoted(code)} has another orientation in an earlier block", line)
        setattr(site, frame, angle)
        site.two_d |= kind in _TWO_D
        error = values[-1] * scale if values[-1] < 1e12 else math.nan
        if count == 2:
            value = values[0] * (sign if component.startswith("PHS") else 1)
            site.curves[component, period] = (value, error, line)
        else:
            z = complex(values[0] * scale, sign * values[1] * scale)
            site.entries.append(Entry(period, element, z, error, line))
    declared = number(re.sub(r"^\S+\s+", "", header[5][1]))
    if declared is not None and declared > len(seen):
        source.warn(
            f"{header[0][1]} counts {declared:g} sites, but has {len(seen)}; is it cut off?",
            header[5][0],
        )


def _row(
    content: str, count: int, source: Source, line: int
) -> tuple[str, str, list[float], list[float]]:
    """Site, component, period with position, and the `count` values of a row."""
    words = content.split()
    if len(words) < 8 + count:
        raise source.error(f"the row holds {len(words)} columns, but needs {8 + count}", line)
    if any(number(word) not in (0, 90) for word in words[8 + count :]):
        cause = f"the row goes on after {8 + count} columns; turned sensors are not read"
        raise source.error(cause, line)
    names = ("the period", "the latitude", "the longitude", "X", "Y", "Z")
    where = [
        required(word, source, name, line)
        for name, word in zip(names, [words[0], *words[2:7]], strict=True)
    ]
    if where[0] <= 0:
        raise source.error(f"the period is {where[0]:g}, but must be positive", line)
    values = []
    for word in words[8 : 8 + count]:
        if (value := number(word)) is None:
            raise source.error(f"the row holds {quoted(word)}, which is not a number", line)
        values.append(value if abs(value) < HUGE else math.nan)
    return words[1], words[7].upper(), where, values


def _from_curves(site: _Site, source: Source) -> Iterator[Entry]:
    for (component, period), (value, error, line) in site.curves.items():
        other = ("PHS" if component.startswith("RHO") else "RHO") + component[3:]
        if (other, period) not in site.curves:
            source.warn("a ρa without its phase, or a phase without its ρa, is left out", line)
        elif component.startswith("RHO"):
            if value <= 0:
                raise source.error(f"{component} is {value:g}, but must be positive", line)
            phase, phase_error, _ = site.curves[other, period]
            z = complex(units.to_impedance(value, phase, period))
            element = COMPONENTS.index(f"Z{component[3:]}")
            yield Entry(period, element, z, abs(z) * error / (2 * value), line, phase_error)


def _station(site: _Site, source: Source, ours: bool) -> Station:
    has_z = any(entry.element < 4 for entry in site.entries)
    curves = [] if has_z else list(_from_curves(site, source))
    draft = Draft.from_entries(source, site.code, site.entries + curves)
    if curves:
        draft.unfold_yx()
    if not ours:
        draft.blank_zeros()
    latitude, longitude, x, y, _ = site.place
    draft.locate(latitude, longitude)
    angle = (site.tipper_angle if site.z_angle is None else site.z_angle) or 0.0
    draft.z_rotation[:], draft.tipper_rotation[:] = angle, site.tipper_angle or 0.0
    draft.place.update(x=x, y=y)
    station = draft.finish(keep_frame=site.two_d)
    if angle and not station.rotation.any():
        x, y = turn_position(x, y, -angle)
        return replace(station, x=x, y=y)
    return station
