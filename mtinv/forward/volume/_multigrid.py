"""One cycle of algebraic multigrid, which nearly inverts −div σ grad whatever σ and the cells are.

PyAMG chooses the coarse nodes (Ruge & Stüben 1987). The cycle is ours, since its own takes real
vectors one at a time, passes over each matrix once more, and holds the interpreter's lock.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import linalg

from mtinv._types import Complexes, Floats
from mtinv.forward.volume import _multigrid_kernels as kernels
from mtinv.forward.volume._multigrid_kernels import Rows

_STRONG = 0.5  # of a row's greatest coupling. Less fills the coarse matrices, for few steps saved.
_COARSEST = 200  # nodes, which are solved for directly
_MOST_LEVELS = 40


class _Level(NamedTuple):
    matrix: tuple[Rows, Floats, Rows]  # L, 1/D and U
    down: Rows
    up: Rows


class Multigrid:
    """For a symmetric, positive definite sparse matrix. The cycle is symmetric too."""

    def __init__(self, matrix: Any) -> None:
        from pyamg import ruge_stuben_solver

        # Without the second pass, conductors that float in resistors cost four times the steps.
        levels = ruge_stuben_solver(
            matrix,
            strength=("classical", {"theta": _STRONG, "norm": "min"}),
            CF=("RS", {"second_pass": True}),
            max_coarse=_COARSEST,
            max_levels=_MOST_LEVELS,
        ).levels
        coarsest = levels.pop().A.toarray()
        scale = np.outer(*[coarsest.diagonal() ** -0.5] * 2)
        self._coarsest = scale * linalg.pinvh(scale * coarsest)
        self._levels = []
        while levels:  # Each of PyAMG's is freed as ours is made.
            level = levels.pop(0)
            self._levels.append(_Level(_split(level.A), _rows(level.R), _rows(level.P)))

    def cycle(self, f: Complexes, depth: int = 0) -> Complexes:
        """About matrix⁻¹ f."""
        if depth == len(self._levels):
            return self._coarsest @ f
        level = self._levels[depth]
        x, left = np.empty_like(f), np.empty_like(f)
        kernels.descend(*level.matrix, f, x, left)
        coarse = np.zeros(level.down[0].size - 1, dtype=complex)
        kernels.add_product(level.down, left, coarse)
        kernels.add_product(level.up, self.cycle(coarse, depth + 1), x)
        kernels.ascend(*level.matrix, f, x, left)
        return x


def _split(matrix: Any) -> tuple[Rows, Floats, Rows]:
    """L, 1/D and U. D makes up for their rounding, as a floating conductor lives on a row's sum."""
    whole = matrix.indptr, matrix.indices, matrix.data
    (lower, below), (upper, above) = kernels.triangle(whole, -1), kernels.triangle(whole, 1)
    return lower, 1 / (matrix @ np.ones(matrix.shape[0]) - below - above), upper


def _rows(matrix: Any) -> Rows:
    rows = matrix.tocsr()
    starts, columns = rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32)
    return starts, columns, rows.data.astype(np.float32)
