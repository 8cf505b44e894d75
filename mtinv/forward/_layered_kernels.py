"""The layered-earth recursion in real arithmetic, with the periods in the vector lanes.

The recursion runs on q = Z / √(iωμ0), which is √ρ for a half-space. Through a layer with s = √ρ,

    q ← s (2q − (q − s) m) / (2s + (q − s) m),   m = 1 − exp(−2kh),   2kh = (1 + i) w h / s,

where w = √(2ωμ0). This is the usual exp(−2kh) form, arranged so that nothing overflows in a thick
layer and nothing cancels in a thin one. Periods come padded to a multiple of `LANES`.
"""

import numpy as np

from mtinv._compiled import inline, kernel, stand_in
from mtinv._types import Floats
from mtinv._vector_kernels import at_once
from mtinv.forward._elementary_kernels import OPAQUE, complex_log, one_minus_decay

LANES = 8  # doubles in the widest vector registers


@inline
def _through_layer(
    real: float, imag: float, root: float, m_real: float, m_imag: float
) -> tuple[float, float, float, float]:
    """q at the top of a layer from q at its base, and s over the recursion's denominator."""
    t_real = (real - root) * m_real - imag * m_imag
    t_imag = (real - root) * m_imag + imag * m_real
    below = 2.0 * root + t_real
    scale = root / (below * below + t_imag * t_imag)
    v_real, v_imag = below * scale, -t_imag * scale
    n_real, n_imag = 2.0 * real - t_real, 2.0 * imag - t_imag
    return n_real * v_real - n_imag * v_imag, n_real * v_imag + n_imag * v_real, v_real, v_imag


@inline
def _climb_layer(root: float, thickness: float, w: Floats, real: Floats, imag: Floats) -> None:
    """Carry q up through one layer, in place."""
    reach = thickness / root
    for p in at_once(w.size):
        m_real, m_imag = one_minus_decay(reach * w[p])
        real[p], imag[p], _, _ = _through_layer(real[p], imag[p], root, m_real, m_imag)


@inline
def surface(
    count: int, root: Floats, thickness: Floats, w: Floats, real: Floats, imag: Floats
) -> None:
    """q at the surface of the first `count` layers, whose resistivities are `root` squared."""
    for p in at_once(w.size):
        real[p], imag[p] = root[count - 1], 0.0
    for layer in range(count - 2, -1, -1):
        _climb_layer(root[layer], thickness[layer], w, real, imag)


@kernel
def impedances(resistivity: Floats, thickness: Floats, w: Floats, out: Floats) -> None:
    """Z of each model, into `out` (models, 2 × periods) as pairs of real and imaginary parts."""
    count = resistivity.shape[1]
    root, real, imag = np.empty(count), np.empty(w.size), np.empty(w.size)
    for model in range(resistivity.shape[0]):
        for layer in range(count):
            root[layer] = np.sqrt(resistivity[model, layer])
        surface(count, root, thickness[model], w, real, imag)
        for p in at_once(out.shape[1] // 2):
            out[model, 2 * p] = 0.5 * w[p] * (real[p] - imag[p])
            out[model, 2 * p + 1] = 0.5 * w[p] * (real[p] + imag[p])


@kernel
def log_sensitivity(root: Floats, thickness: Floats, w: Floats, work: Floats, out: Floats) -> None:
    """ln q and its derivatives for one model.

    `out` is (2 × layers, 2, periods): real and imaginary parts of ∂ln q by each ln ρ, then by each
    ln h, and last ln q itself. `work` is (layers, 2, periods).
    """
    count, size = root.size, w.size
    real, imag = out[2 * count - 1, 0], out[2 * count - 1, 1]
    for p in at_once(size):
        real[p], imag[p] = root[count - 1], 0.0
        out[count - 1, 0, p], out[count - 1, 1, p] = 0.5 * root[count - 1], 0.0
    for layer in range(count - 2, -1, -1):
        by_q, by_rho, by_h = work[layer], out[layer], out[count + layer]
        _differentiate_layer(root[layer], thickness[layer], w, real, imag, by_q, by_rho, by_h)
    # Down again, with the chain rule: `chain` is ∂ln q(surface) / ∂q(top of this layer).
    chain = work[count - 1]
    for p in at_once(size):
        scale = 1.0 / (real[p] * real[p] + imag[p] * imag[p])
        chain[0, p], chain[1, p] = real[p] * scale, -imag[p] * scale
    for p in at_once(size):
        real[p], imag[p] = complex_log(real[p], imag[p])
    for layer in range(count):
        _multiply(out[layer], chain)
        if layer < count - 1:
            _multiply(out[count + layer], chain)
            _multiply(chain, work[layer])


@stand_in(lambda x: np.where(x < OPAQUE, x, 0.0))
@inline
def _unless_opaque(x: float) -> float:
    return x if x < OPAQUE else 0.0


@inline
def _differentiate_layer(
    root: float,
    thickness: float,
    w: Floats,
    real: Floats,
    imag: Floats,
    by_q: Floats,
    by_rho: Floats,
    by_h: Floats,
) -> None:
    """Carry q up through one layer, keeping its derivatives by q below, by ln ρ and by ln h."""
    reach = thickness / root
    # Few arrays a loop: the compiler must rule out overlaps between each pair before it vectorises.
    for p in at_once(w.size):
        by_q[0, p], by_q[1, p] = one_minus_decay(reach * w[p])
    for p in at_once(w.size):
        m_real, m_imag = by_q[0, p], by_q[1, p]
        by_h[0, p], by_h[1, p] = real[p], imag[p]
        real[p], imag[p], v_real, v_imag = _through_layer(real[p], imag[p], root, m_real, m_imag)
        # a = 4 (s/D)² exp(−2kh)
        u_real, u_imag = 4.0 * (v_real * v_real - v_imag * v_imag), 8.0 * v_real * v_imag
        by_q[0, p] = u_real * (1.0 - m_real) + u_imag * m_imag
        by_q[1, p] = u_imag * (1.0 - m_real) - u_real * m_imag
    for p in at_once(w.size):
        a_real, a_imag = by_q[0, p], by_q[1, p]
        q_real, q_imag = by_h[0, p], by_h[1, p]  # q below, which the last loop left there
        # ∂/∂ln h = a (s² − q²) kh / s
        d_real, d_imag = root * root - q_real * q_real + q_imag * q_imag, -2.0 * q_real * q_imag
        g_real, g_imag = a_real * d_real - a_imag * d_imag, a_real * d_imag + a_imag * d_real
        x = reach * w[p]
        scale = _unless_opaque(x) * (0.5 / root)
        by_h[0, p], by_h[1, p] = scale * (g_real - g_imag), scale * (g_real + g_imag)
        by_rho[0, p] = a_real * q_real - a_imag * q_imag
        by_rho[1, p] = a_real * q_imag + a_imag * q_real
    # At fixed kh the recursion is homogeneous in (q, s), so ∂/∂ln ρ = (q′ − a q − ∂/∂ln h) / 2.
    for p in at_once(w.size):
        by_rho[0, p] = 0.5 * (real[p] - by_rho[0, p] - by_h[0, p])
        by_rho[1, p] = 0.5 * (imag[p] - by_rho[1, p] - by_h[1, p])


@inline
def _multiply(values: Floats, factor: Floats) -> None:
    for p in at_once(values.shape[1]):
        real, imag = values[0, p], values[1, p]
        values[0, p] = real * factor[0, p] - imag * factor[1, p]
        values[1, p] = real * factor[1, p] + imag * factor[0, p]


@kernel
def log_jacobians(resistivity: Floats, thickness: Floats, w: Floats, out: Floats) -> None:
    """`log_sensitivity` of each model, into `out` (models, 2 × layers, 2, periods)."""
    count = resistivity.shape[1]
    root, work = np.empty(count), np.empty((count, 2, w.size))
    for model in range(resistivity.shape[0]):
        for layer in range(count):
            root[layer] = np.sqrt(resistivity[model, layer])
        log_sensitivity(root, thickness[model], w, work, out[model])


def wavenumbers(omega_mu: Floats) -> Floats:
    """w = √(2ωμ0) for each period, padded to whole vectors with the last."""
    w = np.empty(-(-omega_mu.size // LANES) * LANES)
    w[: omega_mu.size] = np.sqrt(2 * omega_mu)
    w[omega_mu.size :] = w[omega_mu.size - 1]
    return w
