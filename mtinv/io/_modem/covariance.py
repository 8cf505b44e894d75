"""ModEM's covariance files for 3-D grids.

After a header of 16 lines come the counts of cells; the smoothing along x and along y for each
layer, and along z; the number of passes; and the count of exceptions, each of which has two masks
and the smoothing between them. Each run of like layers then has its first and last number, and a
map of masks with north at the top and west at the left.
"""

import re

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.io import _listed
from mtinv.io._modem.grid import numbers
from mtinv.io._modem.volume import MOST_CELLS, Numbers
from mtinv.io._source import Source
from mtinv.workflows.volume import Covariance

_COUNTS = re.compile(r"^[ \t]*(\d{1,9})[ \t,]+(\d{1,9})[ \t,]+(\d{1,9})[ \t,]*$", re.M)
_COMMENT = re.compile(r"[!#].*")
_MOST_EXCEPTIONS = 10_000
_LARGEST_MASK = 2**31 - 1  # that of Fortran's integers


def read(text: str, source: Source) -> Covariance:
    """The header may have any length, as long as no line of it is three counts."""
    text = _COMMENT.sub("", text)
    counts = _COUNTS.search(text)
    if counts is None:
        raise source.error("is not a covariance file of ModEM: no line holds three counts of cells")
    line = text.count("\n", 0, counts.end()) + 1
    nx, ny, nz = map(int, counts.groups())
    _listed.count(str(nx * ny * nz), "cells", MOST_CELLS, source, line)
    body = Numbers(*numbers(text[counts.end() :], line, source), source)
    _whole_lines(body, 2 * nz + 2, f"the smoothings of {nz} layers and the count of passes")
    (count,), (line,) = _whole_lines(body, 1, "the count of exceptions")
    count = _listed.count(f"{count:g}", "exceptions", _MOST_EXCEPTIONS, source, int(line), least=0)
    rules, lines = (each.reshape(-1, 3) for each in _whole_lines(body, 3 * count, "the exceptions"))
    pairs = _as_masks(rules[:, :2], lines[:, :2], source)
    masks = _maps(body, (nz, nx, ny))

    is_cut = rules[:, 2] == 0
    others = f", nor are {(~is_cut).sum()} exceptions other than 0" if not is_cut.all() else ""
    source.warn(f"its masks are taken, but its numbers for the smoothing are not used{others}")
    return Covariance(masks, tuple((first, second) for first, second in pairs[is_cut].tolist()))


def _maps(body: Numbers, shape: tuple[int, int, int]) -> Ints:
    """The mask of each cell (z, x, y). As in ModEM, a later map replaces an earlier one."""
    nz, nx, ny = shape
    found = np.full(shape, -1)
    while body.left:
        (first, last), lines = _whole_lines(body, 2, "the first and last layer of a map")
        if first % 1 or last % 1 or not 1 <= first <= last <= nz:
            cause = f"a map is for layers {first:g} to {last:g}, but the grid has 1 to {nz}"
            raise body.source.error(cause, int(lines[0]))
        what = f"the masks of a row in layers {first:g} to {last:g}"
        rows = [_as_masks(*_whole_lines(body, ny, what), body.source) for _ in range(nx)]
        found[int(first) - 1 : int(last)] = rows[::-1]
    for layer in np.flatnonzero(found[:, 0, 0] < 0):
        raise body.source.error(f"has no map of masks for layer {layer + 1} of {nz}")
    return found


def _whole_lines(body: Numbers, count: int, what: str) -> tuple[Floats, Floats]:
    """Numbers that end with a line. Any that are left on it show that the counts are wrong."""
    values, lines = body.take(count, what)
    if count and body.left and body.lines[body.taken] == lines[-1]:
        cause = f"{what} should be {count} numbers, but the line goes on after those"
        raise body.source.error(cause, int(lines[-1]))
    return values, lines


def _as_masks(values: Floats, lines: Floats, source: Source) -> Ints:
    is_mask = (values >= 0) & (values <= _LARGEST_MASK) & (values % 1 == 0)
    for value, line in zip(values[~is_mask], lines[~is_mask], strict=True):
        raise source.error(f"a mask is {value:g}, but must be a whole number from 0", int(line))
    return values.astype(int)
