"""Zonge's AVG files: the tables of MTEdit and CSAVGW, and the fixed columns of AMTAVG."""

import cmath
import math
import re
from collections import ChainMap, Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from mtinv import units
from mtinv.data import Station
from mtinv.io._numbers import FOOT, HUGE, impedance_unit, number, required
from mtinv.io._source import Source, line_at, listed, quoted
from mtinv.io._station import frames, positions
from mtinv.io._station.draft import ELEMENTS, TIPPER, Draft, Entry, checked_periods
from mtinv.io._station.positions import EASTINGS, Position

_COMPONENT = re.compile(r"(?:z([xy][xy])|t(z[xy])|e([xy])h([xy])|h(z)h([xy]))r?")
# The names that MTEdit has for the columns of the other programs.
_TITLES = {
    "resistivity": "ares.mag", "phase": "z.phz", "%rho": "ares.%err", "sphz": "z.perr",
    "station": "rx.stn", "stn": "rx.stn", "comp": "rx.cmp", "cmp": "rx.cmp",
}  # fmt: skip
# The columns that are read, and those of the single fields and of the estimate's quality.
_KNOWN = re.compile(
    r"skp|freq|rx\.(stn|cmp)|z\.(mag|phz|%err|perr|[mp]wgt)|ares\.(mag|%err)|"
    r"[%s]?[ebh]\.?(mag|phz|%err|perr|wgt)|(tx\.)?amps?|coher|fc\.\w+|gdp\.\w+|"
)
_RADIANS = {"mrad": 1e-3, "rad": 1.0, "deg": math.pi / 180}
_TOUCHING = re.compile(r"(?<=[\d.])(?=-\d)")

_CENTRE = re.compile(r"([^:]*):([^:]*):\s*([^\s:]+)\s*(m|ft)?", re.I)
_ZONE = re.compile(r"(\d\d?)\s*[A-Z]?", re.I)
_SAME_RHO = 0.05  # ln of the ratio of two ρa that rounding can explain.


@dataclass
class _Site:
    """One receiver: the keywords at its first row, and what its rows hold."""

    keys: dict[str, str]
    azimuths: dict[str, float] = field(default_factory=dict)
    dips: dict[str, float] = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)
    doubtful: set[float] = field(default_factory=set)
    ratios: list[float] = field(default_factory=list)
    """ln of the listed ρa over that of the listed |Z|, at each row that has both."""
    has_curves: bool = False
    """Whether Z was made from ρa and phase."""


def read(text: str, source: Source) -> list[Station]:
    """A station for each receiver. Columns are found by their titles."""
    source.check_ending(text)
    keys: dict[str, str] = {}
    sites: dict[str, _Site] = {}
    titles: list[str] = []
    has_commas = False
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if not content or content[0] in '\\/!"#':
            continue
        if content.startswith("$"):
            _add_key(keys, content, source, line)
        elif "freq" in re.split(r"[\s,]+", content.lower()):
            has_commas = "," in content
            titles = _titles(_cells(content.lower(), has_commas), source, line)
        elif not titles:
            raise source.error(f"{quoted(content)} comes before any titles of columns", line)
        else:
            cells = _cells(content, has_commas)
            if len(cells) != len(titles):
                cause = f"the row holds {len(cells)} values, but there are {len(titles)} titles"
                raise source.error(cause, line)
            row = _Row(ChainMap(dict(zip(titles, cells, strict=True)), keys), source, line)
            if row.name not in sites:
                sites[row.name] = _Site(dict(keys))
            _add_row(sites[row.name], row)
    if not sites:
        raise source.error("holds no table of impedances", line_at(text))
    users = Counter(_gps(site) for site in sites.values())
    return [_station(name, site, source, users[_gps(site)] > 1) for name, site in sites.items()]


def _gps(site: _Site) -> tuple[str | None, str | None]:
    return site.keys.get("gps.lat"), site.keys.get("gps.lon")


def _add_key(keys: dict[str, str], content: str, source: Source, line: int) -> None:
    key, _, value = content[1:].partition("=")
    key = key.strip().lower()
    value = value.strip().strip('"')
    if key == "rx.cmp":
        keys.pop("ch.azimuth", None)
        keys.pop("ch.incl", None)
    if key == "rx.hpr":
        for word in value.split(","):
            required(word, source, "$Rx.HPR", line)
    if key == "unit.phase" and value.lower() not in _RADIANS:
        raise source.error(f"the unit of the phase, {quoted(value)}, is not known", line)
    keys[key] = value


def _cells(content: str, has_commas: bool) -> list[str]:
    if has_commas:
        return [cell.strip() for cell in content.split(",")]
    return _TOUCHING.sub(" ", content).split()


def _titles(cells: list[str], source: Source, line: int) -> list[str]:
    titles = [_TITLES.get(cell, cell) for cell in cells]
    for needed in (["z.mag", "ares.mag"], ["z.phz"]):
        if not set(needed) & set(titles):
            raise source.error(f"the table has no column {needed[0]}", line)
    for title in titles:
        if not _KNOWN.fullmatch(title):
            source.warn(f"the column {quoted(title)} is not used", line)
    return titles


class _Row:
    """The cells of a row by their titles, among the keywords that hold for it."""

    def __init__(self, cells: Mapping[str, str], source: Source, line: int) -> None:
        self.cells = cells
        self.source = source
        self.line = line
        self.name = cells.get("rx.stn") or cells.get("stn.name") or cells.get("rx.gdpstn", "")

    def __getitem__(self, title: str) -> float:
        """A number; NaN if it is absent or starred."""
        if (value := number(self.cells.get(title) or "*")) is None:
            cause = f"{title} is {quoted(self.cells[title])}, but must be a number"
            raise self.source.error(cause, self.line)
        return value if abs(value) < HUGE else math.nan


def _add_row(site: _Site, row: _Row) -> None:
    source = row.source
    label = row.cells.get("rx.cmp", "").lower()
    component = _COMPONENT.fullmatch(label)
    axes = "".join(filter(None, component.groups())) if component else ""
    if not axes or (axes[0] == "z" and "z.mag" not in row.cells):
        if not label.startswith("r"):  # Rxx and so on relate local to remote magnetic fields.
            source.warn(f"the component {quoted(label)} is left out")
        return
    if not row["freq"] > 0:
        cause = f"the frequency is {quoted(row.cells.get('freq', ''))}, but must be positive"
        raise source.error(cause, row.line)
    period = float(checked_periods(1 / row["freq"], source, row.line)[0])
    size = row["z.mag"] if axes[0] == "z" else _impedance(site, row, period)
    if row["skp"] == 0:
        size = math.nan
        source.warn("rows with Skp=0 are left out")
    elif row["z.mwgt"] == 0 or row["z.pwgt"] == 0:
        size = math.nan
        source.warn("rows with a weight of 0 are left out")
    elif row["skp"] == 1:
        site.doubtful.add(period)
    radians = _RADIANS[row.cells.get("unit.phase", "mrad").lower()]
    value = size * cmath.exp(1j * radians * row["z.phz"])
    relative = row["z.%err"] / 100 if math.isnan(row["ares.%err"]) else row["ares.%err"] / 200
    phase_error = math.degrees(radians * row["z.perr"])
    element = ELEMENTS.index(axes)
    site.entries.append(Entry(period, element, value, size * relative, row.line, phase_error))
    _add_sensors(site, row, ("hz" if axes[0] == "z" else f"e{axes[0]}", f"h{axes[1]}"))


def _impedance(site: _Site, row: _Row, period: float) -> float:
    """|Z| in ohm, from Z.mag or else from ρa."""
    rho = row["ares.mag"]
    from_rho = float(abs(units.to_impedance(rho, 0.0, period))) if rho >= 0 else math.nan
    if "z.mag" not in row.cells:
        site.has_curves = True
        if rho < 0:
            row.source.warn("rows with a negative resistivity are left out")
        return from_rho
    size = row["z.mag"] * _z_unit(row.cells, row.source)
    if size > 0 and from_rho > 0:
        site.ratios.append(2 * (math.log(from_rho) - math.log(size)))
    return size


def _add_sensors(site: _Site, row: _Row, channels: tuple[str, str]) -> None:
    """Note the azimuths and dips of the row's output and input."""
    for key, angles in (("$Ch.Azimuth", site.azimuths), ("$Ch.Incl", site.dips)):
        words = row.cells.get(key[1:].lower(), "").split(",")
        for channel, word in zip(channels, words, strict=False):
            if not word.strip():
                continue
            angle = required(word, row.source, key, row.line)
            if angles.setdefault(channel, angle) != angle:
                both = f"{angles[channel]:g}° and {angle:g}°"
                row.source.warn(f"{key} of {channel} is both {both}; the first is used", row.line)


def _z_unit(keys: Mapping[str, str], source: Source) -> float:
    """The unit of Z.mag in ohm."""
    unit = f"{keys.get('unit.e', 'uV/m')}/{keys.get('unit.b', 'nT')}"
    # A controlled source gives both fields for one ampere.
    is_field_unit = re.fullmatch(r"nv/am/pt/a|nv/m/pt|[uµμ]v/am/nt/a", unit.lower())
    scale = units.FIELD_UNIT if is_field_unit else impedance_unit(unit)
    if scale is None:
        raise source.error(f"the unit of Z, {quoted(unit)}, is not known")
    return scale


def _station(name: str, site: _Site, source: Source, shares_gps: bool) -> Station:
    """`shares_gps` says that another receiver has the same $GPS.Lat and $GPS.Lon."""
    draft = Draft.from_entries(source, name, site.entries)
    draft.blank_zeros()
    _orient(draft, site)
    if site.has_curves:
        draft.unfold_yx()
    if site.doubtful:
        source.warn(f"rows marked Skp=1 are kept, at {listed(np.array(list(site.doubtful)))}")
    if site.ratios and abs(excess := float(np.median(site.ratios))) > _SAME_RHO:
        source.warn(f"ARes.mag is {np.exp(excess):.3g} times the ρa of Z.mag; Z.mag is used")
    _locate(draft, site.keys, shares_gps)
    return draft.finish()


def _orient(draft: Draft, site: _Site) -> None:
    source = draft.source
    words = site.keys.get("rx.hpr", "0,0,180").split(",")
    heading, *tilt = (required(word, source, "$Rx.HPR") for word in words)
    # A roll of 180° puts y to the right of x and z down; 0° puts y to the left and z up.
    upward = len(tilt) == 2 and math.cos(math.radians(tilt[1])) > 0
    if upward:
        draft.value[:, TIPPER] *= -1
        source.warn("the roll in $Rx.HPR is taken to mean z up, and y to the left of x")
    dips = site.dips | {"the receiver": tilt[0]} if tilt else site.dips
    if frames.hz_points_up(dips, source):
        source.warn(f"$Ch.Incl of Hz is {dips['hz']:g}°, but its direction is taken from $Rx.HPR")
    draft.from_azimuths(site.azimuths, heading, turn=-90 if upward else 90)


def _locate(draft: Draft, keys: dict[str, str], shares_gps: bool) -> None:
    """At the GPS position, or at the receiver's centre where several share that position."""
    source = draft.source
    centre = _CENTRE.fullmatch(keys.get("rx.center", ""))
    east = north = height = math.nan
    if centre:
        in_feet = (centre[4] or keys.get("unit.length", "")).lower() == "ft"
        scale = FOOT if in_feet else 1.0
        east, north, height = (scale * (number(word) or math.nan) for word in centre.groups()[:3])
    draft.locate(keys.get("gps.lat", ""), keys.get("gps.lon", ""), height)
    positions.check_datum(keys.get("gps.datum", ""), source)
    gps = (draft.place["latitude"], draft.place["longitude"])
    if math.isnan(sum(gps)):
        if EASTINGS[0] < east < EASTINGS[1]:  # Other eastings are on a local grid.
            source.warn("$Rx.Center gives no position without $GPS.Lat, which tells the hemisphere")
        return
    mapped = _from_utm(east, north, keys, is_south=gps[0] < 0)
    if shares_gps and mapped:
        draft.locate(*mapped, height)
    elif shares_gps:
        source.warn("several receivers have the one position of $GPS.Lat and $GPS.Lon")
    elif mapped and positions.distance(gps, mapped) > positions.SAME_PLACE:
        positions.warn_of_two(source, ("$GPS.Lat, $GPS.Lon", gps), ("$Rx.Center", mapped))


def _from_utm(east: float, north: float, keys: dict[str, str], is_south: bool) -> Position | None:
    zone = _ZONE.fullmatch(keys.get("survey.utmzone") or keys.get("gps.utmzone", ""))
    is_like_wgs84 = positions.is_like_wgs84(keys.get("survey.datum", ""))
    if not (zone and north and positions.is_utm(int(zone[1]), east, north) and is_like_wgs84):
        return None
    longitude, latitude = positions.utm(int(zone[1]), south=is_south)(east, north, inverse=True)
    return latitude, longitude
