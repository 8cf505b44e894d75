"""Schlumberger soundings over a layered earth, for one model or for many at once.

A point source gives r V ∝ ∫ T(λ) J0(λr) r dλ, which Guptasarma and Singh's 120-point filter sums.
On radii spaced like the filter, all sums share their values of T, and a spline carries them to the
electrodes. So ρa is one fixed matrix times T.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats
from mtinv.data.profile import spacings

__all__ = ["apparent_resistivity"]

_IDEAL = 1e-3  # MN/AB, where MN is given as 0
_MARGIN = 12  # radii beyond the electrodes', so that the spline's ends do not matter


def apparent_resistivity(
    resistivity: ArrayLike, thickness: ArrayLike, ab2: ArrayLike, mn2: ArrayLike = 0.0
) -> Floats:
    """ρa (..., spacings) in Ωm, for layers (..., n) and (..., n − 1), and AB/2 and MN/2 in metres.

    From the basement up, T ← (T + ρ tanh λh) / (1 + T tanh(λh) / ρ). Only its difference from the
    top layer's ρ is filtered, as that vanishes at large λ.
    """
    rho, h = _checks.layers(resistivity, thickness)
    wavenumber, matrix = _operator(*(values.tobytes() for values in spacings(ab2, mn2)))
    transform = rho[..., -1:] + 0 * wavenumber
    for layer in reversed(range(h.shape[-1])):
        own = rho[..., layer, None]
        tanh = np.tanh(wavenumber * h[..., layer, None])
        transform = (transform + own * tanh) / (1 + transform * tanh / own)
    return rho[..., :1] + (transform - rho[..., :1]) @ matrix


@lru_cache(maxsize=16)
def _operator(outer: bytes, inner: bytes) -> tuple[Floats, Floats]:
    """The wavenumbers λ, and the matrix (wavenumbers, spacings), for AB/2 and MN/2 as bytes."""
    from libdlf import hankel
    from scipy.interpolate import make_interp_spline

    base, weights = hankel.gupt_120_1997()
    step = np.log(base[1] / base[0])
    ab2 = np.frombuffer(outer)
    mn2 = np.maximum(np.frombuffer(inner), _IDEAL * ab2)
    near, far = ab2 - mn2, ab2 + mn2
    count = int(np.log(far.max() / near.min()) / step) + 2 * _MARGIN
    logs = np.log(near.min()) + step * (np.arange(count) - _MARGIN)
    wavenumber = base[0] * np.exp(step * np.arange(base.size + count - 1) - logs[-1])
    sums = np.array([np.pad(weights, (count - 1 - row, row)) for row in range(count)])
    spline = make_interp_spline(logs, sums, k=11)
    # The spline is S = r V, and ρa = (S(near)/near − S(far)/far) / (1/near − 1/far).
    rows = far[:, None] * spline(np.log(near)) - near[:, None] * spline(np.log(far))
    return wavenumber, rows.T / (2 * mn2)
