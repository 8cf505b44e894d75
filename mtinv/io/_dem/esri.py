"""ESRI's ASCII grids: a header of keys and values, and then rows from north to south."""

import re

import numpy as np

from mtinv._types import Floats
from mtinv.io._dem.grid import ElevationGrid, check_size, look_like_degrees
from mtinv.io._numbers import number_or_nan, numbers, required
from mtinv.io._source import Source, line_at, quoted

HEADER = re.compile(r"^[ \t]*n(?:cols|rows)[ \t]+\d+\s*?\n", re.I | re.M)

_ENTRY = re.compile(r"\s*(?!nan\b)([a-z_]+)[ \t]+(\S+)[ \t]*\n", re.I)
_KEYS = "ncols|nrows|[xy]llcorner|[xy]llcenter|cellsize|d[xy]|nodata_value"


def read(text: str, source: Source) -> ElevationGrid:
    """The file names no unit, so its numbers show whether it is in degrees."""
    header, end = _header(text, source)
    columns, rows = (_count(header, key, source) for key in ("ncols", "nrows"))
    check_size(rows * columns, source)
    source.check_ending(text)
    values = numbers(text[end:], source, "the grid", line_at(text, end))
    if values.size != rows * columns:
        cause = f"holds {values.size:,} elevations, but {rows} rows of {columns} are announced"
        raise source.error(cause, line_at(text.rstrip()))
    values[values == header.get("nodata_value")] = np.nan
    north, east = _lines(header, "y", rows, source), _lines(header, "x", columns, source)
    elevation = values.reshape(rows, columns)[::-1]
    return ElevationGrid.checked(north, east, elevation, look_like_degrees(north, east), source)


def _header(text: str, source: Source) -> tuple[dict[str, float], int]:
    """Its values, and the index in the text at which it ends."""
    first = re.search(rf"^[ \t]*({_KEYS})\b", text, re.I | re.M)
    header, end = {}, first.start() if first else 0
    while entry := _ENTRY.match(text, end):
        key, line = entry[1].lower(), line_at(text, entry.start(1))
        word = entry[2].replace(",", ".")
        if not re.fullmatch(_KEYS, key) or key in header:
            cause = "comes twice" if key in header else "is no key of an ESRI grid"
            raise source.error(f"{quoted(entry[1])} {cause}", line)
        is_mark = key == "nodata_value"
        header[key] = number_or_nan(word) if is_mark else required(word, source, key, line)
        end = entry.end()
    return header, end


def _count(header: dict[str, float], key: str, source: Source) -> int:
    count = header.get(key, 0.0)
    if count < 1 or not count.is_integer():
        raise source.error(f"the header needs {key}, as a whole number above 0")
    return int(count)


def _lines(header: dict[str, float], axis: str, count: int, source: Source) -> Floats:
    """The middles of the cells along ESRI's x, which is east, or its y."""
    step = header.get(f"d{axis}", header.get("cellsize", 0))
    corner, centre = f"{axis}llcorner", f"{axis}llcenter"
    if step <= 0:
        raise source.error("the header needs a cellsize above 0")
    if (corner in header) == (centre in header):
        raise source.error(f"the header needs either {corner} or {centre}")
    first = header[centre] if centre in header else header[corner] + step / 2
    return first + step * np.arange(count)
