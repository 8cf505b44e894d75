import numpy as np
import pytest

from mtinv.inverse.layered.posterior import LayeredPosterior
from mtinv.inverse.sampling.convergence import Convergence

NAN, ONES = np.nan, np.ones((1, 2))
TWO_EARTHS = LayeredPosterior(
    np.array([[[100, 2, 50], [40, NAN, NAN]]]),
    np.array([[[1000, 200], [NAN, NAN]]]),
    ONES,
    ONES,
    ONES,
    (0.01, 1e6),
    (10, 1e4),
    Convergence(1, 1, 1, 1),
)


def test_conductance():
    np.testing.assert_allclose(TWO_EARTHS.conductance(500, 2200), [[5 + 100 + 20, 1700 / 40]])


def test_conductors():
    np.testing.assert_array_equal(TWO_EARTHS.conductor_depth(10), [[1000, NAN]])
    np.testing.assert_array_equal(TWO_EARTHS.conductor_depth(10, below=1100), [[1100, NAN]])
    assert TWO_EARTHS.conductor_probability(10) == 0.5
    assert TWO_EARTHS.conductor_probability(10, above=900) == 0
    assert TWO_EARTHS.conductor_probability(10, below=1200) == 0


def test_densities():
    np.testing.assert_array_equal(TWO_EARTHS.resistivity_at([1100, 0]), [[[2, 100], [40, 40]]])
    np.testing.assert_array_equal(TWO_EARTHS.interface_probability([1, 900, 2000]), [0, 0.5])
    np.testing.assert_array_equal(TWO_EARTHS.density([1100], [1, 10, 100]), [[0.5, 0.5]])
    assert np.angle(TWO_EARTHS.predict([1])[1, 0]) == pytest.approx(np.pi / 4)
