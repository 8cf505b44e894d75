"""Sparse complex symmetric Cholesky factors, for four matrices of one pattern at once.

The four lie in the vector lanes, so code that reads as scalar runs at full vector speed however
small the dense blocks are. Complex number i of an array is its vectors 2i and 2i + 1.

A matrix is a sum of *links*: value × factor[term] × (e_a − e_b)(e_a − e_b)ᵀ. Nodes from n up are
held fixed, and have no row. Columns with the same rows form a *panel*, which is stored row by row.
A `Tree` holds:

    first       (panels + 1)  the first column of each panel
    row_start   (panels + 1)  where its rows start in `rows`
    rows                      the rows of each panel in rising order, its own columns' first
    offset      (panels + 1)  where its numbers start in the factor
    panel       (n)           the panel of each column
"""

import numpy as np

from mtinv._compiled import inline, kernel, lean_kernel, stand_in
from mtinv._types import Floats, Ints
from mtinv._vector_kernels import Vector, load, sqrt, store, zero
from mtinv.forward import _sparse_plain as plain

Tree = plain.Tree
Links = plain.Links

_WIDEST = 24  # columns of a panel; wider ones are split, as each stores an unused upper triangle


@kernel
def dissection_keys(column: Floats, row: Floats) -> Ints:
    """Keys that sort nodes into nested dissection. Each lies on a whole-numbered column or row.

    The box about a node is halved across its longer side until the node lies on the dividing line.
    Each halving gives a digit in base 3: 0 before the line, 1 after it, and 2 on it. So both halves
    come before the line that parts them.
    """
    keys = np.empty(column.size, np.int64)
    last_column = last_row = 0
    for node in range(keys.size):
        last_column, last_row = max(last_column, int(column[node])), max(last_row, int(row[node]))
    for node in range(keys.size):
        left, right, top, base = 0, last_column, 0, last_row
        key = 0
        digit = 3**38  # the highest whose keys fit in 63 bits
        while digit:
            if right - left >= base - top:
                middle = (left + right) // 2
                side = column[node] - middle
                left, right = (middle + 1, right) if side > 0 else (left, middle - 1)
            else:
                middle = (top + base) // 2
                side = row[node] - middle
                top, base = (middle + 1, base) if side > 0 else (top, middle - 1)
            key += digit * (2 if side == 0 else 1 if side > 0 else 0)
            digit = 0 if side == 0 else digit // 3
        keys[node] = key
    return keys


@kernel
def grouped(key: Ints, other: Ints, n: int) -> tuple[Ints, Ints]:
    """The links between two free nodes, listed by `key`, and where those of each key start.

    It is a counting sort. The counts are stored one place late, so that filling in the links moves
    each start to where it belongs.
    """
    start = np.empty(n + 2, np.int64)
    for i in range(n + 2):
        start[i] = 0
    for link in range(key.size):
        if key[link] < n and other[link] < n:
            start[key[link] + 2] += 1
    for i in range(n + 1):
        start[i + 1] += start[i]
    order = np.empty(start[n + 1], np.int64)
    for link in range(key.size):
        if key[link] < n and other[link] < n:
            order[start[key[link] + 1]] = link
            start[key[link] + 1] += 1
    return start, order


@kernel
def analyse(n: int, start: Ints, earlier: Ints) -> Tree:
    """The structure of the factor. `earlier` lists each node's lower neighbours from `start` on."""
    # Row r of the factor holds the columns on the way up the elimination tree from r's neighbours.
    # Walking those ways finds each column's parent, and counts its rows.
    parent, seen, count = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    for row in range(n):
        parent[row], seen[row], count[row] = -1, row, 1
        for at in range(start[row], start[row + 1]):
            column = earlier[at]
            while seen[column] != row:
                parent[column] = row if parent[column] < 0 else parent[column]
                seen[column] = row
                count[column] += 1
                column = parent[column]

    # A column joins the panel of the one before if it has the same rows, but for that one's own.
    first, panel = np.empty(n + 1, np.int64), np.empty(n, np.int64)
    panels = 0
    for column in range(n):
        follows = column > 0 and parent[column - 1] == column
        alike = follows and count[column - 1] == count[column] + 1
        if not alike or column - first[panels - 1] == _WIDEST:
            first[panels] = column
            panels += 1
        panel[column] = panels - 1
    first[panels] = n
    row_start, offset = np.empty(panels + 1, np.int64), np.empty(panels + 1, np.int64)
    row_start[0] = offset[0] = 0
    for p in range(panels):
        row_start[p + 1] = row_start[p] + count[first[p]]
        offset[p + 1] = offset[p] + count[first[p]] * (first[p + 1] - first[p])

    # The same walk, from panel to panel, lists the rows.
    rows = np.empty(row_start[panels], np.int64)
    vacant = count  # From here on it holds where each panel's next row goes.
    for p in range(panels):
        rows[row_start[p]] = first[p]
        vacant[p] = row_start[p] + 1
        seen[p] = -1
    for row in range(n):
        home = panel[row]
        if row != first[home]:
            rows[vacant[home]] = row
            vacant[home] += 1
        seen[home] = row
        for at in range(start[row], start[row + 1]):
            p = panel[earlier[at]]
            while seen[p] != row:
                seen[p] = rows[vacant[p]] = row
                vacant[p] += 1
                p = panel[parent[first[p + 1] - 1]]
    return first[: panels + 1], row_start, rows, offset, panel


@inline
def get(array: Floats, at: int) -> tuple[Vector, Vector]:
    return load(array, 2 * at), load(array, 2 * at + 1)


@inline
def put(array: Floats, at: int, real: Vector, imag: Vector) -> None:
    store(array, 2 * at, real)
    store(array, 2 * at + 1, imag)


@inline
def add(array: Floats, at: int, real: Vector, imag: Vector) -> None:
    put(array, at, load(array, 2 * at) + real, load(array, 2 * at + 1) + imag)


@inline
def times(a: Vector, b: Vector, c: Vector, d: Vector) -> tuple[Vector, Vector]:
    """(a + ib)(c + id)."""
    return a * c - b * d, a * d + b * c


@inline
def _less_dot(
    real: Vector, imag: Vector, first: Floats, i: int, second: Floats, j: int, count: int
) -> tuple[Vector, Vector]:
    """real + i imag, less the product of `count` numbers of two arrays, from i and j on."""
    more_real = more_imag = zero(first)
    for k in range(count):
        (a, b), (c, d) = get(first, i + k), get(second, j + k)
        real, imag = real - a * c, imag - a * d
        more_real, more_imag = more_real + b * d, more_imag - b * c
    return real + more_real, imag + more_imag


@inline
def _update(
    factor: Floats, source: int, width: int, rows: Ints, count: int, own: int, target: Ints, at: int
) -> None:
    """Subtract the products of `count` rows of a panel with the first `own` of them.

    The rows start at `source`, and are numbered `rows`. The product of rows r and c goes to
    target[r] + c + at. Two rows meet two at a time, so that each number loaded serves twice.
    """
    for r in range(0, count, 2):
        r1 = min(r + 1, count - 1)
        upper, lower = source + r * width, source + r1 * width
        to_upper, to_lower = target[rows[r]] + at, target[rows[r1]] + at
        for c in range(0, min(own, r1 + 1), 2):
            c1 = min(c + 1, own - 1)
            left, right = source + c * width, source + c1 * width
            # p + iq of upper × left, lower × left, upper × right and lower × right.
            p0 = q0 = p1 = q1 = p2 = q2 = p3 = q3 = zero(factor)
            for k in range(width):
                (a, b), (e, f) = get(factor, upper + k), get(factor, lower + k)
                (g, h), (m, n) = get(factor, left + k), get(factor, right + k)
                p0, q0 = p0 - a * g + b * h, q0 - a * h - b * g
                p1, q1 = p1 - e * g + f * h, q1 - e * h - f * g
                p2, q2 = p2 - a * m + b * n, q2 - a * n - b * m
                p3, q3 = p3 - e * m + f * n, q3 - e * n - f * m
            add(factor, to_upper + rows[c], p0, q0)
            if r1 > r:
                add(factor, to_lower + rows[c], p1, q1)
            if c1 > c:
                add(factor, to_upper + rows[c1], p2, q2)
                if r1 > r:
                    add(factor, to_lower + rows[c1], p3, q3)


@inline
def _finish(factor: Floats, start: int, height: int, width: int) -> None:
    """Factorise a panel that has all its updates. The diagonal is stored as its inverse.

    L[r, c] = (A[r, c] − Σ L[r, k] L[c, k]) / L[c, c] over k < c; on the diagonal, the square root.
    """
    for r in range(width):
        row = start + r * width
        for c in range(r + 1):
            real, imag = get(factor, row + c)
            real, imag = _less_dot(real, imag, factor, row, factor, start + c * width, c)
            if c < r:
                a, b = get(factor, start + c * width + c)
                real, imag = times(real, imag, a, b)
            else:
                # 1/√z = (|z| + conj z) / (|z| √(2 (|z| + Re z)))
                size = sqrt(real * real + imag * imag)
                scale = 1.0 / (size * sqrt(2.0 * (size + real)))
                real, imag = (size + real) * scale, (0.0 - imag) * scale
            put(factor, row + c, real, imag)
    # Column by column, so that one row need not wait for its own last number.
    for c in range(width):
        a, b = get(factor, start + c * width + c)
        for r in range(width, height):
            row = start + r * width
            real, imag = get(factor, row + c)
            real, imag = _less_dot(real, imag, factor, row, factor, start + c * width, c)
            real, imag = times(real, imag, a, b)
            put(factor, row + c, real, imag)


@stand_in(plain.factorise)
@lean_kernel
def factorise(
    tree: Tree,
    by_column: tuple[Ints, Ints],
    links: Links,
    terms: Floats,
    diagonal: Floats,
    work: Ints,
    factor: Floats,
) -> None:
    """A = L Lᵀ, left-looking and without pivoting.

    Args:
        by_column: the links by their lower node, from `grouped`.
        terms: each term's factor, shape (terms, 2, lanes).
        diagonal: zeros, shape (n, 2, lanes).
        work: all −1, shape (4, n).
        factor: receives L, shape (offset[-1], 2, lanes).
    """
    first, row_start, rows, offset, panel = tree
    link_start, order = by_column
    node_a, node_b, value, term = links
    n = panel.size
    target = work[0]  # where each row of the panel in hand starts in the factor
    waiting = work[1]  # for each panel, the first of a list of earlier ones that update it
    following = work[2]  # the next in that list
    reached = work[3]  # for each panel, the first of its rows that has not updated another yet
    for link in range(value.size):
        real, imag = get(terms, term[link])
        if node_a[link] < n:
            add(diagonal, node_a[link], real * value[link], imag * value[link])
        if node_b[link] < n:
            add(diagonal, node_b[link], real * value[link], imag * value[link])
    for p in range(first.size - 1):
        width, height = first[p + 1] - first[p], row_start[p + 1] - row_start[p]
        # The panel starts as the matrix's own numbers.
        for r in range(height):
            target[rows[row_start[p] + r]] = offset[p] + r * width
        for at in range(offset[p], offset[p + 1]):
            put(factor, at, zero(factor), zero(factor))
        for column in range(first[p], first[p + 1]):
            real, imag = get(diagonal, column)
            put(factor, target[column] + column - first[p], real, imag)
            for at in range(link_start[column], link_start[column + 1]):
                link = order[at]
                real, imag = get(terms, term[link])
                place = target[max(node_a[link], node_b[link])] + column - first[p]
                add(factor, place, real * -value[link], imag * -value[link])
        source = waiting[p]
        reached[p] = row_start[p]
        # Each earlier panel with rows here updates this one, and then waits at its next; p is last.
        while True:
            source = p if source < 0 else source
            begin = end = reached[source]
            while end < row_start[source + 1] and rows[end] < first[p + 1]:
                end += 1
            if source != p:
                wide = first[source + 1] - first[source]
                at = offset[source] + (begin - row_start[source]) * wide
                count = row_start[source + 1] - begin
                _update(factor, at, wide, rows[begin:], count, end - begin, target, -first[p])
            done, source = source, following[source]
            if end < row_start[done + 1]:
                later = panel[rows[end]]
                reached[done] = end
                following[done] = waiting[later]
                waiting[later] = done
            if done == p:
                break
        _finish(factor, offset[p], height, width)


@stand_in(plain.substitute)
@lean_kernel
def substitute(tree: Tree, factor: Floats, x: Floats, live: Ints) -> None:
    """Solve in place for each right-hand side in `x`, which is (sides, nodes, 2, lanes).

    `live` marks the panels in which any is not zero; the forward pass skips the others.
    """
    first, row_start, rows, offset, panel = tree
    # Forward: L y = x.
    for p in range(first.size - 1):
        if not live[p]:
            continue
        width, height = first[p + 1] - first[p], row_start[p + 1] - row_start[p]
        if height > width:
            live[panel[rows[row_start[p] + width]]] = 1
        for side in range(x.shape[0]):
            base = side * x.shape[1]
            for r in range(height):
                node, row = base + rows[row_start[p] + r], offset[p] + r * width
                real, imag = get(x, node)
                real, imag = _less_dot(real, imag, factor, row, x, base + first[p], min(r, width))
                if r < width:
                    a, b = get(factor, row + r)
                    real, imag = times(real, imag, a, b)
                put(x, node, real, imag)
    # Back: Lᵀ x = y. Two sides share each number of L, and each sum is kept in two halves, which
    # need not wait for each other.
    for p in range(first.size - 2, -1, -1):
        width, height = first[p + 1] - first[p], row_start[p + 1] - row_start[p]
        for side in range(0, x.shape[0], 2):
            one, two = side * x.shape[1], min(side + 1, x.shape[0] - 1) * x.shape[1]
            for c in range(width - 1, -1, -1):
                (p0, q0), (p1, q1) = get(x, one + first[p] + c), get(x, two + first[p] + c)
                p2 = q2 = p3 = q3 = zero(x)
                for r in range(height - 1, c, -1):
                    node = rows[row_start[p] + r]
                    a, b = get(factor, offset[p] + r * width + c)
                    (e, f), (g, h) = get(x, one + node), get(x, two + node)
                    p0, q0, p1, q1 = p0 - a * e, q0 - a * f, p1 - a * g, q1 - a * h
                    p2, q2, p3, q3 = p2 + b * f, q2 - b * e, p3 + b * h, q3 - b * g
                a, b = get(factor, offset[p] + c * width + c)
                p0, q0 = times(p0 + p2, q0 + q2, a, b)
                p1, q1 = times(p1 + p3, q1 + q3, a, b)
                put(x, one + first[p] + c, p0, q0)
                put(x, two + first[p] + c, p1, q1)


@stand_in(plain.multiply)
@lean_kernel
def multiply(links: Links, terms: Floats, x: Floats, out: Floats) -> None:
    """Add the links' matrix times `x` to `out`, over all nodes, the fixed ones too."""
    node_a, node_b, value, term = links
    for link in range(value.size):
        a, b = get(x, node_a[link])
        c, d = get(x, node_b[link])
        e, f = get(terms, term[link])
        real, imag = times(a - c, b - d, e * value[link], f * value[link])
        add(out, node_a[link], real, imag)
        add(out, node_b[link], 0.0 - real, 0.0 - imag)
