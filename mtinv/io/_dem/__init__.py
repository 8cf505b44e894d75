"""Grids of elevations: columns of numbers, ESRI's ASCII grids, and NetCDF."""

from pathlib import Path

from mtinv.io._dem import columns, esri, netcdf
from mtinv.io._dem.grid import ElevationGrid
from mtinv.io._source import FilePath, Source
from mtinv.io.text import read_text

__all__ = ["ElevationGrid", "read_elevations"]

_TIFF = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_WORKBOOK = b"PK"


def read_elevations(path: FilePath) -> ElevationGrid:
    """The grid in a file, whose format is told by its content.

    Raises:
        FileError: the file holds no complete grid, or does not show which way is north.
    """
    source, start = Source(path), _start(Path(path))
    if start.startswith(tuple(netcdf.ENGINES)):
        return netcdf.read(start, source)
    if start.startswith(_TIFF):
        raise source.error("GeoTIFF is not read; gdal_translate -of AAIGrid converts it")
    if not start.startswith(_WORKBOOK) and esri.HEADER.search(text := read_text(path)):
        return esri.read(text, source)
    return columns.read(source)


def _start(path: Path) -> bytes:
    """The first bytes of a file. If there are none, the reader of text will say why."""
    try:
        if path.is_file():
            with path.open("rb") as file:
                return file.read(4)
    except OSError:
        pass
    return b""
