"""Each rule of acceptance on its own: walkers that start in their exact target must stay in it."""

import numpy as np
import pytest

from mtinv.inverse import Parameter, Problem
from mtinv.inverse.problem import Chart
from mtinv.inverse.sampling import moves, surrogate
from mtinv.inverse.sampling._mixture import Mixture

EACH = 3000  # walkers at a temperature, which fix a mean to 0.02 deviations
BETA = np.array([1, 0.5, 0.25])[:, None, None]
# A prior of N(2, 1), times a likelihood of N(0, 0.5²) to the power β.
PRECISION = 1 + 4 * BETA
MEAN, DEVIATION = 2 / PRECISION, PRECISION**-0.5


class Conjugate(Problem):
    def __init__(self):
        super().__init__([Parameter("a", -50, 50, log=False)], [0], 0.5)

    def predict(self, x):
        return x

    def log_prior(self, x):
        return -0.5 * (x[..., 0] - 2) ** 2


@pytest.fixture
def walkers():
    rng = np.random.default_rng(0)
    return moves.Walkers(Conjugate(), rng.normal(MEAN, DEVIATION, (3, EACH, 1)), rng)


def assert_kept(walkers, step):
    before = walkers.x
    for _ in range(8):
        step(walkers)
    assert (before != walkers.x).mean() > 0.5
    scores = (walkers.x.reshape(walkers.shape) - MEAN) / DEVIATION
    assert scores.mean(axis=1) == pytest.approx(0, abs=0.07)
    assert scores.std(axis=1) == pytest.approx(1, abs=0.05)


def test_metropolis_keeps_each_temperatures_target(walkers):
    def step(walkers):
        x = walkers.x
        walkers.offer(x + walkers.rng.standard_normal(x.shape), np.zeros(len(x)))

    assert_kept(walkers, step)


def test_an_exchange_keeps_them(walkers):
    assert_kept(walkers, moves.Walkers.exchange)


def test_a_lopsided_jump_keeps_them(walkers):
    def jump(x, rng):
        new = rng.normal(1.5, 1, x.shape)
        return new, 0.5 * ((new - 1.5) ** 2 - (x - 1.5) ** 2)[:, 0]

    def step(walkers):
        walkers.state[:, -1] = 3 * walkers.x[:, 0]  # as an earlier move may leave its weights
        moves.JumpMove(jump).step(walkers)

    assert_kept(walkers, step)


@pytest.mark.parametrize("centre", [1, 30], ids=["leaps", "differences"])
def test_a_curved_chart_keeps_them_whatever_it_has_learnt(walkers, centre):
    """No leap to a mixture that is far off succeeds, which leaves the differences on their own."""

    def enter(x):
        return np.arcsinh(3 * x), np.log(np.hypot(1, 3 * x))[:, 0]

    def leave(y):
        return np.sinh(y) / 3, np.log(np.cosh(y))[:, 0]

    move = moves.ChartMove(Chart(enter, leave))
    learnt = walkers.rng.normal(centre, 0.7, (3, 48, 1))
    move.learn(np.sinh(learnt) / 3, walkers.rng)
    assert_kept(walkers, move.step)


def test_the_mixture_has_the_density_of_its_draws():
    rng = np.random.default_rng(0)
    narrow, wide = rng.normal(-2, 0.3, (40, 2)), rng.normal(1, 1, (60, 2)) @ [[1, 0.8], [0, 0.6]]
    mixture = Mixture(np.vstack([narrow, wide]), rng)
    edges = np.linspace(-8, 8, 17)
    counts = np.histogram2d(*mixture.draw(200_000, rng).T, [edges, edges])[0]
    fine = np.linspace(-8, 8, 641)[1::2]
    grid = np.stack(np.meshgrid(fine, fine, indexing="ij"), axis=-1).reshape(-1, 2)
    density = np.exp(mixture.log_density(grid)).reshape(16, 20, 16, 20).sum(axis=(1, 3))
    expected = counts.sum() * density / density.sum()
    assert (np.abs(counts - expected) / np.sqrt(expected + 1)).max() < 5


def test_the_efficiency_of_lognormal_weights():
    """Weights whose logarithms scatter by σ leave exp(−σ²) of the draws, and ln w = −Δχ²/2."""
    gap = np.random.default_rng(0).normal(700, 1.2, 100_000)
    assert surrogate._efficiency(gap) == pytest.approx(np.exp(-(0.6**2)), rel=0.02)
    assert surrogate._efficiency(np.array([3, 3, 3, np.inf])) == pytest.approx(0.75)


def test_resampling_repeats_each_draw_by_its_weight():
    weight = np.repeat([0.0, 1, 3, 0], 400)
    rows = surrogate._resampled(weight, np.random.default_rng(0))
    counts = np.bincount(rows.ravel(), minlength=weight.size)
    np.testing.assert_array_equal(counts, weight)
