"""``mtinv convert``"""

from pathlib import Path
from typing import Annotated

import typer

from mtinv.cli import _console
from mtinv.cli._options import Columns, Crs, Files, Json, Positions, Rotate
from mtinv.errors import FileError


def convert(
    files: Files,
    out: Annotated[
        Path,
        typer.Argument(
            metavar="OUT", help="A .edi, .xml, .dat (ModEM) or .csv file; or a folder for EDIs."
        ),
    ],
    rotate: Rotate = None,
    columns: Columns = None,
    positions: Positions = None,
    crs: Crs = None,
    json: Json = False,
) -> None:
    """Write stations in another format."""
    from mtinv.cli._inputs import Inputs
    from mtinv.cli._names import stems
    from mtinv.data import Survey
    from mtinv.io.stations import write

    inputs = Inputs(files, columns, positions, crs)
    entries = list(inputs.turned(rotate))
    targets = {out: entries} if entries else {}
    if out.is_dir() or not out.suffix:
        targets = {
            out / f"{stem}.edi": [e] for stem, e in zip(stems(entries), entries, strict=True)
        }
    sources = {path.resolve() for path in inputs.files}
    for target in targets:
        if target.resolve() in sources:
            raise FileError(target, "is also an input, which would be lost; choose another name")
    for target, written in targets.items():
        write(Survey(entry.station for entry in written), target)
        for entry in written:
            if json:
                _console.emit({"name": entry.station.name, "file": str(target)})
            else:
                _console.say(f"{entry.station.name} → {target}")
    inputs.finish()
