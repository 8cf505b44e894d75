"""The total-field anomaly of 2-D bodies, from the magnetic charge on their sides."""

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks, units
from mtinv._types import Floats
from mtinv.earth.near_surface import Direction, NearSurface
from mtinv.forward.near_surface._panels import Panels


def total_field(model: NearSurface, sites: ArrayLike) -> Floats:
    """The anomaly in nT, along the earth's field. Demagnetisation is left out.

    Each side carries the charge M·n, and adds μ0 (M·n) ∇∫ ln r ds / 2π to the field. Vectors are
    complex numbers y + iz, so that a·b is Re(a conj(b)).
    """
    y = _checks.sites(sites)
    sensors = y - 1j * (model.sensor_height + 1e-9)  # never quite on a side that crops out
    anomaly = np.zeros(y.size)
    for magnet in model.magnets:
        assert model.field is not None
        along = _in_section(model.field, model.azimuth)
        magnetisation = magnet.susceptibility * model.field.intensity * along  # as μ0 M, in nT
        if magnet.remanence:
            direction = _in_section(magnet.remanence, model.azimuth)
            magnetisation += 1e9 * units.MU0 * magnet.remanence.intensity * direction
        sides = Panels.along([np.r_[magnet.polygon, magnet.polygon[:1]]], 1)
        winding = np.sign((sides.start.conj() * sides.end).imag.sum())
        outward = -1j * sides.tangent * winding
        _, _, gradient = sides.seen_from(sensors)
        field = gradient @ (magnetisation * outward.conj()).real
        anomaly += (field * np.conj(along)).real / (2 * np.pi)
    return anomaly


def _in_section(vector: Direction, azimuth: float) -> complex:
    """The y + iz parts of its unit vector."""
    dip, bearing = np.radians([vector.inclination, vector.declination - azimuth])
    return complex(np.cos(dip) * np.cos(bearing), np.sin(dip))
