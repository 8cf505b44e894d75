"""Stations along a line, or anywhere, as observations of any kind of model."""

from collections.abc import Callable
from functools import partial

import numpy as np

from mtinv._types import Floats
from mtinv.data._rotation import rotation_matrix
from mtinv.data.array import Array
from mtinv.data.transect import Transect
from mtinv.earth import Model
from mtinv.errors import collecting_warnings
from mtinv.forward.physics import Modes, Tensors, physics_of
from mtinv.inverse._periods import stencil
from mtinv.inverse.grid._observer import Observer
from mtinv.inverse.parametric import MESHED, Observation

_A_DECADE = 4  # periods that a 3-D model is solved for, if the data have more

_Response = Callable[[Model], Tensors]


class TransectObservation(Observation):
    """ln Z of TE and TM, and the tipper. `anchor` must come before the first prediction."""

    _response: Callable[[Model], Modes]

    def __init__(self, transect: Transect, cost: float = MESHED) -> None:
        self._transect = transect
        self._observer = Observer(transect)
        self.data = transect.value.view(float)
        self.error = transect.error.ravel()
        self.cost = cost

    def anchor(self, model: Model, *, accurate: bool) -> None:
        modes = sorted({"tm" if kind == "tm" else "te" for kind in self._observer.kinds})
        with collecting_warnings():
            self._response = physics_of(model).on_transect(
                self._observer.period, self._transect.y, modes, accurate=accurate
            )

    def predict(self, model: Model) -> Floats:
        values = self._observer.values(self._response(model))
        return self.data - self._transect.gap(values).ravel()


class TensorObservation(Observation):
    """The real and imaginary parts of each element of Z and of the tipper that has an error.

    Args:
        relative: the errors are fractions of √|Zxy Zyx| of the model at each anchor, as they
            are for a survey that is only planned.
    """

    def __init__(self, array: Array, model: Model, *, relative: bool = False) -> None:
        self._fitted = array.fitted
        self._relative = relative
        self.data = array.elements[self._fitted].view(float)
        self.error = self._stated = np.repeat(array.element_errors[self._fitted], 2)
        period = np.unique(array.period[np.isfinite(array.period)])
        self._site, self._column, self._element = np.nonzero(self._fitted)
        self._period = np.searchsorted(period, array.period[self._site, self._column])
        angle = array.rotation[self._site, self._column]
        self._turn = rotation_matrix(angle) if angle.any() else None
        self._array, self._periods = array, period
        self.cost = physics_of(model).cost

    def anchor(self, model: Model, *, accurate: bool) -> None:
        physics = physics_of(model)
        on_array = partial(physics.on_array, self._array, accurate=accurate)
        with collecting_warnings():
            if physics.is_solid:
                self._response = _thinned(on_array, self._periods)
            else:
                self._response = on_array(self._periods)
        if self._relative:
            z = self._response(model)[0]
            size = np.sqrt(np.abs(z[..., 0, 1] * z[..., 1, 0]))[self._site % len(z), self._period]
            self.error = self._stated * np.repeat(np.where(self._element < 4, size, 1), 2)

    def predict(self, model: Model) -> Floats:
        z, tipper = self._response(model)
        site = self._site % z.shape[-4]  # A uniform earth gives one site for all.
        if self._turn is None:
            elements = np.concatenate([z.reshape(*z.shape[:-2], 4), tipper], axis=-1)
            found = elements[..., site, self._period, self._element]
        else:  # Some data lack the elements to be turned to north, so the response is turned.
            rows = np.concatenate([z, tipper[..., None, :]], axis=-2)[..., site, self._period, :, :]
            rows = rows @ self._turn.mT
            rows[..., :2, :] = self._turn @ rows[..., :2, :]
            found = rows[..., np.arange(site.size), self._element // 2, self._element % 2]
        return np.ascontiguousarray(found).view(float)


def _thinned(on_array: Callable[[Floats], _Response], period: Floats) -> _Response:
    """The response at many periods from that at few. Z √T is interpolated, as that is flat."""
    solved, columns, weights = stencil(period, _A_DECADE, spare=1)
    of_tipper = np.zeros((period.size, solved.size))
    np.put_along_axis(of_tipper, columns, weights, axis=1)
    of_z = of_tipper * np.sqrt(solved / period[:, None])
    at_few = on_array(solved)

    def response(model: Model) -> Tensors:
        z, tipper = at_few(model)
        return np.einsum("pq,sqij->spij", of_z, z), of_tipper @ tipper

    return response
