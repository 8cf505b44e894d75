"""``mtinv convert``"""

from pathlib import Path
from typing import Annotated

import typer

from mtinv.cli import _console
from mtinv.cli._options import (
    Columns,
    Crs,
    Files,
    Json,
    Periods,
    Positions,
    Rotate,
    Sites,
    UsageError,
    spare_inputs,
)
from mtinv.errors import FileError


def convert(
    files: Files,
    out: Annotated[
        Path,
        typer.Argument(
            metavar="OUT",
            help="A .edi, .xml, .dat (ModEM) or .csv file, or a folder for EDIs. "
            "For a section: .rho (ModEM) or .vtk.",
        ),
    ],
    rotate: Rotate = None,
    columns: Columns = None,
    positions: Positions = None,
    crs: Crs = None,
    periods: Periods = None,
    sites: Sites = None,
    json: Json = False,
) -> None:
    """Write stations, or a section, in another format."""
    from mtinv.cli._inputs import Inputs
    from mtinv.cli._names import stems
    from mtinv.data import Survey
    from mtinv.io.stations import write

    if out.suffix.lower() in (".rho", ".vtk"):
        _convert_model(files, out, periods, sites)
        return _done(files[0], out, json)
    inputs = Inputs(files, columns, positions, crs)
    entries = list(inputs.turned(rotate))
    targets = {out: entries} if entries else {}
    if out.is_dir() or not out.suffix:
        targets = {
            out / f"{stem}.edi": [e] for stem, e in zip(stems(entries), entries, strict=True)
        }
    spare_inputs(targets, inputs.files)
    for target, written in targets.items():
        write(Survey(entry.station for entry in written), target)
        for entry in written:
            _done(entry.station.name, target, json)
    return inputs.finish()


def _done(name: str, target: Path, json: bool) -> None:
    if json:
        _console.emit({"name": name, "file": str(target)})
    else:
        _console.say(f"{name} → {target}")


def _convert_model(
    names: list[str], out: Path, periods: list[str] | None, sites: list[str] | None
) -> None:
    from mtinv.cli._models import model_and_survey
    from mtinv.earth import GriddedSection, Section
    from mtinv.forward.section import to_grid
    from mtinv.io.model_file import read_model, write_model

    if len(names) > 1:
        raise UsageError(f"a {out.suffix} file holds one model, but {len(names)} are given")
    spare_inputs([out], names)
    model = read_model(names[0])
    if isinstance(model, Section):
        model = to_grid(model, *model_and_survey(names[0], periods, sites)[1:])
    if not isinstance(model, GriddedSection):
        raise FileError(names[0], "is not a section, so it has no grid to write")
    write_model(model, out)
