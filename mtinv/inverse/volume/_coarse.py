"""A grid with half the columns each way, on which the first iterations cost a fifth."""

import numpy as np

from mtinv._types import Floats
from mtinv.forward.volume.grid import Grid

_WIDEST = 2.5  # times the narrowest cell: wider ones, which are padding, stay as they are


class Coarse:
    """Each of its cells has the mean of ln ρ over those that it joins."""

    def __init__(self, fine: Grid) -> None:
        (x, self._along_x), (y, self._along_y) = _paired(fine.x), _paired(fine.y)
        self.lines = x, y, fine.z

    def mean(self, cells: Floats) -> Floats:
        return self._along_x @ cells @ self._along_y.T

    def transposed(self, cells: Floats) -> Floats:
        return self._along_x.T @ cells @ self._along_y


def _paired(lines: Floats) -> tuple[Floats, Floats]:
    """The lines that are kept, and the share of each old cell in each new one."""
    widths = np.diff(lines)
    is_narrow = np.r_[widths <= _WIDEST * widths.min(), False]
    kept = [0]
    while (at := kept[-1]) < widths.size:
        kept.append(at + 1 + int(is_narrow[at] and is_narrow[at + 1]))
    shares = np.repeat(np.eye(len(kept) - 1), np.diff(kept), axis=1) * widths
    return lines[kept], shares / shares.sum(axis=1, keepdims=True)
