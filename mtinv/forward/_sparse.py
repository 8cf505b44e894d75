"""Systems of one sparsity pattern, solved four at a time. See `_sparse_kernels` for the layout."""

import numpy as np

from mtinv._types import Complexes, Floats, Ints
from mtinv._vector_kernels import aligned
from mtinv.forward import _sparse_kernels as kernels
from mtinv.forward._sparse_kernels import Links

LANES = 4  # doubles in a vector of `_vector_kernels`
_BYTES = 16 * LANES  # of one complex number in all lanes


def to_lanes(values: Complexes) -> Floats:
    """(..., up to 4) complex numbers as (..., 2, 4) real ones. Spare lanes repeat the last."""
    used = values.shape[-1]
    lanes = aligned((*values.shape[:-1], 2, LANES))
    lanes[..., 0, :used], lanes[..., 1, :used] = values.real, values.imag
    lanes[..., used:] = lanes[..., used - 1 : used]
    return lanes


def from_lanes(lanes: Floats, used: int) -> Complexes:
    return lanes[..., 0, :used] + 1j * lanes[..., 1, :used]


def dissection(column: Floats, row: Floats) -> Ints:
    """A good order of elimination for nodes on the lines of a grid, given in its indices."""
    keys = kernels.dissection_keys(column - np.floor(column.min()), row - np.floor(row.min()))
    return np.argsort(keys, kind="stable")


def expected_bytes(columns: int, rows: int) -> float:
    """About what the solution of a grid's system takes, with its links, before that is built."""
    numbers = 5.5 * np.log2(min(columns, rows) + 1) + 4  # a node: nested dissection fills as log n
    return float(columns * rows * (_BYTES * numbers + 700))  # 700 bytes a node for mesh and links


class Pattern:
    """The structure of the factors of any matrix with links between these nodes."""

    def __init__(self, node_a: Ints, node_b: Ints, free: int) -> None:
        low, high = np.minimum(node_a, node_b), np.maximum(node_a, node_b)
        start, order = kernels.grouped(high, low, free)
        self.free = free
        self._tree = kernels.analyse(free, start, low[order])
        self._by_column = kernels.grouped(low, high, free)

    def factorise(self, links: Links, terms: Floats) -> Floats:
        """The Cholesky factor (numbers, 2, 4), for the factors (terms, 2, 4) of the links."""
        _, _, _, offset, _ = self._tree
        factor = aligned((int(offset[-1]), 2, LANES), filled=False)
        diagonal = aligned((self.free, 2, LANES))
        work = np.full((4, self.free), -1)
        kernels.factorise(self._tree, self._by_column, links, terms, diagonal, work, factor)
        return factor

    def solve(self, factor: Floats, x: Floats, sources: Ints | None = None) -> None:
        """Solve in place for `x` (sides, nodes, 2, 4). `sources` are where it is not zero."""
        first, _, _, _, panel = self._tree
        live = np.full(first.size, int(sources is None))
        if sources is not None:
            live[panel[sources[sources < self.free]]] = 1
        kernels.substitute(self._tree, factor, x, live)
