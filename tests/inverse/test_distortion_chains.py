"""The sampler of distortion, on a posterior that is known and is not the linearised one."""

from types import SimpleNamespace

import numpy as np
import pytest

from mtinv.inverse.distortion._site_kernels import COUNT, SHEAR, STRIKE, TWIST
from mtinv.inverse.distortion.chains import _Chain

SITES = 40
STRIKE_SD, TWIST_SD = 0.05, 0.1
DRIFT = 0.5  # of the twist with the strike


class KnownPosterior:
    """The strike and each twist are normal. The shear is free, and so fills its prior of ±45°."""

    free = np.array([TWIST, SHEAR])
    movable = np.ones((SITES, 2), dtype=bool)

    def curvature(self, state):
        return np.tile(np.diag([0.08**-2, 0.4**-2]), (SITES, 1, 1))

    def evaluate(self, x, slopes):
        twist = (x[:, TWIST] - DRIFT * x[:, STRIKE]) / TWIST_SD
        return SimpleNamespace(chi2=twist**2 + (x[:, STRIKE] / STRIKE_SD) ** 2 / SITES)


@pytest.fixture(scope="module")
def draws():
    normal = np.zeros((SITES, 4, 4))
    normal[:, 0, 0] = 40
    best = SimpleNamespace(x=np.zeros((SITES, COUNT)), normal=normal)
    chain = _Chain(KnownPosterior(), best, True, np.random.default_rng(0))
    chain.advance(1, 50)
    (rows,) = chain.advance(5000, 1)
    return SimpleNamespace(
        strike=rows[:, :1], twist=rows[:, 1:-1:2], shear=rows[:, 2:-1:2], chi2=rows[:, -1]
    )


def test_the_strike(draws):
    assert draws.strike.std() == pytest.approx(STRIKE_SD, rel=0.1)
    # Given the twists it is normal too, and the draws measure that far better.
    precision = STRIKE_SD**-2 + SITES * (DRIFT / TWIST_SD) ** 2
    mean = DRIFT * draws.twist.sum(axis=1) / TWIST_SD**2 / precision
    assert (draws.strike[:, 0] - mean).std() == pytest.approx(precision**-0.5, rel=0.05)


def test_what_the_data_fix_at_each_site(draws):
    assert (draws.twist - DRIFT * draws.strike).std() == pytest.approx(TWIST_SD, rel=0.015)


def test_what_only_the_prior_fixes(draws):
    assert np.abs(draws.shear).max() <= np.pi / 4
    assert draws.shear.std() == pytest.approx(np.pi / 4 / np.sqrt(3), rel=0.01)


def test_each_draw_carries_its_own_chi2(draws):
    twists = (((draws.twist - DRIFT * draws.strike) / TWIST_SD) ** 2).sum(axis=1)
    np.testing.assert_allclose(draws.chi2, twists + (draws.strike[:, 0] / STRIKE_SD) ** 2)
