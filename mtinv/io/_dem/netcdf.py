"""Grids of elevations in NetCDF, as GEBCO, GMT, GDAL and xarray write them."""

from typing import Any

import numpy as np

from mtinv._types import Floats
from mtinv.errors import InputError
from mtinv.io import _units
from mtinv.io._dem.grid import ElevationGrid, check_size, look_like_degrees
from mtinv.io._dem.titles import meaning
from mtinv.io._source import Source, quoted

ENGINES = {b"CDF": "scipy", b"\x89HDF": "h5netcdf"}
"""By the bytes with which a file begins."""

_NORTH, _EAST = {"latitude", "north"}, {"longitude", "east"}


def read(start: bytes, source: Source) -> ElevationGrid:
    """Unless the names or attributes of the two dimensions say otherwise, the first is north."""
    import xarray

    engine = next(engine for mark, engine in ENGINES.items() if start.startswith(mark))
    try:
        with xarray.open_dataset(source.path, engine=engine, decode_times=False) as dataset:
            return _grid(_variable(dataset, source), source)
    except InputError:
        raise
    except (OSError, ValueError, TypeError, KeyError, IndexError, RuntimeError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise source.error(f"cannot be read as NetCDF, and may be cut off: {cause}") from None


def _variable(dataset: Any, source: Source) -> Any:
    """The one that holds the elevations."""
    grids = {str(name): each.squeeze() for name, each in dataset.data_vars.items()}
    grids = {name: each for name, each in grids.items() if each.ndim == 2}
    named = [name for name in grids if meaning(name) in ("elevation", "depth")] or list(grids)
    if len(named) != 1:
        found = f"the grids {', '.join(named)}" if named else "no variable with two dimensions"
        raise source.error(f"holds {found}; one must be named elevation")
    check_size(grids[named[0]].size, source)
    return grids[named[0]]


def _grid(variable: Any, source: Source) -> ElevationGrid:
    for name in variable.dims:
        if name not in variable.coords:
            raise source.error(f"the dimension {quoted(name)} has no coordinates")
    first, second = (_meanings(variable[name]) for name in variable.dims)
    if first & _EAST or second & _NORTH:
        variable = variable.T
    axes = [variable[name] for name in variable.dims]
    is_geographic = bool((first | second) & {"latitude", "longitude"})
    north, east = (np.asarray(a, float) if is_geographic else _metres(a, source) for a in axes)
    if not any(axis.attrs.get("units") for axis in axes):
        is_geographic |= look_like_degrees(north, east)
    is_depth = meaning(variable.name) == "depth"
    is_down = variable.attrs.get("positive", "down" if is_depth else "up") == "down"
    elevation = _metres(variable, source) * (-1 if is_down else 1)
    return ElevationGrid.checked(north, east, elevation, is_geographic, source)


def _meanings(axis: Any) -> set[str | None]:
    words = (axis.attrs.get(key, "") for key in ("standard_name", "long_name", "units"))
    return {meaning(str(word)) for word in (axis.name, *words)}


def _metres(variable: Any, source: Source) -> Floats:
    unit = str(variable.attrs.get("units", "")).strip().lower()
    size = _units.size(unit, "length") if unit else 1.0
    if size is None:
        raise source.error(f"{variable.name} is in {quoted(unit)}, but must be in m, km or ft")
    return np.asarray(variable, dtype=float) * size
