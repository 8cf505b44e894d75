"""The misfit of layered earths to a sounding, without storing their responses.

`curve` is (5, padded periods): w = √(2ωμ0), the real and imaginary parts of the observed ln q, and
the weights of those two. Padding has zero weight. A point is n values of ln ρ, then n − 1 of ln h.
"""

import numpy as np

from mtinv._compiled import inline, kernel, stand_in, summing_kernel
from mtinv._types import Floats
from mtinv._vector_kernels import at_once
from mtinv.forward._elementary_kernels import complex_log, exp
from mtinv.forward._layered_kernels import log_sensitivity, surface


@kernel
def _roots_and_thicknesses(x: Floats) -> Floats:
    """√ρ and h for each point, in one long loop that vectorises."""
    out = np.empty(x.shape)
    for row in range(x.shape[0]):
        for i in range(x.shape[1]):
            out[row, i] = 0.5 * x[row, i] if 2 * i < x.shape[1] else x[row, i]
    flat = out.reshape(out.size)
    for i in at_once(flat.size):
        flat[i] = exp(flat[i])
    return out


@inline
def _squared_residuals(curve: Floats, real: Floats, imag: Floats) -> None:
    """Replace the real and imaginary parts of q by the squared residuals of amplitude and phase."""
    for p in at_once(real.shape[0]):
        amplitude, phase = complex_log(real[p], imag[p])
        real[p] = ((curve[1, p] - amplitude) * curve[3, p]) ** 2
        imag[p] = ((curve[2, p] - phase) * curve[4, p]) ** 2


@stand_in(np.sum)
@summing_kernel
def _total(values: Floats) -> float:
    result = 0.0
    for i in range(values.size):
        result += values[i]
    return result


@np.errstate(all="ignore")
def _plain_chi2(x: Floats, curve: Floats) -> Floats:
    """The points ride along as a last axis of every array."""
    count = (x.shape[1] + 1) // 2
    models = _roots_and_thicknesses(x).T
    real, imag = np.empty((2, curve.shape[1], x.shape[0]))
    surface(count, models[:count], models[count:], curve[0, :, None], real, imag)
    _squared_residuals(curve[..., None], real, imag)
    return np.sum(real + imag, axis=0)


@stand_in(_plain_chi2)
@kernel
def chi2(x: Floats, curve: Floats) -> Floats:
    """χ² = Σ (weight × (observed − predicted ln q))², for each of the points (k, 2n − 1)."""
    count = (x.shape[1] + 1) // 2
    size = curve.shape[1]
    models = _roots_and_thicknesses(x)
    out = np.empty(x.shape[0])
    work = np.empty(2 * size)
    real, imag = work[:size], work[size:]
    for row in range(x.shape[0]):
        surface(count, models[row, :count], models[row, count:], curve[0], real, imag)
        _squared_residuals(curve, real, imag)
        out[row] = _total(work)
    return out


@stand_in(lambda rows, out: np.matmul(rows, rows.T, out=out))
@summing_kernel
def _gram(rows: Floats, out: Floats) -> None:
    """The lower triangle of rows · rowsᵀ, for an even number of rows, in blocks of two by two."""
    for i in range(0, rows.shape[0], 2):
        for j in range(0, i + 1, 2):
            s00 = s01 = s10 = s11 = 0.0
            for p in range(rows.shape[1]):
                s00 += rows[i, p] * rows[j, p]
                s01 += rows[i, p] * rows[j + 1, p]
                s10 += rows[i + 1, p] * rows[j, p]
                s11 += rows[i + 1, p] * rows[j + 1, p]
            out[i, j], out[i, j + 1], out[i + 1, j], out[i + 1, j + 1] = s00, s01, s10, s11


@kernel
def normal_equations(x: Floats, curve: Floats) -> tuple[Floats, Floats, Floats]:
    """χ², Jᵀr and JᵀJ of each point: all are parts of the Gram matrix of the rows of Jᵀ and r."""
    points, n = x.shape
    count = (n + 1) // 2
    size = curve.shape[1]
    misfit = np.empty(points)
    downhill = np.empty((points, n))
    curvature = np.empty((points, n, n))
    models = _roots_and_thicknesses(x)
    work = np.empty((count, 2, size))
    parts = np.empty((n + 1, 2, size))
    rows = parts.reshape(n + 1, 2 * size)
    gram = np.empty((n + 1, n + 1))
    observed = curve[1:3].ravel()
    weight = curve[3:].ravel()
    for point in range(points):
        log_sensitivity(models[point, :count], models[point, count:], curve[0], work, parts)
        for p in at_once(2 * size):
            rows[n, p] = observed[p] - rows[n, p]
        for i in range(n + 1):
            for p in at_once(2 * size):
                rows[i, p] *= weight[p]
        _gram(rows, gram)
        misfit[point] = gram[n, n]
        for i in range(n):
            downhill[point, i] = gram[n, i]
            for j in range(i + 1):
                curvature[point, i, j] = curvature[point, j, i] = gram[i, j]
    return misfit, downhill, curvature
