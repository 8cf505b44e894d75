"""The penalty on a model's departure from its reference, and its square root."""

import numpy as np
from scipy import linalg

from mtinv._types import Bools, Floats

_DAMPING = 1e-3  # so that what the data do not see returns to the reference within some 30 cells
_BLOCKY_STEP = 0.05  # in ln ρ: below it, the blocky norm is rounded off


class Roughness:
    """R = Σ weight × (step in ln ρ between neighbours)², and a little damping.

    Steps onto held cells are free. R is block tridiagonal over the rows of the grid, and is
    factored as L Lᵀ.

    Args:
        departure: ln ρ less the reference, shape (rows, columns).
        horizontal: the weight of level steps against upright ones.
        blocky: weight the steps so that at `departure` R is about the sum of their sizes.
    """

    def __init__(self, departure: Floats, held: Bools, horizontal: float, blocky: bool) -> None:
        self._free = free = ~held
        across, down = horizontal * (free[:, 1:] & free[:, :-1]), 1.0 * (free[1:] & free[:-1])
        if blocky:
            across, down = (
                weight * 0.3 / np.hypot(np.diff(departure, axis=axis), _BLOCKY_STEP)
                for weight, axis in ((across, 1), (down, 0))
            )
        self._across, self._down = across, down
        vertical = np.pad(down, ((1, 1), (0, 0)))
        self._inverses: list[Floats] = []
        self._couplings: list[Floats] = []
        for row, sideways in enumerate(across):
            diagonal = np.r_[0, sideways] + np.r_[sideways, 0] + vertical[row] + vertical[row + 1]
            block = np.diag(diagonal + np.where(free[row], _DAMPING, 1)) - np.diag(sideways, -1)
            if row:
                coupling = -vertical[row, :, None] * self._inverses[-1].T
                block -= coupling @ coupling.T
                self._couplings.append(coupling)
            self._inverses.append(
                linalg.lapack.dtrtri(linalg.cholesky(block, lower=True), lower=True)[0]
            )

    def __call__(self, departure: Floats) -> float:
        level, upright = np.diff(departure, axis=1) ** 2, np.diff(departure, axis=0) ** 2
        size = (departure[self._free] ** 2).sum()
        return float((self._across * level).sum() + (self._down * upright).sum() + _DAMPING * size)

    def whiten(self, rows: Floats) -> Floats:
        """Multiply `rows` (k, cells) by L⁻ᵀ in place, with held cells taken as zero."""
        blocks = rows.reshape(len(rows), *self._free.shape)
        blocks[:, ~self._free] = 0
        for row, inverse in enumerate(self._inverses):
            block = blocks[:, row]
            if row:
                block = block - blocks[:, row - 1] @ self._couplings[row - 1].T.astype(rows.dtype)
            blocks[:, row] = block @ inverse.T.astype(rows.dtype)
        return rows

    def colour(self, rows: Floats) -> Floats:
        """Multiply `rows` (k, cells) by L⁻¹ in place: from whitened models to departures."""
        blocks = rows.reshape(len(rows), *self._free.shape)
        for row in reversed(range(len(self._inverses))):
            block = blocks[:, row]
            if row < len(self._couplings):
                block = block - blocks[:, row + 1] @ self._couplings[row].astype(rows.dtype)
            blocks[:, row] = block @ self._inverses[row].astype(rows.dtype)
        return rows

    def variances(self) -> Floats:
        """The diagonal of R⁻¹, shape (rows, columns)."""
        block, found = np.zeros_like(self._inverses[0]), []
        for inverse, coupling in zip(
            self._inverses[::-1], [block, *self._couplings[::-1]], strict=True
        ):
            block = inverse.T @ (np.eye(len(block)) + coupling.T @ block @ coupling) @ inverse
            found.append(np.diag(block))
        return np.array(found[::-1])
