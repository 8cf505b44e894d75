"""mtinv's 2-D solver as a SimPEG simulation, for SimPEG's own regularisations and directives."""

from dataclasses import replace
from typing import Any

import numpy as np
from simpeg import data, simulation, survey

from mtinv._types import Floats
from mtinv.data.transect import Transect
from mtinv.earth import GriddedSection
from mtinv.forward.section import Sensitivity, linearise
from mtinv.inverse._observer import Observer

__all__ = ["SectionSimulation"]


class SectionSimulation(simulation.BaseSimulation):  # type: ignore[misc]
    """The model is ln ρ of the cells of `mesh`, in discretize's order: from the bottom up.

    The data are the real and imaginary parts, in turn, of each of the transect's values.

    Attributes:
        mesh: that of `grid`, without air.
        observed: the transect's data with their errors, as a SimPEG `Data`.
    """

    def __init__(self, transect: Transect, grid: GriddedSection) -> None:
        receiver = survey.BaseRx(np.repeat(transect.y[transect.site], 2)[:, None])
        super().__init__(survey=survey.BaseSurvey([survey.BaseSrc([receiver])]))
        self.mesh = grid.to_discretize()[0]
        self._grid, self._sites, self._observer = grid, transect.y, Observer(transect)
        self.observed = data.Data(
            self.survey,
            transect.value.view(float).copy(),
            standard_deviation=transect.error.ravel(),
        )

    def _flipped(self, cells: Floats) -> Floats:
        return np.reshape(cells, self._grid.resistivity.shape)[::-1]

    def to_section(self, m: Floats) -> GriddedSection:
        """The section that a model vector stands for."""
        return replace(self._grid, resistivity=np.exp(self._flipped(m)))

    def fields(self, m: Floats) -> Sensitivity:
        return linearise(self.to_section(m), self._observer.period, self._sites)

    def dpred(self, m: Floats, f: Any = None) -> Floats:
        return self._observer.values((f or self.fields(m)).response).view(float)

    def Jvec(self, m: Floats, v: Floats, f: Any = None) -> Floats:
        return self._observer.gather((f or self.fields(m)).times(self._flipped(v))).view(float)

    def Jtvec(self, m: Floats, v: Floats, f: Any = None) -> Floats:
        weights = self._observer.spread(np.ascontiguousarray(v, dtype=float).view(complex))
        return self._flipped((f or self.fields(m)).transposed(weights)).ravel()
