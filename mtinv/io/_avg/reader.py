"""Zonge's AVG files: the tables of MTEdit and CSAVGW, and the fixed columns of AMTAVG."""

import cmath
import math
import re
from collections import ChainMap, Counter
from collections.abc import Mapping

from mtinv import units
from mtinv.data import Station
from mtinv.io._avg.site import Site, station, z_unit
from mtinv.io._numbers import HUGE, number, required
from mtinv.io._source import Source, line_at, quoted
from mtinv.io._station.draft import ELEMENTS, Entry, checked_periods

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


def read(text: str, source: Source) -> list[Station]:
    """A station for each receiver. Columns are found by their titles."""
    source.check_ending(text)
    keys: dict[str, str] = {}
    sites: dict[str, Site] = {}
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
                sites[row.name] = Site(dict(keys))
            _add_row(sites[row.name], row)
    if not sites:
        raise source.error("holds no table of impedances", line_at(text))
    users = Counter(_gps(site) for site in sites.values())
    return [station(name, site, source, users[_gps(site)] > 1) for name, site in sites.items()]


def _gps(site: Site) -> tuple[str | None, str | None]:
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


def _add_row(site: Site, row: _Row) -> None:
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


def _impedance(site: Site, row: _Row, period: float) -> float:
    """|Z| in ohm, from Z.mag or else from ρa."""
    rho = row["ares.mag"]
    from_rho = float(abs(units.to_impedance(rho, 0.0, period))) if rho >= 0 else math.nan
    if "z.mag" not in row.cells:
        site.has_curves = True
        if rho < 0:
            row.source.warn("rows with a negative resistivity are left out")
        return from_rho
    size = row["z.mag"] * z_unit(row.cells, row.source)
    if size > 0 and from_rho > 0:
        site.ratios.append(2 * (math.log(from_rho) - math.log(size)))
    return size


def _add_sensors(site: Site, row: _Row, channels: tuple[str, str]) -> None:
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
