"""What both methods of solution give."""

from typing import NamedTuple

import numpy as np

from mtinv._types import Bools, Complexes, Floats, Ints
from mtinv.forward.volume import _sweep_kernels as kernels


class Field(NamedTuple):
    """E in V/m on some *sheets*, each of which is one component on one level.

    Attributes:
        rows: the sheet of each (component, level); −1 for none.
        e: shape (sheets, nx + 1, ny + 1).
        smooth: the E whose curl is to be taken. In `e`, differences may magnify the residual.
        steps, residual: why the iteration ended. The residual is a share of the field.
        state: from which the same method can go on.
    """

    rows: Ints
    e: Complexes
    smooth: Complexes
    steps: int
    residual: float
    state: Floats


def rows_of(sheets: Bools) -> Ints:
    """Numbers the chosen (component, level) in order, and gives −1 to the others."""
    return np.where(sheets, np.cumsum(sheets).reshape(sheets.shape) - 1, -1)


def split(values: Complexes) -> Floats:
    """From (..., nx + 1, ny + 1) to the kernels' (..., nx + 1, 2, ny + 1): real and imaginary."""
    return np.stack([values.real, values.imag], axis=-2)


def joined(parts: Floats) -> Complexes:
    """The reverse of `split`."""
    found = np.empty((*parts.shape[:-2], parts.shape[-1]), dtype=complex)
    rows = np.ascontiguousarray(parts).reshape(-1, *parts.shape[-2:])
    kernels.join(rows, found.reshape(-1, parts.shape[-1]))
    return found
