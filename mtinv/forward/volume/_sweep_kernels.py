"""The layered operator's inverse, applied level by level so that each stays in the cache.

A *sheet* is one component on one level, shape (nx + 1, 2, ny + 1): the middle axis holds the real
and the imaginary part, so that both go through one real matrix product. A vector is a stack of the
sheets that differ from the background.

In the singular vectors of the differences along x and y, each pair of wavenumbers has two *ladders*
in z, whose unknowns x satisfy, with links R and shunts y,

    y[j] x[j] + (x[j] − x[j−1]) / R[j−1] + (x[j] − x[j+1]) / R[j] = f[j].

With Y the admittance of all above and m = 1 / (1 + R Y), which involve no cancellation,

    r[j] = f[j] + m[j−1] r[j−1]  going down,    x[j] = m[j] (R[j] r[j] + x[j+1])  going up.

For u on the edges, turned to along and across the wavevector k, S the conductance of a level's box,
and w = √(h/σ) of a layer, the result is W u = (G − 1) u:

    TE:  f = √S u_across                       W_across = 2 iωμ √S x − 2 u_across
    TM:  f = Δ(u_along / √S) − k w u_z         W_along = 2 Δx / √S,   W_z = 2 k w x
"""

import numpy as np

from mtinv._compiled import kernel, summing_kernel
from mtinv._types import Complexes, Floats, Ints

TE, TM, ACROSS = range(3)  # the rows of the work array: r of each ladder, and u_across


@kernel
def ladders(k: Floats, column: tuple[Floats, Floats, Floats, float], omega_mu: float) -> Floats:
    """m of both ladders (2, levels, nx + 1, 2, ny + 1); on the last level, 1 / Y.

    `column` holds h and σ_z of the layers, S of the levels, and σ of the half-space beneath. The
    air adds the admittance k to TE, and takes no current from TM.
    """
    h, vertical, conductance, below = column
    levels = conductance.size
    m = np.empty((2, levels, k.shape[0], 2, k.shape[1]))
    # The admittances so far, as real and imaginary parts.
    y = np.zeros((2, k.shape[0], 2, k.shape[1]))
    y[TE, :, 0] = k
    y[TM, :, 0] = 1 / conductance[0]
    for j in range(levels - 1):
        box = (h[j] + (h[j - 1] if j else 0.0)) / 2
        _step(y[TE], k, box, omega_mu * conductance[j], h[j], m[TE, j])
        _step(y[TM], k, h[j] / vertical[j], omega_mu * h[j], conductance[j + 1], m[TM, j])
    for a in range(k.shape[0]):
        for b in range(k.shape[1]):
            decay = np.sqrt(k[a, b] ** 2 + 1j * omega_mu * below)
            own = k[a, b] ** 2 * h[-1] / 2 + 1j * omega_mu * conductance[-1]
            for mode, shunt in ((TE, own + decay), (TM, decay / below)):
                inverse = 1 / (complex(y[mode, a, 0, b], y[mode, a, 1, b]) + shunt)
                m[mode, -1, a, 0, b] = inverse.real
                m[mode, -1, a, 1, b] = inverse.imag
    return m


@kernel
def _step(y: Floats, k: Floats, by_k2: float, induced: float, link: float, m: Floats) -> None:
    """Add the shunt k² × `by_k2` + i × `induced` to Y, give m, and carry Y over the link."""
    for a in range(k.shape[0]):
        for b in range(k.shape[1]):
            real = y[a, 0, b] + by_k2 * k[a, b] ** 2
            imag = y[a, 1, b] + induced
            scale = 1 / ((1 + link * real) ** 2 + (link * imag) ** 2)
            m[a, 0, b] = (1 + link * real) * scale
            m[a, 1, b] = -link * imag * scale
            y[a, 0, b] = (real + link * (real**2 + imag**2)) * scale
            y[a, 1, b] = imag * scale


@kernel
def _transform(sheet: Floats, left: Floats, right: Floats, scratch: Floats, out: Floats) -> None:
    """`out` = `left` × each part of the sheet × `right`."""
    rows, _, columns = sheet.shape
    np.dot(left, sheet.reshape(rows, 2 * columns), scratch.reshape(rows, 2 * columns))
    np.dot(scratch.reshape(2 * rows, columns), right, out.reshape(2 * rows, columns))


@kernel
def _weighted(sheet: Floats, beta: Floats, out: Floats) -> None:
    for a in range(sheet.shape[0]):
        for part in range(2):
            for b in range(sheet.shape[2]):
                out[a, part, b] = beta[a, b] * sheet[a, part, b]


@kernel
def _down(
    u: Floats, waves: Floats, sizes: Floats, m: Floats, work: Floats, j: int, above: int
) -> None:
    """Level j of r, from the three sheets `u`. TM's level above gets its last term first."""
    root, w = sizes[0, j], sizes[1, j]
    inverse = sizes[4, j]
    te, tm, across = work[TE, j], work[TM, j], work[ACROSS, j]
    te_above, tm_above = work[TE, above], work[TM, above]
    m_te, m_tm = m[TE, above], m[TM, above]
    for a in range(u.shape[1]):
        k, cos, sin = waves[0, a], waves[1, a], waves[2, a]
        for part in range(2):
            ux, uy, uz = u[0, a, part], u[1, a, part], u[2, a, part]
            for b in range(k.size):
                across[a, part, b] = cos[b] * uy[b] - sin[b] * ux[b]
            for b in range(k.size):
                ux[b] = (cos[b] * ux[b] + sin[b] * uy[b]) * inverse  # now u_along / √S
            for b in range(k.size):
                te[a, part, b] = root * across[a, part, b]
            for b in range(k.size):
                tm[a, part, b] = -ux[b] - k[b] * w * uz[b]
            if j:
                for b in range(k.size):
                    tm_above[a, part, b] += ux[b]
        if j:
            _add_product(m_te[a], te_above[a], te[a])
            _add_product(m_tm[a], tm_above[a], tm[a])


@kernel
def _add_product(m: Floats, r: Floats, out: Floats) -> None:
    """`out` += m × r, for complex rows (2, n)."""
    for b in range(m.shape[1]):
        out[0, b] += m[0, b] * r[0, b] - m[1, b] * r[1, b]
    for b in range(m.shape[1]):
        out[1, b] += m[0, b] * r[1, b] + m[1, b] * r[0, b]


@kernel
def _up(m: Floats, link: float, r: Floats, below: Floats, out: Floats) -> None:
    """`out` = m (link × r + below), for sheets."""
    for a in range(m.shape[0]):
        for b in range(m.shape[2]):
            real = link * r[a, 0, b] + below[a, 0, b]
            imag = link * r[a, 1, b] + below[a, 1, b]
            out[a, 0, b] = m[a, 0, b] * real - m[a, 1, b] * imag
            out[a, 1, b] = m[a, 0, b] * imag + m[a, 1, b] * real


@kernel
def _turned_back(
    x: tuple[Floats, Floats, Floats], across: Floats, waves: Floats, sizes: Floats, u: Floats
) -> None:
    """The three sheets of W u on a level, from its x of TE and TM, and TM's of the level above."""
    te, tm, tm_above = x
    w, inverse, induced = sizes[1], sizes[4], sizes[5]
    for a in range(te.shape[0]):
        k, cos, sin = waves[0, a], waves[1, a], waves[2, a]
        for part in range(2):
            turn = induced if part else -induced  # multiplies by i
            for b in range(k.size):
                sideways = turn * te[a, 1 - part, b] - across[a, part, b]
                along = inverse * (tm[a, part, b] - tm_above[a, part, b])
                sideways += sideways
                along += along
                u[0, a, part, b] = cos[b] * along - sin[b] * sideways
                u[1, a, part, b] = sin[b] * along + cos[b] * sideways
            for b in range(k.size):
                u[2, a, part, b] = (w + w) * k[b] * tm[a, part, b]


@kernel
def sweep(
    v: Floats,
    beta: Floats,
    rows: tuple[Ints, Ints],
    operator: tuple[Floats, Floats, Floats, Floats, Floats],
    work: Floats,
    out: Floats,
) -> None:
    """`out` = W β v.

    Args:
        beta: for each sheet of `v`, shape (sheets, nx + 1, ny + 1).
        rows: the sheet of `v`, and that of `out`, for each (component, level); −1 for none.
        operator: for each component, the matrices (3, 2, n, n) into and out of the wavenumbers
            along x, and those along y; k, cos and sin of each wavevector; for each level √S, w, the
            links of TE and TM, 1/√S and ωμ√S; and `ladders`.
        work: shape (3, levels, nx + 1, 2, ny + 1).
    """
    given, wanted = rows
    along_x, along_y, waves, sizes, m = operator
    levels = work.shape[1]
    spare = np.zeros((10, *work.shape[2:]), work.dtype)
    u, sheet, scratch = spare[:3], spare[3], spare[4]
    for j in range(levels):
        for component in range(3):
            row = given[component, j]
            if row < 0:
                u[component] = 0
            else:
                _weighted(v[row], beta[row], sheet)
                left, right = along_x[component, 0], along_y[component, 0]
                _transform(sheet, left, right, scratch, u[component])
        _down(u, waves, sizes, m, work, j, max(j - 1, 0))

    # Each x is written beside the last, so that the loops see no overlap. TM runs a level ahead.
    te, te_below, tm, tm_above, nothing = spare[5], spare[6], spare[7], spare[8], spare[9]
    _up(m[TM, -1], sizes[3, -1], work[TM, -1], nothing, tm)
    for j in range(levels - 1, -1, -1):
        _up(m[TE, j], sizes[2, j], work[TE, j], te_below, te)
        if j:
            _up(m[TM, j - 1], sizes[3, j - 1], work[TM, j - 1], tm, tm_above)
        if max(wanted[0, j], wanted[1, j], wanted[2, j]) >= 0:
            x = te, tm, tm_above if j else nothing
            _turned_back(x, work[ACROSS, j], waves, sizes[:, j].copy(), u)
        for component in range(3):
            row = wanted[component, j]
            if row >= 0:
                left, right = along_x[component, 1], along_y[component, 1]
                _transform(u[component], left, right, scratch, out[row])
        te, te_below = te_below, te
        tm, tm_above = tm_above, tm


@summing_kernel
def complete(v: Floats, beta: Floats, out: Floats) -> None:
    """Turn `out` from W β v into (1 + G β) v."""
    for row in range(v.shape[0]):
        for a in range(v.shape[1]):
            for part in range(2):
                for b in range(v.shape[3]):
                    own = v[row, a, part, b]
                    out[row, a, part, b] += own + beta[row, a, b] * own


@summing_kernel
def product(p: Floats, weight: Floats, q: Floats) -> complex:
    """Σ p × weight × q, without a conjugate."""
    total = 0j
    zero = weight.dtype.type(0)
    for row in range(p.shape[0]):
        for a in range(p.shape[1]):
            real = imag = zero
            for b in range(p.shape[3]):
                p0, p1 = p[row, a, 0, b], p[row, a, 1, b]
                q0, q1 = q[row, a, 0, b], q[row, a, 1, b]
                real += weight[row, a, b] * (p0 * q0 - p1 * q1)
                imag += weight[row, a, b] * (p0 * q1 + p1 * q0)
            total += complex(real, imag)
    return total


@summing_kernel
def norm(p: Floats, weight: Floats) -> float:
    """√(Σ weight × |p|²)."""
    total = 0.0
    zero = weight.dtype.type(0)
    for row in range(p.shape[0]):
        for a in range(p.shape[1]):
            part = zero
            for b in range(p.shape[3]):
                p0, p1 = p[row, a, 0, b], p[row, a, 1, b]
                part += weight[row, a, b] * (p0 * p0 + p1 * p1)
            total += part
    return float(np.sqrt(total))


@kernel
def add(factor: complex, p: Floats, out: Floats) -> None:
    """`out` += factor × p."""
    real, imag = out.dtype.type(factor.real), out.dtype.type(factor.imag)
    for row in range(p.shape[0]):
        for a in range(p.shape[1]):
            for b in range(p.shape[3]):
                p0, p1 = p[row, a, 0, b], p[row, a, 1, b]
                out[row, a, 0, b] += real * p0 - imag * p1
                out[row, a, 1, b] += real * p1 + imag * p0


@kernel
def scale_and_add(factor: complex, p: Floats, out: Floats) -> None:
    """`out` = factor × `out` + p."""
    real, imag = out.dtype.type(factor.real), out.dtype.type(factor.imag)
    for row in range(p.shape[0]):
        for a in range(p.shape[1]):
            for b in range(p.shape[3]):
                q0, q1 = out[row, a, 0, b], out[row, a, 1, b]
                out[row, a, 0, b] = p[row, a, 0, b] + real * q0 - imag * q1
                out[row, a, 1, b] = p[row, a, 1, b] + real * q1 + imag * q0


@kernel
def join(rows: Floats, out: Complexes) -> None:
    """From real and imaginary parts (n, 2, m) to complex numbers (n, m)."""
    for a in range(rows.shape[0]):
        for b in range(rows.shape[2]):
            out[a, b] = complex(rows[a, 0, b], rows[a, 1, b])
