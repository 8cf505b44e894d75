"""Magnetotelluric data as observations of each kind of model."""

import numpy as np

from mtinv._types import Floats
from mtinv.data import Sounding
from mtinv.data.transect import Transect
from mtinv.earth import LayeredEarth, Model, Section
from mtinv.errors import collecting_warnings
from mtinv.forward import layered, section
from mtinv.forward.section.moving import MovingMesh
from mtinv.inverse._curve import Curve
from mtinv.inverse._observer import Observer
from mtinv.inverse.parametric import Observation


class SoundingObservation(Observation):
    """A curve, with its errors already floored, over a layered earth."""

    def __init__(self, sounding: Sounding) -> None:
        self._curve = Curve(sounding)
        self.data, self.error = self._curve.data, self._curve.error

    def predict(self, model: Model) -> Floats:
        assert isinstance(model, LayeredEarth)
        z = layered.impedance(model.resistivity, model.thickness, self._curve.period)
        return self._curve.measure(z)


class TransectObservation(Observation):
    """A transect over a section."""

    costly = True

    def __init__(self, transect: Transect) -> None:
        self._transect, self._observer = transect, Observer(transect)
        self.data, self.error = transect.value.view(float), transect.error.ravel()

    def anchor(self, model: Model, *, accurate: bool) -> None:
        assert isinstance(model, Section)
        period, sites, refined = self._observer.period, self._transect.y, None
        if accurate:
            with collecting_warnings():
                refined = vars(section.solve(model, period, sites))
        modes = sorted({"tm" if kind == "tm" else "te" for kind in self._observer.kinds})
        self._mesh = MovingMesh(model, period, sites, modes, refined)

    def predict(self, model: Model) -> Floats:
        assert isinstance(model, Section)
        values = self._observer.values(self._mesh.response(model))
        return np.asarray(self.data - self._transect.gap(values).ravel())
