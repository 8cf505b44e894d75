"""A magnetic dyke under the main anomaly of a profile."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._types import Floats
from mtinv.data.profile import WEAKEST_FIELD, Profile
from mtinv.earth import Model
from mtinv.earth.body import Dyke
from mtinv.earth.near_surface import Direction, Magnet, NearSurface
from mtinv.errors import InputError, warn
from mtinv.forward.near_surface import total_field
from mtinv.io._ready.common import free, gathered

_POLE = (80.7, -72.7)  # latitude and longitude of the geomagnetic north pole in 2020 (IGRF)
_EQUATORIAL = 29_800.0  # nT, the field of that dipole at its equator
_USUAL = Direction(50_000, 60, 0)  # of middle northern latitudes
_OF_FIELD = ("intensity", "inclination", "declination")
_RANGES = {
    "inclination": (-90, 90, "degrees"),
    "declination": (-360, 360, "degrees"),
    "intensity": (WEAKEST_FIELD, 100_000, "nT"),
    "azimuth": (-360, 360, "degrees"),
    "sensor_height": (0, 10_000, "m"),
}
_DIPS = (20, 55, 90, 125, 160)
_MOST_SCANNED = 1000  # readings, which are plenty to find the start by


def dyke_for(
    profiles: Sequence[Profile],
    *,
    inclination: float | None = None,
    declination: float | None = None,
    intensity: float | None = None,
    azimuth: float | None = None,
    sensor_height: float | None = None,
) -> Model:
    """A dyke with a free position, depth, width, height, dip and susceptibility of either sign.

    What is neither given nor known from the profiles is assumed, with a warning.

    Args:
        inclination, declination, intensity: of the earth's field, in degrees and nT.
        azimuth: of +y, in degrees.
        sensor_height: of the magnetometer, in metres.
    """
    y, value = gathered(profiles, ("magnetic",), "a dyke explains only magnetic profiles")
    given = (inclination, declination, intensity, azimuth, sensor_height)
    ground = _setting(profiles[0], dict(zip(_RANGES, given, strict=True)))
    every = -(-y.size // _MOST_SCANNED)
    level = np.concatenate([np.full(p.y.size, np.median(p.value)) for p in profiles])
    scanned, anomaly = y[::every], (value - level)[::every]
    position, depth = _source(scanned, anomaly)
    depth = max(depth - ground.sensor_height, depth / 4)
    shape = {"y": position, "depth": depth, "width": depth / 2, "height": 10 * depth}
    dip, susceptibility = _dip_and_strength(scanned, anomaly, shape, ground)
    length = np.ptp(y)
    # A thin dyke shows only the product of width and susceptibility, so both need room.
    ends = sorted([susceptibility / 100, susceptibility * 100])
    dyke: Any = Dyke(
        y=free("y", position, y.min() - length / 4, y.max() + length / 4),
        depth=free("depth", depth, length / 2000, length),
        width=free("width", shape["width"], depth / 20, length),
        height=free("height", shape["height"], depth / 5, 20 * length),
        dip=free("dip", dip, 5, 175),
    )
    magnet = Magnet(dyke, free("susceptibility", susceptibility, *ends))
    return replace(ground, magnets=(magnet,), title="A magnetic dyke")


def check_setting(given: dict[str, float | None]) -> None:
    """Refuse values of the arguments of `dyke_for` that cannot be right."""
    for name, (low, high, unit) in _RANGES.items():
        value = given[name]
        if value is not None and not low <= _checks.number(name, value) <= high:
            raise InputError(f"{name} is {value:g}, but must be from {low:g} to {high:g} {unit}")


def _setting(profile: Profile, given: dict[str, float | None]) -> NearSurface:
    """Bare ground with the `given` values, or else what the profile tells, or else usual ones."""
    check_setting(given)
    is_placed = np.isfinite(profile.latitude + profile.longitude)
    field = _dipole(profile.latitude, profile.longitude) if is_placed else _USUAL
    usual = {key: getattr(field, key) for key in _OF_FIELD} | {"azimuth": 0.0, "sensor_height": 0.0}
    whole = [v for v in (profile.base_level, np.median(profile.value)) if v > WEAKEST_FIELD]
    told = {"intensity": whole[0] if whole else np.nan, "azimuth": profile.azimuth % 360}
    known = {name: float(value) for name, value in told.items() if np.isfinite(value)}
    known |= {name: float(value) for name, value in given.items() if value is not None}
    if assumed := {name: float(round(v)) for name, v in usual.items() if name not in known}:
        options = " ".join(option(name, float(f"{v:g}")) for name, v in assumed.items())
        source = ""
        if is_placed and assumed.keys() & set(_OF_FIELD):
            source = "; the field is that of the earth's dipole here, which can be 20° off"
        warn(f"not given, so assumed: {options}{source}")
    setting: dict[str, Any] = known | assumed
    direction = Direction(*(setting.pop(name) for name in _OF_FIELD))
    return NearSurface(field=direction, **setting)


def _dipole(latitude: float, longitude: float) -> Direction:
    """The field of the earth's tilted dipole: tan I = 2 tan λ, at the magnetic latitude λ."""
    site, pole = np.radians([latitude, _POLE[0]])
    east = np.radians(_POLE[1] - longitude)
    sine = np.sin(site) * np.sin(pole) + np.cos(site) * np.cos(pole) * np.cos(east)
    toward_east = np.cos(pole) * np.sin(east)
    toward_north = np.cos(site) * np.sin(pole) - np.sin(site) * np.cos(pole) * np.cos(east)
    return Direction(
        _EQUATORIAL * np.sqrt(1 + 3 * sine**2),
        np.degrees(np.arctan2(2 * sine, np.hypot(toward_east, toward_north))),
        np.degrees(np.arctan2(toward_east, toward_north)),
    )


def _source(y: Floats, anomaly: Floats) -> tuple[float, float]:
    """The top of the thin sheet that fits best, in metres along the line and below the sensor.

    Whatever its dip and magnetisation, such a sheet gives Re(c / (y − y₀ + i z)), linear in c.
    """
    extremes = y[[anomaly.argmin(), anomaly.argmax()]]
    positions = np.r_[np.linspace(y.min(), y.max(), 41), extremes, extremes.mean()]
    shallowest = max(np.median(np.diff(np.unique(y))) / 2, np.ptp(y) / 1000)
    depths = np.geomspace(shallowest, np.ptp(y) / 2, 12)

    def misfit(top: tuple[float, float]) -> float:
        pole = 1 / (y - top[0] + 1j * top[1])
        return _best(np.column_stack([pole.real, pole.imag]), anomaly)[1]

    return min(product(positions.tolist(), depths.tolist()), key=misfit)


def _dip_and_strength(
    y: Floats, anomaly: Floats, shape: dict[str, Any], ground: NearSurface
) -> tuple[float, float]:
    assert ground.field is not None
    found = []
    for dip in _DIPS:
        dyke: Any = Dyke(**shape, dip=dip)
        response = total_field(replace(ground, magnets=(Magnet(dyke, 1.0),)), y)
        if np.ptp(response) < 1e-6 * ground.field.intensity:
            raise InputError("a level field along strike gives no anomaly; check the azimuth")
        susceptibility, misfit = _best(response[:, None], anomaly)
        found.append((misfit, dip, susceptibility))
    _, dip, susceptibility = min(found)
    return dip, susceptibility


def _best(shapes: Floats, anomaly: Floats) -> tuple[float, float]:
    """The size of the first of `shapes` (n, k) in their best sum with an offset, and its misfit."""
    design = np.column_stack([shapes, np.ones(anomaly.size)])
    sizes = np.linalg.lstsq(design, anomaly)[0]
    return float(sizes[0]), float(np.sum((design @ sizes - anomaly) ** 2))
