"""VLF and VLF-R profiles of one line, as one list of real numbers to fit."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, ClassVar

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.data.profile import UNITS, Profile
from mtinv.data.transect import MODES

_DECIMALS = 3  # Readings within a millimetre share a site.


@dataclass(frozen=True, eq=False)
class VlfTransect:
    """The counterpart of a `Transect`. Its data are the readings of each profile in turn.

    Attributes:
        profiles: each with its frequency and its errors, and VLF-R with its mode.
        zeros: what each reads without an anomaly; NaN where that is to be fitted.
        sign: −1 if the instrument reads the opposite of the tipper.
    """

    profiles: tuple[Profile, ...]
    zeros: Annotated[Floats, "curve"]
    sign: int = 1

    KEYS: ClassVar = ("y", "site", "mode", "period", "part", "value", "error", "zeros", "sign")
    """All that an inversion depends on."""

    @cached_property
    def y(self) -> Floats:
        """Of the sites, in metres."""
        return np.unique(self._positions)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"{y:g} m" for y in self.y)

    @property
    def strike(self) -> float:
        """The azimuth of x, which is taken to lie across the line; NaN if that is not known."""
        return self.profiles[0].azimuth - 90

    @cached_property
    def curve(self) -> Ints:
        """Of each datum, the index of its profile."""
        return np.repeat(np.arange(len(self.profiles)), [each.size for each in self.profiles])

    @cached_property
    def site(self) -> Ints:
        return np.searchsorted(self.y, self._positions)

    @cached_property
    def mode(self) -> Ints:
        return self._repeated(MODES.index(each.mode or "tipper") for each in self.profiles)

    @cached_property
    def part(self) -> Ints:
        """Of each datum, the index of its quantity in `UNITS`."""
        return self._repeated(list(UNITS).index(each.quantity) for each in self.profiles)

    @cached_property
    def period(self) -> Floats:
        return self._repeated(1 / each.frequency for each in self.profiles)

    @cached_property
    def value(self) -> Floats:
        """In each profile's own unit, but ρa as its logarithm."""
        return np.concatenate(
            [np.log(p.value) if p.quantity == "rho" else p.value for p in self.profiles]
        )

    @cached_property
    def error(self) -> Floats:
        return np.concatenate(
            [p.error / p.value if p.quantity == "rho" else p.error for p in self.profiles]
        )

    def gap(self, predicted: Floats) -> Floats:
        return self.value - predicted

    def split(self, values: Floats) -> list[Floats]:
        """A value for each datum, as an array for each profile."""
        return [values[self.curve == index] for index in range(len(self.profiles))]

    def as_profiles(self, values: Floats) -> tuple[Profile, ...]:
        """The profiles with `values`, which are like `value`, in place of their readings."""
        return tuple(
            replace(each, value=np.exp(own) if each.quantity == "rho" else own)
            for each, own in zip(self.profiles, self.split(values), strict=True)
        )

    @property
    def _positions(self) -> Floats:
        return np.concatenate([each.y for each in self.profiles]).round(_DECIMALS)

    def _repeated(self, of_profiles: Iterable[float]) -> Any:
        return np.array(list(of_profiles))[self.curve]
