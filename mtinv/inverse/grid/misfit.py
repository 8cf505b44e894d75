"""How a gridded section fits a transect, with static shifts and robust weights."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mtinv._types import Complexes, Floats
from mtinv.data.transect import TIPPER, Transect
from mtinv.earth import GriddedSection
from mtinv.forward.section import linearise
from mtinv.inverse.grid import _robust
from mtinv.inverse.grid._observer import Observer
from mtinv.inverse.grid.occam import Trial


class Misfit:
    """The `GridMisfit` of a section. A trial's prediction is that before any shift.

    Each site's shifts of ln ρa, in TE and in TM, are normal with the deviation `spread`.
    For any model the best shifts are known in closed form, so they need no iteration of their own.
    """

    def __init__(
        self, transect: Transect, grid: GriddedSection, spread: float, robust: bool
    ) -> None:
        self.transect = transect
        self._grid = grid
        self._robust = robust
        self._observer = Observer(transect)
        self.count = transect.error.size
        shifted = np.flatnonzero((transect.mode != TIPPER) & (spread > 0))
        group = (transect.mode * transect.y.size + transect.site)[shifted]
        shape = self.count, 2 * transect.y.size
        entries = np.full(group.size, spread / 2)  # ln|Z| moves half as far as ln ρa.
        self._shifts = sparse.csr_array((entries, (2 * shifted, group)), shape)
        self._spread = spread

    def trial(self, log_rho: Floats) -> Trial:
        model = replace(self._grid, resistivity=np.exp(log_rho))
        sensitivity = linearise(model, self._observer.period, self.transect.y)
        return Trial(log_rho, self._observer.values(sensitivity.response), sensitivity)

    def gap(self, trial: Trial) -> Floats:
        return self.transect.gap(trial.predicted).ravel()

    def weights(self, trial: Trial) -> Floats:
        """One over each datum's error, lowered for outliers if the fit is robust."""
        weight = plain = 1 / self.transect.error.ravel()
        for _ in range(_robust.REWEIGHTINGS if self._robust else 0):
            residual = plain * (self.gap(trial) - self._shifts @ self._amounts(trial, weight))
            weight = plain * _robust.share(residual)
        return weight

    def _amounts(self, trial: Trial, weight: Floats) -> Floats:
        """The best shifts, in units of their deviation."""
        pull = self._shifts.T @ (weight**2 * self.gap(trial))
        return pull / (1 + self._shifts.power(2).T @ weight**2)

    def shifts(self, trial: Trial) -> Floats:
        """The factor on ρa, shape (2, sites): of TE and of TM."""
        return np.exp(self._spread * self._amounts(trial, self.weights(trial))).reshape(2, -1)

    def shifted(self, trial: Trial) -> Complexes:
        """The prediction with the shifts."""
        return trial.predicted + (self._shifts @ self._amounts(trial, self.weights(trial)))[::2]

    def rms(self, trial: Trial) -> float:
        """What is held against the target. In a robust fit no residual counts for more than 2.5."""
        residual = self.transect.gap(self.shifted(trial)) / self.transect.error
        return _robust.rms(residual, clipped=self._robust)

    def whitener(self, trial: Trial) -> sparse.csr_array:
        """W, where ‖W gap‖² is the least sum of χ² and the shifts' own penalty."""
        weight = sparse.diags_array(self.weights(trial))
        columns = weight @ self._shifts
        size = np.sqrt(1 + columns.power(2).sum(axis=0))
        absorbed = columns @ sparse.diags_array(1 / (size**2 + size)) @ columns.T
        return sparse.csr_array(weight - absorbed @ weight)

    def jacobian(self, trial: Trial, whitener: sparse.csr_array) -> Floats:
        """W ∂prediction/∂ln ρ in single precision, shape (data, cells)."""
        parts = trial.sensitivity.jacobian_parts(self._observer.kinds, np.float32)
        rows = whitener @ sparse.kron(self._observer.matrix, sparse.eye_array(2), "csr")
        return rows.astype(np.float32) @ parts.reshape(-1, trial.log_rho.size)
