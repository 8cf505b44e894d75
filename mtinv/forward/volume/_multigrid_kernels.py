"""The steps of a multigrid cycle, for a real matrix and complex vectors.

A matrix is in compressed rows, as (starts, columns, values), with unsigned indices, which spare the
test for negative ones. It is split as L + D + U, for Gauss–Seidel's sweeps.
"""

from typing import Any

import numpy as np

from mtinv._compiled import inline, lean_kernel
from mtinv._types import Complexes, Floats

Rows = tuple[Any, Any, Any]

_ONE = np.uint32(1)


@inline
def _row(matrix: Rows, row: int, x: Complexes) -> complex:
    starts, columns, values = matrix
    real = imag = 0.0
    for at in range(starts[row], starts[row + 1]):
        value = x[columns[at]]
        real += values[at] * value.real
        imag += values[at] * value.imag
    return complex(real, imag)


@inline
def _scaled(factor: float, value: complex) -> complex:
    """Half the work of a plain product, which would make the factor complex."""
    return complex(factor * value.real, factor * value.imag)


@lean_kernel
def descend(
    lower: Rows, inverse: Floats, upper: Rows, f: Complexes, x: Complexes, left: Complexes
) -> None:
    """x = (L + D)⁻¹ f, and its residual `left` = −U x."""
    for row in range(inverse.size):
        x[row] = _scaled(inverse[row], f[row] - _row(lower, row, x))
    for row in range(inverse.size):
        left[row] = -_row(upper, row, x)


@lean_kernel
def ascend(
    lower: Rows, inverse: Floats, upper: Rows, f: Complexes, x: Complexes, left: Complexes
) -> None:
    """x = (D + U)⁻¹ (f − L x). Both matrices are read in one direction, which memory is quick at."""
    for row in range(inverse.size):
        left[row] = f[row] - _row(lower, row, x)
    starts, columns, values = upper
    for row in range(inverse.size - 1, -1, -1):
        total = left[row]
        at = starts[row + 1]
        while at > starts[row]:
            at -= _ONE
            total -= _scaled(values[at], x[columns[at]])
        x[row] = _scaled(inverse[row], total)


@lean_kernel
def add_product(matrix: Rows, x: Complexes, out: Complexes) -> None:
    """`out` += matrix × x."""
    for row in range(out.size):
        out[row] += _row(matrix, row, x)
