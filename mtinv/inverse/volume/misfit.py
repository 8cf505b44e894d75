"""χ² of a volume, and its gradient by one adjoint solution for each period and polarisation.

Each band of periods is a job that needs only the model, so that any core or worker can take it.
No field is kept from one evaluation for the next, as a resumed run would then differ.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from mtinv._types import Complexes, Floats, Ints
from mtinv.forward._spreading import one_thread_each, spread
from mtinv.forward.volume._sites import on_levels
from mtinv.forward.volume.grid import Grid
from mtinv.forward.volume.sensitivity import Sensitivity
from mtinv.inverse.volume._reduced import Reduced
from mtinv.inverse.volume.observed import Observed

_BAND = 3  # periods at most, which share the work of preparing their grid
_ADJOINT = 2.0  # times the tolerance of the fields: a gradient may be rougher than a misfit


WHOLE, REDUCED, COARSE = range(3)
"""The grids to solve on: the model's own, one for each band, and that with paired columns."""


class Evaluation(NamedTuple):
    """χ², its gradients by ln ρ (z, x, y) and by the distortions, and what the sites would read."""

    chi2: float
    by_cells: Floats
    by_distortion: Floats
    predicted: Complexes


class _Model(NamedTuple):
    """What all bands share."""

    log_rho: Floats
    distortion: Floats
    tolerance: float
    sites: Floats
    levels: Ints


class _Band(NamedTuple):
    observed: Observed
    reduced: Reduced
    seed: int


class Misfit:
    """For `sites` (n, 2) on the `levels` of a grid, whose own conductivities are not used.

    `skin` holds the least and the greatest skin depth at each period, shape (2, periods).
    """

    def __init__(
        self, observed: Observed, grid: Grid, sites: Floats, levels: Ints, skin: Floats
    ) -> None:
        self.observed = observed
        self._grid, self._sites, self._levels, self._skin = grid, sites, levels, skin
        # An even count keeps two cores busy. The longest periods are slowest, and go first.
        count = min(2 * -(-observed.period.size // (2 * _BAND)), observed.period.size)
        self._columns = np.array_split(np.argsort(-observed.period), count)

    def _bands(self, grid: int) -> list[_Band]:
        found = []
        for seed, columns in enumerate(self._columns):
            skin = np.array([self._skin[0, columns].min(), self._skin[1, columns].max()])
            reduced = Reduced(
                self._grid,
                self._sites,
                np.array([0, np.inf]) if grid == WHOLE else skin,
                is_level=not self._levels.any(),
                is_paired=grid == COARSE,
            )
            found.append(_Band(self.observed.at(columns), reduced, seed))
        return found

    def evaluate(
        self, log_rho: Floats, distortion: Floats, tolerance: float, grid: int
    ) -> Evaluation:
        model = _Model(log_rho, distortion, tolerance, self._sites, self._levels)
        with one_thread_each():
            parts = spread(partial(_evaluate, model), self._bands(grid))
        chi2, by_cells, by_distortion, predicted = zip(*parts, strict=True)
        in_order = np.hstack(predicted)[:, np.argsort(np.concatenate(self._columns))]
        return Evaluation(sum(chi2), np.sum(by_cells, 0), np.sum(by_distortion, 0), in_order)

    def probes(self, log_rho: Floats, distortion: Floats, tolerance: float, count: int) -> Floats:
        """Jᵀ r for `count` seeded vectors r of random signs, shape (count, z, x, y).

        J is the Jacobian of the residuals. So the mean of (probe · v)² estimates |J v|².
        """
        model = _Model(log_rho, distortion, tolerance, self._sites, self._levels)
        with one_thread_each():
            return np.sum(spread(partial(_probe, model, count), self._bands(REDUCED)), axis=0)


def _solved(model: _Model, band: _Band) -> Sensitivity:
    grid = band.reduced.grid(model.log_rho)
    receivers = on_levels(grid, model.sites, model.levels)
    return Sensitivity(grid, band.observed.period, receivers, model.tolerance)


def _evaluate(model: _Model, band: _Band) -> Evaluation:
    solved = _solved(model, band)
    compared = band.observed.compare(solved.transfer, model.distortion)
    gradient = solved.transposed(compared.by_transfer, _ADJOINT * model.tolerance)
    return Evaluation(
        compared.chi2,
        band.reduced.transposed(gradient, model.log_rho),
        compared.by_distortion,
        band.observed.predicted(solved.transfer, model.distortion),
    )


def _probe(model: _Model, count: int, band: _Band) -> Floats:
    solved, observed = _solved(model, band), band.observed
    found: Any = np.empty((count, *model.log_rho.shape), dtype=np.float32)
    rng = np.random.default_rng(band.seed)
    for probe in found:
        signs = rng.choice([-1.0, 1.0], observed.used.shape)
        weights, _ = observed.pulled_back(signs, solved.transfer, model.distortion)
        probe[...] = band.reduced.transposed(solved.transposed(weights), model.log_rho)
    return found
