"""The stations that a command names. A bad file is reported, and the others go on."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import typer

from mtinv.cli import _console, _options
from mtinv.data import Station
from mtinv.errors import FileError, InputError
from mtinv.io._formats import TABLE, format_of
from mtinv.io._ownership import claim
from mtinv.io.stations import find_files, read_file


@dataclass(frozen=True)
class Entry:
    """A station, its file, and whether it has that file to itself."""

    station: Station
    path: Path
    alone: bool

    @property
    def label(self) -> str:
        return str(self.path) if self.alone else f"{self.path}, station {self.station.name}"


@dataclass
class Inputs:
    """Iterating reads the files in turn.

    Attributes:
        failures: the message of each input that failed.
    """

    names: Sequence[str]
    columns: str | None = None
    positions: Path | None = None
    crs: str | None = None
    failures: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.crs and not self.positions:
            raise _options.UsageError("--crs is the system of --positions, which is not given")
        self._sites = None
        if self.positions:
            from mtinv.io.sites import read_sites

            with _options.checking():
                self._sites = read_sites(self.positions, self.crs)
        self.files = find_files(self.names)
        claim.current().spare(self.files)
        if self.positions:
            self.leave_out(self.positions)
        if self.columns is not None and not any(map(_may_be_table, self.files)):
            raise _options.UsageError("--columns is for tables, but no input is one")

    def leave_out(self, path: Path, *, if_found: bool = False) -> None:
        """Pass over a file among the data that is none; `if_found`, unless it was named."""
        unwanted = path.resolve()
        if not (if_found and unwanted in (Path(name).resolve() for name in self.names)):
            self.files = [f for f in self.files if f.name != path.name or f.resolve() != unwanted]

    def entries(self) -> list[Entry]:
        """All of them. If none can be read, the command ends."""
        found = list(self)
        if not found:
            self.finish()
        return found

    def stations(self) -> list[Station]:
        return [entry.station for entry in self.entries()]

    def __iter__(self) -> Iterator[Entry]:
        if not self.files:
            raise InputError(f"there are no data files in {', '.join(self.names)}")
        for path in self.files:
            try:
                is_table = self.columns is not None and _may_be_table(path)
                survey = read_file(path, columns=self.columns if is_table else None)
            except InputError as error:
                self.fail(
                    str(error if isinstance(error, FileError) else FileError(path, str(error)))
                )
                continue
            if self._sites:
                from mtinv.io.sites import place

                survey = place(survey, self._sites)
            yield from (Entry(station, path, len(survey) == 1) for station in survey)

    def turned(self, azimuth: float | None) -> Iterator[Entry]:
        """The entries with their x axes turned to `azimuth`, if that is given."""
        if azimuth is not None and not np.isfinite(azimuth):
            raise _options.UsageError(f"--rotate is {azimuth}, but must be in degrees")
        for entry in self:
            if azimuth is None:
                yield entry
                continue
            station = entry.station.rotate(azimuth - entry.station.rotation)
            had, has = (np.isfinite(s.z).any(axis=(1, 2)).sum() for s in (entry.station, station))
            if had and not has:
                self.fail(f"{entry.label}: cannot be turned, as the tensor is nowhere whole")
                continue
            if has < had:
                _console.warning(
                    f"{entry.label}: {had - has} periods lack an element, and are lost"
                )
            yield Entry(station, entry.path, entry.alone)

    def fail(self, message: str) -> None:
        self.failures.append(message)
        _console.error(message)

    def finish(self) -> None:
        """End the command with status 1 if any input failed."""
        if self.failures:
            raise typer.Exit(1)


def _may_be_table(path: Path) -> bool:
    try:
        return format_of(path) == TABLE
    except InputError:
        return True  # Reading it will say what is wrong.
