"""Posteriors with several modes, whose weights are known exactly."""

import numpy as np
import pytest

import mtinv
from mtinv import Body, Free, Section
from mtinv.inverse import Parameter, Problem, marquardt, sample
from mtinv.inverse.sampling import modes
from mtinv.inverse.sampling.surrogate import sample_costly


class Square(Problem):
    def predict(self, x):
        return x**2


class TwoWells(Problem):
    """Two exact fits, at ∓5 in each parameter. The second is narrower, and holds a fifth."""

    def __init__(self, count=3):
        parameters = [Parameter(f"p{n}", -10, 10, log=False) for n in range(count)]
        super().__init__(parameters, np.zeros(count), 0.2)

    def predict(self, x):
        steeper = 4 ** (1 / x.shape[-1])
        return np.where(x.sum(axis=-1, keepdims=True) < 0, x + 5, steeper * (x - 5))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("start", [None, [2.0]])
def test_both_roots_of_a_square_are_found(seed, start):
    found = sample(Square([Parameter("x", -5, 5, log=False)], [4.0], 0.05), start, seed=seed)
    assert found.convergence.converged
    assert (found["x"] > 0).mean() == pytest.approx(0.5, abs=0.06)
    assert "x has separate modes, near -2" in found.modes[0]


@pytest.mark.parametrize("seed", range(3))
def test_modes_are_weighed_by_their_volume(seed):
    found = sample(TwoWells(), seed=seed)
    assert found.convergence.converged
    assert (found["p0"] < 0).mean() == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize("is_discretised", [False, True])
def test_the_surrogate_weighs_them_too(is_discretised):
    problem = TwoWells()
    lesser, greater = (marquardt(problem, np.full(3, at)) for at in (5.0, -5.0))
    found = sample_costly(
        problem, lesser, rivals=[(problem, greater)], is_discretised=is_discretised
    )
    assert found.convergence.converged
    assert (found["p0"] < 0).mean() == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize("is_discretised", [False, True])
def test_importance_weights_restore_what_no_interpolation_follows(is_discretised):
    class Rippled(Problem):
        def predict(self, x):
            return np.concatenate([x, 2 * np.sin(3e4 * x)], axis=-1)

    problem = Rippled([Parameter("x", -5, 5, log=False)], [0, 0], 1)
    smooth = marquardt(Square(problem.parameters, [0.0], 1), [1.0], iterations=0)
    found = sample_costly(problem, smooth, is_discretised=is_discretised)
    phase = np.linspace(0, np.pi, 1000, endpoint=False)
    expected = np.average(np.sin(phase) ** 2, weights=np.exp(-2 * np.sin(phase) ** 2))
    assert found.convergence.converged
    assert np.mean(np.sin(3e4 * found["x"]) ** 2) == pytest.approx(expected, abs=0.03)  # not 0.5


@pytest.mark.parametrize("is_discretised", [False, True])
def test_the_surrogate_reaches_tails_that_the_linearisation_hides(is_discretised):
    class Shouldered(Problem):
        """A peak with a deviation of 0.16, on a base with one of 1."""

        def predict(self, x):
            return np.concatenate([x, 1.5 * np.tanh(4 * x)], axis=-1)

    problem = Shouldered([Parameter("x", -5, 5, log=False)], [0, 0], 1)
    found = sample_costly(problem, marquardt(problem, [0.0]), is_discretised=is_discretised)
    x = np.linspace(-5, 5, 2001)
    variance = np.average(x**2, weights=np.exp(-0.5 * problem.chi2(x[:, None])))
    assert found.convergence.converged
    assert found["x"].std() == pytest.approx(np.sqrt(variance), rel=0.08)


def test_the_surrogate_follows_a_thin_ridge_to_a_far_plateau():
    class Bent(Problem):
        def predict(self, x):
            a, b, c, d = np.moveaxis(x, -1, 0)
            return np.stack([np.logaddexp(a, b), c - a, np.tanh(d / 2) + c / 5], axis=-1)

    parameters = [Parameter(name, -9, 9, log=False) for name in "abcd"]
    problem = Bent(parameters, [2, 0, 0.5], [0.1, 0.5, 0.1])
    direct = sample(problem)
    found = sample_costly(problem, marquardt(problem), is_discretised=True)
    assert (direct["d"] > 4).mean() > 0.2
    assert (found["d"] > 4).mean() == pytest.approx((direct["d"] > 4).mean(), abs=0.05)


def test_clumps_are_told_apart_and_tails_are_not():
    rng = np.random.default_rng(0)
    for draws in (rng.normal, rng.standard_cauchy, rng.exponential, rng.lognormal, rng.uniform):
        for count in (600, 1200, 20_000):
            assert len(modes.separated(draws(size=(count, 4)))) == 1
    x = rng.normal(size=(5000, 2))
    x[:1500, 1] += 7
    x[:500, 0] += 9
    x[-50:, 0] -= 40
    assert list(map(len, modes.separated(x))) == pytest.approx([3450, 1000, 500, 50], abs=5)


@pytest.fixture(scope="module")
def mirrored():
    """A dyke beside the only site, on a side that impedances cannot tell."""

    def model(y):
        return Section([100], bodies=[Body.dyke(y, 500, 500, 2000, 90, 2)])

    (station,) = mtinv.simulate(model(2500), [2], [700])
    return model(Free(2000, -4000, 6000, name="y")), station


def test_a_fit_reports_each_side_of_a_mirrored_dyke(cli, mirrored, tmp_path):
    mtinv.write_model(mirrored[0], tmp_path / "m.toml")
    mtinv.write(mirrored[1], tmp_path / "s.csv")
    command = "fit", tmp_path / "m.toml", tmp_path / "s.csv", "--modes", "te,tm", "--json"
    (record,) = cli(*command, "--method", "mcmc", "--out", tmp_path, "--no-plots").records
    assert record["converged"]
    assert [mode["probability"] for mode in record["modes"]] == pytest.approx([0.5] * 2, abs=0.06)
    left, right = sorted((m["parameters"]["y"] for m in record["modes"]), key=lambda y: y["value"])
    assert (left["value"], right["value"]) == pytest.approx((-1100, 2500), abs=20)
    assert left["p05"] < -1100 < left["p95"] < 0 < right["p05"] < 2500 < right["p95"]
    assert "Mode 2 of 2, with a probability of" in mtinv.load(tmp_path / "fit.nc").summary()
    (record,) = cli(*command).records
    assert any("another model fits about as well" in each for each in record["warnings"])
