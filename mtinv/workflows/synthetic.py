"""Synthetic surveys that look like field data."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats
from mtinv.data import Station, Survey
from mtinv.data.array import TIPPER_FLOOR
from mtinv.data.profile import Profile
from mtinv.earth import Model
from mtinv.errors import InputError
from mtinv.forward.distortion import channelling, distort, galvanic
from mtinv.forward.response import simulate

_DEAD, _WILD = 5.0, 15.0  # times the noise: in the dead band, and of an outlier


@dataclass(frozen=True)
class Conditions:
    """What the field adds to a model's response.

    Attributes:
        noise: the deviation of each part of Z, relative to √|Zxy Zyx|. The tipper's is 0.6 times
            it, and a profile's is relative to its largest value.
        noise_slope: the noise grows as the period to this power, about the middle of the band.
        dead_band: periods at which the noise is five times greater.
        outliers: the share of periods, or readings, with 15 times the noise that their errors
            state.
        gaps: the share that is missing.
        static_shift: the factor on each ρa that is one deviation of a log-normal shift.
        galvanic: twist and shear are drawn evenly up to this many degrees.
        magnetic: the deviation of the tipper that Ritter's distortion adds, mid-band.
        strike: the azimuth of the model's x axis.
        origin: the latitude and longitude of its origin.
    """

    noise: float = 0.03
    noise_slope: float = 0.0
    dead_band: tuple[float, float] | None = None
    outliers: float = 0.0
    gaps: float = 0.0
    static_shift: float | None = None
    galvanic: float = 0.0
    magnetic: float = 0.0
    strike: float = 0.0
    origin: tuple[float, float] = (46.5, 9.4)

    def __post_init__(self) -> None:
        limits = {
            "noise": (0, 1), "noise_slope": (-1, 1), "outliers": (0, 1), "gaps": (0, 0.9),
            "galvanic": (0, 44), "magnetic": (0, 10), "strike": (-360, 360),
        }  # fmt: skip
        for name, (low, high) in limits.items():
            if not low <= getattr(self, name) <= high:
                raise InputError(
                    f"{name} is {getattr(self, name):g}, but must be from {low} to {high}"
                )
        _checks.shift_factor(self.static_shift)
        _checks.band("dead_band", self.dead_band or (0, 0))
        Station("", [1], latitude=self.origin[0], longitude=self.origin[1])


def synthesize(
    model: Model,
    periods: ArrayLike | None = None,
    sites: ArrayLike | None = None,
    *,
    conditions: Conditions | None = None,
    seed: int = 0,
) -> tuple[Any, list[dict[str, Any]]]:
    """What `simulate` gives, with noise, errors, distortion and map positions; and the truth of
    each.

    The truth holds the values before the noise, and the distortion that was drawn.
    """
    conditions, exact = conditions or Conditions(), simulate(model, periods, sites)
    streams = np.random.default_rng(_checks.seed(seed)).spawn(len(exact))
    if isinstance(exact, Survey):
        stations, truth = zip(
            *(_station(s, conditions, rng) for s, rng in zip(exact, streams, strict=True)),
            strict=True,
        )
        return Survey(stations), list(truth)
    if replace(conditions, noise=0, outliers=0, gaps=0) != Conditions(noise=0):
        raise InputError("profiles can only be given noise, outliers and gaps")
    profiles = tuple(
        _profile(each, conditions, rng) for each, rng in zip(exact, streams, strict=True)
    )
    return profiles, [{"name": each.label, "y": each.y, "value": each.value} for each in exact]


def noise_level(conditions: Conditions, period: Floats) -> Floats:
    """The relative noise at each of some periods, which are in order."""
    level = conditions.noise * (period / np.sqrt(period[0] * period[-1])) ** conditions.noise_slope
    if conditions.dead_band:
        shortest, longest = conditions.dead_band
        level *= np.where((period >= shortest) & (period <= longest), _DEAD, 1)
    return np.asarray(level)


def _faults(count: int, conditions: Conditions, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The factor on each one's noise, and NaN for each that is missing. One always stays."""
    wild, lost = rng.random((2, count))
    return np.where(wild < conditions.outliers, _WILD, 1), np.where(
        (lost < conditions.gaps) & (lost < lost.max()), np.nan, 0
    )


def _profile(exact: Profile, conditions: Conditions, rng: np.random.Generator) -> Profile:
    error, (factor, lost) = (
        conditions.noise * np.abs(exact.value).max(),
        _faults(exact.y.size, conditions, rng),
    )
    return replace(
        exact,
        value=exact.value + error * factor * rng.standard_normal(exact.y.size) + lost,
        error=error + 0 * exact.y,
    )


def _station(
    exact: Station, conditions: Conditions, rng: np.random.Generator
) -> tuple[Station, dict[str, Any]]:
    period, (twist, shear) = exact.period, conditions.galvanic * rng.uniform(-1, 1, 2)
    shifts = (conditions.static_shift or 1) ** rng.standard_normal(2)
    size = conditions.magnetic / np.linalg.norm(exact.z[period.size // 2]) * np.sqrt(2)
    local, strength = rng.uniform(0, 180), size * rng.standard_normal()
    station = distort(
        exact,
        galvanic(twist, shear) * np.sqrt(shifts),
        channelling(local, strength, 0.2 * abs(strength)),
    )
    station = _on_map(station, conditions)

    level = noise_level(conditions, period)
    z_error = (level * np.sqrt(np.abs(station.z[:, 0, 1] * station.z[:, 1, 0])))[
        :, None, None
    ] * np.ones((2, 2))
    tipper_error = TIPPER_FLOOR * level[:, None] * np.ones(2)
    factor, lost = _faults(period.size, conditions, rng)
    noise = (
        rng.standard_normal((period.size, 2, 3, 2)) @ np.array([1, 1j]) * factor[:, None, None]
        + lost[:, None, None]
    )
    z, tipper = station.z + z_error * noise[..., :2], station.tipper + tipper_error * noise[..., 2]
    truth = {
        "name": exact.name, "x": exact.x, "y": exact.y, "twist_deg": twist, "shear_deg": shear,
        "static_shift": shifts, "local_strike_deg": local + conditions.strike, "d_z": strength,
        "period": period, "outlier": factor > 1, "z_re": station.z.real, "z_im": station.z.imag,
        "tipper_re": station.tipper.real, "tipper_im": station.tipper.imag,
    }  # fmt: skip
    return replace(station, z=z, z_error=z_error, tipper=tipper, tipper_error=tipper_error), truth


def _on_map(station: Station, conditions: Conditions) -> Station:
    """The station in the north frame. It keeps its y only while that is metres east."""
    from pyproj import Geod

    if np.isfinite(station.latitude):
        if conditions.strike:
            raise InputError("an array has its own strike and places")
        return station
    east, north, _ = Geod(ellps="WGS84").fwd(
        conditions.origin[1], conditions.origin[0], conditions.strike + 90, station.y
    )
    station = replace(
        station, latitude=north, longitude=east, rotation=station.rotation + conditions.strike
    )
    return (
        replace(station.rotate(-conditions.strike), x=np.nan, y=np.nan)
        if conditions.strike
        else station
    )
