"""What a small body near a site does to the regional transfer functions.

Its charges distort the electric field, E = C Eʳ (galvanic), and the currents that it channels add a
magnetic field D Eʳ (Ritter's model). Both are real, and the same at all periods.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Complexes, Floats
from mtinv.data import Station, Survey
from mtinv.data._rotation import rotation_matrix
from mtinv.earth.array import ChannelledArray
from mtinv.forward.layered import impedance
from mtinv.forward.physics import two_dimensional

__all__ = ["channelling", "distort", "galvanic", "regional"]


def galvanic(
    twist: float = 0, shear: float = 0, splitting: float = 0, gain: float = 1, strike: float = 0
) -> Floats:
    """Groom and Bailey's C in the north frame, for angles in degrees in the frame of `strike`.

    There it is g [[1, −t], [t, 1]] [[1, e], [e, 1]] diag(1 + s, 1 − s), with t = tan(twist) and
    e = tan(shear), and the first two factors scaled to keep the length of each column.
    """
    first, second = np.radians([twist + shear, twist - shear])
    columns = np.array([[np.cos(first), -np.sin(second)], [np.sin(first), np.cos(second)]])
    turn = rotation_matrix(np.asarray(float(strike)))
    return gain * turn.T @ (columns * [1 + splitting, 1 - splitting]) @ turn


def channelling(strike: float, vertical: float, horizontal: float = 0) -> Floats:
    """Ritter's D (3, 2) in siemens, for a current along the local `strike`.

    A unit electric field along it adds `vertical` to Hz, and `horizontal` to H across it.
    """
    along, across = rotation_matrix(np.asarray(float(strike)))
    return np.outer([*(horizontal * across), vertical], along)


def distort(
    station: Station, electric: ArrayLike | None = None, magnetic: ArrayLike | None = None
) -> Station:
    """Z = C Zʳ (I + D Zʳ)⁻¹, and the tipper (Tʳ + Dz Zʳ)(I + D Zʳ)⁻¹. Errors stay as they are.

    Args:
        electric: C (2, 2), in the station's frame.
        magnetic: D (3, 2), whose last row is Dz.
    """
    c = np.eye(2) if electric is None else _checks.shaped("electric", electric, (2, 2))
    if magnetic is None:
        return replace(station, z=c @ station.z)
    added = _checks.shaped("magnetic", magnetic, (3, 2)) @ np.nan_to_num(station.z)
    inverse = np.linalg.inv(np.eye(2) + added[:, :2])
    tipper = ((station.tipper + added[:, 2])[:, None] @ inverse)[:, 0]
    return replace(station, z=c @ station.z @ inverse, tipper=tipper)


def regional(
    name: str,
    period: Floats,
    te: Complexes,
    tm: Complexes,
    tipper: ArrayLike,
    strike: float,
    **place: float,
) -> Station:
    """The station in the north frame that has Zxy, −Zyx and Hz/Hy in the frame of `strike`."""
    z, vertical = two_dimensional(te, tm, np.asarray(tipper) + 0 * te)
    return Station(name, period, z, tipper=vertical, rotation=strike, **place).rotate(-strike)


def simulate_array(model: ChannelledArray, period: Floats) -> Survey:
    """Each channel is a line current, whose field fades beyond its ends."""
    te, tm = (impedance(each.resistivity, each.thickness, period) for each in (model.te, model.tm))
    response = period, te, tm, model.tipper, model.strike
    stations = [
        regional(place.name, *response, latitude=place.latitude, longitude=place.longitude)
        for place in model.places
    ]
    middles = [Station("", [1], latitude=c.latitude, longitude=c.longitude) for c in model.channels]
    spots = Survey([*stations, *middles]).positions()
    magnetic = np.zeros((len(stations), 3, 2))
    for channel, middle in zip(model.channels, spots[len(stations) :], strict=True):
        offset = spots[: len(stations)] - middle
        along, across = rotation_matrix(np.asarray(channel.strike)) @ offset.T
        # Biot and Savart: H = I / (4π r) · (sin α₁ + sin α₂), where I = E × conductance × width.
        square = across**2 + channel.depth**2
        ends = channel.length / 2 + np.array([along, -along])
        sines = (ends / np.sqrt(ends**2 + square)).sum(axis=0)
        size = channel.conductance * channel.width * sines / (4 * np.pi * square)
        magnetic += [
            channelling(channel.strike, s * y, s * channel.depth)
            for s, y in zip(size, across, strict=True)
        ]
    return Survey(distort(station, None, d) for station, d in zip(stations, magnetic, strict=True))
