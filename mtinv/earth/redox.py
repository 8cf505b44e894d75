"""The redox potential of the ground against depth, which drives a geobattery."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar

import numpy as np

from mtinv._types import Floats
from mtinv.earth._parts import Form, Part
from mtinv.earth._schema import LIST, PAIRS, Finite, Positive
from mtinv.errors import InputError

_LAWS = (
    {"surface", "deep", "decay"},
    {"surface", "gradient"},
    {"surface", "deep", "water_table"},
    {"table"},
)
_DEEPEST = 1e4  # metres to which a gradient holds, far below any conductor of a profile
_TRANSITION = 1.0  # metres over which the potential changes at the water table, unless given


@dataclass(frozen=True, eq=False)
class Redox(Part):
    """The ground's redox potential Eh in volts, straight between some depths and level beyond.

    With `decay` (m) it has two values, and falls from the first to the second as exp(−z/decay).
    """

    depth: Annotated[Floats, LIST]
    potential: Annotated[Floats, LIST]
    decay: Positive | None = None

    def _check(self) -> None:
        count = 2 if self.decay else max(self.depth.size, 1)
        if self.potential.size != count:
            raise InputError(f"potential lists {self.potential.size} values, but needs {count}")

    def at(self, z: Floats) -> Floats:
        if self.decay:
            surface, deep = self.potential
            return deep + (surface - deep) * np.exp(-z / self.decay)
        return np.interp(z, self.depth, self.potential)


@dataclass(frozen=True, eq=False)
class RedoxLaw(Form):
    """Eh in volts: from `surface` down by a `gradient` in V/m; from `surface` to `deep`, with a
    `decay` or across a `transition` at the `water_table`, in metres; or a `table` of z and Eh."""

    key: ClassVar[str] = "redox"

    surface: Finite | None = None
    deep: Finite | None = None
    decay: Positive | None = None
    gradient: Finite | None = None
    water_table: Positive | None = None
    transition: Positive | None = None
    table: Annotated[Floats, PAIRS] | None = None

    def _check(self) -> None:
        given = {each.name for each, value in self._arguments() if value is not None}
        if given - {"transition"} not in _LAWS:
            raise InputError(
                "a law needs surface with gradient; surface and deep with decay or water_table; "
                "or a table"
            )
        if self.table is not None and (np.diff(self.table[:, 0]) <= 0).any():
            raise InputError("table must have depths that rise")

    def _idle(self) -> dict[str, str]:
        return {"transition": "a water_table"} if self.transition and not self.water_table else {}

    def value(self, arguments: Mapping[str, Any]) -> Redox:
        if self.table is not None:
            return Redox(self.table[:, 0], self.table[:, 1])
        if self.gradient is not None:
            depth = np.array([0, _DEEPEST])
            return Redox(depth, (self.surface or 0) - depth * self.gradient)
        half = (self.transition or _TRANSITION) / 2
        depth = (self.water_table or 0) + np.array([-half, half])
        return Redox(depth, np.array([self.surface, self.deep]), self.decay)
