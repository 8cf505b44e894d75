"""Constants and conversions between the ways of stating an impedance.

The conventions, for the whole package: x north, y east, z down; time factor exp(+iωt); angles in
degrees, clockwise from north; SI units, so that Z = E/H is in ohm. Over a layered earth
Zxy = −Zyx lies in the first quadrant.

Every function broadcasts its arguments and returns an array, even for plain numbers.
"""

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Complexes, Floats

MU0 = 4e-7 * np.pi
"""Permeability of free space, H/m."""

EPSILON0 = 8.8541878128e-12
"""Permittivity of free space, F/m."""

FIELD_UNIT = 4e-4 * np.pi
"""One mV/km per nT, the unit of impedance in most files, in ohm."""


def omega_mu(period: ArrayLike) -> Floats:
    """ωμ0 in ohm per metre, for a period in seconds."""
    return np.asarray(2 * np.pi * MU0 / np.asarray(period, dtype=float))


def apparent_resistivity(z: ArrayLike, period: ArrayLike) -> Floats:
    """ρa = |Z|² / (ωμ0) in Ωm."""
    return np.asarray(np.abs(z) ** 2 / omega_mu(period))


def phase(z: ArrayLike) -> Floats:
    """arg Z in degrees, from −180 to 180."""
    return np.asarray(np.angle(np.asarray(z, dtype=complex), deg=True))


def to_impedance(rho: ArrayLike, phase: ArrayLike, period: ArrayLike) -> Complexes:
    """The impedance in ohm with apparent resistivity `rho` (Ωm) and `phase` (degrees)."""
    amplitude = np.sqrt(np.asarray(rho, dtype=float) * omega_mu(period))
    return np.asarray(amplitude * np.exp(1j * np.radians(phase)))


def c_response(z: ArrayLike, period: ArrayLike) -> Complexes:
    """Schmucker's C = Z / (iωμ0) in metres."""
    return np.asarray(np.asarray(z, dtype=complex) * (-1j / omega_mu(period)))


def from_c_response(c: ArrayLike, period: ArrayLike) -> Complexes:
    """The impedance Z = iωμ0 C in ohm, for C in metres."""
    return np.asarray(1j * omega_mu(period) * np.asarray(c, dtype=complex))


def skin_depth(resistivity: ArrayLike, period: ArrayLike) -> Floats:
    """√(2ρ / ωμ0) in metres."""
    return np.asarray(np.sqrt(2 * np.asarray(resistivity, dtype=float) / omega_mu(period)))


def admittivity(resistivity: ArrayLike, permittivity: ArrayLike, period: ArrayLike) -> Complexes:
    """σ + iωε in S/m, for a relative permittivity."""
    displacement = 2j * np.pi * EPSILON0 * np.asarray(permittivity) / np.asarray(period)
    return np.asarray(1 / np.asarray(resistivity) + displacement)
