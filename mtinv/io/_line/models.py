"""What the readers of other programs' sections share: the ground, the sea and the survey."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from mtinv._interface import option
from mtinv._types import Floats
from mtinv.data import Station
from mtinv.earth.section import MAX_TOPOGRAPHY
from mtinv.errors import FileError, collecting_warnings
from mtinv.io._source import Source
from mtinv.io.text import read_text

_STEEPEST = np.tan(np.radians(79))  # Just within the limit of a section's topography.


def ground(y: Floats, elevation: Floats, source: Source) -> Floats | None:
    """Points of the ground, from left to right, as a topography; None if it is level at 0."""
    if not elevation.any():
        return None
    if y.size > MAX_TOPOGRAPHY:
        source.warn(f"the ground has {y.size} points, of which {MAX_TOPOGRAPHY} are kept")
        kept = np.linspace(0, y.size - 1, MAX_TOPOGRAPHY).round().astype(int)
        y, elevation = y[kept], elevation[kept]
    eased = y.copy()
    for at in range(1, y.size):
        run = abs(elevation[at] - elevation[at - 1]) / _STEEPEST
        eased[at] = max(y[at], eased[at - 1] + max(run, 1e-6))
    if (moved := eased - y > 1e-3).any():  # A millimetre; less is no change worth a warning.
        source.warn(f"a cliff at y = {y[moved][0]:g} m is eased to a slope of 79°")
    return np.column_stack([eased, elevation])


def warn_of_fixed(count: int, what: str, source: Source) -> None:
    source.warn(
        f"{count} {what} are fixed; they have their resistivities, but an inversion that starts "
        f"here holds only what {option('fixed')} names"
    )


def stations_in(path: Path | None, read: Callable[[str, Source], list[Station]]) -> list[Station]:
    """The stations of a model's data file. The model stands without them, so nothing is said."""
    if path is not None:
        with suppress(FileError), collecting_warnings():
            return read(read_text(path), Source(path))
    return []


def survey(stations: list[Station]) -> dict[str, Any]:
    """The periods and sites of a model whose data these are."""
    if not stations:
        return {}
    periods = np.unique(np.concatenate([station.period for station in stations]))
    return {"periods": periods, "sites": np.array([station.y for station in stations])}
