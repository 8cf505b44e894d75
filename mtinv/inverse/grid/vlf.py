"""How a gridded section fits VLF and VLF-R profiles, with an unknown offset for each curve."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from mtinv import units
from mtinv._types import Complexes, Floats
from mtinv.data.profile import VLF, Profile
from mtinv.data.transect import MODES
from mtinv.data.vlf_transect import VlfTransect
from mtinv.earth import GriddedSection
from mtinv.forward.near_surface.readings import vlf_part
from mtinv.forward.section.response import linearise_radio
from mtinv.inverse.grid import _robust
from mtinv.inverse.grid.occam import Trial

_STEP = 1e-6  # of the tipper or of ln Z, for the derivative of a reading by it


@dataclass(frozen=True, eq=False)
class _Whitener:
    """W = (I − Q Qᵀ) diag(weight), which takes the best offsets out of whatever it weights.

    The orthonormal columns of Q (data, curves) are the weighted offsets; that of a known one is 0.
    """

    weight: Floats
    offsets: Floats

    __array_ufunc__ = None  # so that NumPy leaves a product with it to `__rmatmul__`

    @property
    def shape(self) -> tuple[int, int]:
        return self.weight.size, self.weight.size

    def __rmatmul__(self, values: Floats) -> Floats:
        return (values - values @ self.offsets @ self.offsets.T) * self.weight

    def __matmul__(self, values: Floats) -> Floats:
        weighted = (values.T * self.weight.astype(values.dtype)).T
        basis = self.offsets.astype(values.dtype)
        weighted -= basis @ (basis.T @ weighted)
        return weighted


class VlfMisfit:
    """The `GridMisfit` of VLF profiles. A trial's prediction has the sign and the known zeros.

    Args:
        permittivity: relative, of all the ground.
    """

    def __init__(
        self, transect: VlfTransect, grid: GriddedSection, permittivity: float, robust: bool
    ) -> None:
        self.transect = transect
        self.count = transect.error.size
        self._grid = grid
        self._permittivity = permittivity
        self._robust = robust
        present, kind = np.unique(transect.mode, return_inverse=True)
        self._kinds = [MODES[mode] for mode in present]
        self._modes = tuple(sorted({"tm" if kind == "tm" else "te" for kind in self._kinds}))
        self._period, column = np.unique(transect.period, return_inverse=True)
        # Each datum's place in the solver's arrays (kinds, sites, periods).
        self._place = (kind * transect.y.size + transect.site) * self._period.size + column
        self._zeros = np.nan_to_num(transect.zeros)
        # (data, curves): 1 where the datum has that curve's unknown offset.
        self._members = np.diag(np.isnan(transect.zeros))[transect.curve].astype(float)

    def trial(self, log_rho: Floats) -> Trial:
        model = replace(self._grid, resistivity=np.exp(log_rho))
        sites = self.transect.y
        solved = linearise_radio(model, self._period, sites, self._modes, self._permittivity)
        readings = self._readings(self._transfer(solved.response))
        predicted = readings + self._zeros[self.transect.curve]
        return Trial(log_rho, predicted, solved)  # type: ignore[arg-type]

    def _transfer(self, response: dict[str, Complexes]) -> Complexes:
        """The tipper, or ln Z, of each datum."""
        arrays = [response[k] if k == "tipper" else np.log(response[k]) for k in self._kinds]
        return np.ravel(arrays)[self._place]

    def _readings(self, transfer: Complexes) -> Floats:
        transect = self.transect
        return np.concatenate(
            [
                _reading(profile, transfer[transect.curve == index], transect.sign)
                for index, profile in enumerate(transect.profiles)
            ]
        )

    def gap(self, trial: Trial) -> Floats:
        return self.transect.gap(trial.predicted.real)

    def _weights(self, trial: Trial) -> Floats:
        """One over each datum's error, lowered for outliers if the fit is robust."""
        weight = plain = 1 / self.transect.error
        for _ in range(_robust.REWEIGHTINGS if self._robust else 0):
            residual = plain * (self.gap(trial) - self._members @ self._fitted(trial, weight))
            weight = plain * _robust.share(residual)
        return weight

    def _fitted(self, trial: Trial, weight: Floats) -> Floats:
        """The weighted mean gap of each curve whose offset is unknown, and 0 for the others."""
        total = weight**2 @ self._members
        return (weight**2 * self.gap(trial)) @ self._members / np.where(total, total, 1)

    def offsets(self, trial: Trial) -> Floats:
        """Of each curve, fitted or known."""
        return self._zeros + self._fitted(trial, self._weights(trial))

    def shifted(self, trial: Trial) -> Floats:
        """The prediction with the offsets."""
        return trial.predicted.real + self._members @ self.offsets(trial)

    def rms(self, trial: Trial) -> float:
        residual = self.transect.gap(self.shifted(trial)) / self.transect.error
        return _robust.rms(residual, clipped=self._robust)

    def whitener(self, trial: Trial) -> _Whitener:
        weight = self._weights(trial)
        columns = weight[:, None] * self._members
        size = np.linalg.norm(columns, axis=0)
        return _Whitener(weight, columns / np.where(size, size, 1))

    def jacobian(self, trial: Trial, whitener: _Whitener) -> Floats:
        """W ∂prediction/∂ln ρ in single precision, shape (data, cells)."""
        parts = trial.sensitivity.jacobian_parts(self._kinds, np.float32)
        parts = parts.reshape(-1, trial.log_rho.size)  # real and imaginary parts in turn
        return whitener @ (self._chain(trial).astype(np.float32) @ parts)

    def transposed(self, trial: Trial, weights: Floats) -> Floats:
        """Σ weight × ∂prediction/∂ln ρ over the data."""
        arrays = (weights @ self._chain(trial)).view(complex)
        by_kind = arrays.reshape(len(self._kinds), -1, self._period.size)
        return trial.sensitivity.transposed(dict(zip(self._kinds, by_kind, strict=True)))

    def _chain(self, trial: Trial) -> sparse.csr_array:
        """Of the readings, by the real and imaginary parts of the solver's arrays."""
        transfer = self._transfer(trial.sensitivity.response)
        slopes = [
            (self._readings(transfer + step) - self._readings(transfer - step)) / (2 * _STEP)
            for step in (_STEP, 1j * _STEP)
        ]
        rows = np.tile(np.arange(self.count), 2)
        columns = np.r_[2 * self._place, 2 * self._place + 1]
        parts = 2 * len(self._kinds) * self.transect.y.size * self._period.size
        return sparse.csr_array((np.ravel(slopes), (rows, columns)), (self.count, parts))


def _reading(profile: Profile, transfer: Complexes, sign: int) -> Floats:
    """As in `VlfTransect.value`, from the tipper or from ln Z."""
    if profile.quantity in VLF:
        return sign * vlf_part(transfer, profile.quantity)
    if profile.quantity == "rho":
        return 2 * transfer.real - np.log(units.omega_mu(1 / profile.frequency))
    return np.degrees(transfer.imag)
