"""A grid of elevations in its file's own coordinates, and as a model's topography."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.data.geometry import offsets
from mtinv.earth.topography import MAX_POINTS, Topography
from mtinv.errors import InputError
from mtinv.io._source import Source

MAX_READ = 25_000_000
"""The points of the largest grid that is read."""

_EARTHLY = -11_500, 9_000  # metres, beyond the deepest trench and the highest peak
_MARKS = -9999, -32768, -32767  # that stand for no data, whether or not a file says so
_FINEST = 0.2  # metres. A grid with smaller steps is in degrees, if its numbers allow that.


@dataclass(frozen=True, eq=False)
class ElevationGrid:
    """Attributes:
    north, east: its lines, rising; in metres, or else as latitudes and longitudes.
    elevation: metres up, shape (north, east).
    is_geographic: whether the lines are in degrees.
    """

    north: Floats
    east: Floats
    elevation: Floats
    is_geographic: bool
    source: Source

    @classmethod
    def checked(
        cls, north: Floats, east: Floats, elevation: Floats, is_geographic: bool, source: Source
    ) -> Self:
        """From lines in any order, and elevations that are NaN where the file has none."""
        if is_geographic:
            if np.abs(north).max() > 90:
                raise source.error(f"a latitude is {north[np.abs(north).argmax()]:g}°")
            east = _across_date_line(east)
        rows, columns = np.argsort(north), np.argsort(east)
        grid = cls(north[rows], east[columns], elevation[rows][:, columns], is_geographic, source)
        for lines in (grid.north, grid.east):
            if lines.size < 2 or not (np.diff(lines) > 0).all():
                raise source.error("a grid needs two or more lines each way, and none twice")
        grid._check_elevations()
        return grid

    def _check_elevations(self) -> None:
        height = self.elevation
        # The first of the marks is also a depth of the ocean, where it has neighbours like it.
        is_alone = not ((height > _MARKS[0]) & (height < 0.9 * _MARKS[0])).any()
        missing = ~np.isfinite(height) | np.isin(height, _MARKS if is_alone else _MARKS[1:])
        if missing.any():
            raise self.source.error(
                f"has no elevation at {missing.sum():,} of its {height.size:,} points, the first "
                f"at {self._place(int(missing.argmax()))}; fill them (at sea, with the seafloor), "
                "or cut the grid to an area without any"
            )
        unearthly = (height < _EARTHLY[0]) | (height > _EARTHLY[1])
        if unearthly.any():
            first = int(unearthly.argmax())
            raise self.source.error(
                f"the elevation at {self._place(first)} is {height.flat[first]:g}, but must be in "
                "metres; if that stands for no data, fill such points"
            )

    def _place(self, index: int) -> str:
        row, column = divmod(index, self.east.size)
        unit = "°" if self.is_geographic else " m"
        return f"{self.north[row]:.8g}{unit} north, {self.east[column]:.8g}{unit} east"

    def about(self, north: float, east: float) -> Topography:
        """With x and y counted from a point in the grid's own coordinates.

        Degrees are projected as the positions of stations are. A grid that is too large for a
        model is thinned, with a warning.
        """
        rows, columns = self._kept()
        lines = self.north[rows], self.east[columns]
        kept = Topography(*lines, self.elevation[rows][:, columns])
        if self.is_geographic:
            return self._projected(kept, north, east)
        return Topography(kept.x - north, kept.y - east, kept.elevation)

    def _kept(self) -> tuple[Ints, Ints]:
        """Every so many rows and columns, and the last."""
        rows, columns = self.elevation.shape
        step = 1
        while _every(step, rows).size * _every(step, columns).size > MAX_POINTS:
            step += 1
        if step > 1:
            self.source.warn(
                f"has {rows * columns:,} points, but a model holds {MAX_POINTS:,}, so one line in "
                f"{step} is kept; cut it to a smaller area to keep them all"
            )
        return _every(step, rows), _every(step, columns)

    def _projected(self, degrees: Topography, latitude: float, longitude: float) -> Topography:
        """Resampled on lines that cross the origin's meridian and parallel where the file's do."""
        from pyproj import Geod

        north, east = degrees.x, degrees.y
        middle = east[[0, -1]].mean()
        turned = _near(middle, longitude)
        if not (north[0] <= latitude <= north[-1] and east[0] <= turned <= east[-1]):
            raise InputError(
                f"latitude {latitude:g} and longitude {longitude:g} lie outside the grid, which "
                f"spans latitudes {north[0]:g} to {north[-1]:g} and longitudes {east[0]:g} to "
                f"{east[-1]:g}"
            )
        x = offsets(latitude, longitude, north, np.full(north.size, longitude))[:, 0]
        y = offsets(latitude, longitude, np.full(east.size, latitude), east)[:, 1]
        if not (np.diff(y) > 0).all():
            raise self.source.error("spans too much of the globe for a flat model; cut an area out")
        spot = x[:, None] + 1j * y
        start = np.full(spot.shape, longitude), np.full(spot.shape, latitude)
        at_east, at_north, _ = Geod(ellps="WGS84").fwd(*start, np.angle(spot, deg=True), abs(spot))
        elevation = degrees.at(at_north, _near(middle, at_east))
        # To a centimetre, which keeps a stored model short.
        return Topography(x.round(2), y.round(2), elevation.round(2))


def check_size(points: int, source: Source) -> None:
    if points > MAX_READ:
        cause = f"has {points:,} points, but the limit is {MAX_READ:,}; cut the survey's area out"
        raise source.error(cause)


def look_like_degrees(north: Floats, east: Floats) -> bool:
    """For lines whose file gives them no unit."""
    steps = np.r_[np.diff(np.sort(north)), np.diff(np.sort(east))]
    in_range = np.abs(north).max() <= 90 and np.abs(east).max() <= 360
    return bool(in_range and steps.size and np.median(steps) < _FINEST)


def _every(step: int, count: int) -> Ints:
    return np.r_[0 : count - 1 : step, count - 1]


def _near(middle: float, longitude: Floats | float) -> Floats:
    """The same longitudes, within 180° of `middle`."""
    return np.asarray((longitude - middle + 180) % 360 - 180 + middle)


def _across_date_line(longitude: Floats) -> Floats:
    """Where the grid is cut in two by the end of their range, its eastern part gains 360°."""
    lines = np.sort(longitude)
    gaps = np.diff(lines)
    if gaps.size and gaps.max() > 180:
        return np.where(longitude <= lines[gaps.argmax()], longitude + 360, longitude)
    return longitude
