"""The curves of one calibration file, and the choice between them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mtinv._types import Complexes, Floats
from mtinv.io._source import Source

MILLIVOLTS = 1e3  # in a volt
NO_SENSOR = "holds a gain in mV/mV and no sensor, so it suits only a dipole whose length is given"


@dataclass(frozen=True, eq=False)
class Curve:
    """A response, with the words that tell it from the others in its file.

    Attributes:
        tags: one word for each respect in which the file's curves differ, such as (ex, 1000Hz).
        is_flat_below: the instrument passes constant fields, so a level table can be continued.
    """

    frequency: Floats
    value: Complexes
    unit: str = "mv"
    tags: tuple[str, ...] = ()
    is_flat_below: bool = False


@dataclass(frozen=True)
class Wanted:
    """What is known of the curve that is needed: the user's words, the channel and the rate."""

    words: tuple[str, ...] = ()
    channel: str | None = None
    rate: float | None = None


def polar(amplitude: Floats, degrees: Floats) -> Complexes:
    return np.asarray(amplitude * np.exp(1j * np.radians(degrees)), dtype=complex)


def numbers(line: str) -> list[float]:
    """The numbers of a line that holds nothing else; or none."""
    try:
        return [float(word) for word in re.split(r"[\s,;]+", line.strip(" \t,;"))]
    except ValueError:
        return []


def row(line: str, width: int, source: Source, number: int) -> list[float]:
    """The numbers of a table's line; none if it is a heading. A damaged row is refused."""
    if not re.match(r"\s*[-+]?\.?\d", line):
        return []
    if len(found := numbers(line)) != width:
        raise source.error(f"this row must hold {width} numbers; is the file cut off?", number)
    return found


def chosen(curves: Sequence[Curve], wanted: Wanted, source: Source) -> Curve:
    """The one curve that has all the user's words, and belongs to the channel."""
    if not curves:
        raise source.error("holds no table of a response")
    left = [curve for curve in curves if all(has(curve, word) for word in wanted.words)]
    if wanted.channel:
        left = [curve for curve in left if has(curve, wanted.channel)] or left
    if len(left) == 1:
        return left[0]
    if len(curves) == 1 and not curves[0].tags:
        raise source.error(f"holds one curve, so the choice {','.join(wanted.words)!r} has no use")
    offered = left or curves
    respects = [dict.fromkeys(tags) for tags in zip(*(c.tags for c in offered), strict=True)]
    choices = "; and ".join(", ".join(tags) for tags in respects if len(tags) > 1 or not left)
    cause = f"holds {len(curves)} curves" if left else f"has no curve {','.join(wanted.words)!r}"
    raise source.error(f"{cause}: choose among {choices}, as in FILE:{','.join(offered[0].tags)}")


def has(curve: Curve, word: str) -> bool:
    return word.lower() in map(str.lower, curve.tags)
