import numpy as np
import pytest
from scipy import optimize

from mtinv import InputError
from mtinv.inverse import LayeredProblem, Parameter, Problem, marquardt
from mtinv.inverse.optimise.marquardt import Descent

TIME = np.linspace(0, 5, 30)
DATA = 3 * np.exp(-0.7 * TIME) + 0.5 + 0.05 * np.random.default_rng(0).standard_normal(30)


def decay(time, size, rate, level):
    return size * np.exp(-rate * time) + level


class Decay(Problem):
    def __init__(self, most=100):
        parameters = [
            Parameter("size", -10, most, log=False),
            Parameter("rate", 0.01, 10),
            Parameter("level", -100, 100, log=False),
        ]
        super().__init__(parameters, DATA, 0.05)

    def predict(self, x):
        return decay(TIME, *np.moveaxis(self.values(x)[..., None], -2, 0))


def test_any_problem_agrees_with_scipy():
    values, covariance = optimize.curve_fit(
        decay, TIME, DATA, sigma=[0.05] * 30, absolute_sigma=True
    )
    found, by_log = marquardt(Decay()), np.array([1, values[1], 1])
    np.testing.assert_allclose(found.values, values, rtol=1e-5)
    np.testing.assert_allclose(found.covariance * np.outer(by_log, by_log), covariance, rtol=2e-3)
    assert found.converged
    np.testing.assert_allclose(np.diag(found.correlation), 1)


def test_bounds_fixed_parameters_and_reasons():
    assert marquardt(Decay(most=2)).at_bounds == ("size",)
    held = marquardt(Decay(), fixed={"level": 0.5})
    expected = optimize.curve_fit(lambda t, size, rate: decay(t, size, rate, 0.5), TIME, DATA)[0]
    np.testing.assert_allclose(held.values, expected, rtol=1e-5)
    assert "iteration limit" in marquardt(Decay(), [50, 5, 50], iterations=1).reason
    with pytest.raises(InputError, match="rate starts at 50"):
        marquardt(Decay(), [1, 50, 0])


def test_a_thin_conductor_leaves_only_its_conductance_resolved(synthetic):
    found = marquardt(
        LayeredProblem(synthetic([100, 1, 300], [3000, 30]), 3), [90, 1, 200, 2500, 30]
    )
    # The worst-known combination is ρ and h of the conductor rising together.
    np.testing.assert_allclose(found.singular_vectors[-1], [0, 0.707, 0, 0, 0.707], atol=0.02)
    assert found.values[4] / found.values[1] == pytest.approx(30, rel=1e-3)


def test_compiled_normal_equations_equal_the_plain_ones(synthetic):
    problem = LayeredProblem(synthetic(seed=1, periods=13), 4)
    x = problem.draw(5, np.random.default_rng(0))
    for ours, plain in zip(
        problem.normal_equations(x), Problem.normal_equations(problem, x), strict=True
    ):
        np.testing.assert_allclose(ours, plain, rtol=1e-8, atol=1e-7)


def test_the_compiled_misfit_equals_the_plain_one(synthetic):
    problem = LayeredProblem(synthetic(seed=1, periods=13), 4)
    x = problem.draw(5, np.random.default_rng(0))
    np.testing.assert_allclose(problem.chi2(x), Problem.chi2(problem, x), rtol=1e-8)


def test_a_step_is_kept_only_if_it_lowers_the_misfit():
    class Arctangent(Problem):
        """Newton's method overshoots its root from beyond 1.39, and then diverges."""

        def predict(self, x):
            return np.arctan(x)

    problem = Arctangent([Parameter("a", -100, 100, log=False)], [0], 0.1)
    descent = Descent(problem, np.array([[1.0], [2.0]]), damping=1e-6)
    first = descent.advance(iterations=1, tolerance=0).x[:, 0]
    assert first == pytest.approx([1 - np.pi / 2, 2], rel=1e-3)
    assert descent.advance(iterations=100, tolerance=0).x == pytest.approx(0, abs=1e-6)
