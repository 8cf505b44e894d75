"""Zonge's AVG files, as MTEdit writes them."""

import cmath
import math
import re
from dataclasses import dataclass, field

import numpy as np

from mtinv import units
from mtinv.data import Station
from mtinv.io._draft import ELEMENTS, TIPPER, Draft, Entry
from mtinv.io._numbers import impedance_unit, number, required
from mtinv.io._source import Source, listed, quoted

_COMPONENT = re.compile(r"(?:z([xy][xy])|t(z[xy])|e([xy])h([xy])|h(z)h([xy]))r?")
_NEEDED = ("freq", "z.mag", "z.phz")


@dataclass
class _Site:
    """What the file says about one receiver."""

    keys: dict[str, str] = field(default_factory=dict)
    azimuths: dict[str, float] = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)
    doubtful: set[float] = field(default_factory=set)


def read(text: str, source: Source) -> list[Station]:
    """A station for each receiver. Columns are found by their titles."""
    source.check_ending(text)
    keys: dict[str, str] = {}
    sites: dict[str, _Site] = {}
    titles: list[str] = []
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        cells = [cell.strip() for cell in content.lower().split(",")]
        if content.startswith("$"):
            key, _, value = content[1:].partition("=")
            if key.strip().lower() == "rx.cmp":
                keys.pop("ch.azimuth", None)
            if key.strip().lower() == "rx.hpr":
                for word in value.strip().strip('"').split(","):
                    required(word, source, "$Rx.HPR", line)
            keys[key.strip().lower()] = value.strip().strip('"')
        elif "freq" in cells:
            titles = cells
            if lacking := [title for title in _NEEDED if title not in titles]:
                raise source.error(f"the table has no column {lacking[0]}", line)
        elif content and content[0] not in '\\/!"#':
            if len(cells) != len(titles):
                cause = f"the row holds {len(cells)} values, but there are {len(titles)} titles"
                raise source.error(cause, line)
            name = keys.get("rx.stn") or keys.get("stn.name") or keys.get("rx.gdpstn", "")
            site = sites.setdefault(name, _Site(dict(keys)))
            _add_row(site, keys, dict(zip(titles, cells, strict=True)), source, line)
    if not sites:
        raise source.error("holds no table of impedances", text.count("\n") + 1)
    return [_station(name, site, source) for name, site in sites.items()]


def _add_row(
    site: _Site, keys: dict[str, str], row: dict[str, str], source: Source, line: int
) -> None:
    label = keys.get("rx.cmp", "").lower()
    component = _COMPONENT.fullmatch(label)
    if not component:
        if not label.startswith("r"):  # Rxx and so on relate local to remote magnetic fields.
            source.warn(f"the component {quoted(label)} is left out")
        return
    axes = "".join(filter(None, component.groups()))

    def cell(title: str) -> float:
        value = number(row.get(title) or "*")
        if value is None:
            raise source.error(f"{title} is {quoted(row[title])}, but must be a number", line)
        return value if abs(value) < 1e30 else math.nan

    if not cell("freq") > 0:
        raise source.error(f"the frequency is {quoted(row['freq'])}, but must be positive", line)
    period, size = 1 / cell("freq"), cell("z.mag")
    if cell("skp") == 0:
        size = math.nan
        source.warn("rows with Skp=0 are left out")
    elif cell("skp") == 1:
        site.doubtful.add(period)
    value = size * cmath.exp(1e-3j * cell("z.phz"))
    error, phase_error = size * cell("ares.%err") / 200, math.degrees(cell("z.perr") / 1000)
    site.entries.append(Entry(period, ELEMENTS.index(axes), value, error, line, phase_error))
    channels = (f"e{axes[0]}", f"h{axes[1]}")
    for channel, word in zip(channels, keys.get("ch.azimuth", "").split(","), strict=False):
        if word:
            site.azimuths[channel] = required(word, source, "$Ch.Azimuth", line)


def _station(name: str, site: _Site, source: Source) -> Station:
    draft, keys = Draft.from_entries(source, name, site.entries), site.keys
    unit = f"{keys.get('unit.e', 'uV/m')}/{keys.get('unit.b', 'nT')}"
    # A controlled source gives both fields for one ampere.
    same = re.fullmatch(r"nv/am/pt/a|nv/m/pt", unit.lower())
    scale = units.FIELD_UNIT if same else impedance_unit(unit)
    if scale is None:
        raise source.error(f"the unit of Z, {quoted(unit)}, is not known")
    draft.scale_z(scale)
    draft.blank_zeros()
    words = keys.get("rx.hpr", "0,0,180").split(",")
    heading, *tilt = (required(word, source, "$Rx.HPR") for word in words)
    # A roll of 180° puts y to the right of x and z down; 0° puts y to the left and z up.
    upward = len(tilt) == 2 and math.cos(math.radians(tilt[1])) > 0
    if upward:
        draft.value[:, TIPPER] *= -1
        source.warn("the roll in $Rx.HPR is taken to mean z up, and y to the left of x")
    hx = site.azimuths.get("hx", heading)
    hy = site.azimuths.get("hy", hx + (-90 if upward else 90))
    draft.from_sensors((hx, hy), (site.azimuths.get("ex", hx), site.azimuths.get("ey", hy)))
    if site.doubtful:
        periods = listed(np.array(list(site.doubtful)))
        source.warn(f"rows marked Skp=1 are kept, at {periods}")
    centre = re.fullmatch(r"[^:]*:[^:]*:(\S+) m", keys.get("rx.center", ""))
    elevation = (number(centre[1]) if centre else None) or math.nan
    draft.locate(keys.get("gps.lat", ""), keys.get("gps.lon", ""), elevation)
    return draft.finish()
