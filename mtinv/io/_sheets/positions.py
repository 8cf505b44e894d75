"""Where the readings of a profile lie: from distances, station numbers or map coordinates."""

import re
from dataclasses import dataclass, replace
from statistics import median_low

import numpy as np

from mtinv._interface import option
from mtinv._types import Bools, Floats
from mtinv.data import geometry
from mtinv.io._numbers import degrees, north_or_east
from mtinv.io._sheets import notes
from mtinv.io._sheets.sheet import Sheet
from mtinv.io._source import quoted

_OFF_LINE = 0.02  # of the line's length: the farthest that a station on it may stand aside
_GPS_ERROR = 5.0  # metres that a handheld receiver may be off by
_STATION = re.compile(r"(.*?)(\d+(?:[.,]\d+)?)\s?([nsew]?)", re.I)


@dataclass(frozen=True)
class Placed:
    """The readings of one line: y in metres, and in degrees what is known of the line itself.

    Attributes:
        offset: metres to the left of the line, if y comes from coordinates.
    """

    y: Floats
    azimuth: float = np.nan
    latitude: float = np.nan
    longitude: float = np.nan
    offset: Floats | None = None


class Positions:
    """The positions of all the rows of a sheet.

    Attributes:
        on_globe: latitudes and longitudes (n, 2), if the sheet has them.
    """

    def __init__(self, sheet: Sheet, spacing: float | None) -> None:
        self._sheet = sheet
        self.on_globe = self._degrees()
        self._oriented = True  # whether the axes of the coordinates are north and east
        self._north_east = self._coordinates()
        self._y = self._along(spacing)

    def _degrees(self) -> Floats | None:
        sheet = self._sheet
        north, east = sheet.first("latitude"), sheet.first("longitude")
        if north is None or east is None:
            return None
        found = np.column_stack([_angles(sheet, north, 90), _angles(sheet, east, 360)])
        found[(found == 0).all(axis=1)] = np.nan  # A receiver without a fix writes zeros.
        return found if np.isfinite(found.sum(axis=1)).any() else None

    def _coordinates(self) -> Floats | None:
        """Metres north and east (n, 2)."""
        sheet = self._sheet
        if self.on_globe is not None:
            return _projected(self.on_globe)
        north, east = sheet.first("northing"), sheet.first("easting")
        lettered = {sheet.title(index): index for index in sheet.find("y")}
        if (north is None or east is None) and {"x", "y"} <= lettered.keys():
            north, east = lettered["y"], lettered["x"]
            sheet.assign(north, "northing")
            sheet.assign(east, "easting")
            self._oriented = False
        if north is None or east is None:
            return None
        return np.column_stack([sheet.scaled(i) for i in (north, east)])

    def _along(self, spacing: float | None) -> Floats | None:
        """y, unless it has to come from the coordinates."""
        sheet = self._sheet
        noted = spacing or notes.spacing(sheet.table.notes)
        if found := sheet.find("y"):
            # Beside a distance, an offset is to the side, and a station only a name.
            lesser = ("offset", "station", "profile", "x", "y")
            index = min(found, key=lambda i: sheet.title(i) in lesser)
            counts = sheet.titled[index].role == "station" and not sheet.columns[index].unit
            if not (counts and noted):
                return sheet.scaled(index)
            sheet.assign(index, "station")
        station = sheet.first("station", "number")
        if station is not None and noted and (spacing or self._north_east is None):
            sheet.applied.add("spacing")
            return _from_numbers(sheet, station, noted)
        if self._north_east is not None:
            return None
        if station is None:
            raise sheet.source.error(
                "needs a column of positions; "
                f"title it distance, or give {option('columns')} such as y,sp"
            )
        raise sheet.source.error(
            f"{sheet.label(station)} has no unit, so it only numbers the stations; give the metres "
            f"from one to the next, as with {option('spacing', 10)}"
        )

    def of(self, rows: Bools, name: str) -> Placed:
        """The positions of one line's rows. `name` begins its warnings."""
        if self._north_east is None or np.isnan(self._north_east[rows].sum(axis=1)).all():
            return Placed(np.full(rows.sum(), np.nan) if self._y is None else self._y[rows])
        north_east = self._north_east[rows]
        line = geometry.line(north_east)
        guide = np.arange(rows.sum(), dtype=float) if self._y is None else self._y[rows]
        if _runs_against(line.distance, guide, whole=self._y is not None):
            line = geometry.line(north_east, line.azimuth + 180)
        self._check_straight(line, name)
        azimuth = line.azimuth if self._oriented and np.nanmax(line.distance) > 0 else np.nan
        if self._y is not None:
            placed = Placed(self._y[rows], azimuth)
        elif not self._oriented and (fixed := np.ptp(north_east, axis=0) == 0).any():
            placed = Placed(north_east[:, fixed.argmin()])  # a line of a local grid
        else:
            placed = Placed(line.distance, azimuth, offset=line.offset)
        if self.on_globe is None:
            return placed
        middle = np.nanargmin(np.abs(line.distance - np.nanmax(line.distance) / 2))
        latitude, longitude = self.on_globe[rows][middle]
        return replace(placed, latitude=latitude, longitude=longitude)

    def _check_straight(self, line: geometry.Line, name: str) -> None:
        length, aside = np.nanmax(line.distance), np.abs(line.offset)
        limit = max(_OFF_LINE * length, _GPS_ERROR)
        if count := int((aside > limit).sum()):
            effect = "they are projected on it" if self._y is None else "they are taken as on it"
            self._sheet.source.warn(
                f"{name}the stations do not lie on one line: {count} of {aside.size} stand more "
                f"than {limit:.0f} m, and up to {np.nanmax(aside):.0f} m, beside the best one, "
                f"which is {length:.0f} m long; {effect}"
            )


def _runs_against(distance: Floats, guide: Floats, *, whole: bool) -> bool:
    """Whether `distance` falls as `guide` grows; unless `whole`, whether it starts far out."""
    known = np.isfinite(distance + guide)
    if not known.any():
        return False
    distance, guide = distance[known], guide[known]
    if whole:
        return bool((distance - distance.mean()) @ (guide - guide.mean()) < 0)
    return bool(distance[0] > distance.max() / 2)


def _angles(sheet: Sheet, index: int, limit: float) -> Floats:
    cells = sheet.text(index)
    found = np.array([degrees(cell) if cell else np.nan for cell in cells], dtype=float)
    wrong = ~(np.abs(found) <= limit) & np.array([bool(cell) for cell in cells])
    sheet.refuse(wrong, f"{sheet.label(index)} must be in degrees, up to {limit:g}")
    unit = sheet.columns[index].unit
    return np.array([north_or_east(*read, unit) for read in zip(found, cells, strict=True)])


def _projected(on_globe: Floats) -> Floats:
    """Metres north and east of the first station, by geodesics on WGS 84."""
    known = np.isfinite(on_globe.sum(axis=1))
    latitude, longitude = on_globe[known].T
    found = np.full(on_globe.shape, np.nan)
    found[known] = geometry.offsets(latitude[0], longitude[0], latitude, longitude)
    return found


def _from_numbers(sheet: Sheet, index: int, spacing: float) -> Floats:
    """Metres, for stations whose neighbours are `spacing` apart."""
    numbers = _station_numbers(sheet, index)
    steps = np.diff(np.unique(numbers[np.isfinite(numbers)]))
    step = float(median_low(steps)) if steps.size and steps.min() > 1 else 1.0
    if step not in (1, spacing):
        cause = f"goes up by {step:g}, and each such step is taken as {spacing:g} m"
        sheet.source.warn(f"{sheet.label(index)} {cause}")
    # Numbers that go up by the spacing, as 100, 110, 120, are the positions themselves.
    lowest = float(np.nanmin(numbers))
    usual = (lowest, lowest if step == spacing != 1 else 0.0)
    number, position = notes.origin(sheet.table.notes) or usual
    sheet.remarks.append(
        f"the stations are {spacing:g} m apart, and number {number:g} is at y = {position:g} m"
    )
    return position + (numbers - number) * spacing / step


def _station_numbers(sheet: Sheet, index: int) -> Floats:
    """The numbers in names such as 7, S07, 1+50 or 20W, which counts backward."""
    if sheet.holds_numbers(index):
        return sheet.numbers(index)
    found = np.full(len(sheet), np.nan)
    for row, cell in enumerate(sheet.text(index)):
        parts = _STATION.fullmatch(re.sub(r"(?<=\d)\+(?=\d)", "", cell[:60]))
        if parts:
            is_negative = parts[3].lower() in ("s", "w") or parts[1] == "-"
            found[row] = float(parts[2].replace(",", ".")) * (-1 if is_negative else 1)
        elif cell:
            cause = f"{sheet.label(index)} holds {quoted(cell)}, which has no station number"
            raise sheet.table.error(cause, row)
    if np.isnan(found).all():
        raise sheet.source.error(f"{sheet.label(index)} is empty")
    return found
