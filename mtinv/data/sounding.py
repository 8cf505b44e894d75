"""One curve of impedance against period."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks, units
from mtinv._types import Bools, Complexes, Floats
from mtinv.errors import InputError

_BY_PERIOD = ("period", "z", "relative_error", "phase_error")


@dataclass(frozen=True, eq=False, init=False)
class Sounding:
    """A scalar impedance curve, signed so that a layered earth puts it in the first quadrant.

    Attributes:
        period: seconds, ascending.
        z: impedance in ohm; NaN where missing.
        relative_error: standard deviation of ln|Z|, which is σ/|Z|; NaN where not known.
        phase_error: standard deviation of the phase in degrees; by default that of σ/|Z| radians.
        name: the station's name.
        mode: which curve of the station this is.
    """

    period: Annotated[Floats, "period; s"]
    z: Annotated[Complexes, "period; ohm"]
    relative_error: Annotated[Floats, "period"]
    phase_error: Annotated[Floats, "period; degree"]
    name: str
    mode: str

    def __init__(
        self,
        period: ArrayLike,
        z: ArrayLike,
        relative_error: ArrayLike | None = None,
        phase_error: ArrayLike | None = None,
        *,
        name: str = "",
        mode: str = "xy",
    ) -> None:
        period = _checks.periods(period)
        z = _checks.shaped("z", z, period.shape, np.complex128)
        z[z == 0] = complex(np.nan, np.nan)
        relative = _checks.deviations("relative_error", relative_error, z)
        degrees = _checks.deviations("phase_error", phase_error, z)
        degrees = np.where(np.isnan(degrees), np.degrees(relative), degrees)
        order = np.argsort(period, kind="stable")
        rows = {"period": period, "z": z, "relative_error": relative, "phase_error": degrees}
        _checks.store(self, name=str(name), mode=mode, **{k: v[order] for k, v in rows.items()})

    def __len__(self) -> int:
        return len(self.period)

    @property
    def size(self) -> int:
        """How many real numbers a fit takes of it."""
        return 2 * len(self)

    @property
    def rho(self) -> Floats:
        """Apparent resistivity in Ωm. Its relative error is twice `relative_error`."""
        return units.apparent_resistivity(self.z, self.period)

    @property
    def phase(self) -> Floats:
        """Phase in degrees."""
        return units.phase(self.z)

    def sounding(self, mode: str = "det") -> Self:
        """Itself, whatever the mode, so that it serves wherever a station's curve is wanted."""
        return self

    def with_floor(self, floor: float) -> Self:
        """The curve with no error below `floor`, a fraction of |Z|; unknown errors become it.

        A floor of 0.05 is 10 % in apparent resistivity and 2.9° in phase.
        """
        floor = _checks.floor(floor)
        relative = np.fmax(self.relative_error, floor)
        degrees = np.fmax(self.phase_error, np.degrees(floor))
        return replace(self, relative_error=relative, phase_error=degrees)

    def select(self, keep: ArrayLike) -> Self:
        """The curve at the periods where the boolean mask `keep` is true."""
        mask = period_mask(keep, self.period)
        return replace(self, **{name: getattr(self, name)[mask] for name in _BY_PERIOD})

    def band(self, shortest: float = 0.0, longest: float = np.inf) -> Self:
        """The curve from period `shortest` to `longest` (seconds), both included."""
        return self.select(in_band(self.period, shortest, longest))


def in_band(period: Floats, shortest: float, longest: float) -> Bools:
    """Which periods lie in a band. Its ends give a little, as files round their frequencies."""
    _checks.band("the band", (shortest, longest))
    return (period >= shortest * (1 - 1e-5)) & (period <= longest * (1 + 1e-5))


def period_mask(keep: ArrayLike, period: Floats) -> Bools:
    """`keep`, checked to be a mask over `period` that keeps something."""
    mask = np.asarray(keep)
    if mask.dtype != bool or mask.shape != period.shape:
        raise InputError(
            f"the mask holds {mask.size} values of type {mask.dtype}, "
            f"but must hold {period.size} booleans, one a period"
        )
    if not mask.any():
        raise InputError(f"no period is left; the data run from {period[0]:g} to {period[-1]:g} s")
    return mask
