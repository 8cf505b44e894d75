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

_STEP = 1e-7


@inline
def _frame(x: Floats, out: Floats) -> None:
    """Rᵀ C by rows, the cosine and sine of the strike, γ, ε and d."""
    first, second = x[STRIKE] + x[TWIST] + x[SHEAR], x[STRIKE] + x[TWIST] - x[SHEAR]
    one, two = 1.0 + x[SPLITTING], 1.0 - x[SPLITTING]
    out[0], out[1] = one * math.cos(first), -two * math.sin(second)
    out[2], out[3] = one * math.sin(first), two * math.cos(second)
    out[4], out[5] = math.cos(x[STRIKE]), math.sin(x[STRIKE])
    out[6], out[7], out[8] = x[GAMMA], x[EPSILON], x[VERTICAL]


@kernel
def _predict(f: Floats, a: complex, b: complex, tipper: complex, out: Complexes) -> None:
    both = a * b
    under = 1.0 - f[6] * f[7] * both
    scale = under.conjugate() * (1.0 / (under.real**2 + under.imag**2))
    m11, m12, m21, m22 = -f[7] * both * scale, a * scale, b * scale, -f[6] * both * scale
    for row in range(3):
        if row < 2:
            x, y = f[2 * row] * m11 + f[2 * row + 1] * m21, f[2 * row] * m12 + f[2 * row + 1] * m22
        else:
            x, y = f[8] * m21 - f[7] * b * tipper, f[8] * m22 + tipper
        out[2 * row], out[2 * row + 1] = x * f[4] - y * f[5], x * f[5] + y * f[4]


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
def evaluate(
    data: Complexes,
    weight: Floats,
    x: Floats,
    free: Ints,
    layered: bool,
    regional: Complexes,
    details: Floats,
    normal: Floats,
) -> float:
    """χ² of the site. `normal` gets the Gram matrix of the derivatives by `free`, and the residual.

    For each period, `regional` gets a, b and B, and `details` χ², how many of those three the data
    fix, and their deviations.
    """
    frames, moved = np.empty((free.size + 1, 9)), np.empty(COUNT)
    for k in range(free.size + 1):
        for i in range(COUNT):
            moved[i] = x[i] + (_STEP if k < free.size and i == free[k] else 0.0)
        _frame(moved, frames[k])
        for j in range(free.size + 1):
            normal[k, j] = 0.0
    work, triangle = np.empty((5 + free.size, 6), np.complex128), np.empty((4, 3), np.complex128)
    f, base, residual, rows = frames[free.size], work[3], work[4 + free.size], work[4:]
    unknowns, bent = 1 if layered else 3, x[GAMMA] != 0 or x[EPSILON] != 0
    for p in range(data.shape[0]):
        u, size = regional[p], 1e-300
        u[0] = u[1] = u[2] = 0
        for i in range(4):
            size = max(size, abs(data[p, i].real) + abs(data[p, i].imag))
        for _ in range(12 if bent else 1):
            _predict(f, u[0], u[1], u[2], base)
            details[p, 1] = 0
            for k in range(unknowns):
                h = 1.0 if k == 2 or not bent else _STEP * size
                a, b = u[0] + (h if k == 0 else 0.0), u[1] + (h if k == 1 else 0.0)
                _predict(f, a, -a if layered else b, u[2] + (h if k == 2 else 0.0), work[k])
                for i in range(6):
                    work[k, i] = (work[k, i] - base[i]) * (weight[p, i] / h)
                before = _dot(work[k], work[k]).real
                _reduce(work[k], work, k, triangle[k])
                after = _dot(work[k], work[k]).real
                inverse = 1.0 / math.sqrt(after) if after > 1e-10 * before and before > 0 else 0.0
                for i in range(6):
                    work[k, i] *= inverse
                triangle[k, k] = inverse
                details[p, 1] += inverse > 0
            for i in range(6):
                residual[i] = (data[p, i] - base[i]) * weight[p, i]
            step, gain = triangle[3], 0.0
            _reduce(residual, work, unknowns, step)
            for k in range(unknowns - 1, -1, -1):
                gain += step[k].real ** 2 + step[k].imag ** 2
                for j in range(k + 1, unknowns):
                    step[k] -= triangle[j, k] * step[j]
                step[k] *= triangle[k, k].real
                u[k] += step[k]
            u[1] = -u[0] if layered else u[1]
            if gain < 1e-5:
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
            _reduce(rows[k], work, unknowns, triangle[3])
        for k in range(free.size + 1):
            for j in range(k + 1):
                normal[k, j] += _dot(rows[k], rows[j]).real
                normal[j, k] = normal[k, j]
    return normal[free.size, free.size]


@kernel
def evaluate_sites(
    data: Complexes,
    weight: Floats,
    x: Floats,
    free: Ints,
    layered: bool,
    sites: Ints,
    out: tuple[Complexes, Floats, Floats],
) -> None:
    """`evaluate` for some sites of arrays that have one row a site."""
    regional, details, normal = out
    for s in sites:
        evaluate(data[s], weight[s], x[s], free, layered, regional[s], details[s], normal[s])
