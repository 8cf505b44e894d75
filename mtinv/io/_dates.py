"""Dates and times of day, as people, loggers and spreadsheets write them."""

import re
import unicodedata
from calendar import timegm
from collections.abc import Sequence
from contextlib import suppress
from time import strptime
from typing import NamedTuple

import numpy as np

from mtinv._types import Floats

DAY = 86400.0
ORDERS = ("dmy", "mdy", "ymd")
"""The orders in which a date such as 01/02/03 may be meant."""

SERIAL_1970 = 25569
SERIAL_2050 = 54789
"""The numbers that spreadsheets give to the first days of those years."""

NO_YEAR = "2000"  # A leap year, so that every day of a date without a year exists.
_LONGEST = 80  # Characters; anything longer is no date.

# How each month's name begins in English, French, German, Spanish, Portuguese, Italian and Dutch.
_MONTHS = (
    "jan|ene|gen", "fe[bv]", "mar|mrz|maer|mrt", "a[pvb]r", "ma[yig]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|aou|ago", "se[pt]", "o[ckut]t", "nov", "de[cz]|dic",
)  # fmt: skip
_CLOCK = re.compile(
    r"""(?<![\d:])(?P<hour>\d{1,2})
    (?: \s?[:h]\s?(?P<minute>\d\d) (?:\s?(?::|min|m|')\s?(?P<second>\d\d(?:[.,]\d+)?)?[s"]?)?
      | (?:\.(?P<dotted>\d\d))? (?=\s?[ap]\.?\s?m\b) )
    \s*(?:(?P<half>[ap])\.?\s?m\b\.?|hrs?\b|h\b|uhr\b)?
    \s*(?P<zone>(?:z|utc?|gmt)?\s?[-+]\d\d?(?::?\d\d)?|z|utc?|gmt)?$""",
    re.VERBOSE,
)
_BASIC = re.compile(r"(.{6,}[t _])(\d\d)(\d\d)(\d\d(?:\.\d+)?)(z|[-+]\d\d:?(?:\d\d)?)?")
_DOTTED = re.compile(r"(?<![\d.])(\d\d?)\.(\d\d)\.(\d\d)$")


class Stamp(NamedTuple):
    """A cell taken apart.

    Attributes:
        date: the text of its date, or an empty string.
        clock: seconds since midnight; NaN if it has no time of day.
        zone: seconds east of Greenwich; NaN if it names no zone.
    """

    date: str
    clock: float = np.nan
    zone: float = np.nan


def stamp(text: str, *, dotted: bool = False) -> Stamp:
    """The parts of ``14.5.2024 9:25 pm`` and the like. With `dotted`, 9.25.00 is a time."""
    text = unicodedata.normalize("NFKC", text).strip().lower()
    if len(text) > _LONGEST:
        return Stamp(text)
    if basic := _BASIC.fullmatch(text):
        text = f"{basic[1]}{basic[2]}:{basic[3]}:{basic[4]}{basic[5] or ''}"
    elif dotted:
        text = _DOTTED.sub(r"\1:\2:\3", text)
    found = _CLOCK.search(text)
    if not found:
        return Stamp(text)
    hour = int(found["hour"])
    minute = int(found["minute"] or found["dotted"] or 0)
    second = float((found["second"] or "0").replace(",", "."))
    if found["half"] and hour <= 12:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    clock = 3600 * hour + 60 * minute + second
    if minute > 59 or second >= 61 or hour > 47:  # Some crews count on past 24:00.
        return Stamp(text)
    before = re.sub(r"(?<=\d)t$", "", text[: found.start()]).strip(" ,_-")
    return Stamp(before, clock, zone(found["zone"] or ""))


def zone(text: str) -> float:
    """Seconds east of Greenwich for ``Z``, ``UTC+2`` or ``-05:30``; NaN for anything else."""
    found = re.fullmatch(r"(?:z|utc?|gmt)?\s?(?:([-+])(\d\d?):?(\d\d)?)?", text.lower())
    if not text or not found:
        return np.nan
    size = 3600 * int(found[2] or 0) + 60 * int(found[3] or 0)
    return float(-size if found[1] == "-" else size)


def day(text: str, order: str) -> float:
    """Days since 1970; NaN if `text` is no date when it is read in that one of `ORDERS`.

    The order matters only where the text leaves it open: 2024-05-14 is the same in all.
    """
    text = unicodedata.normalize("NFKD", text).encode("ascii", "replace").decode().lower()
    if len(text) > _LONGEST or ":" in text:
        return np.nan
    if re.fullmatch(r"\d{5}(\.0*)?", text) and SERIAL_1970 <= float(text) <= SERIAL_2050:
        return float(text) - SERIAL_1970
    numbers = re.findall(r"\d+", text)
    if named := _month(text):
        fields = _around_month(numbers, named, order)
    else:
        fields = _in_order(_unpacked(numbers[0], order) if len(numbers) == 1 else numbers, order)
    with suppress(KeyError, ValueError):
        year = "%y" if len(fields["y"]) == 2 else "%Y"  # 69 to 99 are of the 1900s.
        written = f"{fields['y']} {int(fields['m'])} {int(fields['d'])}"
        return timegm(strptime(written, f"{year} %m %d")) / DAY
    return np.nan


def days(texts: Sequence[str], order: str) -> Floats:
    """`day` of each text."""
    known = {text: day(text, order) for text in set(texts)}
    return np.array([known[text] for text in texts])


def _month(text: str) -> str:
    """The number of the month that `text` names, if any. A weekday, such as mardi, comes first."""
    for word in reversed(re.findall(r"[a-z]{3,}", text.replace("?", ""))):
        for number, start in enumerate(_MONTHS, 1):
            if re.match(start, word):
                return str(number)
    return ""


def _around_month(numbers: list[str], month: str, order: str) -> dict[str, str]:
    if len(numbers) == 1:
        return {"d": numbers[0], "m": month, "y": NO_YEAR}
    if len(numbers) != 2:
        return {}
    year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[1]) < 4)
    return dict(zip("yd" if year_first else "dy", numbers, strict=True)) | {"m": month}


def _unpacked(digits: str, order: str) -> list[str]:
    """The three numbers of 20240514, 14052024 or 240514, whose first zero may be lost."""
    if len(digits) in (5, 6):
        return re.findall("..", digits.zfill(6))
    if len(digits) not in (7, 8):
        return []
    digits = digits.zfill(8)
    if re.fullmatch(r"(19|20)\d\d(0\d|1[0-2])\d\d", digits):
        return [digits[:4], digits[4:6], digits[6:]]
    return [digits[:2], digits[2:4], digits[4:]]


def _in_order(numbers: list[str], order: str) -> dict[str, str]:
    if len(numbers) == 2 and order != "ymd":
        numbers = [*numbers, NO_YEAR]
    if len(numbers) != 3:
        return {}
    return dict(zip("ymd" if len(numbers[0]) == 4 else order, numbers, strict=True))


def packed_clock(numbers: Floats) -> Floats:
    """Seconds since midnight for numbers such as 92500, which is 09:25:00; NaN for the rest."""
    hour, rest = np.divmod(numbers, 10_000)
    minute, second = np.divmod(rest, 100)
    valid = (numbers >= 0) & (numbers <= 240_000) & (minute < 60) & (second < 60)
    return np.where(valid, 3600 * hour + 60 * minute + second, np.nan)


def past_midnight(clock: Floats) -> Floats:
    """Times of day in their order, with a day added wherever they fall by over half of one."""
    return clock + DAY * np.cumsum(np.diff(clock, prepend=clock[:1]) < -DAY / 2)
