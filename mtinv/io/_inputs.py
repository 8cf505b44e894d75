"""The stations of many files. A bad file is noted, and the others go on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from mtinv import io
from mtinv._interface import option
from mtinv.data import Station
from mtinv.errors import FileError, InputError, warn
from mtinv.io._formats import may_be_table
from mtinv.io._station.frames import count_with_data

NO_FILE = Path()  # the path of a station that was given in memory


@dataclass(frozen=True)
class Entry:
    """A station, its file, and whether it has that file to itself."""

    station: Station
    path: Path = NO_FILE
    alone: bool = False

    @property
    def label(self) -> str:
        if self.path == NO_FILE:
            return self.station.name
        return str(self.path) if self.alone else f"{self.path}, station {self.station.name}"


@dataclass
class Inputs:
    """Iterating reads the files in turn.

    Attributes:
        names: of files, folders and patterns.
        failures: the message of each input that failed.
        given: stations that are in memory already. They come before any file's.
    """

    names: Sequence[str]
    columns: str | None = None
    positions: Path | None = None
    crs: str | None = None
    failures: list[str] = field(default_factory=list)
    given: Sequence[Station] = ()

    _refusal: ClassVar[type[InputError]] = InputError

    def __post_init__(self) -> None:
        if self.crs and not self.positions:
            cause = f"is the system of {option('positions')}, which is not given"
            raise self._refusal(f"{option('crs')} {cause}")
        self._sites = self._read_sites(self.positions) if self.positions else None
        self.files = io.stations.find_files(self.names)
        if self.positions:
            self.leave_out(self.positions)
        if self.columns is not None and not any(map(may_be_table, self.files)):
            raise self._refusal(f"{option('columns')} is for tables, but no input is one")

    def _read_sites(self, path: Path) -> Any:
        return io.sites.read_sites(path, self.crs)

    def leave_out(self, path: Path, *, if_found: bool = False) -> None:
        """Pass over a file among the data that is none; `if_found`, unless it was named."""
        unwanted = path.resolve()
        if not (if_found and unwanted in (Path(name).resolve() for name in self.names)):
            self.files = [f for f in self.files if f.name != path.name or f.resolve() != unwanted]

    def __iter__(self) -> Iterator[Entry]:
        if not (self.files or self.given):
            raise InputError(f"there are no data files in {', '.join(self.names) or 'the input'}")
        yield from map(Entry, self._placed(self.given))
        for path in self.files:
            columns = self.columns if self.columns is not None and may_be_table(path) else None
            try:
                survey = io.stations.read_file(path, columns=columns)
            except FileError as error:
                self.fail(str(error))
            except InputError as error:
                self.fail(f"{path}: {error}")
            else:
                yield from (Entry(each, path, len(survey) == 1) for each in self._placed(survey))

    def _placed(self, stations: Sequence[Station]) -> Sequence[Station]:
        return io.sites.place(stations, self._sites) if self._sites and stations else stations

    def turned(self, azimuth: float | None) -> Iterator[Entry]:
        """The entries with their x axes turned to `azimuth`, if that is given."""
        if azimuth is None:
            yield from self
            return
        if not np.isfinite(azimuth):
            raise self._refusal(f"{option('rotate')} is {azimuth}, but must be in degrees")
        for entry in self:
            station = entry.station.rotate(azimuth - entry.station.rotation)
            had = count_with_data(entry.station.z)
            has = count_with_data(station.z)
            if had and not has:
                self.fail(f"{entry.label}: cannot be turned, as the tensor is nowhere whole")
                continue
            if has < had:
                warn(f"{entry.label}: {had - has} periods lack an element, and are lost")
            yield Entry(station, entry.path, entry.alone)

    def fail(self, message: str) -> None:
        self.failures.append(message)
