"""Horizontal layers whose resistivity depends on the direction of the current."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.earth._schema import LINEAR, LIST, POSITIVE, Positives, Shape
from mtinv.earth._shapes import Cell, with_layers
from mtinv.earth.free import Free
from mtinv.earth.layered import NONE
from mtinv.earth.model import Model
from mtinv.errors import InputError

ANGLES = ("strike", "dip", "slant")

_Rows = Annotated[Floats, POSITIVE, Shape((None, 3), "three numbers for each layer")]
_Angles = Annotated[Floats, LINEAR, LIST]


@dataclass(frozen=True, eq=False)
class AnisotropicEarth(Model):
    """Layers listed top down, of which the last is the basement.

    A layer's principal axes start along x, y and z. They are turned by its strike about z, then by
    its dip about the new x, and then by its slant about the new z (Pek & Santos 2002).

    Attributes:
        resistivity: Ωm along the three axes, shape (n, 3). One number in place of a row makes an
            isotropic layer.
        thickness: metres, n − 1 values.
        strike, dip, slant: degrees, n values; by default 0. One number holds for all layers.
    """

    resistivity: _Rows
    thickness: Positives = NONE
    strike: _Angles = NONE
    dip: _Angles = NONE
    slant: _Angles = NONE

    def __post_init__(self) -> None:
        rows: Any = self.resistivity
        if _is_list(rows) and not all(map(_is_list, rows)):
            rows = [_spread(row, 3, f"resistivity_{n + 1}") for n, row in enumerate(rows)]
            _checks.store(self, resistivity=rows)
        count = len(rows) if _is_list(rows) else 1
        _checks.store(self, **{key: _spread(getattr(self, key), count, key) for key in ANGLES})
        super().__post_init__()

    def _check(self) -> None:
        count = len(self.resistivity)
        _checks.layer_counts(count, len(self.thickness))
        for name in ANGLES:
            given = getattr(self, name).size
            if not given:
                _checks.store(self, **{name: _checks.numbers(name, np.zeros(count))})
            elif given != count:
                raise InputError(f"{name} has {given} values, but there are {count} layers")

    def effective(self) -> tuple[Floats, Floats, Floats]:
        """All that a plane wave sees of each layer, as it drives no vertical current.

        With Jz = 0, the horizontal E is the horizontal block of the tensor Σ ρk uk ukᵀ times the
        horizontal J, where uk are the principal axes. That block is the inverse of
        σh − σhz σzh / σzz.

        Returns:
            The block's lower and higher principal resistivity in Ωm, and the azimuth of the lower
            one's axis, from 0 to 180°. Each has shape (..., n).
        """
        dip, slant = np.radians(self.dip), np.radians(self.slant)
        first, second, third = np.moveaxis(self.resistivity, -1, 0)
        # The tensor in the dipping plane, along strike and down dip.
        along = first * np.cos(slant) ** 2 + second * np.sin(slant) ** 2
        down = first * np.sin(slant) ** 2 + second * np.cos(slant) ** 2
        mixed = (first - second) * np.sin(slant) * np.cos(slant)
        # The horizontal block, along and across strike.
        across = down * np.cos(dip) ** 2 + third * np.sin(dip) ** 2
        mixed = mixed * np.cos(dip)
        high = (along + across) / 2 + np.hypot((along - across) / 2, mixed)
        # From the determinant, which unlike a difference keeps its digits at any ratio.
        determinant = first * second * np.cos(dip) ** 2 + along * third * np.sin(dip) ** 2
        turn = np.degrees(np.arctan2(-2 * mixed, across - along)) / 2
        return determinant / high, high, (self.strike + turn) % 180

    def cells(self) -> list[Cell]:
        principal = {f"resistivity_{n + 1}": each for n, each in enumerate(self.resistivity.T)}
        angles = {name: getattr(self, name) for name in ANGLES}
        return with_layers([], self.thickness, **principal, **angles)


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or np.ndim(value) > 0


def _spread(value: Any, count: int, name: str) -> Any:
    """A list as it is, and one number `count` times. A free number stays one unknown."""
    if _is_list(value):
        return value
    return [replace(value, name=value.name or name) if isinstance(value, Free) else value] * count
