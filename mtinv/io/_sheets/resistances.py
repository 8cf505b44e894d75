"""ρa from the K, R, V and I of a sheet, each checked against the others."""

from typing import NamedTuple

import numpy as np

from mtinv._types import Floats
from mtinv.data.profile import geometric_factor
from mtinv.io._sheets.sheet import Sheet

_SLACK = 0.005  # What arithmetic by hand may be off by, as with π = 3.14, besides rounding.
_MOST_PLACES = 9  # A number with more decimals was not typed, and counts as exact.
_LIKE_K = 0.15  # of the step in ln K, by which the earth itself may change that in ln ρa


class Typed(NamedTuple):
    """Values, and the fraction by which rounding may have changed each."""

    value: Floats
    rounding: Floats


def typed(numbers: Floats, scale: float) -> Typed:
    """Numbers from a sheet in another unit. Each may be off by half of its last digit."""
    size = np.where(numbers == 0, np.nan, np.abs(numbers))
    step = np.zeros(size.shape)
    for places in reversed(range(_MOST_PLACES)):
        step[np.abs(np.round(size, places) - size) < 1e-12 * size] = 10.0**-places
    return Typed(scale * size, step / 2 / size)


def compare(sheet: Sheet, first: Typed, second: Typed, message: str) -> None:
    """Warn of the rows where two values differ by more than their rounding explains."""
    gap = np.abs(np.log(first.value / second.value))
    differing = gap > _SLACK + first.rounding + second.rounding
    if differing.any():
        worst = int(np.argmax(np.where(differing, gap, 0)))
        example = f"{first.value[worst]:.5g} against {second.value[worst]:.5g}"
        sheet.warn_of(differing, f"{message} (at worst {example})")


def factor(sheet: Sheet, ab2: Floats, mn2: Floats) -> Typed:
    """K in metres, from the spacings, as the response of a model is. A column of K is checked."""
    exact = Typed(geometric_factor(ab2, np.where(mn2 > 0, mn2, np.nan)), np.zeros(ab2.size))
    index = sheet.first("k")
    if index is None:
        return exact
    spacing = sheet.first("ab2", "ab", "a")
    assert spacing is not None
    # Without a unit, K is in that of the spacings, or in metres so as to give Ωm.
    sizes = [sheet.scale(index)] if sheet.columns[index].unit else [sheet.scale(spacing), 1.0]
    ways = [typed(sheet.numbers(index), size) for size in sizes]
    stated = min(ways, key=lambda way: np.nansum(np.abs(np.log(way.value / exact.value))))
    message = f"{sheet.label(index)} disagrees with the spacings, which are taken to be right"
    compare(sheet, stated, exact, message)
    return exact


def check_overlaps(sheet: Sheet, ab2: Floats, mn2: Floats, rho: Floats, title: str) -> None:
    """Warn if ρa jumps as K does wherever MN changes, as when R is taken for ρa or ρa for R."""
    with np.errstate(all="ignore"):
        step = np.diff(np.log(geometric_factor(ab2, np.where(mn2 > 0, mn2, np.nan))))
        power = np.diff(np.log(rho)) / step
    power = power[(np.diff(ab2) == 0) & np.isfinite(power)]
    for sign, what in ((-1, "resistances, title it R (ohm)"), (1, "ρa, title it rho (ohm m)")):
        if power.size and (np.abs(power - sign) < _LIKE_K).all():
            sheet.source.warn(f"where MN changes, ρa jumps as K does; if {title!r} holds {what}")


def is_factor(sheet: Sheet, index: int, ab2: Floats, mn2: Floats) -> bool:
    """Whether a column holds K, whatever its title."""
    if len(sheet) < 2 or not mn2.all() or not sheet.holds_numbers(index):
        return False
    ratio = sheet.table.numbers(index) / geometric_factor(ab2, mn2)
    return bool(np.mean(np.abs(ratio - 1) < _SLACK) > 0.75)  # A few rows may hold slips.


def resistance(sheet: Sheet) -> Typed | None:
    """R in ohm: as it is given, or else V/I. None if the sheet has neither."""
    voltage, current = sheet.first("voltage", "sp"), sheet.first("current")
    ratio = None
    if voltage is not None and current is not None:
        top, bottom = magnitudes(sheet, voltage), magnitudes(sheet, current)
        ratio = Typed(top.value / bottom.value, top.rounding + bottom.rounding)
    index = sheet.first("resistance")
    if index is None:
        return ratio
    is_quotient = "/" in sheet.table.titles[index] and not sheet.columns[index].unit
    if is_quotient and ratio and voltage is not None and current is not None:
        stated = typed(sheet.numbers(index), sheet.scale(voltage) / sheet.scale(current))
    else:
        stated = magnitudes(sheet, index)
    if ratio is None:
        return stated
    message = f"{sheet.label(index)} disagrees with the voltage over the current"
    compare(sheet, stated, ratio, message)
    # A quotient that was rounded to 0.04 is worse than the readings that it came from.
    finer = np.isnan(stated.value) | (ratio.rounding + _SLACK < stated.rounding)
    return Typed(*np.where(finer, ratio, stated))


def magnitudes(sheet: Sheet, index: int) -> Typed:
    """A column of R, V or I, whose sign says only which way round the leads were."""
    numbers = sheet.readings(index)
    sheet.warn_of(numbers < 0, f"{sheet.label(index)} is negative, and its sign is dropped")
    return typed(numbers, sheet.scale(index))
