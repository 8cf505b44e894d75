"""The field of a source on one grid, by whichever method is faster for its contrasts."""

from functools import cached_property
from math import log10

from mtinv._types import Bools, Complexes, Floats
from mtinv.errors import InputError
from mtinv.forward.volume._background import Contrast
from mtinv.forward.volume._contraction import Contraction
from mtinv.forward.volume._field import Field
from mtinv.forward.volume._modes import Modes
from mtinv.forward.volume._potentials import Conduction, Potentials

MODERATE = 1e6
"""The contrast within a level up to which the contraction is tried first."""

# Each decade of the residual may take the contraction this many steps, about what one costs by
# potentials. Compact bodies need far fewer than their contrast allows, so only a trial can tell.
_PATIENCE = 70
_MOST_STEPS = 1000


class Equations:
    """curl curl E + iωμσE = −iωμJ, between the mirrors of one polarisation.

    The operator is symmetric, so an adjoint field is that of another source.
    """

    def __init__(self, contrast: Contrast, polarisation: int) -> None:
        self._contrast = contrast
        self._modes = Modes(contrast.grid, polarisation)
        self._is_moderate = contrast.greatest <= MODERATE

    @cached_property
    def _conduction(self) -> Conduction:
        return Conduction(self._contrast.grid, self._modes)

    def solve(
        self,
        period: float,
        moments: Complexes | None,
        wanted: Bools,
        tolerance: float,
        start: Floats | None = None,
    ) -> Field:
        """The field on the `wanted` (component, level).

        Args:
            moments: J × volume of each edge; None for a plane wave of about 1 A/m.
            start: the `state` of a field near this one.

        Raises:
            InputError: the field does not converge.
        """
        tried = 0
        if self._is_moderate:
            patience = min(round(-_PATIENCE * log10(tolerance)), _MOST_STEPS)
            method = Contraction(self._contrast, self._modes, period)
            field = method.solve(moments, wanted, start, tolerance, patience)
            if field.residual <= tolerance:
                return field
            self._is_moderate, tried = False, field.steps
            del method
        robust = Potentials(self._conduction, period)
        field = robust.solve(moments, wanted, start, tolerance, _MOST_STEPS)
        if field.residual <= tolerance:
            return field._replace(steps=tried + field.steps)
        raise InputError(
            f"the field at {period:g} s does not converge: after {field.steps} steps its residual "
            f"is {field.residual:.2g}, and resistivities of one layer differ "
            f"{self._contrast.greatest:.2g}-fold"
        )
