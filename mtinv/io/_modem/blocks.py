"""The blocks of a ModEM data file, each with a header of six lines, and what their rows mean."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from mtinv.io._numbers import HUGE, number, required
from mtinv.io._source import Source, quoted

_HEADER_LINES = 6
_COMPONENT = 7  # Its column, from 0, after the period, the name and the five of `_PLACE`.
_PLACE = ("the latitude", "the longitude", "X", "Y", "Z")
# A position is written with three decimals, and one that fills its field touches the one before.
_TOUCHING = re.compile(r"(?<=\d\.\d{3})(?=\d+\.\d{3})|(?<=\d)(?=-\d+\.)")
_POSITIONS = re.compile(r"[-\d]+\.[-\d]+\.[-\d.]+")

_LARGEST_LOG = 14  # ln ρa is below this, which is a million Ωm.
_AGREES = 0.1  # Between errors, in their logarithm: about 10 %.
_DIFFERS = 0.4  # About 50 %, which no rounding of the errors explains.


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


class Row:
    """A row that has `count` values after its component, and then up to four azimuths.

    `place` is latitude, longitude, X, Y and Z; `values` end with the error.
    """

    def __init__(self, line: int, text: str, count: int, source: Source) -> None:
        self.line = line
        words = text.split()
        at = _COMPONENT
        if len(words) <= at or not words[at][0].isalpha() or words[at - 1][0].isalpha():
            words = [part for word in words for part in _parted(word)]
            # The component is the last word that is no number, so a name may hold spaces.
            texts = (at for at, word in enumerate(words) if number(word) is None)
            at = max([_COMPONENT, *texts])
        if len(words) <= at + count:
            cause = f"the row holds {len(words)} columns, but needs {at + 1 + count}"
            raise source.error(cause, line)
        self.period = required(words[0], source, "the period", line)
        if self.period <= 0:
            raise source.error(f"the period is {self.period:g}, but must be positive", line)
        named = zip(_PLACE, words[at - 5 : at], strict=True)
        self.place = tuple(required(word, source, name, line) for name, word in named)
        self.values = []
        for word in words[at + 1 : at + 1 + count]:
            if (value := number(word)) is None:
                raise source.error(f"the row holds {quoted(word)}, which is not a number", line)
            self.values.append(value if abs(value) < HUGE else math.nan)
        self.azimuths = [required(w, source, "an azimuth", line) for w in words[at + 1 + count :]]
        if (size := len(self.azimuths)) > 4:
            cause = f"the row goes on for {size} columns, but there are only four azimuths"
            raise source.error(cause, line)
        self.code = " ".join(words[1 : at - 5])
        self.component = words[at].upper()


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


def _parted(word: str) -> list[str]:
    return _TOUCHING.split(word) if _POSITIONS.fullmatch(word) else [word]


def phase_sign(rows: list[Row], time_sign: int) -> int:
    """The factor that brings the phases to exp(+iωt).

    Until 2018 ModEM kept phases in exp(+iωt) under either header, and since then it follows the
    header. An earth's phases are in the first and third quadrants, which tells the two apart.
    """
    phases = [row.values[0] for row in rows if row.component.startswith("PHS")]
    return 1 if np.nansum(np.sin(2 * np.radians(phases))) > 0 else time_sign


def make_linear(rows: list[Row], source: Source) -> None:
    """Bring ρa to Ωm. Some files hold ln ρa, which only its errors betray.

    σ/|Z| is the error of the phase in radians. It is also half the error of ln ρa, and half the
    error of ρa divided by ρa.
    """
    curves = [row for row in rows if row.component.startswith("RHO")]
    if not curves or not all(row.values[0] < _LARGEST_LOG for row in curves):
        return
    of_phase = {
        (row.code, row.period, row.component[3:]): math.radians(row.values[1])
        for row in rows
        if row.component.startswith("PHS")
    }
    value, error = np.array([row.values for row in curves]).T
    relative = [of_phase.get((r.code, r.period, r.component[3:]), math.nan) for r in curves]
    with np.errstate(all="ignore"):
        as_log = np.log(error / 2 / relative)
        as_linear = as_log - np.log(np.abs(value))
    known = np.isfinite(as_linear) & (error < _LARGEST_LOG)
    off_log = np.median(np.abs(as_log[known])) if known.any() else math.nan
    off_linear = np.median(np.abs(as_linear[known])) if known.any() else math.nan
    line = curves[0].line
    is_negative = bool((value < 0).any())
    if off_log < _AGREES and (off_linear > _DIFFERS or is_negative):
        source.warn("by their size and their errors, RHOXY and RHOYX are read as ln ρa", line)
        for row in curves:
            rho = math.exp(row.values[0])
            row.values = [rho, rho * row.values[1]]
    elif is_negative:
        line = curves[int(np.argmax(value < 0))].line
        raise source.error("ρa is negative; if it is ln ρa or log10 ρa, write it in Ωm", line)
    elif not off_linear < _DIFFERS:
        source.warn(
            f"ρa is read in Ωm, but is nowhere above {value.max():.3g}, and its errors do not "
            "rule out that it is ln ρa or log10 ρa",
            line,
        )
