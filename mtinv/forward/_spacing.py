"""Grid lines from the wanted size of cells.

The lines are evenly spaced in a coordinate that depends on the wanted sizes alone. So level m has m
times the cells of level 1 everywhere, and errors fall as 1/m², which is what estimates them.
"""

import numpy as np

from mtinv._types import Floats, Ints

GROWTH = 0.4
"""The most by which the size of cells grows over a metre of distance, at level 1."""

SAME = 1e-6
"""Metres within which two places count as one."""

# Toward a singular corner cells shrink as this power of the distance r. That keeps errors of second
# order for a field that varies as r^λ with λ above 1 − 0.6; at a right angle λ is 2/3 or more.
_GRADING = 0.6
_GRADED_CELLS = 1.5  # how far from the corner they begin to shrink, in cells of the size there
_STRETCH = 0.3  # A remainder below this part of a cell is spread over the others.

# Where the size of cells is sampled between two fixed lines: densely near both, as it may fall to
# almost nothing there.
_ENDS = np.geomspace(1e-13, 0.2, 110)
_FRACTIONS = np.r_[0, _ENDS, np.linspace(0.2, 0.8, 15)[1:-1], 1 - _ENDS[::-1], 1]
_SAMPLES = 6  # in each cell, where small ones may be wanted anywhere


class Axis:
    """The lines of one axis, at equal steps of ∫ dx / size(x) between each two fixed ones.

    Args:
        fixed: the coordinates that must be lines, the two ends among them.
        at, size: the greatest size of cells at some places.
        singular: the fixed lines on which a field is singular.
        core: the range outside which cells may grow faster.
        least: the size below which rounding would cost more than the smaller cells gain.
        anywhere: whether small cells may be wanted far from any fixed line.
    """

    def __init__(
        self,
        fixed: Floats,
        at: Floats,
        size: Floats,
        singular: Floats,
        core: Floats,
        least: float,
        *,
        anywhere: bool = False,
    ) -> None:
        self._fixed = fixed = distinct(fixed)
        self._length = np.diff(fixed)[:, None]
        self._fractions = _resolving(fixed, at, size) if anywhere else _FRACTIONS
        middle = middles(self._fractions)
        samples = fixed[:-1, None] + self._length * middle  # (intervals, fractions)
        wanted = envelope(at, size, samples)

        # Far outside the core, cells may be twice as large.
        low, high = core
        outside = np.maximum(np.maximum(low - samples, samples - high), 0)
        wanted *= 1 + outside / (outside + (high - low) + wanted)

        sharp = np.zeros((fixed.size, 1), dtype=bool)
        sharp[nearest(fixed, singular)] = True
        reach = _GRADED_CELLS * envelope(at, size, fixed)[:, None]
        for end, fraction in ((slice(-1), middle), (slice(1, None), 1 - middle)):
            distance = self._length * fraction
            wanted *= np.where(sharp[end], (distance / (distance + reach[end])) ** _GRADING, 1)

        steps = self._length * np.diff(self._fractions) / np.maximum(wanted, least)
        self._count = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))  # cells up to a fraction
        self._cells = np.maximum(np.ceil(self._count[:, -1] - _STRETCH), 1).astype(int)

    def cells(self, level: int) -> int:
        return int(self._cells.sum()) * level

    def lines(self, level: int) -> Floats:
        intervals = zip(self._fixed, self._length, self._count, self._cells * level, strict=False)
        parts = [
            start + length * np.interp(np.arange(cells) / cells, count / count[-1], self._fractions)
            for start, length, count, cells in intervals
        ]
        return np.unique(np.concatenate([*parts, self._fixed[-1:]]))


def _resolving(fixed: Floats, at: Floats, size: Floats) -> Floats:
    """Fractions of the intervals between fixed lines that sample every wanted cell many times."""
    x = fixed
    while (is_wide := np.diff(x) > envelope(at, size, middles(x)) / _SAMPLES).any():
        x = np.union1d(x, middles(x)[is_wide])
    return np.union1d(_FRACTIONS, np.interp(x, fixed, np.arange(fixed.size)) % 1)


def distinct(values: Floats) -> Floats:
    """Sorted, without those that differ from the one before only by rounding."""
    values = np.unique(np.where(np.abs(values) < SAME, 0, values))
    rounding = 1e-11 * np.abs(values[1:]) + 9e-7  # just under `SAME`, and more far from 0
    return values[np.r_[True, np.diff(values) > rounding]]


def middles(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2


def nearest(lines: Floats, values: Floats) -> Ints:
    """The index of the line that is nearest to each value."""
    return np.searchsorted(middles(lines), values)


def envelope(at: Floats, size: Floats, x: Floats) -> Floats:
    """The least of size + GROWTH × |x − at| over the places, for each x.

    Running minima from the left and from the right spare comparing each x with each place.
    """
    order = np.argsort(at)
    at, size = at[order], size[order]
    onward = np.r_[np.inf, np.minimum.accumulate(size - GROWTH * at)]
    back = np.r_[np.minimum.accumulate((size + GROWTH * at)[::-1])[::-1], np.inf]
    passed = np.searchsorted(at, x)
    found = np.minimum(onward[passed] + GROWTH * x, back[passed] - GROWTH * x)
    return np.maximum(found, size.min())  # Rounding must not bring it to 0.
