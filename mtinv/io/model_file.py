"""Earth models as files, and the published ones that come with the package."""

import difflib
import os
from pathlib import Path

from mtinv.earth import GriddedSection, Model
from mtinv.errors import FileError, InputError
from mtinv.io import _toml, _vtk
from mtinv.io._atomic import write_bytes
from mtinv.io._modem import grid
from mtinv.io._source import Source
from mtinv.io.text import read_text

__all__ = ["model_names", "read_model", "write_model"]

MODEL_SUFFIXES = (".rho", ".vtk")

_MAX_BYTES = 100_000_000
_PACKAGE = Path(__file__).parents[1]
# In a wheel the models are inside the package; in a checkout they are beside it.
_SHIPPED = _PACKAGE / "_models" if (_PACKAGE / "_models").is_dir() else _PACKAGE.parent / "models"


def model_names() -> list[str]:
    """The names of the published models, which `read_model` takes in place of a path."""
    return sorted(path.stem for path in _SHIPPED.glob("*.toml"))


def read_model(source: str | os.PathLike[str]) -> Model:
    """The model in a TOML or 2-D ModEM file, or the published one of this name.

    Raises:
        FileError: there is no such model, or it has an unknown key or an impossible value.
    """
    path = _located(source)
    text = read_text(path, limit=_MAX_BYTES)
    if grid.HEADER.match(text) or Path(path).suffix.lower() == ".rho":
        return grid.read(text, Source(path))
    return from_text(text, path)


def model_text(source: str | os.PathLike[str]) -> str:
    """The text of the file that `read_model` would read."""
    return read_text(_located(source), limit=_MAX_BYTES)


def from_text(text: str, path: str | os.PathLike[str]) -> Model:
    """The model in the text of a TOML file. `path` is for messages."""
    from mtinv.io._model import schema

    return schema.build(_toml.parse(text, path), text, path)


def write_model(model: GriddedSection, path: str | os.PathLike[str]) -> None:
    """Write a gridded section as ``.rho`` (ModEM) or ``.vtk``, whole or not at all.

    `mtinv.forward.section.to_grid` makes one of a `Section`.
    """
    if not isinstance(model, GriddedSection):
        raise InputError(f"model is a {type(model).__name__}, but must be a GriddedSection")
    suffix = Path(path).suffix.lower()
    if suffix not in MODEL_SUFFIXES:
        raise FileError(path, "the extension names no format of models; use .rho (ModEM) or .vtk")
    text = grid.text(model, Source(path)) if suffix == ".rho" else _vtk.text(model)
    write_bytes(path, text.encode())


def _located(source: str | os.PathLike[str]) -> str | os.PathLike[str]:
    name = os.fspath(source)
    if os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises where access is denied)
        return source
    bare = name.removeprefix("models/").removesuffix(".toml").lower()
    if bare in model_names():
        return _SHIPPED / f"{bare}.toml"
    if os.path.lexists(name):
        return source
    near = difflib.get_close_matches(bare, model_names(), 1)
    hint = f"did you mean {near[0]}?" if near else "`mtinv models` lists those"
    raise FileError(source, f"no such file, and no published model of that name; {hint}")
