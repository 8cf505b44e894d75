"""When the rows of a sheet were read, in each way that its cells can be understood.

The times of some readings and of a base station's record are put on one axis by `match`.
"""

import re
from typing import NamedTuple

import numpy as np

from mtinv._types import Bools, Floats
from mtinv.io import _dates
from mtinv.io._dates import DAY
from mtinv.io._numbers import lookup
from mtinv.io._sheets.sheet import Sheet
from mtinv.io._source import quoted

HOUR = 3600.0

# The forms that numbers may have under a unit, the likelier first.
_BY_UNIT = {
    r"s|secs?|seconds?|seg": ("seconds",),
    r"h+:?mm:?ss": ("hhmmss",),
    r"h+:?mm": ("hhmm", "h.mm"),
    r"h+[.,]mm": ("h.mm",),
    r"dec.*": ("hours",),
    r"h|hrs?|hours?|horas?|std": ("hhmm", "hours", "h.mm"),
    r"d|days?": ("serial", "day fraction"),
}
_IN_HOURS = re.compile(r"(\d{1,4}(?:[.,]\d+)?|nan)\s?(?:h|hrs?|uhr)", re.I)
_UNIX_1973 = 1e8  # From here on, a count of seconds is one since 1970.
_GAP = 5  # A pause of this many times the record's usual step is a gap,
_SHORTEST_GAP = 600.0  # if it lasts these seconds, within which the field changes smoothly.
_BREAK = 4 * HOUR  # Over a gap as long as this, the daily variation cannot be interpolated.


class Times(NamedTuple):
    """One way to read a sheet's times.

    Attributes:
        form: such as ``clock``, ``hhmmss`` or ``hours``; ``plain`` for numbers of no known unit.
        doubt: how many other forms are likelier.
        order: of the dates, one of `_dates.ORDERS`.
        clock: seconds since midnight, as the sheet has them; NaN for a row without a time.
        day: days since 1970; None if there are no dates.
        zone: seconds east of Greenwich; None if the sheet names no zone.
    """

    form: str
    doubt: int
    order: str
    clock: Floats
    day: Floats | None
    zone: Floats | None


def ways(sheet: Sheet) -> list[Times]:
    """All the ways in which the sheet's times make sense, the likelier first."""
    index = column(sheet)
    dated = next((other for other in sheet.find("date") if other != index), None)
    dates = [""] * len(sheet)
    zones = np.full(len(sheet), _zone_of_title(sheet, index))
    in_hours = [_IN_HOURS.fullmatch(cell or "nan h") for cell in sheet.text(index)]
    if sheet.holds_numbers(index) and sheet.find("minute"):
        parts = {index: HOUR, sheet.first("minute"): 60, sheet.first("second"): 1}
        seconds = [size * sheet.numbers(i) for i, size in parts.items() if i is not None]
        clocks = {"clock": np.sum(seconds, axis=0)}
    elif sheet.holds_numbers(index):
        clocks = _from_numbers(sheet, index, sheet.numbers(index), sheet.columns[index].unit)
    elif all(in_hours) and any(re.search(r"\d", cell) for cell in sheet.text(index)):
        numbers = np.array([float(found[1].replace(",", ".")) for found in in_hours if found])
        clocks = _from_numbers(sheet, index, numbers, "h")
    else:
        stamps = _stamps(sheet, index)
        clocks = {"clock": _afternoons(sheet, np.array([each.clock for each in stamps]))}
        dates = [each.date for each in stamps]
        zones = np.array([each.zone for each in stamps]) if np.isnan(zones[0]) else zones
    if dated is not None:
        # A workbook gives a date as that day's midnight, and a time as one of its first day.
        dates = [_dates.stamp(cell).date for cell in sheet.text(dated)]
        if (month := sheet.first("month")) is not None:
            dates = _joined(sheet, month, dated)
    named = zones[np.isfinite(zones)]
    zone = np.nan_to_num(zones, nan=named[0]) if named.size else None
    days = _days(sheet, index if dated is None else dated, dates) if any(dates) else {}
    found = []
    for doubt, (form, clock) in enumerate(clocks.items()):
        by_order: dict[str, Floats | None] = dict.fromkeys(_dates.ORDERS)
        if form == "serial" or (form == "seconds" and np.nanmin(clock) > _UNIX_1973):
            by_order = dict.fromkeys(_dates.ORDERS, clock // DAY)
            clock = clock % DAY
        elif days:
            by_order = {order: _carried(day, clock) for order, day in days.items()}
        found += [Times(form, doubt, order, clock, day, zone) for order, day in by_order.items()]
    return found


def column(sheet: Sheet) -> int:
    """That of the times. A lone T may be a temperature, and a date may hold its time."""
    spelt = [index for index in sheet.find("time") if sheet.title(index) != "t"]
    index = spelt[0] if spelt else sheet.first("time", "date")
    if index is None:
        raise sheet.source.error("has no column titled time, which a base station needs")
    return index


def _joined(sheet: Sheet, month: int, day: int) -> list[str]:
    """Dates from columns of days, months and perhaps years."""
    year = sheet.first("year")
    years = [_dates.NO_YEAR] * len(sheet) if year is None else sheet.filled_text(year)
    rows = zip(years, sheet.filled_text(month), sheet.filled_text(day), strict=True)
    return [f"{'20' * (len(y) == 2)}{y}-{m}-{d}" for y, m, d in rows]


def _zone_of_title(sheet: Sheet, index: int) -> float:
    title = f"{sheet.table.titles[index]} {sheet.columns[index].unit}".lower()
    named = re.search(r"(?<![a-z])(?:utc?|gmt)(?![a-z])(?:\s?[-+][\d:]+)?", title)
    return _dates.zone(named[0]) if named else np.nan


def _stamps(sheet: Sheet, index: int) -> list[_dates.Stamp]:
    cells = sheet.text(index)
    stamps = [_dates.stamp(cell, dotted=sheet.columns[index].role == "time") for cell in cells]
    for row, (cell, stamp) in enumerate(zip(cells, stamps, strict=True)):
        if cell and np.isnan(stamp.clock) and not _is_date(cell):
            cause = f"holds {quoted(cell)}, which is not a time such as 09:25:00"
            raise sheet.table.error(f"{sheet.label(index)} {cause}", row)
    if all(np.isnan(stamp.clock) for stamp in stamps):
        raise sheet.source.error(f"{sheet.label(index)} holds no time of day")
    # Among dates with their times, spreadsheets write midnight as the bare date.
    return [s._replace(clock=0.0) if s.date and np.isnan(s.clock) else s for s in stamps]


def _is_date(cell: str) -> bool:
    """Whether a cell is a whole date, and not a mistyped time such as 9.25 or 925."""
    is_long = len(re.findall(r"[^\W_]+", cell)) >= 3
    return is_long and any(np.isfinite(_dates.day(cell, order)) for order in _dates.ORDERS)


def _afternoons(sheet: Sheet, clock: Floats) -> Floats:
    """Times that run 12:55, 1:05 are those of a watch, and the early ones are after noon."""
    known = clock[np.isfinite(clock)]
    turns = np.flatnonzero(np.diff(known) < -6 * HOUR)
    if known.min() < HOUR or known.max() >= 13 * HOUR or not turns.size:
        return clock
    # A day's work passes from 10:00 or later to before 6:00.
    if known[turns[0] + 1] >= 6 * HOUR or known[turns[0]] < 10 * HOUR:
        return clock
    early = clock < 6 * HOUR
    sheet.warn_of(early, "the time is taken as after noon, on a clock of 12 hours")
    return np.where(early, clock + 12 * HOUR, clock)


def _from_numbers(sheet: Sheet, index: int, numbers: Floats, unit: str) -> dict[str, Floats]:
    """Seconds for each form that all of a column's numbers may have."""
    known = numbers[np.isfinite(numbers)]
    unit = unit.lower().strip()
    if re.fullmatch("min(ute)?s?", unit):
        return {"seconds": 60 * numbers}
    is_whole = (known % 1 == 0).all()
    in_hundredths = np.abs(100 * known - np.round(100 * known)).max() < 1e-6
    padded = {len(start[0]) for cell in sheet.text(index) if (start := re.match(r"0\d+", cell))}
    high = known.max()
    is_serial = known.min() > _dates.SERIAL_1970 and high < _dates.SERIAL_2050
    is_serial &= not is_whole and np.ptp(known) < 400  # days: a season, or a year
    is_hhmm = is_whole and 6 not in padded and (high >= 100 or 4 in padded)
    # Whether the numbers may have each form, and the seconds that they then stand for.
    forms = {
        "serial": (is_serial, np.round((numbers - _dates.SERIAL_1970) * DAY, 3)),
        "hhmmss": (high > 2400 or 6 in padded or "ss" in unit, _dates.packed_clock(numbers)),
        "hhmm": (is_hhmm, _dates.packed_clock(100 * numbers)),
        "day fraction": (high <= 2 or unit.startswith("d"), numbers * DAY),
        "h.mm": (in_hundredths, _dates.packed_clock(100 * np.round(100 * numbers))),
        "hours": (high <= 48 or bool(unit), numbers * HOUR),  # Some crews count on past 24:00.
        "seconds": (True, numbers),
        "plain": (True, numbers),
    }
    found = {}
    for form in lookup(_BY_UNIT, unit) or forms:
        fits, seconds = forms[form]
        if fits and np.isfinite(seconds).sum() == known.size:
            found[form] = seconds
    if not found:
        raise sheet.source.error(f"{sheet.label(index)} holds numbers that are no times in {unit}")
    return found


def _days(sheet: Sheet, index: int, dates: list[str]) -> dict[str, Floats]:
    """Days since 1970 for each order in which all the dates exist; NaN where none is written."""
    written = np.array([bool(date) for date in dates])
    sheet.refuse(~written[:1], f"{sheet.label(index)} has no date yet")
    if all(re.fullmatch(r"\d{0,3}", date) for date in dates):  # days of the year or the survey
        return dict.fromkeys(_dates.ORDERS, np.array([float(date or "nan") for date in dates]))
    found = {order: _dates.days(dates, order) for order in _dates.ORDERS}
    whole = {order: day for order, day in found.items() if np.isfinite(day[written]).all()}
    if not whole:
        row = max(int((np.isnan(day) & written).argmax()) for day in found.values())
        cause = f"holds {quoted(dates[row])}, which is not a date, or not one like those above"
        raise sheet.table.error(f"{sheet.label(index)} {cause}", row)
    return whole


def _carried(day: Floats, clock: Floats) -> Floats:
    """A date holds until the next is written, or until the clock passes midnight."""
    found = day.copy()
    for row in np.flatnonzero(np.isnan(day[1:])) + 1:
        found[row] = found[row - 1] + (clock[row] < clock[row - 1] - DAY / 2)
    return found


class Match(NamedTuple):
    """One way to read the times of both sheets.

    Attributes:
        own, base: how the readings' times and the base's are understood.
        time, base_time: seconds on one axis; NaN for the rows that do not count.
        gap: the seconds that the base's record pauses for about each reading, or 0.
        outside: the readings that the record does not cover.
    """

    own: Times
    base: Times
    time: Floats
    base_time: Floats
    gap: Floats
    outside: Bools

    @property
    def rank(self) -> tuple[int, ...]:
        """Lower for a likelier match: one that covers the readings, and reads both sheets alike."""
        return (
            int(2 * self.outside.sum() > np.isfinite(self.time).sum()),
            self.own.form != self.base.form,
            self.own.doubt + self.base.doubt,
            int(self.outside.sum()),
            self.own.order != self.base.order,
            int(np.count_nonzero(self.gap)),
        )


def match(own: Times, base: Times, wanted: Bools, usable: Bools) -> Match:
    """The times of the `wanted` readings and of the base's `usable` rows, of which it has some."""
    time = np.where(wanted, own.clock, np.nan)
    base_time = np.where(usable, base.clock, np.nan)
    is_plain = own.form == "plain"
    if base.day is not None:
        base_time += DAY * base.day
    elif not is_plain and np.nanmax(base_time) <= DAY:
        base_time[usable] = np.unwrap(base_time[usable], period=DAY)  # past midnight
    if own.zone is not None and base.zone is not None:
        time -= own.zone
        base_time -= base.zone
    edges = np.unique(base_time[usable])
    if own.day is not None and base.day is not None:
        time += DAY * own.day
    elif not is_plain and edges[-1] - edges[0] < DAY:
        # Without dates, a time of day belongs to the 24 hours in which the base was read.
        time = np.where(own.clock <= DAY, edges[0] + (time - edges[0]) % DAY, time)
    gap = _gaps(time, edges, 0 if is_plain else _SHORTEST_GAP)
    outside = (time < edges[0]) | (time > edges[-1]) | ((gap > _BREAK) & (not is_plain))
    return Match(own, base, time, base_time, gap, outside)


def _gaps(time: Floats, edges: Floats, shortest: float) -> Floats:
    if edges.size < 2:
        return np.zeros(time.size)
    steps = np.diff(edges)
    usual = np.sort(steps)[(steps.size - 1) // 2]
    step = steps[np.clip(np.searchsorted(edges, time) - 1, 0, steps.size - 1)]
    is_between = np.isfinite(time) & ~np.isin(time, edges)
    return np.where(is_between & (step > max(_GAP * usual, shortest)), step, 0)
