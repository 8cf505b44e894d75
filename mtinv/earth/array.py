"""An array of sites over a regional 2-D earth, with local bodies that distort its fields."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from mtinv.earth._parts import Part
from mtinv.earth._schema import Angle, Default, Latitude, Longitude, Positive
from mtinv.earth._shapes import Cell
from mtinv.earth.layered import LayeredEarth
from mtinv.earth.model import Model
from mtinv.errors import InputError

_OUTLINE = np.linspace(0, 2 * np.pi, 49)  # the angles of the points that draw a lens


@dataclass(frozen=True)
class Channel(Part):
    """A long conductor, in SI units and degrees. The position is that of its middle.

    Attributes:
        inductive: whether its own inductance holds its current back at short periods.
    """

    latitude: Latitude
    longitude: Longitude
    strike: Angle
    length: Positive
    width: Positive
    depth: Positive
    conductance: Positive
    inductive: bool = False

    def _check(self) -> None:
        if self.inductive and self.width > self.length:
            raise InputError("width must not exceed the length of an inductive channel")


@dataclass(frozen=True)
class Lens(Part):
    """An elliptical patch of the thin top layer, whose charges distort the electric field.

    Attributes:
        length, width: its whole axes, along and across its `strike`, in metres.
        contrast: its resistivity over that of the layer around it.
    """

    latitude: Latitude
    longitude: Longitude
    strike: Angle
    length: Positive
    width: Positive
    contrast: Positive


@dataclass(frozen=True)
class SiteGroup(Part):
    """The regional strike of some places, and their regional tipper if it is not the array's."""

    name: str
    strike: Angle
    tipper: complex | None = None


@dataclass(frozen=True)
class Place(Part):
    """A site, which also serves as the tuple of its name, latitude and longitude."""

    name: str
    latitude: Latitude
    longitude: Longitude
    group: str = ""

    def __getitem__(self, index: int) -> str | float:
        return (self.name, self.latitude, self.longitude)[index]


@dataclass(frozen=True, eq=False)
class ChannelledArray(Model):
    """Ritter's model, which is meant for periods whose skin depth exceeds the bodies' lengths.

    Attributes:
        strike: the regional one, in degrees, of the places that are in no group.
        te, tm: the layered earths that have the regional impedances along and across it.
        tipper: the regional Hz/Hy across strike.
        places: each site's name, latitude and longitude, and the name of its group if it has one.
    """

    strike: Angle
    te: LayeredEarth
    tm: LayeredEarth
    tipper: Annotated[complex, Default(0j)]
    channels: Annotated[tuple[Channel, ...], Default(())]
    places: tuple[Place, ...]
    groups: tuple[SiteGroup, ...] = ()
    lenses: tuple[Lens, ...] = ()

    def _check(self) -> None:
        names = [group.name for group in self.groups]
        for n, name in enumerate(names):
            if not name or name in names[:n]:
                raise InputError(f"groups[{n}].name is {name!r}, but each needs a name of its own")
        for n, place in enumerate(self.places):
            if place.group and place.group not in names:
                raise InputError(f"places[{n}].group is {place.group!r}, but no group is so named")

    def _idle(self) -> dict[str, str]:
        empty = [name for name, sites in self.members().items() if not sites]
        return {"groups": f"a place in the group {empty[0]!r}"} if empty else {}

    def members(self) -> dict[str, list[str]]:
        return {
            group.name: [place.name for place in self.places if place.group == group.name]
            for group in self.groups
        }

    def region(self, place: Place) -> tuple[complex, float]:
        """The regional tipper and strike at a place."""
        for group in self.groups:
            if group.name == place.group:
                return self.tipper if group.tipper is None else group.tipper, group.strike
        return self.tipper, self.strike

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
        for lens in self.lenses:
            east, north = on_map(lens.longitude, lens.latitude)
            ellipse = (lens.length * np.cos(_OUTLINE) + 1j * lens.width * np.sin(_OUTLINE)) / 2
            rim = north + 1j * east + ellipse * np.exp(1j * np.radians(lens.strike))
            corners = np.column_stack([rim.real, rim.imag, np.zeros(rim.size)])
            found.append(Cell("polygon", corners, {"contrast": lens.contrast}))
        return found
