"""Earth models as files, and the published ones that come with the package."""

import difflib
import os
import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from mtinv import _published
from mtinv.earth import GriddedSection, Model
from mtinv.earth._text import as_text
from mtinv.earth.volume import GriddedVolume
from mtinv.errors import FileError, collecting_warnings, warn
from mtinv.forward.physics import physics_of
from mtinv.io import _formats, _model, _toml, _vtk
from mtinv.io._atomic import write_bytes
from mtinv.io._finding import last_model
from mtinv.io._modem import grid, volume
from mtinv.io._source import Source
from mtinv.io.text import read_text

__all__ = ["model_names", "read_model", "write_model"]

MODEL_SUFFIXES = (".toml", ".rho", ".ws", ".vtk")

_MAX_BYTES = 400_000_000
_THREE_D = re.compile(r"\s*+[^\d\n].*\n\s*\d+([ \t,]+\d+){3}[ \t,]*(LOG\w+|LINEAR)? *([!#].*)?\n")
# By the type of grid, and whether the file is VTK rather than ModEM's.
_GRID_WRITERS: dict[tuple[type, bool], Callable[[Any, Source], str]] = {
    (GriddedSection, False): grid.text,
    (GriddedSection, True): _vtk.of_section,
    (GriddedVolume, False): volume.text,
    (GriddedVolume, True): _vtk.of_volume,
}


def model_names() -> list[str]:
    """The names of the published models, which `read_model` takes in place of a path."""
    return sorted(path.stem for path in _published.FOLDER.glob("*.toml"))


def read_model(source: str | os.PathLike[str]) -> Model:
    """The model in a file, or the published one of this name.

    The file may be TOML, a 2-D or 3-D model of ModEM, an iteration or startup file of Occam2D, or
    a .resistivity file of MARE2DEM. The folder of a run of those two gives its last model.

    Raises:
        FileError: there is no such model, or it has an unknown key or an impossible value.
    """
    return _read(source, sea_as_cells=False)


def _read(source: str | os.PathLike[str], *, sea_as_cells: bool) -> Model:
    """With `sea_as_cells`, another program's model is gridded from the sea's surface down."""
    path = _located(source)
    kind, text = _formats.identify(path, _MAX_BYTES)
    if text is not None and not text.strip():
        raise FileError(path, "is empty")
    if text is not None and kind in (_formats.TABLE, "modem-model"):
        # Without the word for its scale, a model of ModEM begins as a table might.
        if _THREE_D.match(text):
            kind = "modem-3d-model"
        elif grid.HEADER.match(text) or kind == "modem-model":
            return grid.read(text, Source(path))
        elif "=" in text:
            kind = "toml"
    if text is None or kind == _formats.TABLE or _formats.FORMATS[kind].holds != _formats.MODEL:
        raise _formats.refusal(kind, path, wanted="a model")
    if kind == "toml":
        return from_text(text, path)
    read = resolve_name(f"mtinv.io.{_formats.FORMATS[kind].reader}")
    with Source(path).blamed():
        return read(text, Source(path), sea_as_cells=sea_as_cells)


def model_text(source: str | os.PathLike[str]) -> str:
    """The text of the file that `read_model` would read; or, if that names another file, a text
    that holds all the numbers."""
    path = _located(source)
    text = read_text(path, limit=_MAX_BYTES)
    # Other programs' models are no TOML, and reading the model has given its warnings.
    with suppress(FileError), collecting_warnings():
        if _model.names_a_file(_toml.parse(text, path)):
            return as_text(from_text(text, path))
    return text


def from_text(text: str, path: str | os.PathLike[str]) -> Model:
    """The model in the text of a TOML file. `path` is for messages."""
    return _model.build(_toml.parse(text, path), text, path)


def write_model(model: Model, path: str | os.PathLike[str]) -> None:
    """Write a model, whole or not at all, in the format that the extension of `path` names.

    ``.toml`` holds any model with its free numbers, and ``.vtk`` any model's shapes. ``.rho``
    (ModEM) holds a gridded volume; or layers or a section, on a grid that is made for the model's
    periods and sites.
    """
    physics, suffix = physics_of(model), Path(path).suffix.lower()
    if suffix not in MODEL_SUFFIXES:
        cause = "the extension names no format of models; use .toml, .rho (ModEM) or .vtk"
        raise FileError(path, cause)
    if suffix == ".toml":
        text = f"# Written by mtinv.\n{as_text(model)}"
    elif suffix == ".vtk" and (cells := model.cells()):
        text = _vtk.of_cells(cells)
    else:
        gridded = physics.grid()
        text = _GRID_WRITERS[type(gridded), suffix == ".vtk"](gridded, Source(path))
    write_bytes(path, text.encode())


def _located(source: str | os.PathLike[str]) -> str | os.PathLike[str]:
    name = os.fspath(source)
    if os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises where access is denied)
        return source
    bare = name.removeprefix("models/").removesuffix(".toml").lower()
    if bare in model_names():
        return _published.FOLDER / f"{bare}.toml"
    if os.path.isdir(name) and (last := last_model(Path(name))):  # noqa: PTH112
        warn(f"{name}: is the folder of a run, whose last model is read: {last.name}")
        return last
    if os.path.lexists(name):
        return source
    near = difflib.get_close_matches(bare, model_names(), 1)
    hint = f"did you mean {near[0]}?" if near else "`mtinv models` lists those"
    raise FileError(source, f"no such file, and no published model of that name; {hint}")
