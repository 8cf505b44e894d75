"""Synthetic surveys that look like field data."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import singledispatch
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Floats
from mtinv.data import Station, Survey
from mtinv.data._frame import frame_of
from mtinv.data.array import TIPPER_FLOOR
from mtinv.earth import Model
from mtinv.errors import InputError
from mtinv.forward.distortion import channelling, distort, galvanic
from mtinv.forward.physics import physics_of
from mtinv.forward.response import at_own_periods, simulate, survey_like

_DEAD, _WILD = 5.0, 15.0  # times the noise: in the dead band, and of an outlier
_HORIZONTAL = 0.2  # a channel's horizontal field over its vertical one, for a site well beside it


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
    like: Station | Iterable[Station] | None = None,
) -> tuple[Any, list[dict[str, Any]]]:
    """What `simulate` gives, with noise, errors, distortion and map positions; and the truth of
    each.

    The truth holds the values before the noise, and the distortion that was drawn.

    Args:
        like: stations whose names, places and periods are taken, in place of `periods` and `sites`.
    """
    conditions = conditions or Conditions()
    if like is None:
        exact = simulate(model, periods, sites)
    elif periods is None and sites is None:
        like = Survey(like)
        exact, conditions = _simulated_like(model, like, conditions)
    else:
        raise InputError("periods and sites cannot go with like, which gives both")
    streams = np.random.default_rng(_checks.seed(seed)).spawn(len(exact))
    pairs = [_measured(each, conditions, rng) for each, rng in zip(exact, streams, strict=True)]
    data, truth = zip(*pairs, strict=True)
    if like is not None:
        data = tuple(map(_at_place_of, data, like))
    return type(exact)(data), list(truth)


def _simulated_like(
    model: Model, measured: Survey, conditions: Conditions
) -> tuple[Survey, Conditions]:
    """Each station at its own periods; and the conditions with the strike that the model has."""
    usual = physics_of(model).azimuth
    strike = usual + conditions.strike if conditions.strike else None
    whole = simulate(model, *survey_like(model, measured, strike))
    exact = at_own_periods(whole, measured)
    return exact, replace(conditions, strike=frame_of(measured, strike, usual).azimuth - usual)


def _at_place_of(station: Station, measured: Station) -> Station:
    """On the globe, if that is known."""
    if np.isnan(measured.latitude + measured.longitude):
        return station
    return replace(station, latitude=measured.latitude, longitude=measured.longitude)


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
    is_lost = (lost < conditions.gaps) & (lost < lost.max())
    return np.where(wild < conditions.outliers, _WILD, 1), np.where(is_lost, np.nan, 0)


@singledispatch
def _measured(
    exact: Any, conditions: Conditions, rng: np.random.Generator
) -> tuple[Any, dict[str, Any]]:
    """The data as the field would give them, and their truth; here, of a profile."""
    if replace(conditions, noise=0, outliers=0, gaps=0) != Conditions(noise=0):
        raise InputError("profiles can only be given noise, outliers and gaps")
    error = conditions.noise * np.abs(exact.value).max()
    factor, lost = _faults(exact.y.size, conditions, rng)
    value = exact.value + error * factor * rng.standard_normal(exact.y.size) + lost
    truth = {"name": exact.label, "y": exact.y, "value": exact.value}
    return replace(exact, value=value, error=np.full(value.size, error)), truth


@_measured.register
def _station(
    exact: Station, conditions: Conditions, rng: np.random.Generator
) -> tuple[Station, dict[str, Any]]:
    period = exact.period
    twist, shear = conditions.galvanic * rng.uniform(-1, 1, 2)
    shifts = (conditions.static_shift or 1) ** rng.standard_normal(2)
    size = conditions.magnetic / np.linalg.norm(exact.z[period.size // 2]) * np.sqrt(2)
    local = rng.uniform(0, 180)
    strength = size * rng.standard_normal()
    electric = galvanic(twist, shear) * np.sqrt(shifts)
    magnetic = channelling(local, strength, _HORIZONTAL * abs(strength))
    station = _on_map(distort(exact, electric, magnetic), conditions)

    level = noise_level(conditions, period)
    mean_z = np.sqrt(np.abs(station.z[:, 0, 1] * station.z[:, 1, 0]))
    z_error = np.multiply.outer(level * mean_z, np.ones((2, 2)))
    tipper_error = np.multiply.outer(TIPPER_FLOOR * level, np.ones(2))
    factor, lost = _faults(period.size, conditions, rng)
    # For each period, two columns for Z and a third for the tipper.
    noise = rng.standard_normal((period.size, 2, 3, 2)) @ np.array([1, 1j])
    noise = noise * factor[:, None, None] + lost[:, None, None]
    z, tipper = station.z + z_error * noise[..., :2], station.tipper + tipper_error * noise[..., 2]
    truth = {
        "name": exact.name, "x": exact.x, "y": exact.y, "twist_deg": twist, "shear_deg": shear,
        "static_shift": shifts, "local_strike_deg": local + conditions.strike, "d_z": strength,
        "period": period, "outlier": factor > 1, "z_re": station.z.real, "z_im": station.z.imag,
        "tipper_re": station.tipper.real, "tipper_im": station.tipper.imag,
    }  # fmt: skip
    return replace(station, z=z, z_error=z_error, tipper=tipper, tipper_error=tipper_error), truth


def _on_map(station: Station, conditions: Conditions) -> Station:
    """The station in the north frame. Unless its x is north, its place becomes the model's."""
    from pyproj import Geod

    if np.isfinite(station.latitude):
        if conditions.strike:
            raise InputError("an array has its own strike and places")
        return station
    latitude, longitude = conditions.origin
    strike = conditions.strike + float(station.rotation[0])
    spot = complex(station.x, station.y)
    bearing = strike + np.angle(spot, deg=True)
    east, north, _ = Geod(ellps="WGS84").fwd(longitude, latitude, bearing, abs(spot))
    station = replace(station, latitude=north, longitude=east, rotation=np.asarray(strike))
    if not strike:
        return station
    place: Any = {"model_strike": strike, "model_x": station.x, "model_y": station.y}
    return replace(station.rotate(-strike), x=np.nan, y=np.nan, **place)
