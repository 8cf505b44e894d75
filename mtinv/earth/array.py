"""An array of sites over a regional 2-D earth, with local bodies that channel its currents."""

from dataclasses import dataclass

from mtinv.earth.layered import LayeredEarth
from mtinv.earth.model import Model


@dataclass(frozen=True)
class Channel:
    """A long conductor, in SI units and degrees. The position is that of its middle."""

    latitude: float
    longitude: float
    strike: float
    length: float
    width: float
    depth: float
    conductance: float


@dataclass(frozen=True, eq=False)
class ChannelledArray(Model):
    """Ritter's model, which is meant for periods whose skin depth exceeds the channels' lengths.

    Attributes:
        strike: the regional one, in degrees.
        te, tm: the layered earths that have the regional impedances along and across it.
        tipper: the regional Hz/Hy across strike.
        places: each site's name, latitude and longitude.
    """

    strike: float
    te: LayeredEarth
    tm: LayeredEarth
    tipper: complex
    channels: tuple[Channel, ...]
    places: tuple[tuple[str, float, float], ...]
