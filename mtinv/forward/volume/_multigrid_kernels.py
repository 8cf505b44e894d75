"""The steps of a multigrid cycle, for a real matrix and complex vectors.

A matrix is in compressed rows, as (starts, columns, values), with unsigned indices, which spare the
test for negative ones. Its values are in single precision, since a cycle is as fast as they can be
read. It is split as L + D + U, for Gauss–Seidel's sweeps.
"""

from typing import Any

import numpy as np

from mtinv._compiled import inline, kernel, lean_kernel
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


@kernel
def triangle(matrix: Rows, side: int) -> tuple[Rows, Floats]:
    """L (`side` −1) or U (1) of a matrix in any types, and the sum of each of its rows."""
    starts, columns, values = matrix
    count = starts.size - 1
    own_starts, sums = np.zeros(count + 1, np.uint32), np.zeros(count)
    own_columns, own_values = np.empty(values.size, np.uint32), np.empty(values.size, np.float32)
    kept = 0
    for row in range(count):
        for at in range(starts[row], starts[row + 1]):
            if side * (columns[at] - row) > 0:
                own_columns[kept], own_values[kept] = columns[at], values[at]
                sums[row] += own_values[kept]
                kept += 1
        own_starts[row + 1] = kept
    return (own_starts, own_columns[:kept].copy(), own_values[:kept].copy()), sums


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
    """x = (D + U)⁻¹ (f − L x). Each matrix is read in one direction, which is quickest."""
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
