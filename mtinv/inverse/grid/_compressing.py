"""Fewer rows that say the same as a Jacobian's.

Neighbouring data, which are a site's periods and then the next site's, are nearly sums of one
another. Rotating each block of them to its principal axes leaves a third to a half of the rows.
"""

from typing import NamedTuple

import numpy as np

from mtinv._compiled import on_threads
from mtinv._types import Floats

_BLOCK = 96  # rows. Larger blocks leave fewer, but their rotations cost more than that saves.
_FAINT = 1e-6  # of a block's greatest eigenvalue, which is near the rounding of single precision


class Compressed(NamedTuple):
    """`matrix` is Qᵀ J, where Q has the orthonormal `bases` (block, kept) along its diagonal."""

    matrix: Floats
    bases: list[Floats]

    @property
    def norms(self) -> Floats:
        """Of each column."""
        return np.sqrt(np.einsum("ij,ij->j", self.matrix, self.matrix, dtype=float))

    def __call__(self, data: Floats) -> Floats:
        """Qᵀ data."""
        blocks = np.array_split(data, len(self.bases))
        return np.concatenate([b @ q for b, q in zip(blocks, self.bases, strict=True)])


def compressed(jacobian: Floats) -> Compressed:
    def rotated(block: Floats) -> tuple[Floats, Floats]:
        values, vectors = np.linalg.eigh(block @ block.T)
        basis = vectors[:, values >= _FAINT * values[-1]]
        return basis.T @ block, basis

    parts = on_threads(rotated, np.array_split(jacobian, -(-len(jacobian) // _BLOCK)))
    return Compressed(np.concatenate([rows for rows, _ in parts]), [basis for _, basis in parts])
