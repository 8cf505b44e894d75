import numpy as np

from mtinv.inverse.layered import transd
from mtinv.inverse.layered._band_caveats import loose_edges, separate_modes
from mtinv.inverse.layered.posterior import LayeredPosterior
from mtinv.inverse.sampling import driver
from mtinv.inverse.sampling.convergence import Convergence


def with_a_conductor(probability):
    """About 100 Ωm throughout, or with this probability 1 Ωm from 1 to 3 km."""
    rng, shape = np.random.default_rng(0), (4, 1000)
    rho = 100 * np.exp(rng.normal(0, 0.1, (*shape, 3)))
    rho[:, : round(1000 * probability), 1] /= 100
    thickness, ones = np.tile([1000.0, 2000.0], (*shape, 1)), np.ones(shape)
    state = Convergence(1000, 1.0, 1, 1.0)
    return LayeredPosterior(rho, thickness, ones, ones, ones, (0.01, 1e6), (100, 10_000), state)


def test_one_mode_needs_no_caveat():
    posterior = with_a_conductor(0)
    assert separate_modes(posterior) == loose_edges(posterior) == []


def test_modes_are_named_with_their_depths_and_probabilities():
    posterior = with_a_conductor(0.3)
    (warning,) = separate_modes(posterior)
    assert "from 1000 to 2900 m, about 1 Ωm (30%) or 100 Ωm (70%)" in warning
    assert not loose_edges(posterior)


def test_an_edge_between_modes_is_called_loose():
    (note,) = loose_edges(with_a_conductor(0.045))
    assert "5% edge" in note
    assert "from 1000 to 2900 m" in note


def test_chains_that_agree_only_on_the_bulk_have_not_converged(monkeypatch, synthetic):
    """Each draw is independent, but a mode of 4 % is visited in one long stay."""

    class Lingering(driver.Group):
        cost = 1

        def __init__(self, seed):
            self.rng, self.step = np.random.default_rng(seed), 60 * seed

        def advance(self, draws, thin):
            steps, self.step = self.step + np.arange(draws), self.step + draws
            out = np.zeros((1, draws, 5))
            # A stay is on both sides by turns, so that it moves no mean.
            far = 10 * (steps % 1000 < 80) * (-1) ** steps
            out[0, :, 0] = self.rng.standard_normal(draws) + far
            return out

    monkeypatch.setattr(transd, "_chains", lambda *_: [Lingering(seed) for seed in range(16)])
    problem = transd.LayeredProblem(synthetic(), 1)
    assert not transd.sample_layers(problem, [], budget=16_000).convergence.converged
    monkeypatch.setattr(transd, "_with_tails", lambda quantities: quantities)
    assert transd.sample_layers(problem, [], budget=16_000).convergence.converged
