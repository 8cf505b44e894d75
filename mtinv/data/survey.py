"""A set of stations, and where they stand relative to one another."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import overload

from mtinv import _checks
from mtinv._result import Data
from mtinv._types import Floats
from mtinv.data import geometry
from mtinv.data.station import Station
from mtinv.errors import InputError


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Survey(Data, Sequence[Station]):
    """A sequence of stations. They may differ in periods, and may share names."""

    stations: tuple[Station, ...]

    def __init__(self, stations: Station | Iterable[Station]) -> None:
        stations = tuple(stations) if isinstance(stations, Iterable) else (stations,)
        for index, station in enumerate(stations):
            if not isinstance(station, Station):
                kind = type(station).__name__
                raise InputError(f"stations[{index}] is a {kind}, but must be a Station")
        _checks.store(self, stations=stations)

    def __repr__(self) -> str:
        return f"<Survey of {len(self)} stations>"

    def __len__(self) -> int:
        return len(self.stations)

    def __iter__(self) -> Iterator[Station]:
        return iter(self.stations)

    @overload
    def __getitem__(self, key: int | str) -> Station: ...
    @overload
    def __getitem__(self, key: slice) -> "Survey": ...
    def __getitem__(self, key: int | str | slice) -> "Station | Survey":
        """A station by its index or by its name, or a part of the survey."""
        if isinstance(key, slice):
            return Survey(self.stations[key])
        if not isinstance(key, str):
            return self.stations[key]
        found = [station for station in self if station.name == key]
        if len(found) != 1:
            raise KeyError(f"{len(found)} stations are named {key!r}")
        return found[0]

    def rotate(self, angle: float) -> "Survey":
        """The survey with the axes of every station turned clockwise by `angle` degrees."""
        return Survey(station.rotate(angle) for station in self)

    def positions(self) -> Floats:
        """Metres north and east, shape (n, 2); NaN for a station without a position."""
        return geometry.positions(self)

    def line(self, azimuth: float | None = None) -> geometry.Line:
        """The stations on a profile, whose direction comes from them unless `azimuth` is given."""
        return geometry.line(self.positions(), azimuth)
