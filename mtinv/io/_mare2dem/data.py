"""MARE2DEM's data and response files.

Its magnetotelluric data have our axes, exp(+iωt) and impedances in ohm, and its tipper is our B.
The file's phase convention is that of controlled sources alone.
"""

import math
import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv.data import Station, Survey
from mtinv.data._elevations import without_placeholders
from mtinv.data.transect import MODES, Transect
from mtinv.io import _listed
from mtinv.io._line import laying, parts
from mtinv.io._line.parts import AMPLITUDE, IMAGINARY, LOG_RHO, PHASE, REAL, RHO, XX, XY, YX, YY, ZY
from mtinv.io._listed import Lines, Rows
from mtinv.io._numbers import number_or_nan, required, signed_longitude
from mtinv.io._source import Source, quoted
from mtinv.io._station import extras, positions

TYPES = {
    101: (XX, RHO), 102: (XX, PHASE), 103: (XY, RHO), 104: (XY, PHASE),
    105: (YX, RHO), 106: (YX, PHASE), 107: (YY, RHO), 108: (YY, PHASE),
    111: (XX, REAL), 112: (XX, IMAGINARY), 113: (XY, REAL), 114: (XY, IMAGINARY),
    115: (YX, REAL), 116: (YX, IMAGINARY), 117: (YY, REAL), 118: (YY, IMAGINARY),
    121: (XX, LOG_RHO), 123: (XY, LOG_RHO), 125: (YX, LOG_RHO), 127: (YY, LOG_RHO),
    133: (ZY, REAL), 134: (ZY, IMAGINARY), 135: (ZY, AMPLITUDE), 136: (ZY, PHASE),
}  # fmt: skip

_OTHER_TYPES = {"CSEM data": (1, 99), "raw fields": (151, 166), "DC data": (201, 202)}
_OTHER_SECTIONS = re.compile(r"csem|\bdc\b|transmitter|^phase|^reciprocity")
_LONGEST_NAME = 40  # Characters, well within the field that MARE2DEM keeps for a name.
# A receiver's columns before its name, in the versions that have fewer than the newest.
_COLUMNS = ("x", "y", "z", "theta", "alpha", "beta", "length", "static")
_OLDER_COLUMNS = {"2.0": _COLUMNS[:6], "2.1": (*_COLUMNS[:6], "static")}

_ORIGIN = "UTM of x,y origin (UTM zone, N, E, 2D strike)"


class _Origin(NamedTuple):
    """What ties x and y to the globe. `zone` is 0 if nothing does; `strike` is x's azimuth."""

    zone: int = 0
    south: bool = False
    northing: float = 0.0
    easting: float = 0.0
    strike: float = 0.0

    def __str__(self) -> str:
        place = f"{self.zone} {'S' if self.south else 'N'} {self.northing:.2f} {self.easting:.2f}"
        return f"{_ORIGIN}: {place} {self.strike:z.12g}"

    def degrees(self, x: float, y: float) -> dict[str, Any]:
        """The latitude and longitude of a position, if the origin tells them."""
        if not self.zone:
            return {}
        north, east = parts.turn_position(x, y, -self.strike)
        projection = positions.utm(self.zone, south=self.south)
        longitude, latitude = projection(self.easting + east, self.northing + north, inverse=True)
        is_known = math.isfinite(latitude + longitude)
        return {"latitude": latitude, "longitude": longitude} if is_known else {}


class _Receiver(NamedTuple):
    """Metres, with z down, and degrees: `theta` turns it, and `alpha` and `beta` tilt it."""

    name: str
    x: float
    y: float
    z: float
    theta: float
    alpha: float
    beta: float
    length: float = 0.0
    static: float = 0.0


@dataclass
class _Content:
    version: str = ""
    is_response: bool = False
    place: _Origin = field(default_factory=_Origin)
    frequencies: list[float] = field(default_factory=list)
    receivers: list[_Receiver] = field(default_factory=list)
    rows: Rows = field(default_factory=list)


def read(text: str, source: Source) -> list[Station]:
    """The stations stay in the frame of strike. Of a response file, they hold the response."""
    source.check_ending(text)
    file = _content(Lines(text, source, "!%"))
    by_site = _parts(file, source)
    used = [receiver for receiver, own in zip(file.receivers, by_site, strict=True) if own]
    _warn_of_receivers(used, source)
    has_heights = any(receiver.z for receiver in file.receivers)
    ours = file.is_response or bool(re.search(r"^! mtinv ", text[:500], re.M))
    strike = file.place.strike
    stations = []
    for receiver, own in zip(file.receivers, by_site, strict=True):
        if site := parts.station(receiver.name, own, receiver.y, strike, source, ours=ours):
            place = file.place.degrees(receiver.x, receiver.y)
            place["elevation"] = 0 - receiver.z if has_heights else math.nan
            place["tilt"] = 0.0 if _is_askew(receiver) else receiver.beta
            stations.append(replace(site, rotation=site.rotation + receiver.theta, **place))
    if stations and file.is_response:
        source.warn("the model's response is read, not the data beside it")
    return stations


def _content(lines: Lines) -> _Content:
    file, source = _Content(), lines.source
    while lines:
        if ":" not in lines.peek():
            lines.end("the rows")
        key, value = lines.setting("a heading")
        if key == "format":
            file.version = value.rpartition("_")[2]
            file.is_response = value.lower().startswith("emresp")
        elif key.startswith(("utm", "origin")):
            file.place = _read_origin(value, source, lines.at)
        elif key == "# mt frequencies":
            size = lines.count(value, "frequencies", _checks.MAX_PERIODS, least=0)
            file.frequencies = lines.numbers(size, "the frequencies", positive=True).tolist()
        elif key == "# mt receivers":
            size = lines.count(value, "receivers", _checks.MAX_SITES, least=0)
            file.receivers = [_receiver(lines, file.version, at + 1) for at in range(size)]
        elif key == "mt receiver names":
            file.receivers = [r._replace(name=lines.take("the names")) for r in file.receivers]
        elif key == "# data":
            size = lines.count(value, "data", _listed.MAX_ROWS)
            file.rows += lines.rows(size, f"the {size} data", 8 if file.is_response else 6)
        else:
            if not _OTHER_SECTIONS.search(key):
                source.warn(f"{quoted(key)} is not known, and is left out", lines.at)
            while lines and ":" not in lines.peek():
                lines.take(key)
    if not file.rows:
        raise lines.error("has no '# Data:' block; is it cut off?")
    return file


def _receiver(lines: Lines, version: str, place: int) -> _Receiver:
    columns = _OLDER_COLUMNS.get(version, _COLUMNS)
    words = re.split(r"[\s,]+", lines.take("the receivers"), maxsplit=len(columns))
    if len(words) < len(columns):
        raise lines.error(f"a receiver has {len(words)} columns, but needs {len(columns)}")
    values = {
        key: required(word, lines.source, f"a receiver's {key}", lines.at)
        for key, word in zip(columns, words, strict=False)
    }
    return _Receiver("".join(words[len(columns) :]).strip("\"'") or str(place), **values)


def _parts(file: _Content, source: Source) -> list[list[parts.Part]]:
    """The real data of each receiver."""
    by_site: list[list[parts.Part]] = [[] for _ in file.receivers]
    for (kind, frequency, magnetic, site, value, error, *more), line in file.rows:
        if kind not in TYPES:
            names = (name for name, (low, high) in _OTHER_TYPES.items() if low <= kind <= high)
            source.warn(f"{next(names, f'data of type {kind:g}')} are left out", line)
            continue
        own = by_site[_listed.index(site, "receiver", len(by_site), source, line)]
        at = _listed.index(frequency, "frequency", len(file.frequencies), source, line)
        if magnetic > 0 and magnetic != site:
            source.warn("some data have another receiver's magnetic field, taken as local", line)
        value = more[0] if file.is_response else value
        own.append(parts.Part(1 / file.frequencies[at], *TYPES[int(kind)], value, error, line))
    return by_site


def _is_askew(receiver: _Receiver) -> bool:
    """Whether it is tilted otherwise than along the profile."""
    return bool(receiver.alpha or (receiver.beta and receiver.theta) or abs(receiver.beta) > 90)


def _warn_of_receivers(receivers: list[_Receiver], source: Source) -> None:
    if askew := sum(map(_is_askew, receivers)):
        source.warn(f"{askew} receivers are tilted out of the profile's plane, but taken as level")
    if tilts := [abs(r.beta) for r in receivers if r.beta and not _is_askew(r)]:
        source.warn(
            f"{len(tilts)} receivers are tilted, by up to {max(tilts):g}°; invert2d allows for "
            "that, but all else takes them as level"
        )
    if lengths := [receiver.length for receiver in receivers if receiver.length]:
        source.warn(f"dipoles of up to {max(lengths):g} m are taken as points")
    if shifted := sum(receiver.static != 0 for receiver in receivers):
        source.warn(
            f"static shifts are to be solved for at {shifted} receivers; "
            f"invert2d does that, at all sites, only with {option('static_shift', True)}"
        )


def text(survey: Survey, target: Source, strike: float | None) -> str:
    """The data as log10 ρa, phase and tipper."""
    sites = laying.on_a_line(survey, "MARE2DEM", _LONGEST_NAME, strike, target)
    frequencies, rows = laying.rows(sites, TYPES, target)
    place, along = _origin_of(sites)
    lines = [
        "Format:  EMData_2.2",
        f"! {extras.PROGRAM}",
        str(place),
        f"# MT Frequencies: {len(frequencies)}",
        *(f"{frequency:.12g}" for frequency in frequencies),
        f"# MT Receivers: {len(sites)}",
        "! X Y Z Theta Alpha Beta Length SolveStatic Name",
        *(
            f"{x:z.2f} {site.y:.12g} {z:z.12g} 0 0 {site.tilt:z.12g} 0 0 {site.name}"
            for site, x, z in zip(sites, along, _depths(sites, target), strict=True)
        ),
        f"# Data: {len(rows)}",
        "! Type Freq# Tx# Rx# Data StdErr",
        *(
            f"{code:6} {frequency:5} {site:5} {site:5} {value:19.11e} {error:18.11e}"
            for site, frequency, code, value, error in rows
        ),
    ]
    return "\n".join([*lines, ""])


def _depths(sites: list[Station], target: Source) -> list[float]:
    """Metres below sea level; all 0 if no elevation is known. A lone 0 may mean unknown."""
    y = np.array([site.y for site in sites])
    transect = Transect.of(sites, y, sites[0].rotation[0], dict.fromkeys(MODES, 1.0))
    surveyed = any(math.isfinite(site.latitude) for site in sites)
    elevation = without_placeholders(transect, surveyed=surveyed).elevation
    known = np.isfinite(elevation)
    if not known.any():
        return [0.0] * len(sites)
    if not known.all():
        target.warn(f"{(~known).sum()} sites have no elevation, and get that of their neighbours")
    filled = np.where(known, elevation, np.interp(y, y[known], elevation[known]))
    return [-float(height) for height in filled]


def _read_origin(value: str, source: Source, line: int) -> _Origin:
    """From ``54 S 6657000 378000 7``, or from the three numbers of older files."""
    found = re.fullmatch(r"(?:(\d{1,2}) *([a-z])(?![a-z]))?(.*)", value, re.I | re.A)
    values = list(map(number_or_nan, found[3].replace(",", " ").split())) if found else []
    if not found or len(values) != 3 or math.isnan(sum(values)):
        if value:
            source.warn(f"the origin and strike {quoted(value)} are not understood", line)
        return _Origin()
    northing, easting, strike = values
    zone, letter = int(found[1] or 0), (found[2] or "N").upper()
    if not (northing or easting):
        return _Origin(strike=strike)
    low, high = positions.EASTINGS
    if not low <= easting <= high and low <= northing <= high:
        source.warn("the origin has its easting first, against its title, and is read so", line)
        northing, easting = easting, northing
    if not positions.is_utm(zone, easting, northing):
        source.warn(f"the origin {quoted(value)} is no UTM position, and is left out", line)
        return _Origin(strike=strike)
    # S is the hemisphere. The letters before N are bands of latitude, all in the south.
    return _Origin(zone, letter == "S" or letter < "N", northing, easting, strike)


def _origin_of(sites: list[Station]) -> tuple[_Origin, list[float]]:
    """The origin of sites on a line, and the x that puts each where it stands."""
    first, strike = sites[0], float(sites[0].rotation[0])
    if not all(math.isfinite(site.latitude + site.longitude) for site in sites):
        return _Origin(strike=strike), [0.0] * len(sites)
    zone = int((signed_longitude(first.longitude) + 180) // 6) % 60 + 1
    projection = positions.utm(zone, south=first.latitude < 0)
    places = [projection(site.longitude, site.latitude) for site in sites]
    if not all(math.isfinite(sum(place)) for place in places):
        return _Origin(strike=strike), [0.0] * len(sites)
    north, east = parts.turn_position(0, first.y, -strike)
    origin = _Origin(zone, first.latitude < 0, places[0][1] - north, places[0][0] - east, strike)
    offsets = [(north - origin.northing, east - origin.easting) for east, north in places]
    return origin, [parts.turn_position(*offset, strike)[0] for offset in offsets]
