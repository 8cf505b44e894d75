"""An earth of horizontal layers, and the quantities read off stacks of them."""

from dataclasses import dataclass
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth._schema import Positives
from mtinv.earth._shapes import Cell, with_layers
from mtinv.earth.model import Model

NONE: Any = ()
"""The default of an array that may be empty."""


@dataclass(frozen=True, eq=False)
class Layers(Model):
    """Layers listed top down, of which the last is the basement. Other kinds put bodies in them.

    Attributes:
        resistivity: Ωm, n values.
        thickness: metres, n − 1 values.
    """

    resistivity: Annotated[Positives, "layer; ohm m"]
    thickness: Annotated[Positives, "finite_layer; m"] = NONE

    def _check(self) -> None:
        _checks.layer_counts(len(self.resistivity), len(self.thickness))

    def _layer_at(self, depth: ArrayLike) -> Any:
        """The index of the layer at each depth; on an interface, that of the layer below."""
        return np.searchsorted(np.cumsum(self.thickness), np.asarray(depth), side="right")


@dataclass(frozen=True, eq=False)
class LayeredEarth(Layers):
    """Layers listed top down, of which the last is the basement.

    Attributes:
        resistivity: Ωm, n values.
        thickness: metres, n − 1 values.
    """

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
        return self.resistivity[self._layer_at(depth)]

    def cells(self) -> list[Cell]:
        return with_layers([], self.thickness, resistivity=self.resistivity)


def tops(thickness: Floats) -> Floats:
    """Depth to the top of each layer, (..., n), from thicknesses (..., n − 1)."""
    surface = np.zeros((*thickness.shape[:-1], 1))
    return np.concatenate([surface, np.cumsum(thickness, axis=-1)], axis=-1)
