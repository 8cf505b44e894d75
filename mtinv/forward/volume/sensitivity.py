"""Products with the Jacobian of a grid's transfer functions, by ln ρ of its cells.

A change δσ acts as the source δσ E. With N = (Ex, Ey, Hz) and H = (Hx, Hy) of both polarisations,
the transfer functions T = N H⁻¹ change by (δN − T δH) H⁻¹. Each product costs one more solution for
each period and polarisation.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mtinv import units
from mtinv._compiled import on_threads, threads
from mtinv._types import Complexes, Floats, Ints
from mtinv.forward._spreading import one_thread_each
from mtinv.forward.volume import solver
from mtinv.forward.volume._background import Contrast
from mtinv.forward.volume._equations import Equations
from mtinv.forward.volume._sites import Receivers
from mtinv.forward.volume.grid import Grid

_NUMERATOR, _DENOMINATOR = [0, 1, 4], [2, 3]  # among the five fields
_FIELD_BYTES = 48  # of a cell, for each field that is kept
_PREPARED_BYTES = 250  # and for each band and polarisation


class _Solved(NamedTuple):
    """One polarisation in one band. For each of its periods, E on all edges."""

    grid: Grid
    equations: Equations
    polarisation: int
    fields: dict[int, Complexes]


class Sensitivity:
    """It keeps the fields of all periods.

    Attributes:
        transfer: the rows of Z in ohm and then the tipper, shape (sites, periods, 3, 2).
    """

    def __init__(
        self, grid: Grid, period: Floats, receivers: Receivers, tolerance: float = solver.TOLERANCE
    ) -> None:
        self._grid, self._period = grid, period
        self._receivers = receivers.over(grid.conductivity)
        self._tolerance = tolerance
        bands = solver.bands(grid, period, receivers)
        kept = 2 * (_FIELD_BYTES * period.size + _PREPARED_BYTES * len(bands))
        solver.require_memory(grid, bands[0].layers, threads(), kept)
        self._read = np.empty((receivers.count, period.size, 5, 2), dtype=complex)
        with one_thread_each():
            self._solved = on_threads(self._solve, [(band, n) for band in bands for n in (0, 1)])
        self.transfer = solver.transfer(self._read)
        self._by_h = np.linalg.inv(self._read[:, :, _DENOMINATOR])

    def _solve(self, job: tuple[solver.Band, int]) -> _Solved:
        band, polarisation = job
        grid = self._grid.with_layers(band.layers)
        equations = Equations(Contrast(grid), polarisation)
        everywhere = np.ones(grid.edges[:2], dtype=bool)
        fields = {}
        for index in band.periods:
            field, self._read[:, index, :, polarisation] = solver.plane_wave(
                equations, self._period[index], self._receivers, everywhere, self._tolerance
            )
            fields[index] = field.e.reshape(grid.edges)
        return _Solved(grid, equations, polarisation, fields)

    def _each(self, solved: _Solved) -> Iterator[tuple[int, float, float, Complexes]]:
        """The index, the period, ωμ and the field."""
        for index, e in solved.fields.items():
            period = float(self._period[index])
            yield index, period, float(units.omega_mu(period)), e

    def times(self, change: Floats) -> Complexes:
        """The change of `transfer` for one of ln ρ, shape (z, x, y)."""
        receivers, by_sigma = self._receivers, -self._grid.conductivity * change
        read = np.empty_like(self._read)

        def work(solved: _Solved) -> None:
            grid = solved.grid
            by_cell = -grid.conductivity * change[self._layers_of(grid)]
            conductance = grid.volume * grid.averaged(by_cell)
            for index, period, omega_mu, e in self._each(solved):
                wanted = receivers.sheets(grid)
                field = solved.equations.solve(period, conductance * e, wanted, self._tolerance)
                at_once = receivers.by_cells(e[receivers.edges]) @ by_sigma.ravel()
                found = receivers.read(field, omega_mu) + at_once.reshape(5, -1).T
                read[:, index, :, solved.polarisation] = found

        with one_thread_each():
            on_threads(work, self._solved)
        return (read[:, :, _NUMERATOR] - self.transfer @ read[:, :, _DENOMINATOR]) @ self._by_h

    def transposed(self, weights: Complexes, tolerance: float | None = None) -> Floats:
        """The gradient of Σ Re(conj(weight) × `transfer`), shape (z, x, y).

        The `tolerance` of the adjoint fields is by default that of the fields.
        """
        receivers, allowed = self._receivers, tolerance or self._tolerance
        by_field = np.empty_like(self._read)
        by_field[:, :, _NUMERATOR] = upper = weights.conj() @ self._by_h.swapaxes(-1, -2)
        by_field[:, :, _DENOMINATOR] = -self.transfer.swapaxes(-1, -2) @ upper

        def work(solved: _Solved) -> Floats:
            grid, found = solved.grid, np.zeros(self._grid.conductivity.shape)
            everywhere = np.ones(grid.edges[:2], dtype=bool)
            products = np.zeros(grid.edges)
            for index, period, omega_mu, e in self._each(solved):
                own = by_field[:, index, :, solved.polarisation]
                if not own.any():
                    continue
                moments = np.zeros(grid.edges, dtype=complex)
                moments[receivers.edges] = receivers.transposed(own, omega_mu)
                adjoint = solved.equations.solve(period, moments, everywhere, allowed)
                products += (adjoint.e.reshape(grid.edges) * e).real
                at_once = own.T.ravel() @ receivers.by_cells(e[receivers.edges])
                found += at_once.real.reshape(found.shape)
            found *= -self._grid.conductivity
            by_cell = -grid.conductivity * grid.integrated(products)
            for layer, part in zip(self._layers_of(grid), by_cell, strict=True):
                found[layer] += part
            return found

        with one_thread_each():
            return np.sum(on_threads(work, self._solved), axis=0)

    def _layers_of(self, grid: Grid) -> Ints:
        """The layer of the whole grid that each of a cut or continued one is."""
        return np.minimum(np.arange(grid.z.size - 1), self._grid.z.size - 2)
