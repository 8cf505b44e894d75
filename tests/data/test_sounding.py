import numpy as np
import pytest
from numpy.testing import assert_allclose

from mtinv import InputError, Sounding


def test_a_half_space():
    period = np.array([100, 1, 10])
    curve = Sounding(period, np.sqrt(1j * 2 * np.pi / period * 4e-7 * np.pi * 30), [0.3, 0.1, 0.2])
    assert_allclose([curve.period, curve.rho, curve.phase], [[1, 10, 100], [30] * 3, [45] * 3])
    assert_allclose(curve.phase_error, np.degrees([0.1, 0.2, 0.3]))


def test_zeros_are_missing():
    curve = Sounding([1, 2], [0, 1j], [0.1, 0])
    assert_allclose(curve.phase, [np.nan, 90])
    assert np.isnan(curve.relative_error).all()


def test_a_floor_raises_small_and_unknown_errors_apart():
    curve = Sounding([1, 2, 3], 1 + 1j, [0.01, 0.2, np.nan], [10, 1, np.nan]).with_floor(0.05)
    assert_allclose(curve.relative_error, [0.05, 0.2, 0.05])
    assert_allclose(curve.phase_error, [10, 2.86478898, 2.86478898])
    with pytest.raises(InputError, match=r"5 % is 0\.05"):
        curve.with_floor(5)


def test_a_band_includes_its_rounded_ends():
    curve = Sounding([0.1, 0.9999999, 10.000001, 100], 1j)
    assert curve.band(1, 10).period.tolist() == [0.9999999, 10.000001]
    with pytest.raises(InputError, match="no period is left"):
        curve.band(200)
    with pytest.raises(InputError, match="must hold 4 booleans"):
        curve.select([0, 1, 2, 3])
