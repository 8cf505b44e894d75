"""From what a Zonge AVG file says about one receiver to its station."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from mtinv import units
from mtinv.data import Station
from mtinv.io._numbers import FOOT, impedance_unit, number, required
from mtinv.io._source import Source, listed, quoted
from mtinv.io._station import frames, positions
from mtinv.io._station.draft import TIPPER, Draft, Entry
from mtinv.io._station.positions import EASTINGS, Position

_CENTRE = re.compile(r"([^:]*):([^:]*):\s*([^\s:]+)\s*(m|ft)?", re.I)
_ZONE = re.compile(r"(\d\d?)\s*[A-Z]?", re.I)
_SAME_RHO = 0.05  # ln of the ratio of two ρa that rounding can explain.


@dataclass
class Site:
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


def z_unit(keys: Mapping[str, str], source: Source) -> float:
    """The unit of Z.mag in ohm."""
    unit = f"{keys.get('unit.e', 'uV/m')}/{keys.get('unit.b', 'nT')}"
    # A controlled source gives both fields for one ampere.
    is_field_unit = re.fullmatch(r"nv/am/pt/a|nv/m/pt|[uµμ]v/am/nt/a", unit.lower())
    scale = units.FIELD_UNIT if is_field_unit else impedance_unit(unit)
    if scale is None:
        raise source.error(f"the unit of Z, {quoted(unit)}, is not known")
    return scale


def station(name: str, site: Site, source: Source, shares_gps: bool) -> Station:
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


def _orient(draft: Draft, site: Site) -> None:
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
    hx = site.azimuths.get("hx", heading)
    hy = site.azimuths.get("hy", hx + (-90 if upward else 90))
    draft.from_sensors((hx, hy), (site.azimuths.get("ex", hx), site.azimuths.get("ey", hy)))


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
