"""3-D models whose response is known from elsewhere."""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
from _common import DATA, mtinv

from mtinv import units
from mtinv.earth.blocks import Block, Blocks, Ellipsoid
from mtinv.earth.solids import Cylinder, Disc
from mtinv.earth.topography import Topography

sys.path.append(str(Path(__file__).parents[1] / "forward"))
from _spheres import distortion

KM = 1000
ENDLESS = -np.inf, np.inf
AROUND = np.array([[0, 0], [200, 100], [300, 300], [0, 750], [800, 200], [700, -900], [1500, 0.0]])
DTM1 = Blocks(
    [100],
    [],
    (
        Block((-20 * KM, 20 * KM), (-2.5 * KM, 2.5 * KM), (5 * KM, 20 * KM), 10),
        Block((-15 * KM, 0), (-2.5 * KM, 22.5 * KM), (20 * KM, 25 * KM), 1),
        Block((0, 15 * KM), (-22.5 * KM, 2.5 * KM), (20 * KM, 50 * KM), 1e4),
    ),
)


class Case(NamedTuple):
    """Z is (sites, periods, 2, 2), with NaN where the reference has none."""

    model: Blocks
    period: np.ndarray
    sites: np.ndarray
    z: np.ndarray


class Can(Ellipsoid):
    """The upright cylinder within the same bounds."""

    def contains(self, x, y, z):
        return (self._squared(0, x) + self._squared(1, y) < 1) & (self._squared(2, z) < 1)


def beside(model, other, period, sites):
    found = mtinv.simulate(other, period, sites, tolerance=0.003)
    places = np.array([(np.nan_to_num(each.x), each.y) for each in found])
    return Case(model, np.array(period), places, np.array([each.z for each in found]))


def dtm1(name):
    rows = np.loadtxt(DATA / "dtm1" / f"{name}.csv", delimiter=",", skiprows=1)
    sites, site = np.unique(rows[:, :2], axis=0, return_inverse=True)
    period, column = np.unique(rows[:, 2], return_inverse=True)
    z = np.full((len(sites), period.size, 2, 2), np.nan, dtype=complex)
    z[site, column] = (rows[:, 3:11:2] + 1j * rows[:, 4:11:2]).reshape(-1, 2, 2)
    return Case(DTM1, period, sites, z)


def from_curves(period, rho_xy, phase_xy, rho_yx, phase_yx):
    z = np.full((len(rho_xy), 1, 2, 2), np.nan, dtype=complex)
    size = units.omega_mu(period) ** 0.5
    z[:, 0, 0, 1] = size * rho_xy**0.5 * np.exp(1j * np.radians(phase_xy))
    z[:, 0, 1, 0] = -size * rho_yx**0.5 * np.exp(1j * np.radians(phase_yx))
    return z


def hill():
    """Without the two sites on the kink at its foot, where E is infinite."""
    rows = np.loadtxt(DATA / "nam-hill/emmi3d-2hz.csv", delimiter=",", skiprows=1)
    rows = rows[np.abs(rows[:, 0]) != 1000]
    lines = np.arange(-1000, 1001, 12.5)
    inward = 1000 - np.maximum.outer(np.abs(lines), np.abs(lines))
    ground = Topography(lines, lines, 450 * np.minimum(inward / 775, 1))
    z = from_curves(0.5, *rows[:, 3:].T)
    return Case(Blocks([100], [], topography=ground), np.array([0.5]), rows[:, :2], z)


def seafloor():
    """Schwalenberg & Edwards's sinusoid, with E on the side of the sea."""
    folder = DATA / "seafloor-sinusoid/100sec"
    te, tm = (np.loadtxt(folder / name)[10:21:2] for name in ("TE.txt", "TM.txt"))
    x = np.arange(-8250, 8251, 12.5)  # It ends at its mean level.
    floor = Topography(x, [0], -100 * np.cos(2 * np.pi * x[:, None] / 1000))
    model = Blocks([100], [], topography=floor, water=mtinv.Water(1 / 3, 4000))
    z = from_curves(100, *tm[:, 2:4].T, *te[:, 2:4].T)
    return Case(model, np.array([100.0]), np.column_stack([te[:, 0], 0 * te[:, 0]]), z)


def sphere(rho, depth):
    period = np.array([1e5])
    (regional,) = mtinv.simulate(mtinv.LayeredEarth([100], []), period)
    z = distortion(550, depth, 100 / rho, AROUND)[:, None] @ regional.z
    return Case(Blocks([100], [], (Ellipsoid((0, 0, depth), (550,) * 3, rho),)), period, AROUND, z)


def cylinder(rho, top):
    model = Blocks([100], [], (Can((0, 0, top + 300), (550, 550, 300), rho),))
    exact = Cylinder([100], [], (Disc(550, (top, top + 600), rho),))
    return beside(model, exact, [0.01, 1], AROUND)


def long_body(rho, top, x=ENDLESS):
    model = Blocks([100, 10], [3000], (Block(x, (-500, 500), (top, 800), rho),))
    body = mtinv.Body.rectangle((-500, 500), (top, 800), rho)
    section = mtinv.Section([100, 10], [3000], (body,))
    return beside(model, section, [0.01, 0.1, 1, 10], [0, 300, 450, 600, 1000, 2500])


def ridge():
    line = np.array([[-3000, 0], [-500, 500], [500, 500], [2000, -600.0]])
    model = Blocks([100], [], topography=Topography([0], line[:, 0], line[None, :, 1]))
    section = mtinv.Section([100], [], topography=line)
    return beside(model, section, [1], [-4000, -2000, 0, 800, 1600, 3000])


CASES = {
    "DTM1, finite elements": lambda: dtm1("p4"),
    "DTM1, integral equation": lambda: dtm1("set11"),
    "hill": hill,
    "seafloor": seafloor,
    "ridge": ridge,
    "conductive sphere": lambda: sphere(10, 800),
    "resistive sphere": lambda: sphere(2000, 800),
    "conductive hemisphere": lambda: sphere(10, 0),
    "resistive hemisphere": lambda: sphere(1000, 0),
    "conductive cylinder": lambda: cylinder(10, 400),
    "resistive cylinder": lambda: cylinder(3000, 200),
    "endless conductor": lambda: long_body(5, 200),
    "endless outcrop": lambda: long_body(1000, 0),
    "conductor of 200 km": lambda: long_body(5, 200, (-100 * KM, 100 * KM)),
}
