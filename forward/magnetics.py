"""A dipping dyke with remanence, against a stack of choclo's long prisms."""

import sys
from itertools import pairwise

import numpy as np
from choclo.prism import magnetic_field

from mtinv import Body
from mtinv.earth.near_surface import Direction, Magnet, NearSurface
from mtinv.forward.near_surface import total_field
from mtinv.units import MU0

AZIMUTH, FIELD, REMANENCE = 309, Direction(47_500, 63, 3), Direction(2, -40, 200)


def unit(vector):
    """Along the profile, along strike (to its left), and up."""
    dip, bearing = np.radians([vector.inclination, vector.declination - AZIMUTH])
    return np.array([np.cos(dip) * np.cos(bearing), -np.cos(dip) * np.sin(bearing), -np.sin(dip)])


y, edges = np.linspace(-30, 40, 15), np.linspace(2, 22, 401)
magnetisation = 0.05 * 47_500e-9 / MU0 * unit(FIELD) + 2 * unit(REMANENCE)
expected = np.zeros(y.size)
for top, base in pairwise(edges):
    middle = ((top + base) / 2 - 2) / np.tan(np.radians(68))
    prism = middle - 1.5, middle + 1.5, -1e5, 1e5, -base, -top
    expected += [
        1e9 * np.dot(magnetic_field(at, 0.0, 1.0, *prism, *magnetisation), unit(FIELD)) for at in y
    ]
dyke = Magnet(Body.dyke(0, 2, 3, 20, 68, 1).polygon, 0.05, REMANENCE)
found = total_field(NearSurface(azimuth=AZIMUTH, magnets=(dyke,), field=FIELD, sensor_height=1), y)
gap = np.abs(found - expected).max() / np.abs(expected).max()
print(f"greatest difference: {gap:.1e} of the anomaly")
sys.exit(int(not gap < 1e-4))
