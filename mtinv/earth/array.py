"""An array of sites over a regional 2-D earth, with local bodies that channel its currents."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from mtinv.earth._parts import Part
from mtinv.earth._schema import Angle, Default, Latitude, Longitude, Positive
from mtinv.earth._shapes import Cell
from mtinv.earth.layered import LayeredEarth
from mtinv.earth.model import Model


@dataclass(frozen=True)
class Channel(Part):
    """A long conductor, in SI units and degrees. The position is that of its middle."""

    latitude: Latitude
    longitude: Longitude
    strike: Angle
    length: Positive
    width: Positive
    depth: Positive
    conductance: Positive


@dataclass(frozen=True)
class Place(Part):
    """A site, which also serves as the tuple of its three fields."""

    name: str
    latitude: Latitude
    longitude: Longitude

    def __getitem__(self, index: int) -> str | float:
        return (self.name, self.latitude, self.longitude)[index]


@dataclass(frozen=True, eq=False)
class ChannelledArray(Model):
    """Ritter's model, which is meant for periods whose skin depth exceeds the channels' lengths.

    Attributes:
        strike: the regional one, in degrees.
        te, tm: the layered earths that have the regional impedances along and across it.
        tipper: the regional Hz/Hy across strike.
        places: each site's name, latitude and longitude.
    """

    strike: Angle
    te: LayeredEarth
    tm: LayeredEarth
    tipper: Annotated[complex, Default(0j)]
    channels: Annotated[tuple[Channel, ...], Default(())]
    places: tuple[Place, ...]

    def cells(self) -> list[Cell]:
        """In metres north and east of the first place."""
        from pyproj import Proj

        origin = self.places[0]
        on_map = Proj(proj="aeqd", lat_0=origin.latitude, lon_0=origin.longitude, ellps="WGS84")
        found = []
        for place in self.places:
            east, north = on_map(place.longitude, place.latitude)
            found.append(Cell("point", np.array([[north, east, 0]]), {}))
        for channel in self.channels:
            east, north = on_map(channel.longitude, channel.latitude)
            strike = np.radians(channel.strike)
            half = channel.length / 2 * np.array([np.cos(strike), np.sin(strike), 0])
            ends = np.array([north, east, channel.depth]) + np.array([-half, half])
            found.append(Cell("line", ends, {"conductance": channel.conductance}))
        return found
