"""``mtinv convert``"""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import mtinv
from mtinv.cli import _console, _options
from mtinv.cli._groups import GROUP, Reading
from mtinv.cli._options import Files, UsageError, checking, option, refuse

_OUT = (
    "A .edi, .xml, .csv, .dat (ModEM), .occam (Occam2D) or .emdata (MARE2DEM) file, "
    "or a folder for EDIs. For a model: .toml, .rho (ModEM) or .vtk."
)
_FORMAT = "Whatever the extension: edi, xml, csv, modem, modem2d, occam2d, mare2dem."


def convert(
    files: Files,
    out: Annotated[Path, _options.argument("OUT", _OUT)],
    format: str | None = option("NAME", _FORMAT),
    rotate: float | None = option(
        "DEG", "Turn the x axis to this azimuth: for a profile, the strike."
    ),
    reading: Reading = GROUP,
    periods: list[str] | None = _options.PERIODS,
    sites: list[str] | None = _options.SITES,
    json: bool = _options.JSON,
) -> None:
    """Write stations, or a model, in another format."""
    from mtinv.io import _formats
    from mtinv.io._names import stems
    from mtinv.io._ownership import claim
    from mtinv.io.model_file import MODEL_SUFFIXES

    if out.suffix.lower() in MODEL_SUFFIXES:
        for_stations = ("format", "rotate", *vars(reading))
        refuse(for_stations, f"is for stations, but a {out.suffix} file holds a model")
        _convert_model(files, out, periods, sites)
        return _done(files[0], out, json)
    for_model = "is for a model that is written as .toml, .rho or .vtk, not for stations"
    refuse(("periods", "sites"), for_model)
    is_folder = out.is_dir() or not out.suffix
    if format is None:
        name = "edi" if is_folder else _formats.to_write(out, None)
    else:
        with checking():
            name = _formats.to_write(out, format)
    holds = _formats.WRITERS[name].holds
    if out.is_dir() and holds != _formats.ONE:
        raise UsageError(f"--format {name} writes one file, but {out} is a folder")

    inputs = reading.inputs(files)
    entries = list(inputs.turned(rotate))
    targets = {out: entries} if entries else {}
    if is_folder and holds == _formats.ONE:
        files_of = (out / f"{stem}.{name}" for stem in stems(entries))
        targets = {file: [entry] for file, entry in zip(files_of, entries, strict=True)}
    for target in targets:
        claim.current().check(target)
    strike = rotate if holds == _formats.PROFILE else None
    for target, written in targets.items():
        stations = mtinv.Survey(entry.station for entry in written)
        mtinv.write(stations, target, format=name, strike=strike)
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
    from mtinv.cli._models import survey
    from mtinv.forward.physics import physics_of
    from mtinv.io._ownership import claim
    from mtinv.io.model_file import _read, write_model

    if len(names) > 1:
        raise UsageError(f"a {out.suffix} file holds one model, but {len(names)} are given")
    claim.current().check(out)
    period, site = survey(periods, sites)
    suffix = out.suffix.lower()
    model = _read(names[0], sea_as_cells=suffix != ".toml")
    if suffix != ".toml" and ((suffix == ".vtk" and model.cells()) or physics_of(model).has_grid):
        refuse(("periods", "sites"), f"shapes a new grid, but {names[0]} needs none")
    given: dict[str, Any] = {"periods": period, "sites": site}
    write_model(replace(model, **{k: v for k, v in given.items() if v is not None}), out)
