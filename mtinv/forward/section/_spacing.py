"""Grid lines from the wanted size of cells.

The lines are evenly spaced in a coordinate that depends on the wanted sizes alone. So level m has m
times the cells of level 1 everywhere, and errors fall as 1/m², which is what estimates them.
"""

from dataclasses import dataclass

import numpy as np

from mtinv._types import Floats, Ints

GROWTH = 0.4
"""The most by which the size of cells grows over a metre of distance, at level 1."""

_GRADING = 0.6  # the power of the distance by which cells shrink toward a singular corner
_ENDS = np.geomspace(1e-13, 0.2, 110)
_FRACTIONS = np.r_[0, _ENDS, np.linspace(0.2, 0.8, 15)[1:-1], 1 - _ENDS[::-1], 1]


@dataclass(frozen=True, eq=False)
class Wishes:
    """What one axis needs.

    Attributes:
        fixed: the coordinates that must be lines, the two ends among them.
        at, size: the greatest size of cells at some places.
        singular: the fixed lines on which a field is singular.
        core: the range outside which cells may grow faster.
        least: the size below which rounding would cost more than the smaller cells gain.
    """

    fixed: Floats
    at: Floats
    size: Floats
    singular: Floats
    core: tuple[float, float]
    least: float


class Axis:
    def __init__(self, wishes: Wishes) -> None:
        self._fixed = fixed = distinct(wishes.fixed)
        self._length = np.diff(fixed)[:, None]
        middle = (_FRACTIONS[1:] + _FRACTIONS[:-1]) / 2
        at = fixed[:-1, None] + self._length * middle
        size = _envelope(wishes.at, wishes.size, at)
        low, high = wishes.core
        outside = np.maximum(np.maximum(low - at, at - high), 0)
        size *= 1 + outside / (outside + (high - low) + size)
        sharp = np.zeros((fixed.size, 1), dtype=bool)
        sharp[nearest(fixed, wishes.singular)] = True
        reach = 1.5 * _envelope(wishes.at, wishes.size, fixed)[:, None]
        for end, fraction in ((slice(-1), middle), (slice(1, None), 1 - middle)):
            distance = self._length * fraction
            size *= np.where(sharp[end], (distance / (distance + reach[end])) ** _GRADING, 1)
        steps = self._length * np.diff(_FRACTIONS) / np.maximum(size, wishes.least)
        self._count = np.pad(np.cumsum(steps, axis=1), ((0, 0), (1, 0)))
        self._cells = np.maximum(np.ceil(self._count[:, -1] - 0.3), 1).astype(int)

    def cells(self, level: int) -> int:
        return int(self._cells.sum()) * level

    def lines(self, level: int) -> Floats:
        parts = [
            start + length * np.interp(np.arange(cells) / cells, count / count[-1], _FRACTIONS)
            for start, length, count, cells in zip(
                self._fixed, self._length, self._count, self._cells * level, strict=False
            )
        ]
        return np.unique(np.concatenate([*parts, self._fixed[-1:]]))


def distinct(values: Floats) -> Floats:
    """Sorted, without those that differ from the one before only by rounding."""
    values = np.unique(np.where(np.abs(values) < 1e-6, 0, values))
    return values[np.r_[True, np.diff(values) > 1e-11 * np.abs(values[1:]) + 9e-7]]


def nearest(lines: Floats, values: Floats) -> Ints:
    """The index of the line that is nearest to each value."""
    return np.searchsorted((lines[1:] + lines[:-1]) / 2, values)


def _envelope(at: Floats, size: Floats, wanted: Floats) -> Floats:
    """The least over the places of their size, grown over the distance to each wanted point."""
    order = np.argsort(at)
    at, size = at[order], size[order]
    onward = np.r_[np.inf, np.minimum.accumulate(size - GROWTH * at)]
    back = np.r_[np.minimum.accumulate((size + GROWTH * at)[::-1])[::-1], np.inf]
    passed = np.searchsorted(at, wanted)
    found = np.minimum(onward[passed] + GROWTH * wanted, back[passed] - GROWTH * wanted)
    return np.asarray(np.maximum(found, size.min()))
