"""The plane-wave impedance of a layered earth, for one model or for many at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks, units
from mtinv._compiled import on_threads, threads
from mtinv._types import Complexes, Floats
from mtinv.errors import InputError
from mtinv.forward import _layered_kernels as kernels

__all__ = ["impedance", "jacobian"]

_WORK_FOR_THREADS = 400_000  # layers × periods; below it, a thread costs more than it saves

_Kernel = Callable[[Floats, Floats, Floats, Floats], None]  # of ρ, h, wavenumbers and its output


def impedance(resistivity: ArrayLike, thickness: ArrayLike, period: ArrayLike) -> Complexes:
    """Zxy in ohm at the surface, by recursion from the basement up.

    Args:
        resistivity: Ωm, top down, shape (..., n). The last is the basement.
        thickness: metres, shape (..., n − 1). The leading axes of the two are broadcast.
        period: seconds, shape (p,).

    Returns:
        Shape (..., p), in the first quadrant (time factor exp(+iωt)).
    """
    batch, rho, h, period = _checked(resistivity, thickness, period)
    z = np.empty((len(rho), period.size), dtype=complex)
    _run(kernels.impedances, rho, h, period, z.view(float))
    return z.reshape(*batch, period.size)


def jacobian(resistivity: ArrayLike, thickness: ArrayLike, period: ArrayLike) -> Complexes:
    """The derivatives of ln Z by the n values of ln ρ and then the n − 1 of ln h.

    The arguments are those of `impedance`, and the result has shape (..., p, 2n − 1). Its real part
    is the derivative of ln|Z|, and its imaginary part that of the phase in radians.
    """
    batch, rho, h, period = _checked(resistivity, thickness, period)
    rows = 2 * rho.shape[1]  # The last holds ln q itself.
    padded = period.size + -period.size % kernels.LANES
    parts = np.empty((len(rho), rows, 2, padded))
    _run(kernels.log_jacobians, rho, h, period, parts)
    pairs = np.ascontiguousarray(parts[:, :-1, :, : period.size].transpose(0, 3, 1, 2))
    return pairs.view(complex).reshape(*batch, period.size, rows - 1)


def _checked(
    resistivity: ArrayLike, thickness: ArrayLike, period: ArrayLike
) -> tuple[tuple[int, ...], Floats, Floats, Floats]:
    """The shape of the batch, and the arguments with one model a row."""
    rho, h = _checks.layers(resistivity, thickness)
    batch = rho.shape[:-1]
    if h.shape[:-1] != batch:
        try:
            batch = np.broadcast_shapes(batch, h.shape[:-1])
        except ValueError:
            raise InputError(
                f"resistivity has shape {rho.shape} and thickness {h.shape}, "
                "but they must list the same models"
            ) from None
        rho, h = (np.broadcast_to(part, (*batch, part.shape[-1])) for part in (rho, h))
    rho = np.require(rho.reshape(-1, rho.shape[-1]), requirements=("C", "W"))
    h = np.require(h.reshape(len(rho), h.shape[-1]), requirements=("C", "W"))
    return batch, rho, h, _checks.periods(period)


def _run(kernel: _Kernel, rho: Floats, h: Floats, period: Floats, out: Floats) -> None:
    """Fill `out` with a row for each model, on threads if there are many."""
    w = kernels.wavenumbers(units.omega_mu(period))
    if rho.size * period.size < _WORK_FOR_THREADS:
        kernel(rho, h, w, out)
        return
    step = -(-len(rho) // threads())
    parts = [slice(start, start + step) for start in range(0, len(rho), step)]
    on_threads(lambda part: kernel(rho[part], h[part], w, out[part]), parts)
