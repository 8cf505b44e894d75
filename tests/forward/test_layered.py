import numpy as np
import pytest

import mtinv
from mtinv import InputError, units
from mtinv.forward.layered import impedance, jacobian

PERIOD = np.logspace(-4, 5, 19)


def test_half_space():
    z = impedance([37], [], PERIOD)
    np.testing.assert_allclose(units.apparent_resistivity(z, PERIOD), 37, rtol=1e-14)
    np.testing.assert_allclose(units.phase(z), 45, rtol=1e-14)


def test_thick_conductor_does_not_overflow():
    z = impedance([0.1, 100], [300e3], [0.01])
    assert units.apparent_resistivity(z, 0.01) == pytest.approx(0.1, rel=1e-14)
    assert np.isfinite(jacobian([0.1, 100], [300e3], [0.01])).all()


def test_thin_sheet_over_an_insulator_gives_one_over_its_conductance():
    assert impedance([0.01, 1e18], [1], [100])[0] == pytest.approx(1 / 100, rel=1e-5)


def test_batches_broadcast_and_threads_change_nothing():
    rng = np.random.default_rng(0)
    rho, h = 10 ** rng.uniform(-1, 4, (3, 4000, 3)), np.array([200.0, 3000.0])
    z = impedance(rho, h, PERIOD)
    assert z.shape == (3, 4000, 19)
    np.testing.assert_array_equal(z[2, 3999], impedance(rho[2, 3999], h, PERIOD))


@pytest.mark.parametrize("count", [1, 2, 5, 9])
def test_jacobian_against_finite_differences(count):
    rng = np.random.default_rng(count)
    x = np.r_[rng.uniform(-4, 13, count), rng.uniform(0, 11, count - 1)]

    def log_z(points):
        return np.log(impedance(np.exp(points[:, :count]), np.exp(points[:, count:]), PERIOD))

    step = 1e-5 * np.eye(x.size)
    expected = (log_z(x + step) - log_z(x - step)).T / 2e-5
    found = jacobian(np.exp(x[:count]), np.exp(x[count:]), PERIOD)
    np.testing.assert_allclose(found, expected, atol=1e-8)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([10, -5], [100], [1]), r"resistivity\[1\] is -5"),
        (([10, np.nan], [100], [1]), r"resistivity\[1\] is nan"),
        (([10, 5], [100, 100], [1]), "thickness lists 2 values, but must list 1"),
        (([10, 5], [100], [0]), r"period\[0\] is 0"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        impedance(*arguments)


def test_simulated_stations_follow_the_sign_convention():
    survey = mtinv.simulate(mtinv.read_model("hoefer-11"), periods=[10, 1], sites=[0, 50])
    assert [station.y for station in survey] == [0, 50]
    z = survey[0].z
    np.testing.assert_array_equal(z[:, 0, 1], -z[:, 1, 0])
    assert (z[:, 0, 1].real > 0).all()
    assert (z[:, 0, 1].imag > 0).all()
