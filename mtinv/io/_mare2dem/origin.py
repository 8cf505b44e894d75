"""The line of a MARE2DEM data file that ties x and y to the globe: zone, origin and strike."""

import math
import re
from typing import NamedTuple

from mtinv.data import Station
from mtinv.io._line.parts import turn_position
from mtinv.io._numbers import number_or_nan, signed_longitude
from mtinv.io._source import Source, quoted
from mtinv.io._station import positions

KEY = "UTM of x,y origin (UTM zone, N, E, 2D strike)"


class Origin(NamedTuple):
    """`zone` is 0 if there is none, and the strike is the azimuth of x in degrees."""

    zone: int = 0
    south: bool = False
    northing: float = 0.0
    easting: float = 0.0
    strike: float = 0.0

    def __str__(self) -> str:
        place = f"{self.zone} {'S' if self.south else 'N'} {self.northing:.2f} {self.easting:.2f}"
        return f"{KEY}: {place} {self.strike:z.12g}"

    def degrees(self, x: list[float], y: list[float]) -> list[tuple[float, float]]:
        """The latitude and longitude of each position; NaN without a zone."""
        nowhere = (math.nan, math.nan)
        if not self.zone:
            return [nowhere] * len(x)
        projection = positions.utm(self.zone, south=self.south)
        found = []
        for position in zip(x, y, strict=True):
            north, east = turn_position(*position, -self.strike)
            place = projection(self.easting + east, self.northing + north, inverse=True)
            found.append((place[1], place[0]) if math.isfinite(sum(place)) else nowhere)
        return found


def parse(value: str, source: Source, line: int) -> Origin:
    """From ``54 S 6657000 378000 7``, or from the three numbers of older files."""
    found = re.fullmatch(r"(?:(\d{1,2}) *([a-z])(?![a-z]))?(.*)", value, re.I | re.A)
    values = list(map(number_or_nan, found[3].replace(",", " ").split())) if found else []
    if not found or len(values) != 3 or math.isnan(sum(values)):
        if value:
            source.warn(f"the origin and strike {quoted(value)} are not understood", line)
        return Origin()
    northing, easting, strike = values
    zone, letter = int(found[1] or 0), (found[2] or "N").upper()
    if not (northing or easting):
        return Origin(strike=strike)
    low, high = positions.EASTINGS
    if not low <= easting <= high and low <= northing <= high:
        source.warn("the origin has its easting first, against its title, and is read so", line)
        northing, easting = easting, northing
    if not positions.is_utm(zone, easting, northing):
        source.warn(f"the origin {quoted(value)} is no UTM position, and is left out", line)
        return Origin(strike=strike)
    # S is the hemisphere. The letters before N are bands of latitude, all in the south.
    return Origin(zone, letter == "S" or letter < "N", northing, easting, strike)


def of(sites: list[Station]) -> tuple[Origin, list[float]]:
    """The origin of sites on a line, and the x that puts each where it stands."""
    first, strike = sites[0], float(sites[0].rotation[0])
    if not all(math.isfinite(site.latitude + site.longitude) for site in sites):
        return Origin(strike=strike), [0.0] * len(sites)
    zone = int((signed_longitude(first.longitude) + 180) // 6) % 60 + 1
    projection = positions.utm(zone, south=first.latitude < 0)
    places = [projection(site.longitude, site.latitude) for site in sites]
    if not all(math.isfinite(sum(place)) for place in places):
        return Origin(strike=strike), [0.0] * len(sites)
    north, east = turn_position(0, first.y, -strike)
    origin = Origin(zone, first.latitude < 0, places[0][1] - north, places[0][0] - east, strike)
    along = [turn_position(n - origin.northing, e - origin.easting, strike)[0] for e, n in places]
    return origin, along
