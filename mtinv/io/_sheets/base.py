"""The field at a base station, at the times of a sheet's magnetic readings."""

from itertools import pairwise

import numpy as np

from mtinv._interface import option
from mtinv._types import Bools, Floats
from mtinv.analysis.profiles import less_base
from mtinv.data.profile import WEAKEST_FIELD
from mtinv.io._dates import DAY
from mtinv.io._sheets import times
from mtinv.io._sheets.sheet import Sheet
from mtinv.io._sheets.times import Match, Times, match
from mtinv.io._source import FilePath, quoted
from mtinv.io.table import read_table

MAX_ROWS = 1_000_000  # Over eleven days of a reading each second.

_SAME = 0.01  # nT by which two corrections may differ, as magnetometers resolve no more
_SPIKE = 10.0  # nT off the median of the neighbours. The field itself does not jump so,
_DENSE = 300.0  # if it is read at steps of no more seconds than these.
_IN_MICROTESLA = (20, 70)  # the range of the earth's field
_MOST_UNCOVERED = 0.2  # of the readings. If a record misses more, a clock or date is wrong.
_STEADY = 0.02  # Anomalies change the whole field by less than this fraction.
_FORMS = {
    "h.mm": ("hours and minutes", "time (h.mm)"),
    "hours": ("decimal hours", "time (decimal h)"),
    "hhmm": ("hours and minutes", "time (hhmm)"),
    "seconds": ("a plain count", "time (s)"),
}


def field_at(sheet: Sheet, wanted: Bools, path: FilePath, order: str | None) -> Floats:
    """The base's field in nT for each `wanted` row whose time it covers; NaN for the others.

    `order` is that of day, month and year, if the user gave it.
    """
    record = Sheet(read_table(path, max_rows=MAX_ROWS))
    level = _levels(record)
    own_ways = _in_order(sheet, order)
    base_ways = _in_order(record, order)
    usable = np.isfinite(level + base_ways[0].clock)
    if usable.sum() < 2:
        raise record.source.error("the base station's record needs two readings or more")
    record.leave_out(~usable, "for lack of a time or a reading")
    matches = [
        match(own, base, wanted, usable)
        for own in own_ways
        for base in base_ways
        if (own.form == "plain") == (base.form == "plain")
    ]
    best, *rivals = sorted(matches, key=lambda each: each.rank)
    _check_days(sheet, record, best)
    _check_cover(sheet, record, best)
    found = _interpolated(best, level)
    for rival in rivals:
        covers = rival.outside.sum() <= best.outside.sum()
        if covers and (np.abs(_interpolated(rival, level) - found) > _SAME).any():
            _check_rival(sheet, best, rival)
    _check_spikes(record, best, level)
    record.finish()
    is_dated = best.own.day is not None or best.base.day is not None
    sheet.applied |= {"base", "dates"} if is_dated else {"base"}
    sheet.remarks.append(f"the base station's record in {record.source.stem} is subtracted")
    return found


def magnetic(sheet: Sheet, index: int) -> Floats:
    """A column in nT, without the zeros of a magnetometer that did not lock."""
    field = sheet.readings(index) * sheet.scale(index)
    known = field[np.isfinite(field)]
    is_steady = known.size > 1 and 0 < np.ptp(known) < _STEADY * known.min()
    if is_steady and _IN_MICROTESLA[0] < known.min() < _IN_MICROTESLA[1]:
        sheet.source.warn(
            f"{sheet.label(index)} is about {known.mean():.3g} nT, a thousandth of the earth's "
            "field; if it is in µT, or its point marks the thousands, title it (µT)"
        )
    is_whole = 2 * (field > WEAKEST_FIELD).sum() > np.isfinite(field).sum()
    return np.where(is_whole & (field == 0), np.nan, field)


def _levels(record: Sheet) -> Floats:
    if not any(record.table.titles) and len(record.columns) in (2, 3):
        roles = ("date", "time", "magnetic")[-len(record.columns) :]
        record.source.warn(f"has no titles, so its columns are taken as {', '.join(roles)}")
        for position, role in enumerate(roles):
            record.assign(position, role)
    index = record.first("base", "magnetic", "raw")
    if index is None:
        unknown = record.unknown_in("field") or record.unknown_numbers()
        if len(unknown) != 1:
            raise record.source.error("needs the columns time and magnetic; title them so")
        (index,) = unknown
        record.assign(index, "magnetic")
    record.use(*record.find("station", "line"))
    return magnetic(record, index)


def _in_order(sheet: Sheet, order: str | None) -> list[Times]:
    found = [way for way in times.ways(sheet) if order in (None, way.order)]
    if not found:
        raise sheet.source.error(f"has dates that do not exist if they are read as {order}")
    return found


def _interpolated(matched: Match, level: Floats) -> Floats:
    time = np.where(matched.outside, np.nan, matched.time)
    return -less_base(time, 0.0, matched.base_time, level)


def _check_days(sheet: Sheet, record: Sheet, best: Match) -> None:
    """Where a sheet has no dates, the times of day must be enough."""
    if (best.own.zone is None) != (best.base.zone is None):
        zoned, other = (record, sheet) if best.own.zone is None else (sheet, record)
        other.source.warn(f"names no time zone, so it is taken to have that of {zoned.source.stem}")
    hint = "give it a column of dates"
    if best.base.day is None:
        rows = np.flatnonzero(np.isfinite(best.base_time))
        steps = np.diff(best.base_time[rows])
        against = np.flatnonzero(steps * np.median(steps) < 0)
        # A stray row makes a run of one or two; another day makes a longer one.
        runs = np.split(best.base_time[rows], against + 1)
        spans = sorted((run.min(), run.max()) for run in runs if run.size > 2)
        if any(later[0] < earlier[1] for earlier, later in pairwise(spans)):
            cause = f"the clock runs back, as if another day began; {hint}"
            raise record.table.error(cause, int(rows[against[0] + 1]))
    if best.own.form == "plain" or (best.own.day is not None and best.base.day is not None):
        return
    is_count = best.base.day is None and np.nanmax(best.base.clock) > DAY
    if _span(best.base_time) >= DAY and not is_count:
        undated = sheet if best.own.day is None else record
        raise undated.source.error(f"the base's record spans several days; {hint}")
    if best.own.day is not None:
        # The base's 24 hours must hold all the readings in the order of their dates.
        dated = DAY * best.own.day + best.own.clock
        lag = np.where(best.outside, np.nan, dated - best.time)
        if _span(dated) >= DAY or _span(lag) > DAY / 2:
            raise record.source.error(f"the readings span several days; {hint}")


def _span(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(np.ptp(known)) if known.size else 0.0


def _written(sheet: Sheet, row: int) -> str:
    """The date and time of a row, as the sheet has them."""
    columns = dict.fromkeys([*sheet.find("date")[:1], times.column(sheet)])
    return quoted(" ".join(sheet.filled_text(index)[row] for index in columns))


def _check_cover(sheet: Sheet, record: Sheet, best: Match) -> None:
    if best.outside.any():
        row = int(best.outside.argmax())
        first = _written(record, int(np.nanargmin(best.base_time)))
        last = _written(record, int(np.nanargmax(best.base_time)))
        inside = np.nanmin(best.base_time) < best.time[row] < np.nanmax(best.base_time)
        cause = f"runs from {first} to {last}"
        if inside:
            cause = f"pauses for {best.gap[row] / times.HOUR:.3g} hours about then"
        cause = f"a reading is at {_written(sheet, row)}, but the base's record {cause}"
        if best.outside.sum() > _MOST_UNCOVERED * np.isfinite(best.time).sum():
            raise sheet.table.error(cause, row)
        sheet.leave_out(best.outside, f"as {cause}")
    gap = np.where(best.outside, 0, best.gap)
    length = "" if best.own.form == "plain" else f" of up to {gap.max() / 60:.0f} minutes"
    sheet.warn_of(gap > 0, f"the base's record has a gap{length} here, and is interpolated")


def _check_rival(sheet: Sheet, best: Match, rival: Match) -> None:
    """Another way to read the times covers the readings too, and gives another correction."""
    if (rival.own.form, rival.base.form) == (best.own.form, best.base.form):
        if rival.rank == best.rank:
            raise sheet.source.error(
                "the dates can be read with the day or the month first, and the correction "
                f"differs; give {' or '.join(option('dates', e.own.order) for e in (best, rival))}"
            )
        return
    for taken, other in ((best.own, rival.own), (best.base, rival.base)):
        forms = {taken.form, other.form}
        # A stopwatch's times begin in the first hour, and do not pass a midnight.
        from_zero = np.nanmin(taken.clock) < times.HOUR and np.nanmax(taken.clock) < DAY / 2
        is_close = forms == {"h.mm", "hours"} or (forms == {"hhmm", "seconds"} and from_zero)
        if is_close and best.rank[1] == rival.rank[1]:
            sheet.source.warn(
                f"the times are taken as {_FORMS[taken.form][0]}; if they are "
                f"{_FORMS[other.form][0]}, title them {_FORMS[other.form][1]}"
            )


def _check_spikes(record: Sheet, best: Match, level: Floats) -> None:
    """Warn of the lone jumps in the record that go into the correction of some reading."""
    from scipy.ndimage import median_filter

    rows = np.argsort(best.base_time)[: np.isfinite(best.base_time).sum()]
    if best.own.form == "plain" or np.median(np.diff(best.base_time[rows])) > _DENSE:
        return
    jump = np.abs(level[rows] - median_filter(level[rows], size=5, mode="nearest"))
    is_used = np.zeros(rows.size, bool)
    time = best.time[np.isfinite(best.time) & ~best.outside]
    is_used[np.searchsorted(best.base_time[rows], time, "left")] = True
    is_used[np.searchsorted(best.base_time[rows], time, "right") - 1] = True
    spikes = is_used & (jump > _SPIKE)
    if spikes.any():
        record.warn_of(
            np.isin(np.arange(level.size), rows[spikes]),
            f"the record jumps by up to {jump[spikes].max():.0f} nT and back, which goes into the "
            "readings of that time; if the magnetometer was disturbed, delete the row",
        )
