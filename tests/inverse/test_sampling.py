import arviz
import numpy as np
import pytest
from scipy import signal

from mtinv.inverse import Parameter, Problem, sample
from mtinv.inverse.sampling import _diagnostics, driver, ensembles, moves


class Linear(Problem):
    MATRIX = np.array([[1, 1, 0], [1, 1.2, 0], [0, 1, 3], [1, 0, -1]])

    def __init__(self):
        super().__init__([Parameter(n, -50, 50, log=False) for n in "abc"], [1, 2, 3, 4], 0.5)

    def predict(self, x):
        return x @ self.MATRIX.T


class TwoRoots(Problem):
    def __init__(self):
        super().__init__([Parameter("a", -5, 5, log=False)], [4.0], 0.2)

    def predict(self, x):
        return x**2


def test_a_gaussian_posterior_is_recovered():
    found = sample(Linear())
    assert found.convergence.converged
    covariance = 0.25 * np.linalg.inv(Linear.MATRIX.T @ Linear.MATRIX)
    draws, deviation = found.values.reshape(-1, 3), np.sqrt(np.diag(covariance))
    mean = np.linalg.lstsq(Linear.MATRIX, [1, 2, 3, 4])[0]
    assert (np.abs(draws.mean(axis=0) - mean) < 0.12 * deviation).all()
    np.testing.assert_allclose(np.cov(draws.T), covariance, rtol=0.15)
    np.testing.assert_array_equal(sample(Linear()).values, found.values)


def test_separate_modes_are_weighed_and_named():
    found = sample(TwoRoots(), [[2], [-2]])
    assert (found["a"] > 0).mean() == pytest.approx(0.5, abs=0.06)
    assert "a has separate modes, near -2" in found.modes[0]


def test_a_new_move_needs_only_its_step(monkeypatch):
    class Lopsided(moves.Move):
        """Fresh draws about a point off the mode, so that the Hastings ratio matters."""

        def step(self, walkers):
            new = walkers.rng.normal(1, 1, walkers.x.shape)
            walkers.offer(new, 0.5 * ((new - 1) ** 2 - (walkers.x - 1) ** 2)[:, 0])

    class Normal(Problem):
        def predict(self, x):
            return x

    monkeypatch.setattr(ensembles, "moves_for", lambda problem: [Lopsided()])
    found = sample(Normal([Parameter("a", -9, 9, log=False)], [0], 0.5))
    assert found.convergence.converged
    assert found["a"].mean() == pytest.approx(0, abs=0.05)
    assert found["a"].std() == pytest.approx(0.5, rel=0.07)


def test_the_end_of_the_budget_is_said_plainly():
    state = sample(Linear(), budget=1).convergence
    assert not state.converged
    assert str(state).startswith("NOT converged: the budget ended")


@pytest.mark.parametrize("offset", [0, 1])
def test_diagnostics_equal_arviz(offset):
    draws = signal.lfilter([1], [1, -0.9], np.random.default_rng(0).standard_normal((6, 501)))
    draws[0] += offset
    assert _diagnostics.r_hat(draws) == pytest.approx(float(arviz.rhat(draws)), rel=1e-6)
    assert _diagnostics.effective_size(draws) == pytest.approx(float(arviz.ess(draws)), rel=0.01)


def test_chains_that_disagree_never_converge_and_the_record_stays_bounded():
    class Apart(driver.Group):
        chains, cost = 4, 1

        def __init__(self, centre):
            self.centre, self.rng = centre, np.random.default_rng(centre)

        def advance(self, draws, thin):
            return self.rng.normal(self.centre, 1, (4, draws, 1))

    draws, state = driver.run([Apart(0), Apart(3)], lambda draws: draws, 10**8)
    assert state.evaluations > 0.99e8
    assert state.r_hat > 1.5
    assert draws.size <= 24_000
