import numpy as np
import pytest
from numpy.testing import assert_allclose

from mtinv import InputError, MtinvWarning, Station

# At 5 s, an impedance of 1 mV/km per nT is 1 Ωm.
UNIT = 4e-4 * np.pi
Z = UNIT * np.array([[1, 3 + 4j], [-12 - 5j, 2j]])


def test_resistivity_and_phase():
    station = Station("A", [5], [Z])
    assert_allclose(station.rho[0], [[1, 25], [169, 4]])
    assert_allclose(station.phase[0], [[0, 53.13010235], [22.61986495, 90]])


def test_a_phase_out_of_quadrant_is_not_folded():
    station = Station("A", [5], [[[0, -1 + 1j], [1 + 1j, 0]]])
    assert_allclose(station.phase[0, [0, 1], [1, 0]], [135, -135])


@pytest.mark.parametrize(
    ("mode", "expected"),
    [("xy", 3 + 4j), ("yx", 12 + 5j), ("berdichevsky", 7.5 + 4.5j), ("det", np.sqrt(16 + 65j))],
)
def test_curves_and_their_errors_against_monte_carlo(mode, expected):
    rng, n = np.random.default_rng(0), 10_000
    error = UNIT * np.array([[0.1, 0.02], [0.08, 0.15]])
    curve = Station("A", [5], [Z], [error]).sounding(mode)
    assert_allclose(curve.z, [expected * UNIT])
    noise = rng.normal(size=(n, 2, 2, 2)) @ [1, 1j]
    draws = Station("A", np.full(n, 5), Z + error * noise).sounding(mode)
    within = 4 / np.sqrt(2 * n)
    assert_allclose(np.log(np.abs(draws.z)).std(), curve.relative_error, rtol=within)
    assert_allclose(draws.phase.std(), curve.phase_error, rtol=within)


def test_the_determinant_keeps_a_phase_above_90_degrees():
    z = np.exp(1j * np.radians(100))
    assert_allclose(Station("A", [1], [[[0, z], [-z, 0]]]).sounding().phase, [100])


def test_what_stands_in_for_the_determinant():
    with pytest.warns(MtinvWarning, match="only the yx curve"):
        assert Station("A", [1], [[[np.nan] * 2, [-9, np.nan]]]).sounding().z == 9
    with pytest.warns(MtinvWarning, match="diagonal is missing"):
        assert Station("A", [1], [[[np.nan, 4], [-9, np.nan]]]).sounding().z == 6


def test_rows_are_sorted_copied_and_frozen():
    z = np.array([Z, 2 * Z])
    station = Station("A", [10, 1], z, rotation=[20, 30])
    z[:] = 0
    assert_allclose(station.z, [2 * Z, Z])
    assert station.band(5).rotation.tolist() == [20]
    with pytest.raises(ValueError, match="read-only"):
        station.z[0] = 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"period": [0]}, r"period\[0\] is 0"),
        ({"z": Z}, r"z has shape \(2, 2\), but must have shape \(1, 2, 2\)"),
        ({"z": np.inf}, "missing values must be NaN"),
        ({"z_error": -1}, "cannot be negative"),
        ({"latitude": 91}, "latitude is 91"),
        ({"rotation": np.nan}, "rotation holds NaN"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(InputError, match=message):
        Station("A", **{"period": [1], "z": [Z], **change})
