import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from mtinv import Station

Z = np.array([[1 + 2j, 3 + 4j], [-5 - 6j, 7 + 8j]])
ERROR = np.array([[0.1, 0.2], [0.3, 0.4]])
STATION = Station("A", [1], [Z], [ERROR], tipper=[[0.1j, 0.2]], tipper_error=[[0.01, 0.03]])
angles = st.floats(-720, 720)


def test_a_quarter_turn_is_exact():
    turned = STATION.rotate(90)
    assert_array_equal(turned.z[0], [[7 + 8j, 5 + 6j], [-3 - 4j, 1 + 2j]])
    assert_array_equal(turned.z_error[0], [[0.4, 0.3], [0.2, 0.1]])
    assert_array_equal(turned.tipper[0], [0.2, -0.1j])


def test_a_two_dimensional_tensor_at_30_degrees():
    turned = Station("A", [1], [[[0, 8], [-4, 0]]], tipper=[[0, 2]]).rotate(30)
    assert_allclose(turned.z[0], [[np.sqrt(3), 7], [-5, -np.sqrt(3)]])
    assert_allclose(turned.tipper[0], [1, np.sqrt(3)])
    assert turned.rotation == 30


@given(angles)
def test_there_and_back_restores_values_errors_and_gaps(angle):
    z = [Z, [[np.nan, 1], [-1, np.nan]]]
    station = Station("A", [1, 2], z, [ERROR, ERROR], tipper=[[1, 2], [np.nan, 3]])
    back = station.rotate(angle).rotate(-angle)
    for key in ("z", "z_error", "tipper", "rotation"):
        assert_array_equal(getattr(back, key), getattr(station, key))


@given(angles, angles)
def test_turns_add_up_and_keep_the_invariants(first, second):
    once = STATION.rotate(first)
    twice = Station("B", [1], once.z, tipper=once.tipper).rotate(second)
    assert_allclose(twice.z, STATION.rotate(first + second).z, atol=1e-9)
    assert_allclose(twice.tipper, STATION.rotate(first + second).tipper, atol=1e-9)
    assert_allclose([np.linalg.det(once.z[0]), np.trace(once.z[0])], [np.linalg.det(Z), 8 + 10j])


def test_errors_agree_with_monte_carlo():
    rng, n = np.random.default_rng(0), 10_000
    z = Z + ERROR * rng.normal(size=(n, 2, 2))
    tipper = STATION.tipper + STATION.tipper_error * rng.normal(size=(n, 2))
    draws, turned = Station("A", np.ones(n), z, tipper=tipper).rotate(25), STATION.rotate(25)
    within = 4 / np.sqrt(2 * n)
    assert_allclose(draws.z.std(axis=0), turned.z_error[0], rtol=within)
    assert_allclose(draws.tipper.std(axis=0), turned.tipper_error[0], rtol=within)


def test_a_gap_spreads_unless_the_turn_is_square():
    station = Station("A", [1, 2], [[[np.nan, 1], [-2, 3]]] * 2).rotate([90, 45])
    assert np.isnan(station.z).sum(axis=(1, 2)).tolist() == [1, 4]
