"""Model files of the kind ``array``."""

from typing import Annotated

import numpy as np
from pydantic import Field

from mtinv.earth import LayeredEarth, Model
from mtinv.earth.array import Channel, ChannelledArray
from mtinv.io._model.entries import Entry, Finite, ModelEntry, Positive

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-360, le=360)]


class CurveEntry(Entry):
    resistivity: list[Positive]
    thickness: list[Positive] = Field(default_factory=list)

    def earth(self) -> LayeredEarth:
        return LayeredEarth(np.array(self.resistivity), np.array(self.thickness))


class PlaceEntry(Entry):
    name: str
    latitude: Latitude
    longitude: Longitude


class ChannelEntry(Entry):
    latitude: Latitude
    longitude: Longitude
    strike: Finite
    length: Positive
    width: Positive
    depth: Positive
    conductance: Positive


class ArrayEntry(ModelEntry):
    strike: Finite
    te: CurveEntry
    tm: CurveEntry
    tipper: Annotated[list[Finite], Field(min_length=2, max_length=2)] = Field(
        default_factory=lambda: [0.0, 0.0]
    )
    channels: list[ChannelEntry] = Field(default_factory=list)
    places: list[PlaceEntry]

    def model(self) -> Model:
        return ChannelledArray(
            self.strike,
            self.te.earth(),
            self.tm.earth(),
            complex(*self.tipper),
            tuple(Channel(**channel.model_dump()) for channel in self.channels),
            tuple((place.name, place.latitude, place.longitude) for place in self.places),
            **self.common(),
        )
