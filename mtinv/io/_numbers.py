"""Numbers, angles and conventions as programs spell them."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from typing import TypeVar

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.io._source import Source, quoted

HUGE = 1e30
"""Values this large stand for missing data in every format."""

FOOT = 0.3048

_NUMBER = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([-+]?\d+)|([-+]\d{3}))?", re.A | re.I)
_NOT_A_NUMBER = re.compile(r"[-+]?(nan(\(\w*\))?|inf(inity)?|1\.#[a-z]+\d*)|\*+", re.I)
_JOINED = re.compile(r"(?<=[\d.])(?=[-+]\d*\.)")
_SOUTH_OR_WEST = re.compile(
    r"(dd|dms|dec(imal)?|deg(rees?)?|positive|[°º _.,+])*(s|w|south|west)( positive| of .+)?", re.I
)
_SEXAGESIMAL = re.compile(r"[\s:°º'′’\"″”]+")
_IMPEDANCE_UNITS = {
    r"mvkmnt|[uµμ]vmnt|kms|field(units?)?|millivolts?kilomet(er|re)nanotesla": units.FIELD_UNIT,
    r"vmt|ms|voltsmet(er|re)tesla": units.MU0,
    r"ohms?|ω|vmam|va|si": 1.0,
}


_Meaning = TypeVar("_Meaning")


def lookup(spellings: Mapping[str, _Meaning], word: str) -> _Meaning | None:
    """The meaning of the first pattern that the whole word matches."""
    return next((it for pattern, it in spellings.items() if re.fullmatch(pattern, word)), None)


def alphanumeric(text: str) -> str:
    """The letters and digits of a text, in lower case."""
    return re.sub(r"[\W_]", "", text.lower())


def number(word: str) -> float | None:
    """The value of a word, in Fortran's spellings too; NaN for an overflow; None for text."""
    word = word.strip().replace("−", "-")
    if len(word) < 20 and word.isascii() and word.replace(".", "", 1).isdigit():
        return float(word)  # The commonest kind, and much quicker than the pattern.
    if found := _NUMBER.fullmatch(word):
        value = float(f"{found[1]}e{found[2] or found[3] or 0}")
        return value if math.isfinite(value) else math.nan
    return math.nan if _NOT_A_NUMBER.fullmatch(word) else None


def number_or_nan(word: str) -> float:
    """The value of a word that the data do not depend on."""
    value = number(word)
    return math.nan if value is None else value


def required(word: str, source: Source, what: str, line: int | None = None) -> float:
    """The value of a word that has to be a finite number."""
    if math.isnan(value := number_or_nan(word)):
        raise source.error(f"{what} is {quoted(word)}, but must be a number", line)
    return value


def numbers(text: str, source: Source, what: str, line: int) -> Floats:
    """All the numbers in `text`, which begins on `line`. Huge ones become NaN."""
    values = None
    if "_" not in text:  # Python would read 1_0 as 10.
        with suppress(ValueError):
            values = _plain(text.split())
    if values is None:
        values = np.array(_one_by_one(text, source, what, line), dtype=float)
    values[np.abs(values) >= HUGE] = np.nan
    return values


def _plain(words: list[str]) -> Floats:
    """Converting takes most of the time of reading, and a list of angles is often all one word."""
    if words and words[0] == words[-1] and words.count(words[0]) == len(words):
        return np.full(len(words), float(words[0]))
    return np.fromiter(map(float, words), dtype=float, count=len(words))


def _one_by_one(text: str, source: Source, what: str, line: int) -> list[float]:
    if "." not in text and not re.search(r",\s|,\S*,", text):
        text = text.replace(",", ".")
    values = []
    for offset, row in enumerate(text.replace(",", " ").split("\n")):
        # In fixed columns, a minus sign may touch the number before it.
        for word in _JOINED.sub(" ", row).split():
            if (value := number(word)) is None:
                cause = f"{what} holds {quoted(word)}, which is not a number"
                raise source.error(cause, line + offset)
            values.append(value)
    return values


def degrees(text: str) -> float | None:
    """An angle in decimal degrees, or in degrees, minutes and seconds; None if it is neither.

    The sign is read apart from the degrees, so that -0:30 is −0.5.
    """
    text = text.strip().upper().replace("−", "-").replace(",", ".")
    bare = text.strip("NSEW ")
    compass = text.replace(bare, "").strip() if bare else text
    parts = [number(part) for part in _SEXAGESIMAL.split(bare.lstrip("+- ")) if part]
    values = [abs(part) for part in parts if part is not None]
    if not 1 <= len(values) == len(parts) <= 3 or len(compass) > 1:
        return None
    if any(value > 60 for value in values[1:]):
        return None
    size = sum(value / 60**place for place, value in enumerate(values))
    return -size if bare.startswith("-") or compass in ("S", "W") else size


def north_or_east(angle: float, cell: str, unit: str) -> float:
    """The `angle` that was read from `cell`, in a column whose unit may say south or west.

    Under such a unit, both 70 and -70 lie south or west. A cell's own compass letter overrules it.
    """
    has_letter = re.search("^[nsew]|[nsew]$", cell, re.I)
    return -abs(angle) if _SOUTH_OR_WEST.fullmatch(unit) and not has_letter else angle


def signed_longitude(east: float) -> float:
    """A longitude from −180 to 180 degrees."""
    return east - math.copysign(360, east) if abs(east) > 180 else east


def impedance_unit(text: str) -> float | None:
    """One of the named unit of impedance, in ohm; None if the name is not known."""
    return lookup(_IMPEDANCE_UNITS, re.sub(r"per|[\W_]", "", text.lower()))


def time_sign(text: str) -> int | None:
    r"""The sign in a time factor such as ``exp(-i\omega t)``; None if there is none to be read."""
    text = re.sub(r"[\s\"']", "", text.lower().replace("−", "-"))
    found = re.fullmatch(r"([-+])1?|e(?:xp)?\^?[({]?([-+]?)[ij].*", text)
    if not found:
        return None
    return -1 if "-" in (found[1], found[2]) else 1


def exact(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value))
