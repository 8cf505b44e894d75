"""Absolute signs and sizes, from first principles, where other tests compare mtinv with itself."""

import numpy as np
import pytest
from scipy import constants, optimize

import mtinv
from mtinv.earth.array import Channel
from mtinv.earth.near_surface import (
    Conductor,
    Direction,
    LineCurrent,
    Magnet,
    NearSurface,
    Polarised,
    Redox,
    Transmitter,
)
from mtinv.earth.solids import Cylinder, Disc
from mtinv.forward import cylinder, section
from mtinv.forward.distortion import _of_channel, distort, galvanic
from mtinv.forward.near_surface import self_potential, total_field
from mtinv.forward.near_surface.readings import profiles, vlf_part

Y = np.array([-60.0, -15, 3, 10, 25, 80])


@pytest.mark.parametrize(("shape", "length"), [("sphere", 1e-3), ("cylinder", 1e-3), ("sheet", 30)])
def test_a_classical_source_is_a_negative_pole_above_a_positive_one(shape, length):
    strength, depth, dip = 0.1, 20, np.radians(60)
    to_negative = np.hypot(Y - 10, depth)
    to_positive = np.hypot(Y - 10 - length * np.cos(dip), depth + length * np.sin(dip))
    expected = {
        "sphere": depth**2 / length * (1 / to_positive - 1 / to_negative),
        "cylinder": depth / length * np.log(to_negative / to_positive),
        "sheet": np.log(to_negative**2 / to_positive**2),
    }[shape]
    source = Polarised(shape, 10, depth, 60, strength, length if shape == "sheet" else 0)
    found = self_potential(NearSurface(sources=(source,)), Y)
    assert found == pytest.approx(strength * expected, abs=2e-5)


def test_a_slow_electrode_passes_the_current_of_butler_and_volmer():
    """Its own field is then too weak to matter, so each face has j = 2V/R sinh((U − Eh) / 2V)."""
    rho, resistance, thermal = 100, 1e10, 0.05
    z = 5 + 40 * (np.arange(2000) + 0.5) / 2000
    redox = 0.4 - 0.01 * z

    def current(level):
        return 2 * thermal / resistance * np.sinh((level - redox) / (2 * thermal))

    both_faces = 2 * current(optimize.brentq(lambda level: current(level).sum(), -1, 1))
    expected = -rho / np.pi * np.log(np.hypot(Y[:, None], z)) @ both_faces * (z[1] - z[0])
    sheet = Conductor(np.array([[0, 5], [0, 45]]), resistance, thermal)
    law = Redox(np.array([0, 100]), np.array([0.4, -0.6]))
    found = self_potential(NearSurface(rho, conductors=(sheet,), redox=law), Y)
    assert found == pytest.approx(expected, rel=0.005)


def test_readings_are_in_millivolts_and_per_cent():
    model = NearSurface(
        sources=(Polarised("sphere", 0, 20, 90, 0.1),),
        currents=(LineCurrent(-5, 5, 1e-3 * (3 + 1j)),),
        transmitters=(Transmitter(2e4),),
    )
    read = {each.quantity: each.value[0] for each in profiles(model, np.zeros(1))}
    assert read["sp"] == pytest.approx(-100)
    # A weak current 5 m aside and 5 m down gives Hz = I × 5 / (2π × 50).
    per_cent = 100 * 1e-3 * (3 + 1j) / (20 * np.pi)
    assert read["in_phase"] + 1j * read["out_of_phase"] == pytest.approx(per_cent, rel=1e-3)
    assert vlf_part(np.array(1 + 0j), "tilt") == pytest.approx(45)
    assert vlf_part(np.array(0.2j), "ellipticity") == pytest.approx(20)


def test_a_dielectric_has_the_impedance_of_maxwells_equations():
    omega, rho, permittivity = 2 * np.pi * 1e6, 3000, 9
    admittivity = 1 / rho + 1j * omega * permittivity * constants.epsilon_0
    expected = np.sqrt(1j * omega * constants.mu_0 / admittivity)
    found = section.solve(mtinv.Section([rho], [], permittivity=[permittivity]), [1e-6], [0])
    assert [found.te[0, 0], found.tm[0, 0]] == pytest.approx([expected] * 2, rel=1e-3)


def test_galvanic_distortion_is_groom_and_baileys_product():
    t, e, s = np.tan(np.radians(20)), np.tan(np.radians(-10)), 0.3
    twist = np.array([[1, -t], [t, 1]]) / np.hypot(1, t)
    shear = np.array([[1, e], [e, 1]]) / np.hypot(1, e)
    expected = 1.5 * twist @ shear @ np.diag([1 + s, 1 - s])
    cos, sin = np.cos(np.radians(30)), np.sin(np.radians(30))
    axes = np.array([[cos, -sin], [sin, cos]])  # Its columns point to N30°E and N120°E.
    assert galvanic(20, -10, s, 1.5, strike=30) == pytest.approx(axes @ expected @ axes.T)


def test_distorted_transfer_functions_relate_the_distorted_fields():
    rng = np.random.default_rng(0)
    z, tipper, h = (rng.standard_normal((*shape, 2)) @ [1, 1j] for shape in [(2, 2), (2,), (2,)])
    c, d = rng.standard_normal((2, 2)), rng.standard_normal((3, 2))
    found = distort(mtinv.Station("site", [1], z[None], tipper=tipper[None]), c, d)
    regional_e = z @ h
    local_h = np.r_[h, tipper @ h] + d @ regional_e
    assert found.z[0] @ local_h[:2] == pytest.approx(c @ regional_e)
    assert found.tipper[0] @ local_h[:2] == pytest.approx(local_h[2])


def test_a_channel_has_the_field_of_biot_and_savart():
    length, width, depth, conductance = 8000, 200, 500, 30
    along = np.array([np.cos(np.radians(30)), np.sin(np.radians(30)), 0])
    steps = length * ((np.arange(4000) + 0.5) / 4000 - 0.5)
    way = np.array([1500, -700, -depth]) - steps[:, None] * along  # north, east and down
    pieces = np.cross(along, way) / np.linalg.norm(way, axis=1, keepdims=True) ** 3
    of_one_ampere = length * pieces.mean(axis=0) / (4 * np.pi)
    channel = Channel(0, 0, 30, length, width, depth, conductance)
    (found,) = _of_channel(channel, np.array([[1500, -700]]))
    expected = np.outer(of_one_ampere, conductance * width * along[:2])
    assert found == pytest.approx(expected, rel=1e-5)


def test_the_rim_of_a_wide_disc_is_a_section():
    disc, y = Cylinder([100], [], (Disc(1e6, (300, 800), 5),)), [1e6 + 200]
    flat = section.solve(disc.cut(), [0.1], y, tolerance=0.05)
    z, tipper, _ = cylinder.solve(disc, [0.1], 0, y, tolerance=0.05)
    w = cylinder.interstation(disc, [0.1], 0, y, tolerance=0.05)
    found = [z[..., 0, 1], -z[..., 1, 0], tipper[..., 1], w[..., 1, 1], w[..., 0, 0]]
    expected = [flat.te, flat.tm, flat.tipper, flat.w, np.ones((1, 1))]
    np.testing.assert_allclose(found, expected, rtol=0.02)


def test_a_magnetised_cylinder_is_a_line_of_dipoles():
    radius, depth, angle = 5, 20, np.linspace(0, 2 * np.pi, 400, endpoint=False)
    circle = radius * np.column_stack([np.cos(angle), np.sin(angle)]) + [0, depth]
    magnet = Magnet(circle, 0.02, Direction(2, 90, 0))
    model = NearSurface(magnets=(magnet,), field=Direction(50_000, 90, 0), sensor_height=0)
    nanotesla = 0.02 * 50_000 + 2 * constants.mu_0 / constants.nano
    expected = nanotesla * radius**2 / 2 * (depth**2 - Y**2) / (depth**2 + Y**2) ** 2
    assert total_field(model, Y) == pytest.approx(expected, rel=1e-3)
