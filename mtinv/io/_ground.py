"""A table of the ground, or the seafloor, along a profile."""

import re

import numpy as np

from mtinv._types import Floats
from mtinv.io._listed import MAX_ROWS
from mtinv.io._source import FilePath, quoted
from mtinv.io._tabular.positions import lengths
from mtinv.io.table import read_table

_ALONG = re.compile(r"y|x|dist.*|pos.*|offset|chainage|", re.I)
_UP = re.compile(r"elev.*|height|alt.*|topo.*|", re.I)
_DOWN = re.compile(r"(water[ _]?|sea[ _]?)?depth", re.I)


def read_ground(path: FilePath) -> Floats:
    """Pairs of y and elevation in metres, from two columns. The second may be titled as a depth."""
    table = read_table(path, max_rows=MAX_ROWS)
    if len(table.titles) != 2:
        raise table.source.error(f"has {len(table.titles)} columns, but needs two: y and elevation")
    along, height = table.titles
    if not (_ALONG.fullmatch(along) and (_UP.fullmatch(height) or _DOWN.fullmatch(height))):
        raise table.source.error(
            f"has the columns {quoted(along)} and {quoted(height)}, but needs y, and then "
            "elevation or depth"
        )
    points = np.column_stack([lengths(table, column, 1.0) for column in (0, 1)])
    for row in np.flatnonzero(np.isnan(points).any(axis=1)):
        raise table.error("a number is missing", int(row))
    return points * [1, -1 if _DOWN.fullmatch(height) else 1]
