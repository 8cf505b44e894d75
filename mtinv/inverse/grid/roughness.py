"""The penalty on a model's departure from its reference, and its square root."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from scipy import linalg, sparse

from mtinv._compiled import on_threads, threads
from mtinv._types import Bools, Floats
from mtinv.forward._spacing import middles
from mtinv.inverse.grid.random_field import Frame

_DAMPING = 1e-3  # so that what the data do not see returns to the reference within some 30 cells
_BLOCKY_STEP = 0.05  # in ln ρ: below it, the blocky norm is rounded off
_BLOCKY_SCALE = 0.3  # the step in ln ρ that costs about the same in the blocky and the smooth norm

# With a frame. `benchmarks/smooth_sections.py` measures these on random earths.
_LEVEL = 2.5  # the weight of level against upright slopes, as geology is more often level
_PULL = 0.1  # What the data do not see returns to the reference over some three times its depth.
_STEEP = 0.7, 0.1  # slopes of ln ρ beyond which one costs its size: smooth, and blocky


class Roughness:
    """R = Σ weight × (step in ln ρ between neighbours)², and a little damping.

    The grid has any number of axes, of which depth is the first. Steps onto held cells are free.
    R is block tridiagonal over the levels of the grid, and is factored as L Lᵀ. Of L, the inverse
    of each diagonal block is kept, and the coupling block below it.

    Args:
        departure: ln ρ less the reference, for each cell.
        horizontal: the weight of level steps against upright ones.
        blocky: weight the steps so that at `departure` R is about the sum of their sizes.
        frame: of a section. R is then an integral, in lengths that grow with depth, whatever the
            cells. A steep slope costs its size and not its square, so a contact is not smeared.
    """

    def __init__(
        self,
        departure: Floats,
        held: Bools,
        horizontal: float,
        blocky: bool,
        frame: Frame | None = None,
    ) -> None:
        self._shape = held.shape
        self._held = held.reshape(len(held), -1)
        self._steps, level = _steps(held.shape)
        steps = self._steps @ departure.ravel()
        if frame:
            area, across, distance = _geometry(frame, horizontal * _LEVEL)
            weight = across / distance / np.hypot(1, steps / distance / _STEEP[blocky])
            self._damping: Any = _PULL * area.ravel() * ~held.ravel()
        else:
            weight = np.where(level, horizontal, 1.0)
            weight *= _BLOCKY_SCALE / np.hypot(steps, _BLOCKY_STEP) if blocky else 1
            self._damping = _DAMPING * ~held.ravel()
        self._weight = weight * (abs(self._steps) @ held.ravel() == 0)

    @cached_property
    def _factor(self) -> tuple[list[Floats], list[Floats]]:
        """The inverses of L's diagonal blocks, and its couplings."""
        damping = sparse.diags_array(self._damping + self._held.ravel())
        matrix = self._steps.T @ sparse.diags_array(self._weight) @ self._steps + damping
        width = self._held.shape[1]
        upward = matrix.diagonal(-width).reshape(-1, width, 1)
        entries = matrix.tocoo()
        (level, first), (other, second) = (
            np.divmod(entries.row, width),
            np.divmod(entries.col, width),
        )
        own = level == other
        blocks = np.zeros((len(self._held), width, width))
        blocks[level[own], first[own], second[own]] = entries.data[own]
        inverses: list[Floats] = []
        couplings: list[Floats] = []
        for row, block in enumerate(blocks):
            if row:
                couplings.append(upward[row - 1] * inverses[-1].T)
                block -= couplings[-1] @ couplings[-1].T
            factor = np.linalg.cholesky(block)
            inverses.append(linalg.lapack.dtrtri(factor, lower=True)[0])
        return inverses, couplings

    def __call__(self, departure: Floats) -> float:
        cells = departure.ravel()
        return float(self._weight @ (self._steps @ cells) ** 2 + self._damping @ cells**2)

    def whiten(self, rows: Floats) -> Floats:
        """Multiply `rows` (k, cells) by L⁻ᵀ in place, with held cells taken as zero."""
        inverses, couplings = (
            [each.T.astype(rows.dtype) for each in part] for part in self._factor
        )

        def substitute(blocks: Floats) -> None:
            blocks[:, self._held] = 0
            for row, inverse in enumerate(inverses):
                block = blocks[:, row]
                if row:
                    block = block - blocks[:, row - 1] @ couplings[row - 1]
                blocks[:, row] = block @ inverse

        on_threads(
            substitute, np.array_split(rows.reshape(len(rows), *self._held.shape), threads())
        )
        return rows

    def colour(self, rows: Floats) -> Floats:
        """Multiply `rows` (k, cells) by L⁻¹ in place: from whitened models to departures."""
        inverses, couplings = self._factor
        blocks = rows.reshape(len(rows), *self._held.shape)
        for row in reversed(range(len(inverses))):
            block = blocks[:, row]
            if row < len(couplings):
                block = block - blocks[:, row + 1] @ couplings[row].astype(rows.dtype)
            blocks[:, row] = block @ inverses[row].astype(rows.dtype)
        return rows

    def variances(self) -> Floats:
        """The diagonal of R⁻¹, for each cell.

        Its diagonal blocks are Sₖ = Lₖ⁻ᵀ (I + Cₖᵀ Sₖ₊₁ Cₖ) Lₖ⁻¹, from the bottom up.
        """
        inverses, couplings = self._factor
        block = np.zeros_like(inverses[0])
        found = []
        levels = list(zip(inverses, [*couplings, block], strict=True))
        for inverse, coupling in reversed(levels):
            block = inverse.T @ (np.eye(len(block)) + coupling.T @ block @ coupling) @ inverse
            found.append(np.diag(block))
        return np.reshape(found[::-1], self._shape)


def _geometry(frame: Frame, level: float) -> tuple[Floats, Floats, Floats]:
    """Each cell's area; and for each of the `_steps`, the side that it crosses and its length."""
    width = frame.widths / (level**0.5 * frame.breadth[:, None])
    height = np.broadcast_to((np.diff(frame.z_edges) / frame.height)[:, None], width.shape)
    across = np.r_[middles(width).ravel(), height[:, 1:].ravel()]
    return width * height, across, np.r_[middles(height).ravel(), middles(width.T).T.ravel()]


@lru_cache(maxsize=1)
def _steps(shape: tuple[int, ...]) -> tuple[sparse.csr_array, Bools]:
    """The differences (pairs, cells) between neighbours, and which of the pairs are level."""
    cell = np.arange(np.prod(shape)).reshape(shape)
    first = [np.delete(cell, -1, axis).ravel() for axis in range(cell.ndim)]
    second = [np.delete(cell, 0, axis).ravel() for axis in range(cell.ndim)]
    pick = sparse.eye_array(cell.size, format="csr")
    steps = pick[np.concatenate(second)] - pick[np.concatenate(first)]
    return steps, np.arange(steps.shape[0]) >= first[0].size
