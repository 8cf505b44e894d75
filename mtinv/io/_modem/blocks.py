"""The syntax of a ModEM data file: blocks, each with a header of six lines and rows."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from mtinv.io._numbers import HUGE, number, required
from mtinv.io._source import Source, quoted

_HEADER_LINES = 6
_COMPONENT = 7  # Its column, from 0, after the period, the name and the five of `_PLACE`.
_PLACE = ("the latitude", "the longitude", "X", "Y", "Z")
# A position is written with three decimals, and one that fills its field touches the one before.
_TOUCHING = re.compile(r"(?<=\d\.\d{3})(?=\d+\.\d{3})|(?<=\d)(?=-\d+\.)")
_POSITIONS = re.compile(r"[-\d]+\.[-\d]+\.[-\d.]+")


class Line(NamedTuple):
    number: int
    text: str


@dataclass
class Block:
    """The lines of one type of data.

    Attributes:
        comment: the first of the comments above it.
        sender: the kind of source, which newer files give after a plus sign.
        header: type, time factor, unit, orientation, origin and counts, without their ``>``.
    """

    comment: str
    sender: str
    header: list[Line] = field(default_factory=list)
    rows: list[Line] = field(default_factory=list)


class Row(NamedTuple):
    """`place` is latitude, longitude, X, Y and Z; `values` end with the error."""

    line: int
    period: float
    code: str
    place: tuple[float, ...]
    component: str
    values: list[float]
    azimuths: list[float]


def split(text: str, source: Source) -> list[Block]:
    blocks: list[Block] = []
    comment, sender = "", "MT"
    for line, content in enumerate(map(str.strip, text.split("\n")), 1):
        if content.startswith("#"):
            comment = comment or content.lstrip("# ")
        elif re.fullmatch(r"\+ *[A-Za-z]+", content):
            sender = content[1:].strip()
        elif content.startswith(">"):
            if not blocks or blocks[-1].rows or len(blocks[-1].header) == _HEADER_LINES:
                blocks.append(Block(comment, sender))
            blocks[-1].header.append(Line(line, content[1:].strip()))
            comment, sender = "", "MT"
        elif content and blocks:
            blocks[-1].rows.append(Line(line, content))
            comment = ""
    for block in blocks:
        if (size := len(block.header)) != _HEADER_LINES:
            cause = f"the block's header has {size} lines that begin with >, but needs 6"
            raise source.error(cause, block.header[0].number)
    return blocks


def row(line: Line, count: int, source: Source) -> Row:
    """A row that has `count` values after its component, and then up to four azimuths."""
    words = line.text.split()
    at = _COMPONENT
    if len(words) <= at or not words[at][0].isalpha() or words[at - 1][0].isalpha():
        words = [part for word in words for part in _parted(word)]
        # The component is the last word that is no number, so a name may hold spaces.
        texts = (
            at for at in range(len(words) - 1, _COMPONENT - 1, -1) if number(words[at]) is None
        )
        at = next(texts, _COMPONENT)
    if len(words) <= at + count:
        cause = f"the row holds {len(words)} columns, but needs {at + 1 + count}"
        raise source.error(cause, line.number)
    period = required(words[0], source, "the period", line.number)
    if period <= 0:
        raise source.error(f"the period is {period:g}, but must be positive", line.number)
    named = zip(_PLACE, words[at - 5 : at], strict=True)
    place = tuple(required(word, source, name, line.number) for name, word in named)
    values = []
    for word in words[at + 1 : at + 1 + count]:
        if (value := number(word)) is None:
            raise source.error(f"the row holds {quoted(word)}, which is not a number", line.number)
        values.append(value if abs(value) < HUGE else math.nan)
    azimuths = [required(w, source, "an azimuth", line.number) for w in words[at + 1 + count :]]
    if len(azimuths) > 4:
        cause = f"the row goes on for {len(azimuths)} columns, but there are only four azimuths"
        raise source.error(cause, line.number)
    code = " ".join(words[1 : at - 5])
    return Row(line.number, period, code, place, words[at].upper(), values, azimuths)


def _parted(word: str) -> list[str]:
    return _TOUCHING.split(word) if _POSITIONS.fullmatch(word) else [word]
