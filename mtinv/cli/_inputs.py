"""The stations that a command names. A bad file is reported, and the others go on."""

from pathlib import Path
from typing import Any

import typer

from mtinv.cli import _console, _options
from mtinv.data import Station
from mtinv.io import _inputs
from mtinv.io._inputs import Entry
from mtinv.io._ownership import claim


class Inputs(_inputs.Inputs):
    _refusal = _options.UsageError

    def __post_init__(self) -> None:
        super().__post_init__()
        claim.current().spare(self.files)

    def _read_sites(self, path: Path) -> Any:
        with _options.checking():
            return super()._read_sites(path)

    def entries(self) -> list[Entry]:
        """All of them. If none can be read, the command ends."""
        found = list(self)
        if not found:
            self.finish()
        return found

    def stations(self) -> list[Station]:
        return [entry.station for entry in self.entries()]

    def fail(self, message: str) -> None:
        super().fail(message)
        _console.error(message)

    def finish(self) -> None:
        """End the command with status 1 if any input failed."""
        if self.failures:
            raise typer.Exit(1)
