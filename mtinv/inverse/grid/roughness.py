"""The penalty on a model's departure from its reference, and its square root."""

import numpy as np
from scipy import linalg, sparse

from mtinv._types import Bools, Floats

_DAMPING = 1e-3  # so that what the data do not see returns to the reference within some 30 cells
_BLOCKY_STEP = 0.05  # in ln ρ: below it, the blocky norm is rounded off
_BLOCKY_SCALE = 0.3  # the step in ln ρ that costs about the same in the blocky and the smooth norm


class Roughness:
    """R = Σ weight × (step in ln ρ between neighbours)², and a little damping.

    The grid has any number of axes, of which depth is the first. Steps onto held cells are free.
    R is block tridiagonal over the levels of the grid, and is factored as L Lᵀ. Of L, the inverse
    of each diagonal block is kept, and the coupling block below it.

    Args:
        departure: ln ρ less the reference, for each cell.
        horizontal: the weight of level steps against upright ones.
        blocky: weight the steps so that at `departure` R is about the sum of their sizes.
    """

    def __init__(self, departure: Floats, held: Bools, horizontal: float, blocky: bool) -> None:
        self._shape = held.shape
        self._held = held.reshape(len(held), -1)
        self._steps, level = _steps(held.shape)
        self._weight = np.where(level, horizontal, 1.0) * (abs(self._steps) @ held.ravel() == 0)
        if blocky:
            self._weight *= _BLOCKY_SCALE / np.hypot(self._steps @ departure.ravel(), _BLOCKY_STEP)
        damping = sparse.diags_array(np.where(held.ravel(), 1, _DAMPING))
        matrix = self._steps.T @ sparse.diags_array(self._weight) @ self._steps + damping
        width = self._held.shape[1]
        upward = matrix.diagonal(-width).reshape(-1, width, 1)
        self._inverses: list[Floats] = []
        self._couplings: list[Floats] = []
        for row in range(len(held)):
            cells = slice(row * width, (row + 1) * width)
            block = matrix[cells, cells].toarray()
            if row:
                coupling = upward[row - 1] * self._inverses[-1].T
                block -= coupling @ coupling.T
                self._couplings.append(coupling)
            factor = linalg.cholesky(block, lower=True)
            self._inverses.append(linalg.lapack.dtrtri(factor, lower=True)[0])

    def __call__(self, departure: Floats) -> float:
        size = (departure.ravel()[~self._held.ravel()] ** 2).sum()
        return float(self._weight @ (self._steps @ departure.ravel()) ** 2 + _DAMPING * size)

    def whiten(self, rows: Floats) -> Floats:
        """Multiply `rows` (k, cells) by L⁻ᵀ in place, with held cells taken as zero."""
        blocks = rows.reshape(len(rows), *self._held.shape)
        blocks[:, self._held] = 0
        for row, inverse in enumerate(self._inverses):
            block = blocks[:, row]
            if row:
                block = block - blocks[:, row - 1] @ self._couplings[row - 1].T.astype(rows.dtype)
            blocks[:, row] = block @ inverse.T.astype(rows.dtype)
        return rows

    def colour(self, rows: Floats) -> Floats:
        """Multiply `rows` (k, cells) by L⁻¹ in place: from whitened models to departures."""
        blocks = rows.reshape(len(rows), *self._held.shape)
        for row in reversed(range(len(self._inverses))):
            block = blocks[:, row]
            if row < len(self._couplings):
                block = block - blocks[:, row + 1] @ self._couplings[row].astype(rows.dtype)
            blocks[:, row] = block @ self._inverses[row].astype(rows.dtype)
        return rows

    def variances(self) -> Floats:
        """The diagonal of R⁻¹, for each cell.

        Its diagonal blocks are Sₖ = Lₖ⁻ᵀ (I + Cₖᵀ Sₖ₊₁ Cₖ) Lₖ⁻¹, from the bottom up.
        """
        block = np.zeros_like(self._inverses[0])
        found = []
        levels = list(zip(self._inverses, [*self._couplings, block], strict=True))
        for inverse, coupling in reversed(levels):
            block = inverse.T @ (np.eye(len(block)) + coupling.T @ block @ coupling) @ inverse
            found.append(np.diag(block))
        return np.reshape(found[::-1], self._shape)


def _steps(shape: tuple[int, ...]) -> tuple[sparse.csr_array, Bools]:
    """The differences (pairs, cells) between neighbours, and which of the pairs are level."""
    cell = np.arange(np.prod(shape)).reshape(shape)
    first = [np.delete(cell, -1, axis).ravel() for axis in range(cell.ndim)]
    second = [np.delete(cell, 0, axis).ravel() for axis in range(cell.ndim)]
    pick = sparse.eye_array(cell.size, format="csr")
    steps = pick[np.concatenate(second)] - pick[np.concatenate(first)]
    return steps, np.arange(steps.shape[0]) >= first[0].size
