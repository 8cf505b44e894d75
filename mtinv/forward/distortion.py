"""What a small body near a site does to the regional transfer functions.

Its charges distort the electric field, E = C Eʳ (galvanic), and the currents that it channels add a
magnetic field D Eʳ (Ritter's model). Both are real, and the same at all periods, but for the
short ones at which a channel's own inductance matters.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._types import Complexes, Floats
from mtinv.data import Station, Survey
from mtinv.data._rotation import rotation_matrix
from mtinv.earth.array import Channel, ChannelledArray, Lens
from mtinv.forward.layered import impedance
from mtinv.forward.physics import two_dimensional
from mtinv.units import MU0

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
    return _distorted(station, c, _checks.shaped("magnetic", magnetic, (3, 2)))


def _distorted(station: Station, c: Floats, d: Floats | Complexes) -> Station:
    """As `distort`, where D may also have a value for each period."""
    added = d @ np.nan_to_num(station.z)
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
    """The fields of the bodies are added, as if none of them felt another.

    At each site they are driven by that site's own regional field, as in Ritter's model.
    """
    te, tm = (impedance(each.resistivity, each.thickness, period) for each in (model.te, model.tm))
    stations = []
    for place in model.places:
        on_map = {"latitude": place.latitude, "longitude": place.longitude}
        stations.append(regional(place.name, period, te, tm, *model.region(place), **on_map))
    bodies: list[Channel | Lens] = [*model.channels, *model.lenses]
    middles = [Station("", [1], latitude=b.latitude, longitude=b.longitude) for b in bodies]
    spots, centres = np.split(Survey([*stations, *middles]).positions(), [len(stations)])

    magnetic = np.zeros((len(stations), period.size, 3, 2), dtype=complex)
    for channel, centre in zip(model.channels, centres, strict=False):
        lag = _self_induction(channel, period)[:, None, None]
        magnetic += _of_channel(channel, spots - centre)[:, None] * lag
    electric = np.tile(np.eye(2), (len(stations), 1, 1))
    for lens, centre in zip(model.lenses, centres[len(model.channels) :], strict=True):
        electric += _of_lens(lens, spots - centre) - np.eye(2)
    return Survey(map(_distorted, stations, electric, magnetic))


def _of_channel(channel: Channel, offset: Floats) -> Floats:
    """D (sites, 3, 2) of a line current, at offsets (sites, 2) north and east of its middle.

    Biot and Savart: H = I / (4π r) · (sin α₁ + sin α₂), where I = E × conductance × width.
    """
    along, across = rotation_matrix(np.asarray(channel.strike)) @ offset.T
    square = across**2 + channel.depth**2
    ends = channel.length / 2 + np.array([along, -along])
    sines = (ends / np.sqrt(ends**2 + square)).sum(axis=0)
    size = channel.conductance * channel.width * sines / (4 * np.pi * square)
    pairs = zip(size * across, size * channel.depth, strict=True)
    return np.array([channelling(channel.strike, *pair) for pair in pairs])


def _self_induction(channel: Channel, period: Floats) -> Complexes:
    """The channel's current over that of Ohm's law alone: 1 / (1 + iωL/R), shape (periods,).

    For each metre of a long flat strip, 1/R = conductance × width, and
    L = μ0/2π · (ln(2 length / width) + ½). Where this lag equals the phase of the regional
    impedance, the channel's imaginary arrows reverse.
    """
    if not channel.inductive:
        return np.ones(period.size, dtype=complex)
    inductance = MU0 / (2 * np.pi) * (np.log(2 * channel.length / channel.width) + 0.5)
    time_constant = inductance * channel.conductance * channel.width
    return 1 / (1 + 2j * np.pi / period * time_constant)


def _of_lens(lens: Lens, offset: Floats) -> Floats:
    """C (sites, 2, 2) of an ellipse in a thin sheet, at offsets (sites, 2) from its middle.

    With half-axes a along x and b along y, and k = 1 / contrast, the field inside is uniform:
    C = diag(cx, cy) = diag((a + b) / (a + kb), (a + b) / (b + ka)). Outside, with w = x + iy and
    s = √(w² − a² + b²), a unit field along x gives Ex − iEy = 1 − a (cx − 1) f, and one along y
    gives −i − ib (cy − 1) f, where f = (a + b) / (s (w + s)).
    """
    turn = rotation_matrix(np.asarray(lens.strike))
    x, y = turn @ offset.T
    a, b, k = lens.length / 2, lens.width / 2, 1 / lens.contrast
    cx, cy = (a + b) / (a + k * b), (a + b) / (b + k * a)
    c = np.tile(np.diag([cx, cy]), (x.size, 1, 1))
    outside = np.hypot(x / a, y / b) > 1
    w = (x + 1j * y)[outside]
    s = w * np.sqrt(1 - (a**2 - b**2) / w**2)  # the root that tends to w far away
    f = (a + b) / (s * (w + s))
    columns = np.stack([1 - a * (cx - 1) * f, -1j - 1j * b * (cy - 1) * f], axis=-1)
    c[outside] = np.stack([columns.real, -columns.imag], axis=1)
    return turn.T @ c @ turn
