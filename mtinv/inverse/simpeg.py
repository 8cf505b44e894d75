"""mtinv's solvers as SimPEG simulations, for SimPEG's own regularisations and directives."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from simpeg import data, maps, props, simulation, survey

from mtinv._types import Complexes, Floats
from mtinv.data import Station
from mtinv.data.transect import Transect
from mtinv.earth import GriddedSection
from mtinv.earth.volume import GriddedVolume
from mtinv.errors import InputError
from mtinv.forward.section import Sensitivity, linearise
from mtinv.forward.volume import sensitivity, solver
from mtinv.forward.volume._gridded import laid_out
from mtinv.inverse.grid._array_observer import ArrayObserver, placed
from mtinv.inverse.grid._observer import Observer

__all__ = ["SectionSimulation", "VolumeSimulation"]

_PROBES = 8  # random vectors, from which the diagonal of JᵀJ is estimated


class _OnGrid(simulation.BaseSimulation):  # type: ignore[misc]
    """The model is ln ρ of the cells of `mesh`, in discretize's order: from the bottom up.

    The data are the real and imaginary parts, in turn, of each complex value.

    Attributes:
        observed: the data with their errors, as a SimPEG `Data`.
        model: what the methods use where they are given None.
    """

    # SimPEG lets a simulation hold a model only if a property is mapped from it.
    rho, rhoMap, rhoDeriv = props.Invertible("Electrical resistivity (Ωm)")

    def __init__(
        self, grid: GriddedSection | GriddedVolume, places: Floats, value: Complexes, error: Floats
    ) -> None:
        receiver = survey.BaseRx(np.repeat(places, 2, axis=0))
        super().__init__(survey=survey.BaseSurvey([survey.BaseSrc([receiver])]))
        self.mesh = grid.to_discretize()[0]
        self.rhoMap = maps.ExpMap(self.mesh)
        self._shape = grid.resistivity.shape
        self._latest: tuple[Floats, Any] | None = None
        self.observed = data.Data(self.survey, value.view(float).copy(), standard_deviation=error)

    def _flipped(self, cells: Floats) -> Floats:
        return np.reshape(cells, self._shape)[::-1]

    def _linearised(self) -> Any:
        raise NotImplementedError

    def fields(self, m: Floats | None = None) -> Any:
        """The solution for `m`, which becomes `model`. The latest is kept, for the directives."""
        if m is not None:
            self.model = m
        if self.model is None:
            raise InputError("the simulation has no model; pass one, or set its model")
        resistivity = self.rho
        if self._latest is None or not np.array_equal(self._latest[0], resistivity):
            self._latest = None  # Its memory is freed before the next is made.
            self._latest = resistivity, self._linearised()
        return self._latest[1]


class SectionSimulation(_OnGrid):
    """The 2-D solver. `mesh` is that of `grid`, without air; the data are the transect's values."""

    def __init__(self, transect: Transect, grid: GriddedSection) -> None:
        places = transect.y[transect.site][:, None]
        super().__init__(grid, places, transect.value, transect.error.ravel())
        self._grid = grid
        self._sites = transect.y
        self._observer = Observer(transect)

    def to_section(self, m: Floats) -> GriddedSection:
        """The section that a model vector stands for."""
        return replace(self._grid, resistivity=self._flipped(self.rhoMap * np.ravel(m)))

    def _linearised(self) -> Sensitivity:
        return linearise(self.to_section(self.model), self._observer.period, self._sites)

    def dpred(self, m: Floats | None = None, f: Any = None) -> Floats:
        return self._observer.values((f or self.fields(m)).response).view(float)

    def Jvec(self, m: Floats | None, v: Floats, f: Any = None) -> Floats:
        return self._observer.gather((f or self.fields(m)).times(self._flipped(v))).view(float)

    def Jtvec(self, m: Floats | None, v: Floats, f: Any = None) -> Floats:
        weights = self._observer.spread(np.ascontiguousarray(v, dtype=float).view(complex))
        return self._flipped((f or self.fields(m)).transposed(weights)).ravel()

    def getJ(self, m: Floats | None = None, f: Any = None) -> Floats:
        """The Jacobian, of shape (data, cells)."""
        matrix = self._observer.matrix
        parts = (f or self.fields(m)).jacobian_parts(self._observer.kinds)
        rows = matrix @ parts.reshape(matrix.shape[1], -1)
        by_cell = rows.reshape(-1, *self._grid.resistivity.shape)
        return np.reshape(by_cell[:, ::-1], (len(by_cell), -1))

    def getJtJdiag(self, m: Floats | None = None, W: Any = None, f: Any = None) -> Floats:
        """The diagonal of (W J)ᵀ (W J), for a matrix `W` that weights the data."""
        jacobian = self.getJ(m, f)
        weighted = jacobian if W is None else W @ jacobian
        return np.einsum("ij,ij->j", weighted, weighted)


class VolumeSimulation(_OnGrid):
    """The 3-D solver, on the mesh of `volume`. Cells that are air there stay air.

    The data are Zxx, Zxy, Zyx, Zyy (ohm) and the tipper, by site and then by period, without gaps.

    Args:
        floor: of the errors, as a share of √|Zxy Zyx|.
        tolerance: of each field's residual.
    """

    def __init__(
        self,
        stations: Sequence[Station],
        volume: GriddedVolume,
        floor: float = 0.05,
        tolerance: float = solver.TOLERANCE,
    ) -> None:
        array = placed(stations, volume).with_floor(floor)
        used = array.fitted
        places = array.positions[np.nonzero(used)[0]]
        super().__init__(volume, places, array.elements[used], array.element_errors[used].repeat(2))
        self._volume = volume
        self._observer = ArrayObserver(array, volume.rotation)
        self._grid, self._receivers = laid_out(volume, array.positions)
        self._own = np.s_[volume.z_edges.size - self._grid.z.size :]  # the layers of that grid
        self._is_ground = ~volume.air[self._own]
        self._tolerance = tolerance

    def to_volume(self, m: Floats) -> GriddedVolume:
        """The volume that a model vector stands for."""
        rho = self._flipped(self.rhoMap * np.ravel(m))
        volume = self._volume
        return replace(volume, resistivity=np.where(volume.air, volume.resistivity, rho))

    def _linearised(self) -> sensitivity.Sensitivity:
        sigma = 1 / self._flipped(self.rho)[self._own]
        sigma = np.where(self._is_ground, sigma, self._grid.conductivity)
        grid, period = replace(self._grid, conductivity=sigma), self._observer.period
        return sensitivity.Sensitivity(grid, period, self._receivers, self._tolerance)

    def dpred(self, m: Floats | None = None, f: Any = None) -> Floats:
        return self._observer.gather((f or self.fields(m)).transfer).view(float)

    def Jvec(self, m: Floats | None, v: Floats, f: Any = None) -> Floats:
        change = self._flipped(v)[self._own] * self._is_ground
        return self._observer.gather((f or self.fields(m)).times(change)).view(float)

    def Jtvec(self, m: Floats | None, v: Floats, f: Any = None) -> Floats:
        weights = self._observer.spread(np.ascontiguousarray(v, dtype=float).view(complex))
        found = np.zeros(self._shape)
        found[self._own] = (f or self.fields(m)).transposed(weights) * self._is_ground
        return found[::-1].ravel()

    def getJtJdiag(self, m: Floats | None = None, W: Any = None, f: Any = None) -> Floats:
        """An estimate of the diagonal of (W J)ᵀ (W J), from seeded random signs.

        It is right on average, and within about half in each cell. J would not fit in memory.
        """
        f = f or self.fields(m)
        signs = np.random.default_rng(0).choice([-1.0, 1.0], (_PROBES, self.survey.nD))
        probes = signs if W is None else (W.T @ signs.T).T
        return np.mean([self.Jtvec(m, each, f) ** 2 for each in probes], axis=0)
