"""The total-field anomaly of 2-D bodies, from the magnetic charge on their sides."""

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks, units
from mtinv._types import Floats
from mtinv.earth.near_surface import Direction, NearSurface
from mtinv.forward.near_surface._panels import Panels


def total_field(model: NearSurface, sites: ArrayLike) -> Floats:
    """The anomaly in nT, along the earth's field. Demagnetisation is left out."""
    y = _checks.sites(sites)
    anomaly = np.zeros(y.size)
    for magnet in model.magnets:
        assert model.field is not None
        along = _in_section(model.field, model.azimuth)
        magnetisation = magnet.susceptibility * model.field.intensity * along  # as μ0 M, in nT
        if magnet.remanence:
            magnetisation += (
                1e9
                * units.MU0
                * magnet.remanence.intensity
                * _in_section(magnet.remanence, model.azimuth)
            )
        sides = Panels.along([np.r_[magnet.polygon, magnet.polygon[:1]]], 1)
        outward = -1j * sides.tangent * np.sign((sides.start.conj() * sides.end).imag.sum())
        field = (
            sides.seen_from(y - 1j * (model.sensor_height + 1e-9))[2]
            @ (magnetisation * outward.conj()).real
        )
        anomaly += (field * np.conj(along)).real / (2 * np.pi)
    return anomaly


def _in_section(vector: Direction, azimuth: float) -> complex:
    """The y + iz parts of its unit vector."""
    dip, bearing = np.radians([vector.inclination, vector.declination - azimuth])
    return complex(np.cos(dip) * np.cos(bearing), np.sin(dip))
