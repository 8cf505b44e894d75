"""Positions on the globe as station files state them: distances, datums and UTM."""

import math
import re
from functools import cache
from typing import Any

from mtinv.io._numbers import alphanumeric
from mtinv.io._source import Source, quoted

Position = tuple[float, float]
"""Latitude and longitude in degrees."""

SAME_PLACE = 150.0
"""Metres. It covers the spread of a site's sensors, and positions rounded to 0.001°."""

EASTINGS = (100e3, 900e3)
"""Metres. No zone of UTM reaches beyond these."""

_SEMI_MAJOR_AXIS = 6_378_137.0  # WGS 84, in metres.
_ECCENTRICITY_SQUARED = 6.694_379_99e-3
# Datums that are within a few metres of WGS 84, and the words for none.
_LIKE_WGS84 = re.compile(r"|none|unknown|.*(wgs|worldgeodeticsystem)(19)?84.*|(epsg)?4326"
                         r"|(nad(19)?83|gda|etrs|itrf|sirgas|nzgd2000|cgcs).*")  # fmt: skip


def metres_per_degree(latitude: float) -> tuple[float, float]:
    """The lengths of a degree of latitude and of longitude on WGS 84."""
    angle = math.radians(latitude)
    flattened = 1 - _ECCENTRICITY_SQUARED * math.sin(angle) ** 2
    across = math.radians(_SEMI_MAJOR_AXIS) / math.sqrt(flattened)
    return across * (1 - _ECCENTRICITY_SQUARED) / flattened, across * math.cos(angle)


def moved(start: Position, north: float, east: float) -> Position:
    """The position that lies some metres north and east of another, over a short way."""
    along, across = metres_per_degree(start[0])
    return start[0] + north / along, math.remainder(start[1] + east / across, 360)


def distance(first: Position, second: Position) -> float:
    """Metres between two positions; only rough over a long way."""
    along, across = metres_per_degree((first[0] + second[0]) / 2)
    east = math.remainder(second[1] - first[1], 360)
    return math.hypot((second[0] - first[0]) * along, east * across)


def is_utm(zone: int, east: float, north: float) -> bool:
    return 1 <= zone <= 60 and EASTINGS[0] <= east <= EASTINGS[1] and 0 <= north <= 1e7


@cache
def utm(zone: int, *, south: bool) -> Any:
    """The projection from longitude and latitude on WGS 84 to easting and northing."""
    from pyproj import Proj

    return Proj(proj="utm", zone=zone, south=south, ellps="WGS84")


def warn_of_two(source: Source, used: tuple[str, Position], other: tuple[str, Position]) -> None:
    """Name two positions that disagree, each after the fields that give it."""
    first, second = (f"{name} ({at[0]:.6f}°, {at[1]:.6f}°)" for name, at in (used, other))
    apart = distance(used[1], other[1]) / 1000
    source.warn(f"the positions {first} and {second} are {apart:.1f} km apart; the first is used")


def is_like_wgs84(datum: str) -> bool:
    return bool(_LIKE_WGS84.fullmatch(alphanumeric(datum[:80])))


def check_datum(datum: str, source: Source) -> None:
    if not is_like_wgs84(datum):
        source.warn(f"the position is on the datum {quoted(datum)}, but is taken as on WGS 84")
