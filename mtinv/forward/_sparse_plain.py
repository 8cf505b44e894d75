"""What stands in for the slowest sparse kernels where numba is switched off.

Each takes the arguments of its namesake, and does the same with whole arrays. Arrays of complex
numbers are (..., 2, lanes), as `_sparse_kernels` describes.
"""

from typing import Any

import numpy as np

from mtinv._types import Complexes, Floats, Ints

Tree = tuple[Ints, Ints, Ints, Ints, Ints]
Links = tuple[Ints, Ints, Floats, Ints]


def _complex(lanes: Floats) -> Complexes:
    return lanes[..., 0, :] + 1j * lanes[..., 1, :]


def _parts(values: Complexes) -> Floats:
    return np.stack([values.real, values.imag], axis=-2)


def _incidence(links: Links, nodes: int) -> Any:
    """The rows e_a − e_b, as a sparse (links, nodes) matrix. Later nodes are left out."""
    from scipy import sparse

    node_a, node_b = links[:2]
    identity = sparse.eye_array(max(node_a.max(), node_b.max()) + nodes, nodes, format="csr")
    return identity[node_a] - identity[node_b]


def _weights(links: Links, terms: Floats) -> Complexes:
    """value × factor[term], as (links, lanes)."""
    _, _, value, term = links
    return value[:, None] * _complex(terms)[term]


def _places(tree: Tree) -> tuple[Ints, Ints]:
    """The row and the column of each number of the factor."""
    first, row_start, rows, offset, _ = tree
    panels = first.size - 1
    panel = np.repeat(np.arange(panels), np.diff(offset[: panels + 1]))
    row, column = np.divmod(np.arange(panel.size) - offset[panel], np.diff(first)[panel])
    return rows[row_start[panel] + row], first[panel] + column


def _unpivoted(matrix: Any) -> Any:
    """SuperLU's factors, in the given order of rows and columns."""
    from scipy.sparse.linalg import splu

    return splu(matrix.tocsc(), "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})


def factorise(
    tree: Tree,
    by_column: tuple[Ints, Ints],
    links: Links,
    terms: Floats,
    diagonal: Floats,
    work: Ints,
    factor: Floats,
) -> None:
    """A symmetric matrix has U = D Lᵀ, so its Cholesky factor is L √D."""
    row, column = _places(tree)
    incidence = _incidence(links, len(diagonal))
    for lane, weight in enumerate(_weights(links, terms).T):
        factors = _unpivoted(incidence.T @ incidence.multiply(weight[:, None]))
        root = np.sqrt(factors.U.diagonal())[column]
        values = np.where(row == column, 1 / root, np.ravel(factors.L.tocsr()[row, column]) * root)
        factor[:, 0, lane] = values.real
        factor[:, 1, lane] = values.imag


def substitute(tree: Tree, factor: Floats, x: Floats, live: Ints) -> None:
    from scipy import sparse

    row, column = _places(tree)
    free = tree[4].size
    sides = _complex(x[:, :free])
    for lane, values in enumerate(_complex(factor).T):
        values[row == column] **= -1
        lower = _unpivoted(sparse.tril(sparse.coo_array((values, (row, column)))))
        sides[..., lane] = lower.solve(lower.solve(sides[..., lane].T), trans="T").T
    x[:, :free] = _parts(sides)


def multiply(links: Links, terms: Floats, x: Floats, out: Floats) -> None:
    incidence = _incidence(links, len(x))
    out += _parts(incidence.T @ (_weights(links, terms) * (incidence @ _complex(x))))


def flows(links: Links, terms: Floats, field: Floats, out: Floats) -> None:
    out[:] = _parts(-_weights(links, terms) * _complex(field[links[0]] - field[links[1]]))


def contract(
    links: Links, start: Ints, flow: Floats, adjoints: Floats, sums: Floats, out: Floats
) -> None:
    from scipy import sparse

    used = start[-1]
    members = sparse.csr_array((np.ones(used), np.arange(used), start), (start.size - 1, len(flow)))
    for side, adjoint in enumerate(adjoints):
        products = _complex(adjoint[links[0]] - adjoint[links[1]]) * _complex(flow)
        out[side] = _parts(members @ products).T[: out.shape[1]]
