"""A grid of elevations as a table, with a row for each point, in any order."""

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.io._dem.grid import MAX_READ, ElevationGrid, look_like_degrees
from mtinv.io._dem.titles import meaning
from mtinv.io._source import Source
from mtinv.io._tabular.positions import angles, lengths
from mtinv.io.table import Table, read_table

# The pairs of titles that give a position, north first. One that says more comes first.
_PAIRS = (("north", "east"), ("latitude", "longitude"), ("x", "y"))
_ON_A_MAP = 100_000.0  # metres from the origin, beyond which x and y are those of a map's grid
_ROUNDING = 1e-3  # Steps this much smaller than all the others are rounding, within one line.
_TITLES = "northing, easting and elevation, or latitude, longitude and elevation"


def read(source: Source) -> ElevationGrid:
    """Columns that are titled x and y, or not at all, are a model's: north, and then east."""
    table = read_table(source.path, max_rows=MAX_READ)
    columns = _columns(table)
    pair = next(pair for pair in _PAIRS if set(pair) <= columns.keys())
    is_geographic = "latitude" in pair
    (north, row), (east, column) = (_lines(table, columns[name], is_geographic) for name in pair)
    if "elevation" in columns:
        heights = lengths(table, columns["elevation"], 1.0)
    else:
        heights = -lengths(table, columns["depth"], 1.0)
    if north.size * east.size > 2 * len(table):
        raise source.error(
            f"its {len(table):,} points lie on {north.size:,} by {east.size:,} lines, so they are "
            "no grid; interpolate them to one"
        )
    if "x" in pair:
        _check_unnamed(table, north, east)

    _, first, twin = np.unique(row * east.size + column, return_index=True, return_inverse=True)
    differs = np.abs(heights - heights[first][twin]) > 0
    table.refuse(differs, "this point has another elevation further up")
    elevation = np.full((north.size, east.size), np.nan)
    elevation[row, column] = heights
    return ElevationGrid.checked(north, east, elevation, is_geographic, source)


def _columns(table: Table) -> dict[str, int]:
    """The index of each column that has a meaning."""
    if not any(table.titles):
        if len(table.titles) != 3:
            cause = f"has {len(table.titles)} columns and no titles; title three of them {_TITLES}"
            raise table.error(cause, 0)
        return {"x": 0, "y": 1, "elevation": 2}
    found: dict[str, int] = {}
    for index, (title, unit) in enumerate(zip(table.titles, table.units, strict=True)):
        name = meaning(title + unit) or meaning(title)
        if name and found.setdefault(name, index) != index:
            both = f"{table.label(found[name])} and {table.label(index)}"
            raise table.source.error(f"{both} mean the same; keep one of those columns")
    has_pair = any(set(pair) <= found.keys() for pair in _PAIRS)
    if not has_pair or not found.keys() & {"elevation", "depth"}:
        labels = ", ".join(table.label(index) for index in range(min(len(table.titles), 6)))
        raise table.source.error(f"the columns are {labels}, but must be titled {_TITLES}")
    return found


def _lines(table: Table, column: int, is_geographic: bool) -> tuple[Floats, Ints]:
    """The distinct positions in a column, and the index among them of each row's."""
    at = angles(table, column, 360) if is_geographic else lengths(table, column, 1.0)
    table.refuse(np.isnan(at), f"{table.label(column)} is missing")
    distinct, index = np.unique(at, return_inverse=True)
    steps = np.diff(distinct)
    is_new = np.r_[True, steps > _rounding(steps)]
    return distinct[is_new], (np.cumsum(is_new) - 1)[index]


def _rounding(steps: Floats) -> float:
    """The greatest step that is only rounding: none, unless the steps fall in two distinct sets."""
    sizes = np.sort(steps)
    jumps = np.flatnonzero(sizes[:-1] < _ROUNDING * sizes[1:])
    # One wide gap, as at the date line, does not make all the other steps rounding.
    jumps = jumps[jumps < sizes.size - 2]
    return float(sizes[jumps[0]]) if jumps.size else 0.0


def _check_unnamed(table: Table, x: Floats, y: Floats) -> None:
    """Maps call east x, and a model north."""
    if look_like_degrees(x, y) or look_like_degrees(y, x):
        raise table.source.error(
            "its positions seem to be degrees, and may be either way round; title the columns "
            "latitude, longitude and elevation, in their order"
        )
    if max(np.abs(x).min(), np.abs(y).min()) > _ON_A_MAP:
        raise table.source.error(
            "its positions are on a map's grid, and may be either way round; title the columns "
            "northing, easting and elevation, in their order"
        )
    if not any(table.titles):
        table.source.warn(
            "has no titles, so its columns are taken as x (north), y (east) and elevation; if the "
            "first is east, title them easting, northing and elevation"
        )
