"""Near-surface readings along a line, and Schlumberger soundings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats
from mtinv.data import methods
from mtinv.errors import InputError

_IN_TITLES = {"%": "percent", "°": "deg", "Ωm": "ohm_m"}  # of columns, which stay ASCII
UNITS = {
    "sp": "mV",
    "in_phase": "%",
    "out_of_phase": "%",
    "tilt": "°",
    "ellipticity": "%",
    "magnetic": "nT",
    "rho": "Ωm",
    "phase": "°",
}
"""The quantities of a profile, in the units in which they are read in the field."""

POLARISATION = ("tilt", "ellipticity")  # the same reading as in-phase and out-of-phase
VLF = ("in_phase", "out_of_phase", *POLARISATION)
VLF_R = ("rho", "phase")  # of the impedance at a transmitter's frequency

WEAKEST_FIELD = 15_000.0
"""nT. The earth's field is nowhere weaker, so smaller magnetic readings are anomalies."""


@dataclass(frozen=True, eq=False, init=False)
class Profile:
    """One quantity along y. Readings are sorted by position, which may repeat; gaps are dropped.

    Attributes:
        quantity: ``sp``, ``magnetic`` (the total field); of the VLF tipper ``in_phase``,
            ``out_of_phase``, ``tilt`` or ``ellipticity``; or of VLF-R ``rho`` or ``phase``.
        y: metres.
        value, error: in the quantity's `UNITS`; an error is NaN where not known.
        frequency: of a VLF quantity, in Hz; NaN if not known.
        mode: of VLF-R, ``te`` with E along strike or ``tm`` with E across it; empty if not known.
        azimuth: of +y, in degrees; NaN if not known.
        latitude, longitude: of the middle of the line, in degrees; NaN if not known.
        base_level: the median field at the base station, in nT, if its record was subtracted.
    """

    quantity: str
    y: Annotated[Floats, "reading; m"]
    value: Annotated[Floats, "reading"]
    error: Annotated[Floats, "reading"]
    frequency: float
    name: str
    mode: str
    azimuth: float
    latitude: float
    longitude: float
    base_level: float

    def __init__(
        self, quantity: str, y: ArrayLike, value: ArrayLike, error: ArrayLike | None = None,
        frequency: float = np.nan, name: str = "", *, mode: str = "", azimuth: float = np.nan,
        latitude: float = np.nan, longitude: float = np.nan, base_level: float = np.nan,
    ) -> None:  # fmt: skip
        at = np.atleast_1d(_checks.numbers("y", y))
        values = _checks.shaped("value", value, at.shape)
        errors, kept = (
            _checks.deviations("error", error, values),
            np.flatnonzero(np.isfinite(at + values)),
        )
        if not kept.size:
            raise InputError(f"the {quantity} profile has no reading with a position")
        kept = kept[np.argsort(at[kept], kind="stable")]
        _checks.store(self, quantity=_checks.one_of("quantity", quantity, UNITS), name=str(name))
        _checks.store(
            self,
            y=at[kept],
            value=values[kept],
            error=errors[kept],
            frequency=_checks.number("frequency", frequency),
            mode=mode and _checks.one_of("mode", mode, ("te", "tm")),
            azimuth=_checks.number("azimuth", azimuth),
            latitude=_checks.number("latitude", latitude),
            longitude=_checks.number("longitude", longitude),
            base_level=_checks.number("base_level", base_level),
        )
        if quantity == "rho":
            _checks.positive("rho", self.value)

    @property
    def method(self) -> str:
        if self.quantity in VLF:
            return methods.VLF
        return methods.VLF_R if self.quantity in VLF_R else methods.PROFILES

    @property
    def size(self) -> int:
        return self.value.size

    @property
    def label(self) -> str:
        """The quantity, with its mode and frequency if it has them."""
        name = f"{self.quantity}_{self.mode}" if self.mode else self.quantity
        return name + (f" at {self.frequency / 1e3:g} kHz" if self.frequency > 0 else "")

    @property
    def title(self) -> str:
        """That of its column in a table, without the unit: ``in_phase_24khz``."""
        name = f"{self.quantity}_{self.mode}" if self.mode else self.quantity
        return name + (f"_{self.frequency / 1e3:g}khz" if self.frequency > 0 else "")

    def without(self, start: float, end: float) -> Self:
        """The profile with the readings from y = `start` to `end` masked."""
        return replace(
            self, value=np.where((self.y >= start) & (self.y <= end), np.nan, self.value)
        )


@dataclass(frozen=True, eq=False, init=False)
class Schlumberger:
    """A direct-current sounding.

    Attributes:
        ab2, mn2: half the current and potential electrodes' spacings in metres; MN may be 0
            (ideal).
        rho: apparent resistivity in Ωm.
        relative_error: the standard deviation of ln ρa; NaN where not known.
    """

    method: ClassVar[str] = methods.DIRECT_CURRENT

    ab2: Annotated[Floats, "reading; m"]
    rho: Annotated[Floats, "reading; ohm m"]
    mn2: Annotated[Floats, "reading; m"]
    relative_error: Annotated[Floats, "reading"]
    name: str

    def __init__(
        self,
        ab2: ArrayLike,
        rho: ArrayLike,
        mn2: ArrayLike = 0.0,
        relative_error: ArrayLike | None = None,
        name: str = "",
    ) -> None:
        ab2, mn2 = spacings(ab2, mn2)
        rho = _checks.positive("rho", _checks.shaped("rho", rho, ab2.shape))
        error = _checks.deviations("relative_error", relative_error, rho)
        _checks.store(self, ab2=ab2, mn2=mn2, rho=rho, relative_error=error, name=str(name))

    @property
    def size(self) -> int:
        return self.rho.size

    @property
    def conductance(self) -> Floats:
        """AB/2 over ρa in siemens: the integrated conductivity, if an insulator lies below."""
        return self.ab2 / self.rho


def frequency_of(profile: Profile) -> float:
    """The frequency of a VLF profile, which must be known."""
    if not profile.frequency > 0:
        raise InputError(
            f"{profile.name or profile.quantity}: the frequency is not known; "
            f"title the column like {profile.quantity}_24khz"
        )
    return profile.frequency


def geometric_factor(ab2: Floats, mn2: Floats) -> Floats:
    """K = π ((AB/2)² − (MN/2)²) / MN in metres, so that ρa = K V/I. For Wenner it is 2π a."""
    return np.asarray(np.pi * (ab2**2 - mn2**2) / (2 * mn2))


def spacings(ab2: ArrayLike, mn2: ArrayLike) -> tuple[Floats, Floats]:
    """AB/2 and MN/2, checked."""
    outer = np.atleast_1d(_checks.positive("ab2", ab2))
    inner = _checks.positive("mn2", _checks.shaped("mn2", mn2, outer.shape), or_zero=True)
    for index in np.flatnonzero(inner >= outer):
        raise InputError(
            f"MN/2 is {inner[index]:g} m, but must be less than AB/2, {outer[index]:g} m"
        )
    return outer, inner


def columns_of(profiles: Sequence[Profile]) -> dict[str, Floats]:
    """Profiles that share their positions, under the titles that `read_profiles` knows."""
    found = {"y_m": profiles[0].y}
    for each in profiles:
        unit = _IN_TITLES.get(UNITS[each.quantity], UNITS[each.quantity].lower())
        found[f"{each.title}_{unit}"] = each.value
        if np.isfinite(each.error).any():
            found[f"{each.title}_error"] = each.error
    return found
