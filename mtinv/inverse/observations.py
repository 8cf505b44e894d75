"""Soundings and transects as observations of each kind of model."""

from typing import Any

import numpy as np

from mtinv._types import Floats
from mtinv.data import Sounding
from mtinv.data.profile import Schlumberger
from mtinv.data.transect import Transect
from mtinv.earth import Model, Section
from mtinv.earth.solids import Cylinder
from mtinv.errors import collecting_warnings
from mtinv.forward import layered
from mtinv.forward.cylinder.response import MovingCylinder
from mtinv.forward.schlumberger import apparent_resistivity
from mtinv.forward.section.moving import MovingMesh
from mtinv.inverse._curve import Curve
from mtinv.inverse._observer import Observer
from mtinv.inverse.parametric import LayeredObservation, Observation


class SoundingObservation(LayeredObservation):
    """A curve, with its errors already floored, over a layered earth."""

    def __init__(self, sounding: Sounding) -> None:
        self._curve = Curve(sounding)
        self.data, self.error = self._curve.data, self._curve.error

    def over(self, resistivity: Floats, thickness: Floats) -> Floats:
        return self._curve.measure(layered.impedance(resistivity, thickness, self._curve.period))


class SchlumbergerObservation(LayeredObservation):
    """ln ρa of a direct-current sounding, with its errors already floored."""

    def __init__(self, sounding: Schlumberger) -> None:
        self._spacings = sounding.ab2, sounding.mn2
        self.data, self.error = np.log(sounding.rho), sounding.relative_error

    def over(self, resistivity: Floats, thickness: Floats) -> Floats:
        return np.log(
            np.maximum(apparent_resistivity(resistivity, thickness, *self._spacings), 1e-30)
        )


class TransectObservation(Observation):
    """A transect over a section or a cylinder."""

    cost = 0.03

    def __init__(self, transect: Transect) -> None:
        self._transect, self._observer = transect, Observer(transect)
        self.data, self.error = transect.value.view(float), transect.error.ravel()

    def anchor(self, model: Model, *, accurate: bool) -> None:
        period, sites = self._observer.period, self._transect.y
        modes = sorted({"tm" if kind == "tm" else "te" for kind in self._observer.kinds})
        with collecting_warnings():
            if isinstance(model, Cylinder):
                self._mesh: Any = MovingCylinder(model, period, sites, accurate=accurate)
            elif isinstance(model, Section):
                self._mesh = MovingMesh(model, period, sites, modes, accurate=accurate)

    def predict(self, model: Model) -> Floats:
        values = self._observer.values(self._mesh.response(model))
        return np.asarray(self.data - self._transect.gap(values).ravel())
