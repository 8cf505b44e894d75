"""mtinv's 2-D solver as a SimPEG simulation, for SimPEG's own regularisations and directives."""

from dataclasses import replace
from typing import Any

import numpy as np
from simpeg import data, maps, props, simulation, survey

from mtinv._types import Floats
from mtinv.data.transect import Transect
from mtinv.earth import GriddedSection
from mtinv.errors import InputError
from mtinv.forward.section import Sensitivity, linearise
from mtinv.inverse.grid._observer import Observer

__all__ = ["SectionSimulation"]


class SectionSimulation(simulation.BaseSimulation):  # type: ignore[misc]
    """The model is ln ρ of the cells of `mesh`, in discretize's order: from the bottom up.

    The data are the real and imaginary parts, in turn, of each of the transect's values.

    Attributes:
        mesh: that of `grid`, without air.
        observed: the transect's data with their errors, as a SimPEG `Data`.
        model: what the methods use where they are given None.
    """

    # SimPEG lets a simulation hold a model only if a property is mapped from it.
    rho, rhoMap, rhoDeriv = props.Invertible("Electrical resistivity (Ωm)")

    def __init__(self, transect: Transect, grid: GriddedSection) -> None:
        receiver = survey.BaseRx(np.repeat(transect.y[transect.site], 2)[:, None])
        super().__init__(survey=survey.BaseSurvey([survey.BaseSrc([receiver])]))
        self.mesh = grid.to_discretize()[0]
        self.rhoMap = maps.ExpMap(self.mesh)
        self._grid = grid
        self._sites = transect.y
        self._observer = Observer(transect)
        self._latest: tuple[Floats, Sensitivity] | None = None
        values = transect.value.view(float).copy()
        self.observed = data.Data(self.survey, values, standard_deviation=transect.error.ravel())

    def _flipped(self, cells: Floats) -> Floats:
        return np.reshape(cells, self._grid.resistivity.shape)[::-1]

    def to_section(self, m: Floats) -> GriddedSection:
        """The section that a model vector stands for."""
        return replace(self._grid, resistivity=self._flipped(self.rhoMap * np.ravel(m)))

    def fields(self, m: Floats | None = None) -> Sensitivity:
        """The solution for `m`, which becomes `model`. The latest is kept, for the directives."""
        if m is not None:
            self.model = m
        if self.model is None:
            raise InputError("the simulation has no model; pass one, or set its model")
        resistivity = self.rho
        if self._latest is None or not np.array_equal(self._latest[0], resistivity):
            self._latest = None  # Its factors go before the next are made.
            section = self.to_section(self.model)
            self._latest = resistivity, linearise(section, self._observer.period, self._sites)
        return self._latest[1]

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
