"""How a gridded section fits a transect, with static shifts and robust weights."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from mtinv._compiled import on_threads
from mtinv._types import Complexes, Floats
from mtinv.data.transect import TIPPER, Transect
from mtinv.earth import GriddedSection
from mtinv.forward.section import linearise
from mtinv.inverse.grid import _robust
from mtinv.inverse.grid._observer import Observer
from mtinv.inverse.grid.occam import Trial

_ROWS = 128  # of a Jacobian, that are weighted at a time
_TINY = 1e-30  # in place of the 0 of a mode without shifts


def shift_columns(transect: Transect) -> sparse.csr_array:
    """The change of each real datum with ln of each factor on ρa: TE's at each site, then TM's."""
    shifted = np.flatnonzero(transect.mode != TIPPER)
    group = (transect.mode * transect.y.size + transect.site)[shifted]
    entries = np.full(group.size, 0.5)  # ln|Z| moves half as far as ln ρa.
    shape = transect.error.size, 2 * transect.y.size
    return sparse.csr_array((entries, (2 * shifted, group)), shape)


class Misfit:
    """The `GridMisfit` of a section. A trial's prediction is that before any shift.

    Each site's shifts of ln ρa, in TE and in TM, are normal with the deviation `spread`, and
    those of each mode sum to 0: a level that all share would trade against smoothness.
    For any model the best shifts are known in closed form, so they need no iteration of their own.
    `rough` is as in `Observer`.
    """

    def __init__(
        self,
        transect: Transect,
        grid: GriddedSection,
        spread: float,
        robust: bool,
        *,
        rough: bool = False,
    ) -> None:
        self.transect = transect
        self._grid = grid
        self._robust = robust
        self._observer = Observer(transect, rough=rough)
        self.count = transect.error.size
        self._shifts = spread * shift_columns(transect)
        self._spread = spread

    def trial(self, log_rho: Floats) -> Trial:
        model = replace(self._grid, resistivity=np.exp(log_rho))
        sensitivity = linearise(model, self._observer.period, self.transect.y, self.transect.tilt)
        return Trial(log_rho, self._observer.values(sensitivity.response), sensitivity)

    def gap(self, trial: Trial) -> Floats:
        return self.transect.gap(trial.predicted).ravel()

    def weights(self, trial: Trial) -> Floats:
        """One over each datum's error, lowered for outliers if the fit is robust."""
        weight = plain = 1 / self.transect.error.ravel()
        for _ in range(_robust.REWEIGHTINGS if self._robust else 0):
            residual = plain * (self.gap(trial) - self._moved(trial, weight))
            weight = plain * _robust.share(residual)
        return weight

    def _amounts(self, trial: Trial, weight: Floats) -> Floats:
        """The best shifts of TE and TM, in units of their deviation, shape (2, sites)."""
        pull = (self._shifts.T @ (weight**2 * self.gap(trial))).reshape(2, -1)
        variance = self._variances(weight)
        level = (variance * pull).sum(axis=1) / variance.sum(axis=1).clip(_TINY)
        return variance * (pull - level[:, None])

    def _variances(self, weight: Floats) -> Floats:
        """Of each of the `_amounts` on its own; 0 for one without data."""
        seen = (self._shifts.power(2).T @ weight**2).reshape(2, -1)
        return (seen > 0) / (1 + seen)

    def _moved(self, trial: Trial, weight: Floats) -> Floats:
        """What the best shifts add to each real datum."""
        return self._shifts @ self._amounts(trial, weight).ravel()

    def shifts(self, trial: Trial) -> Floats:
        """The factor on ρa, shape (2, sites): of TE and of TM."""
        return np.exp(self._spread * self._amounts(trial, self.weights(trial)))

    def shifted(self, trial: Trial) -> Complexes:
        """The prediction with the shifts."""
        return trial.predicted + self._moved(trial, self.weights(trial))[::2]

    def rms(self, trial: Trial) -> float:
        """What is held against the target. In a robust fit no residual counts for more than 2.5."""
        residual = self.transect.gap(self.shifted(trial)) / self.transect.error
        return _robust.rms(residual, clipped=self._robust)

    def whitener(self, trial: Trial) -> sparse.csr_array:
        """W, where ‖W gap‖² is the least sum of χ² and the shifts' own penalty.

        Each mode's sum of 0 costs (Σ variance × pull)² / Σ variance more than free shifts would.
        That is one more row of W.
        """
        weight = sparse.diags_array(weights := self.weights(trial))
        if not self._spread:
            return sparse.csr_array(weight)
        columns = weight @ self._shifts
        size = np.sqrt(1 + columns.power(2).sum(axis=0))
        absorbed = columns @ sparse.diags_array(1 / (size**2 + size)) @ columns.T
        variance = self._variances(weights)
        shares = variance / np.sqrt(variance.sum(axis=1, keepdims=True).clip(_TINY))
        levels = sparse.block_diag(shares[:, None]) @ columns.T @ weight
        return sparse.csr_array(sparse.vstack([weight - absorbed @ weight, levels]))

    def jacobian(self, trial: Trial, whitener: sparse.csr_array) -> Floats:
        """W ∂prediction/∂ln ρ in single precision, shape (data, cells)."""
        parts = trial.sensitivity.jacobian_parts(self._observer.kinds, np.float32)
        rows = whitener @ sparse.kron(self._observer.matrix, sparse.eye_array(2), "csr")
        rows, parts = rows.astype(np.float32), parts.reshape(rows.shape[1], -1)
        found: Any = np.empty((rows.shape[0], trial.log_rho.size), np.float32)

        def fill(first: int) -> None:
            # The last material may be water, which is no unknown.
            found[first : first + _ROWS] = (rows[first : first + _ROWS] @ parts)[
                :, : found.shape[1]
            ]

        on_threads(fill, range(0, len(found), _ROWS))
        return found

    def transposed(self, trial: Trial, weights: Floats) -> Floats:
        """Σ weight × ∂prediction/∂ln ρ over the real data, by one adjoint field for each period."""
        by_kind = self._observer.spread(np.ascontiguousarray(weights).view(complex))
        return trial.sensitivity.transposed(by_kind)[: trial.log_rho.size]
