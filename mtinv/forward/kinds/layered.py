"""The physics of the kind ``layered``."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from mtinv._types import Floats
from mtinv.data import methods
from mtinv.earth import GriddedSection, LayeredEarth, Section
from mtinv.forward import layered
from mtinv.forward.physics import Physics, Tensors, physics_of, two_dimensional


class Layered(Physics[LayeredEarth]):
    explains: ClassVar[Mapping[str, str]] = {
        methods.MT: "curves",
        methods.DIRECT_CURRENT: "spacings",
        methods.VLF_R: "vlf-r",
    }
    batched = ("resistivity", "thickness")
    is_uniform = True

    def tensors(self, period: Floats, x: Floats, y: Floats, tolerance: float) -> Tensors:
        z = layered.impedance(self.model.resistivity, self.model.thickness, period)[..., None, :]
        return two_dimensional(z, z, np.zeros_like(z))

    def notes(self) -> list[str]:
        return ["the intervals hold the number of layers fixed; more layers would widen them"]

    def below(self, y: Floats, depth: Floats) -> Floats:
        return self.model.resistivity_at(np.broadcast_arrays(y, depth)[1])

    def grid(self) -> GriddedSection:
        model = self.model
        about = {key: getattr(model, key) for key in ("title", "periods", "sites")}
        return physics_of(Section(model.resistivity, model.thickness, **about)).grid()
