"""What the lines above a sheet's titles say of its units, spacing, frequency and array."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from mtinv.io import _units
from mtinv.io._sheets import titles

_LONGEST = 500  # Characters of a note that are searched.
_NUMBER = r"(-?\d+(?:[.,]\d+)?)"
_LENGTH = rf"{_NUMBER}\s?([^\W\d]+)"
_BEFORE_UNIT = ("in", "en", "em", ":", "=", "(", "[")
_OTHER_SUBJECTS = r"(?:elev|height|alt|depth)\w*(?: is| are)?$"
_ANY_COLUMN = r"\b(?:units?|all|unidades|unites|einheiten)\b"
_SUBJECTS = {
    "length": r"dist|position|posicion|spacing|length|chainage|abstand|entfernung|\bab\b|\bmn\b",
    "reading": r"reading|value|data|measure|lectura|valor|valeur|mesure|wert",
}
_SPACING = r"spacing|spaced|interval|step|every|abstand|espacement|espaciamiento|separacion|paso"
_NOT_OF_STATIONS = r"(?:lines?|electrodes?|dipoles?|sensors?|profiles?|traverses?)\s*$"


def _lines(notes: Sequence[str]) -> Iterator[str]:
    """The notes in one spelling, in which "Spacing (m): 10" is "spacing 10 m"."""
    for note in notes:
        yield re.sub(rf"[(\[](\w+)[)\]][\s:=]*{_NUMBER}", r"\2 \1", _units.folded(note[:_LONGEST]))


def _matches(notes: Sequence[str], pattern: str | re.Pattern[str]) -> list[re.Match[str]]:
    return [found for line in _lines(notes) for found in re.finditer(pattern, line)]


def mention(notes: Sequence[str], pattern: str) -> bool:
    return bool(_matches(notes, pattern))


def unit(notes: Sequence[str], role: str, dimension: str) -> str:
    """The one unit that the notes give for a kind of column, as in "distances in km"."""
    subject = _SUBJECTS["length" if dimension == "length" else "reading"]
    found = {}
    for line in _lines(notes):
        for about, spelt in _statements(line):
            is_named = any(titles.parse(word).role == role for word in about.split())
            is_meant = is_named or re.search(f"{subject}|{_ANY_COLUMN}", about)
            size = _units.size(spelt, dimension)
            if size and is_meant and not re.search(_OTHER_SUBJECTS, about):
                found[size] = spelt
    return next(iter(found.values())) if len(found) == 1 else ""


def _statements(line: str) -> Iterator[tuple[str, str]]:
    """Each unit that follows "in", a colon or another such unit, with the words before it."""
    words = re.findall(r"[:=(\[]|[^\s,;:=()\[\]]+", line)
    start = 0  # of the words that say what the unit is of
    about = None  # those words, while a unit may follow
    index = 0
    while index < len(words):
        word = words[index]
        pair = " ".join(words[index : index + 2])  # such as "ohm m" or "per cent"
        is_pair = pair != word and _units.dimension_of(pair) in ("resistivity", "ratio")
        if about is not None and (is_pair or _units.dimension_of(word)):
            yield about, (pair if is_pair else word).rstrip(".")
            index += is_pair
            start = index + 1
        elif word in _BEFORE_UNIT:
            about = " ".join(words[start:index])
        elif word != "and":
            about = None
        index += 1


def frequency(notes: Sequence[str]) -> float:
    """The one frequency that the notes name, in Hz; else NaN."""
    named = set(map(titles.hertz, _matches(notes, titles.FREQUENCY)))
    return named.pop() if len(named) == 1 else np.nan


def mode(notes: Sequence[str]) -> str:
    """``te`` or ``tm``, if the notes give the polarisation of VLF-R."""
    field = r"\b(?:e|electric field|dipole|electrodes) (?:is )?"
    te = mention(notes, rf"\bte\b|\be.pol|{field}(?:along|parallel to) (?:the )?strike")
    tm = mention(notes, rf"\btm\b|\b[hb].pol|{field}(?:across|perpendicular to) (?:the )?strike")
    return "" if te == tm else "te" if te else "tm"


def spacing(notes: Sequence[str]) -> float | None:
    """The one distance between stations that the notes give, in metres."""
    after = rf"(?:{_SPACING})\w*(?:\s(?:of|is|de|between|stations))*[\s:=]*{_LENGTH}"
    before = rf"(?<![\d.,]){_LENGTH}\s(?:apart|(?:station\s)?(?:spacing|interval))"
    found = set()
    for match in _matches(notes, after) + _matches(notes, before):
        if not re.search(_NOT_OF_STATIONS, match.string[: match.start()]):
            found.add(_metres(match[1], match[2]))
    lengths = [length for length in found if length > 0]
    return lengths[0] if len(lengths) == 1 else None


def origin(notes: Sequence[str]) -> tuple[float, float] | None:
    """The number of a station and its position in metres, as in "station 1 at 0 m"."""
    for found in _matches(notes, rf"station\s[a-z]?(\d+)\s(?:is\s)?(?:at|=)\s{_LENGTH}"):
        position = _metres(found[2], found[3])
        return (float(found[1]), position) if np.isfinite(position) else None
    return None


def _metres(number: str, unit: str) -> float:
    return float(number.replace(",", ".")) * (_units.size(unit, "length") or np.nan)
