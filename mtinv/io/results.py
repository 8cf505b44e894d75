"""Results as NetCDF files, which xarray opens and, where they hold samples, ArviZ."""

import os
from typing import Any

from mtinv._result import Result, view_of
from mtinv._version import __version__
from mtinv.errors import FileError, InputError
from mtinv.io._atomic import write_bytes
from mtinv.io._result import layout, netcdf, views
from mtinv.io.text import read_bytes

__all__ = ["FORMAT_VERSION", "load", "save"]

FORMAT_VERSION = 1
_MAX_BYTES = 4_000_000_000


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Write a result with its data, settings and seed. The file appears whole or not at all."""
    write_bytes(path, to_bytes(result))


def load(path: str | os.PathLike[str]) -> Any:
    """The result that `save` or the command line wrote.

    Raises:
        FileError: the file is not a result, is damaged, or is in a newer format.
    """
    return from_bytes(read_bytes(path, limit=_MAX_BYTES), path)[0]


def to_bytes(result: Result) -> bytes:
    """The content of a result's file."""
    view = view_of(result)
    root = layout.to_group(result)
    view.add_to_file(root)
    root.attributes |= {"format_version": FORMAT_VERSION, "mtinv_version": __version__}
    return netcdf.encode(root)


def from_bytes(content: bytes, path: str | os.PathLike[str]) -> tuple[Any, str]:
    """The result in a file's content, and the version of mtinv that made it."""
    try:
        root = netcdf.decode(content, without=views.POSTERIOR)
    except (OSError, KeyError, ValueError, RuntimeError):
        raise FileError(path, "is not a NetCDF-4 file, or is damaged") from None
    version, maker = (root.attributes.get(key) for key in ("format_version", "mtinv_version"))
    if not isinstance(version, int) or maker is None:
        raise FileError(path, "is a NetCDF file, but not a result of mtinv")
    if version > FORMAT_VERSION:
        raise FileError(
            path, f"has format {version}, but this mtinv reads up to {FORMAT_VERSION}; upgrade it"
        )
    try:
        return view_of(layout.from_group(root)).restored(path), str(maker)
    except (KeyError, TypeError, InputError) as error:
        raise FileError(path, f"is a damaged result: {error}") from None
