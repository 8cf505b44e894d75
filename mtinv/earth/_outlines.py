"""Bodies as seen from above: closed lines, as rows of x and y in metres."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Floats

ENDLESS = 1e8  # metres, which stand for infinity
_TURN = np.linspace(0, 2 * np.pi, 73)


def ellipse(x: ArrayLike, y: ArrayLike) -> Floats:
    """Between two values of x and two of y."""
    ends = np.array([x, y], dtype=float)
    circle = np.column_stack([np.cos(_TURN), np.sin(_TURN)])
    return ends.mean(axis=1) + np.ptp(ends, axis=1) / 2 * circle


def rectangle(x: ArrayLike, y: ArrayLike) -> Floats:
    corners = np.column_stack([np.take(x, [0, 0, 1, 1, 0]), np.take(y, [0, 1, 1, 0, 0])])
    return np.clip(corners, -ENDLESS, ENDLESS)


def joined(outlines: Iterable[Floats]) -> Floats:
    """As one array, with a row of NaN after each."""
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap[:0], *(part for each in outlines for part in (each, gap))])
