"""From the axes that a file uses to north and east."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mtinv._types import Bools, Floats
from mtinv.data import Station
from mtinv.io._source import Source, listed, quoted

Pair = tuple[float, float]
"""The azimuths of an x and a y sensor, in degrees."""

_PARALLEL = 0.1  # The sine of the angle between two sensors below which noise grows tenfold.
_LEVEL = 2.0  # Degrees. So small a tilt mixes in under 4 % of another component.


def are_apart(azimuths: Pair) -> bool:
    """Whether two sensors give both components of a field. Not so if an azimuth is NaN."""
    return abs(math.sin(math.radians(azimuths[1] - azimuths[0]))) >= _PARALLEL


def to_north(
    station: Station, tipper_rotation: Floats, source: Source, *, keep_frame: bool = False
) -> Station:
    """The station in the north frame, or else wholly in the frame of its impedance.

    `station.rotation` is the frame of the impedance, and `tipper_rotation` that of the tipper.
    """
    has_z = np.isfinite(station.z).any()
    if not has_z:
        station = replace(station, rotation=tipper_rotation)
    elif not np.isfinite(station.tipper).any():
        tipper_rotation = station.rotation
    frame = station.rotation
    target = np.zeros_like(frame)
    main = station.z if has_z else station.tipper
    # The frame stays if over half of the periods with data would not survive a turn.
    if frame.any() and (keep_frame or 2 * _spoilt(main, frame).sum() > count_with_data(main)):
        target = frame
        low, high = frame.min(), frame.max()
        angle = f"{low:g}°" if low == high else f"{low:g}° to {high:g}°"
        lack = "tensor" if has_z else "tipper"
        source.warn(
            f"without the whole {lack} the data cannot be turned to north, "
            f"so they stay in the file's frame, with x at {angle}"
        )
    for name, values, angles in (
        ("Z", station.z, frame),
        ("the tipper", station.tipper, tipper_rotation),
    ):
        if (lost := _spoilt(values, angles - target)).any():
            source.warn(
                f"{name} lacks an element at {listed(station.period[lost])}, "
                "so it cannot be turned there and is left out"
            )
    turned = station.rotate(target - frame) if (target != frame).any() else station
    if np.array_equal(tipper_rotation, frame):
        return turned
    other = replace(station, rotation=tipper_rotation).rotate(target - tipper_rotation)
    return replace(turned, tipper=other.tipper, tipper_error=other.tipper_error)


def in_one_frame(stations: list[Station], target: Source) -> list[Station]:
    """The stations for a format with one angle: as they are if they share one, else in north."""
    if np.ptp(np.concatenate([station.rotation for station in stations])) < 1e-9:
        return stations
    turned = [station.rotate(-station.rotation) for station in stations]
    for before, after in zip(stations, turned, strict=True):
        if _data_count(after) < _data_count(before):
            raise target.error(
                f"the format has one frame for all data, and {quoted(before.name)} lacks the "
                "elements to be turned to north; write .edi or .csv"
            )
    return turned


def projection(azimuths: Pair, source: Source) -> Floats:
    """The matrix that gives what two sensors measure, from the field along x and y."""
    if not are_apart(azimuths):
        raise source.error(
            f"two sensors point to {azimuths[0]:g}° and {azimuths[1]:g}°, "
            "which is too nearly parallel to give both components of the field"
        )
    angle = np.radians(azimuths)
    matrix = np.stack([np.cos(angle), np.sin(angle)], axis=1)
    # cos 90° must be exactly 0, or a missing element would spoil the others.
    return np.where(np.abs(matrix) < 1e-12, 0.0, matrix)


def sensor_frame(present: Bools, magnetic: Pair, electric: Pair) -> tuple[float, Pair]:
    """The azimuth of square axes that suit the sensors, and the azimuths of two dipoles.

    `present` marks the elements of Z, shape (n, 4). A lone dipole gives its row of Z only in axes
    along itself, and its absent partner is put at right angles to it.
    """
    has_ex = present[:, :2].any()
    has_ey = present[:, 2:].any()
    if has_ex == has_ey:
        return magnetic[0], electric
    frame = electric[0] if has_ex else electric[1] - 90
    dipoles = (frame, frame + 90)
    return (magnetic[0] if (frame - magnetic[0]) % 90 == 0 else frame), dipoles


def sensor_weights(frame: float, magnetic: Pair, electric: Pair | None, source: Source) -> Floats:
    """The matrix from the elements that sensors gave to those in square axes with x at `frame`.

    Each sensor sees the field's projection on it, so Z = Pe⁻¹ Z′ Ph and T = T′ Ph. The matrix is
    that of the four elements of Z or, without `electric`, of the two of the tipper.
    """
    weight = projection((magnetic[0] - frame, magnetic[1] - frame), source).T
    if electric is not None:
        dipoles = projection((electric[0] - frame, electric[1] - frame), source)
        weight = np.kron(np.linalg.inv(dipoles), weight)
    return np.where(np.abs(weight) > 1e-9, weight, 0.0)


def squared(azimuths: Pair, frame: float) -> Pair:
    """The directions along the axes of `frame` that are nearest to two sensors."""
    first, second = (frame + 90 * round((azimuth - frame) / 90) for azimuth in azimuths)
    return first, second


def hz_points_up(dips: dict[str, float], source: Source) -> bool:
    """Whether Hz points up, from the dips of channels in degrees. Other tilts are warned of.

    Most programs write a dip of 0 for a vertical sensor, and some 90.
    """
    upward = False
    for channel, dip in dips.items():
        is_vertical = channel.lower() == "hz"
        if is_vertical and min(abs(dip + 90), abs(abs(dip) - 180)) <= _LEVEL:
            upward = True
        elif abs(dip) > _LEVEL and not (is_vertical and abs(dip - 90) <= _LEVEL):
            source.warn(f"the tilt of {channel}, {dip:g}°, is not corrected")
    return upward


def _data_count(station: Station) -> int:
    return int(np.isfinite(station.z).sum() + np.isfinite(station.tipper).sum())


def count_with_data(*arrays: NDArray[Any]) -> int:
    """The number of periods with any value, summed over arrays that have a row for each period."""
    return sum(np.isfinite(values).reshape(len(values), -1).any(axis=1).sum() for values in arrays)


def _spoilt(values: NDArray[Any], turn: Floats) -> Bools:
    """The periods whose data a turn would lose, as they have some elements and lack others."""
    known = np.isfinite(values).reshape(len(values), -1)
    return known.any(axis=1) & ~known.all(axis=1) & (turn % 90 != 0)
