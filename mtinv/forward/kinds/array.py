"""The physics of the kind ``array``."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Floats, Progress
from mtinv.data.array import Array
from mtinv.earth.array import ChannelledArray
from mtinv.errors import InputError
from mtinv.forward.distortion import simulate_array
from mtinv.forward.physics import Physics, Simulated, Tensors


class Channelled(Physics[ChannelledArray]):
    cost = 0.03
    is_on_map = True

    def sites(self, given: ArrayLike | None) -> Floats:
        if given is not None and np.size(given):
            raise InputError("an array has its own places, so sites cannot be given")
        return np.empty(0)

    def simulate(
        self, period: Floats, sites: Floats, tolerance: float, progress: Progress | None
    ) -> Simulated:
        return Simulated(simulate_array(self.model, period))

    def on_array(
        self, array: Array, period: Floats, *, accurate: bool
    ) -> Callable[[ChannelledArray], Tensors]:
        """Each station stands at the model's place of its name."""
        for name in set(array.names) - {place.name for place in self.model.places}:
            raise InputError(f"the model has no place for the station {name!r}")

        def response(model: ChannelledArray) -> Tensors:
            by_name = {station.name: station for station in simulate_array(model, period)}
            found = [by_name[name] for name in array.names]
            return np.array([each.z for each in found]), np.array([each.tipper for each in found])

        return response
