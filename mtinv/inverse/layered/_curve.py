"""A sounding as the real numbers that are fitted: ln|Z|, then phase in radians."""

import numpy as np

from mtinv import units
from mtinv._types import Bools, Complexes, Floats
from mtinv.data import Sounding
from mtinv.errors import InputError
from mtinv.forward._layered_kernels import wavenumbers


class Curve:
    """The usable periods of a sounding, with the project's measure of misfit.

    With `phase_only`, one amplitude is kept, at the index `anchor`. Any model can be scaled to meet
    it, so it chooses among equivalent models and has no say in their shape.
    """

    def __init__(self, sounding: Sounding, *, phase_only: bool = False) -> None:
        usable = usable_periods(sounding)
        if not usable.any():
            raise InputError(f"the {sounding.mode} curve has no period with a value and an error")
        self.sounding = sounding if usable.all() else sounding.select(usable)
        self.period = self.sounding.period
        count = self.period.size
        errors = np.array([self.sounding.relative_error, np.radians(self.sounding.phase_error)])
        self.anchor = int(np.argmin(errors[0]))
        fitted = np.ones((2, count), dtype=bool)
        if phase_only:
            fitted[0] = np.arange(count) == self.anchor
        self._fitted = np.flatnonzero(fitted)
        self.data = self.measure(self.sounding.z)
        self.error = errors[fitted]
        self.count = count if phase_only else 2 * count
        """The number of data that a model's shape is judged by."""

        w = wavenumbers(units.omega_mu(self.period))
        log_q = np.log(self.sounding.z / (0.5 * (1 + 1j) * w[:count]))
        self.packed = np.zeros((5, w.size))  # the `curve` of `_sounding_kernels`
        self.packed[0] = w
        self.packed[1:, :count] = [log_q.real, log_q.imag, *(fitted / errors)]

    def measure(self, z: Complexes) -> Floats:
        """The fitted numbers for impedances (..., p). Phases are taken within 180° of 45°."""
        return self.split(np.log(z * np.exp(-0.25j * np.pi)) + 0.25j * np.pi)

    def split(self, values: Complexes, axis: int = -1) -> Floats:
        """The fitted parts of ln Z, or of its derivatives, with the periods along `axis`."""
        return np.concatenate([values.real, values.imag], axis=axis).take(self._fitted, axis=axis)

    def chi2(self, z: Complexes) -> Floats:
        """The misfit of impedances (..., p)."""
        return (((self.data - self.measure(z)) / self.error) ** 2).sum(axis=-1)

    @property
    def penetration(self) -> Floats:
        """|C| in metres at each period, which is about the depth that the period senses."""
        return np.abs(units.c_response(self.sounding.z, self.period))


def usable_periods(sounding: Sounding) -> Bools:
    """Where the curve has a value and both its errors."""
    return np.isfinite(sounding.z) & np.isfinite(sounding.relative_error + sounding.phase_error)
