"""Profiles over a host that varies, against images, line currents and finite elements."""

from dataclasses import replace

import numpy as np
import pytest

from mtinv import Body
from mtinv.earth.near_surface import Conductor, NearSurface, Redox
from mtinv.forward.near_surface import self_potential, tipper

Y = np.arange(-100.0, 101, 5)
ALL = (0, np.inf)
REDOX = Redox(np.array([0.0, 60]), np.array([0.4, -0.2]))
TRACE = np.array([[-10.0, 2], [-30, 40]])


@pytest.mark.parametrize("frequency", [20.3e3, 216e3])
@pytest.mark.parametrize(
    "points",
    [TRACE, [[-20, 30], [2, 1], [15, 35]], [[-30, 8], [30, 12]]],
    ids=["dip", "fold", "flat"],
)
def test_the_section_solver_agrees_with_line_currents(frequency, points):
    uniform = NearSurface(1500, 6, (Conductor(points, conductance=0.1),))
    meshed = replace(uniform, bodies=(Body.rectangle((500, np.inf), ALL, 1500, 6),))
    for azimuth in (None, 40):
        expected = tipper(uniform, frequency, Y, azimuth)
        found = tipper(meshed, frequency, Y, azimuth)
        assert np.abs(found - expected).max() < 0.02 * np.abs(expected).max()


def battery(*traces, bodies=(), redox=REDOX, **more):
    conductors = tuple(Conductor(trace, 3000, **more) for trace in traces)
    return NearSurface(1000, conductors=conductors, redox=redox, bodies=bodies)


@pytest.mark.parametrize("sealed", [False, True])
def test_an_insulating_block_is_a_mirror_for_self_potential(sealed):
    beside = battery(TRACE, bodies=(Body.rectangle((0, np.inf), ALL, 1e9),), sealed=sealed)
    mirrored = battery(TRACE, TRACE * [-1, 1], sealed=sealed)
    near = Y[Y < 0]
    expected = self_potential(mirrored, near)
    assert self_potential(beside, near) == pytest.approx(expected, abs=0.005 * np.ptp(expected))
    alone = self_potential(battery(TRACE, sealed=sealed), near)
    assert np.abs(alone - expected).max() > 0.1 * np.ptp(expected)


def test_a_contact_weighs_the_image_by_its_contrast():
    """A weak battery's sources do not depend on the host, so one image of them is exact."""
    weak = replace(battery(TRACE), conductors=(Conductor(TRACE, 1e8),))
    alone = self_potential(weak, Y)
    contrast = (200 - 1000) / (200 + 1000)
    expected = np.where(Y < 0, alone + contrast * alone[::-1], (1 + contrast) * alone)
    # The same block in two halves, of which one covers part of the other.
    halves = Body.rectangle((0, 90), ALL, 200), Body.rectangle((40, np.inf), ALL, 200)
    found = self_potential(replace(weak, bodies=halves), Y)
    assert found == pytest.approx(expected, abs=0.005 * np.ptp(expected))


def test_a_battery_in_a_body_has_that_bodys_resistivity():
    within = battery(TRACE, bodies=(Body.rectangle((-np.inf, np.inf), ALL, 100),))
    expected = self_potential(replace(battery(TRACE), host_resistivity=100), Y)
    assert self_potential(within, Y) == pytest.approx(expected, abs=0.005 * np.ptp(expected))
