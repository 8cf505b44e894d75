"""An earth of horizontal layers, and the quantities read off stacks of them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth.model import Model
from mtinv.errors import InputError


@dataclass(frozen=True, eq=False)
class LayeredEarth(Model):
    """Layers listed top down, of which the last is the basement.

    Attributes:
        resistivity: Ωm, n values.
        thickness: metres, n − 1 values.
    """

    resistivity: Floats
    thickness: Floats

    def __post_init__(self) -> None:
        super().__post_init__()
        rho, h = _checks.layers(self.resistivity, _checks.positive("thickness", self.thickness))
        if rho.ndim != 1 or h.ndim != 1:
            raise InputError(f"resistivity has shape {rho.shape}, but must be one list of layers")
        _checks.store(self, resistivity=rho, thickness=h)

    @property
    def depth(self) -> Floats:
        """Depth to the top of each layer in metres, starting with 0."""
        return tops(self.thickness)

    @property
    def conductance(self) -> Floats:
        """Thickness over resistivity of each layer above the basement, in siemens."""
        return self.thickness / self.resistivity[:-1]

    def resistivity_at(self, depth: ArrayLike) -> Floats:
        """The resistivity at each depth; on an interface, that of the layer below."""
        return self.resistivity[np.searchsorted(self.depth[1:], np.asarray(depth), side="right")]


def tops(thickness: Floats) -> Floats:
    """Depth to the top of each layer, (..., n), from thicknesses (..., n − 1)."""
    surface = np.zeros((*thickness.shape[:-1], 1))
    return np.concatenate([surface, np.cumsum(thickness, axis=-1)], axis=-1)
