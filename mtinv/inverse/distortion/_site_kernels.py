"""The misfit of one site, with each period's regional responses eliminated.

In the frame of strike, with regional impedances a (TE) and b (Zyx) and a regional tipper B,

    M = ([[0, a], [b, 0]]⁻¹ + diag(γ, ε))⁻¹,    Z = C M,    T = B (−ε b, 1) + d (M21, M22).

That is Ritter's model with only those parts of D that the data can tell from a, b and B. C has unit
columns, set by twist and shear. Over a 1-D earth b = −a, B = 0, and the splitting scales C's
columns.

A site's `x` holds the entries named below, in radians or for a Z of about 1. `data` and `weight`
are (periods, 6): Zxx, Zxy, Zyx, Zyy, A, B.
"""

import math

import numpy as np

from mtinv._compiled import inline, kernel
from mtinv._types import Complexes, Floats, Ints

STRIKE, TWIST, SHEAR, SPLITTING, GAMMA, EPSILON, VERTICAL = range(7)
COUNT = 7

_STEP = 1e-7  # of finite differences: about the root of the precision
_MOST_STEPS = 12  # of Gauss–Newton for a, b and B. Without γ and ε the first is exact.
_SETTLED = 1e-5  # the fall in χ² at a period that ends them
_DEPENDENT = 1e-10  # A response with less of its squared derivative to itself is not fixed.

Inputs = tuple[Complexes, Floats, Floats, Ints, bool]  # data, weight, x, free and layered
Outputs = tuple[Complexes, Floats, Floats]  # regional, details and normal


@inline
def _frame(x: Floats, out: Floats) -> None:
    """Rᵀ C by rows, the cosine and sine of the strike, γ, ε and d."""
    first = x[STRIKE] + x[TWIST] + x[SHEAR]
    second = x[STRIKE] + x[TWIST] - x[SHEAR]
    one, two = 1.0 + x[SPLITTING], 1.0 - x[SPLITTING]
    out[0], out[1] = one * math.cos(first), -two * math.sin(second)
    out[2], out[3] = one * math.sin(first), two * math.cos(second)
    out[4], out[5] = math.cos(x[STRIKE]), math.sin(x[STRIKE])
    out[6], out[7], out[8] = x[GAMMA], x[EPSILON], x[VERTICAL]


@kernel
def _predict(f: Floats, a: complex, b: complex, tipper: complex, out: Complexes) -> None:
    """The six data from the frame `f`: each row of C M, and then T, turned out of strike."""
    cos, sin, gamma, epsilon, vertical = f[4], f[5], f[6], f[7], f[8]
    both = a * b
    under = 1.0 - gamma * epsilon * both
    scale = under.conjugate() * (1.0 / (under.real**2 + under.imag**2))
    m11, m12 = -epsilon * both * scale, a * scale
    m21, m22 = b * scale, -gamma * both * scale
    for row in range(3):
        if row < 2:
            x = f[2 * row] * m11 + f[2 * row + 1] * m21
            y = f[2 * row] * m12 + f[2 * row + 1] * m22
        else:
            x = vertical * m21 - epsilon * b * tipper
            y = vertical * m22 + tipper
        out[2 * row] = x * cos - y * sin
        out[2 * row + 1] = x * sin + y * cos


@inline
def _dot(first: Complexes, second: Complexes) -> complex:
    total = 0j
    for i in range(6):
        total += first[i].conjugate() * second[i]
    return total


@inline
def _reduce(vector: Complexes, basis: Complexes, count: int, parts: Complexes) -> None:
    """Take the first `count` of an orthonormal basis out of `vector`, and keep their `parts`."""
    for k in range(count):
        parts[k] = _dot(basis[k], vector)
        for i in range(6):
            vector[i] -= parts[k] * basis[k, i]


@kernel
def _evaluate_site(inputs: Inputs, out: Outputs) -> None:
    """Variable projection: solve for a, b and B by QR, and project them out of the derivatives.

    `normal` (free + 1, free + 1) gains the Gram matrix of the derivatives by `free` and of the
    residual, so its last entry is χ². `regional` (periods, 3) gets a, b and B. `details`
    (periods, 5) gets χ², how many of those three the data fix, and their deviations.
    """
    data, weight, x, free, layered = inputs
    regional, details, normal = out
    frames = np.empty((free.size + 1, 9))  # with each free entry moved, and then as it is
    for k in range(free.size + 1):
        moved = x.copy()
        if k < free.size:
            moved[free[k]] += _STEP
        _frame(moved, frames[k])
    f = frames[free.size]
    work = np.empty((5 + free.size, 6), np.complex128)  # Q in its first three rows
    base = work[3]
    rows = work[4:]
    residual = rows[free.size]
    triangle = np.empty((4, 3), np.complex128)  # Rᵀ with the inverses of its diagonal
    step = triangle[3]
    unknowns = 1 if layered else 3
    bent = x[GAMMA] != 0 or x[EPSILON] != 0
    for p in range(data.shape[0]):
        u = regional[p]
        size = 1e-300
        for i in range(4):
            size = max(size, abs(data[p, i].real) + abs(data[p, i].imag))
        for _ in range(_MOST_STEPS if bent else 1):
            _predict(f, u[0], u[1], u[2], base)
            details[p, 1] = 0
            for k in range(unknowns):
                h = 1.0 if k == 2 or not bent else _STEP * size
                a = u[0] + (h if k == 0 else 0.0)
                b = u[1] + (h if k == 1 else 0.0)
                _predict(f, a, -a if layered else b, u[2] + (h if k == 2 else 0.0), work[k])
                for i in range(6):
                    work[k, i] = (work[k, i] - base[i]) * (weight[p, i] / h)
                before = _dot(work[k], work[k]).real
                _reduce(work[k], work, k, triangle[k])
                after = _dot(work[k], work[k]).real
                inverse = 1.0 / math.sqrt(after) if after > _DEPENDENT * before else 0.0
                for i in range(6):
                    work[k, i] *= inverse
                triangle[k, k] = inverse
                details[p, 1] += inverse > 0
            for i in range(6):
                residual[i] = (data[p, i] - base[i]) * weight[p, i]
            gain = 0.0
            _reduce(residual, work, unknowns, step)
            for k in range(unknowns - 1, -1, -1):
                gain += step[k].real ** 2 + step[k].imag ** 2
                for j in range(k + 1, unknowns):
                    step[k] -= triangle[j, k] * step[j]
                step[k] *= triangle[k, k].real
                u[k] += step[k]
            u[1] = -u[0] if layered else u[1]
            if gain < _SETTLED:
                break
        _predict(f, u[0], u[1], u[2], base)
        for i in range(6):
            residual[i] = (data[p, i] - base[i]) * weight[p, i]
        details[p, 0] = _dot(residual, residual).real
        for k in range(unknowns):
            variance = 1.0
            for j in range(k + 1, unknowns):
                variance += abs(triangle[j, k] * triangle[j, j]) ** 2
            details[p, 2 + k] = triangle[k, k].real * math.sqrt(variance)
        for k in range(free.size):
            _predict(frames[k], u[0], u[1], u[2], rows[k])
            for i in range(6):
                rows[k, i] = (rows[k, i] - base[i]) * (weight[p, i] / _STEP)
            _reduce(rows[k], work, unknowns, step)
        for k in range(free.size + 1):
            for j in range(k + 1):
                normal[k, j] += _dot(rows[k], rows[j]).real
                normal[j, k] = normal[k, j]


@kernel
def evaluate(inputs: Inputs, sites: Ints, out: Outputs) -> None:
    """`_evaluate_site` for some sites of arrays that have one row a site. `out` must be zero."""
    data, weight, x, free, layered = inputs
    regional, details, normal = out
    for s in sites:
        site = data[s], weight[s], x[s], free, layered
        _evaluate_site(site, (regional[s], details[s], normal[s]))
