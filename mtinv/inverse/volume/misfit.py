"""χ² of a volume, and its gradient by one adjoint solution for each period and polarisation.

Each band of periods is a job that needs only the model, so that any core or worker can take it, and
gives the same numbers wherever it runs.
"""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from mtinv._types import Complexes, Floats, Ints
from mtinv.forward._spreading import spread
from mtinv.forward.volume._sites import Receivers, on_levels
from mtinv.forward.volume.grid import Grid
from mtinv.forward.volume.sensitivity import Sensitivity
from mtinv.forward.volume.solver import one_thread_each
from mtinv.inverse.volume._coarse import Coarse
from mtinv.inverse.volume.observed import Observed

_BAND = 3  # periods at most, which share the work of preparing their grid
_ADJOINT = 2.0  # times the tolerance of the fields: a gradient may be rougher than a misfit


class Fidelity(NamedTuple):
    """The tolerance of the fields' residuals, and whether the grid is the coarse one."""

    tolerance: float
    is_coarse: bool


class Evaluation(NamedTuple):
    """χ², its gradients by ln ρ (z, x, y) and by the distortions, and what the sites would read."""

    chi2: float
    by_cells: Floats
    by_distortion: Floats
    predicted: Complexes


class _Layout(NamedTuple):
    grid: Grid
    receivers: Receivers
    distortion: Floats
    tolerance: float


class Misfit:
    """For `sites` (n, 2) on the `levels` of a grid, whose own conductivities are not used."""

    def __init__(self, observed: Observed, grid: Grid, sites: Floats, levels: Ints) -> None:
        self.observed = observed
        self._grid, self._sites, self._levels = grid, sites, levels
        self._receivers = on_levels(grid, sites, levels)
        # An even count keeps two cores busy. The longest periods are slowest, and go first.
        count = min(2 * -(-observed.period.size // (2 * _BAND)), observed.period.size)
        self._bands = np.array_split(np.argsort(-observed.period), count)

    @cached_property
    def _coarse(self) -> Coarse:
        return Coarse(self._grid)

    def _layout(self, log_rho: Floats, distortion: Floats, fidelity: Fidelity) -> _Layout:
        if not fidelity.is_coarse:
            grid = Grid(*self._grid.lines, np.exp(-log_rho))
            return _Layout(grid, self._receivers, distortion, fidelity.tolerance)
        grid = Grid(*self._coarse.lines, np.exp(-self._coarse.mean(log_rho)))
        receivers = on_levels(grid, self._sites, self._levels)
        return _Layout(grid, receivers, distortion, fidelity.tolerance)

    def evaluate(self, log_rho: Floats, distortion: Floats, fidelity: Fidelity) -> Evaluation:
        work = partial(_evaluate, self._layout(log_rho, distortion, fidelity))
        with one_thread_each():
            parts = spread(work, [self.observed.at(band) for band in self._bands])
        chi2, by_cells, by_distortion, predicted = zip(*parts, strict=True)
        gradient = np.sum(by_cells, axis=0)
        return Evaluation(
            sum(chi2),
            self._coarse.transposed(gradient) if fidelity.is_coarse else gradient,
            np.sum(by_distortion, axis=0),
            np.hstack(predicted)[:, np.argsort(np.concatenate(self._bands))],
        )

    def probes(self, log_rho: Floats, distortion: Floats, tolerance: float, count: int) -> Floats:
        """Jᵀ r for `count` seeded vectors r of random signs, shape (count, z, x, y).

        J is the Jacobian of the residuals. So the mean of (probe · v)² estimates |J v|².
        """
        layout = self._layout(log_rho, distortion, Fidelity(tolerance, is_coarse=False))
        jobs = [(self.observed.at(band), seed) for seed, band in enumerate(self._bands)]
        with one_thread_each():
            return np.sum(spread(partial(_probe, layout, count), jobs), axis=0)


def _evaluate(layout: _Layout, observed: Observed) -> Evaluation:
    solved = Sensitivity(layout.grid, observed.period, layout.receivers, layout.tolerance)
    compared = observed.compare(solved.transfer, layout.distortion)
    by_cells = solved.transposed(compared.by_transfer, _ADJOINT * layout.tolerance)
    predicted = observed.predicted(solved.transfer, layout.distortion)
    return Evaluation(compared.chi2, by_cells, compared.by_distortion, predicted)


def _probe(layout: _Layout, count: int, job: tuple[Observed, int]) -> Floats:
    observed, seed = job
    solved = Sensitivity(layout.grid, observed.period, layout.receivers, layout.tolerance)
    signs = np.random.default_rng(seed).choice([-1.0, 1.0], (count, *observed.used.shape))
    pulled = [observed.pulled_back(each, solved.transfer, layout.distortion) for each in signs]
    return np.array([solved.transposed(weights) for weights, _ in pulled], dtype=np.float32)
