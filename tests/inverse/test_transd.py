import numpy as np
import pytest
from scipy import stats

import mtinv
from mtinv._compiled import thread_limit
from mtinv.inverse import LayeredProblem
from mtinv.inverse.layered.transd import sample_layers

PRIOR = {"bounds": (1, 1000), "depths": (100, 20_000)}
DEPTH = [150, 600, 1200, 2500, 10_000]


def uniform(values, ends):
    """The greatest gap between the draws' distribution and one that is flat in the logarithm."""
    return stats.kstest(np.log(values.ravel() / ends[0]) / np.log(ends[1] / ends[0]), "uniform")[0]


def test_without_the_likelihood_the_prior_comes_back(synthetic):
    problem = LayeredProblem(synthetic(periods=4), 7, **PRIOR)
    options = {"likelihood": False, "shift_spread": 0.5, "error_scale": True}
    runs = [sample_layers(problem, [np.array([3.0])], seed=seed, **options) for seed in range(4)]

    def pooled(name):
        return np.concatenate([getattr(run, name) for run in runs], axis=1)

    counts, depth, rho = pooled("layer_count"), pooled("depth")[..., 1:], pooled("resistivity")
    np.testing.assert_allclose(np.bincount(counts.ravel())[1:] / counts.size, 1 / 7, atol=0.02)
    assert uniform(depth[np.isfinite(depth)], PRIOR["depths"]) < 0.02
    assert uniform(rho[np.isfinite(rho)], PRIOR["bounds"]) < 0.02
    assert uniform(pooled("error_scale"), (0.1, 10)) < 0.03
    assert np.log(pooled("static_shift")).std() == pytest.approx(0.5, rel=0.05)
    # Of two interfaces that are each uniform, the gap between them has the mean 1/3.
    gap = np.log(depth[counts == 3][:, 1] / depth[counts == 3][:, 0]) / np.log(200)
    assert gap.mean() == pytest.approx(1 / 3, abs=0.03)


def test_with_the_count_fixed_the_two_samplers_agree(synthetic):
    sounding, bands = synthetic(seed=2, error=0.05, periods=16), []
    for method in ("mcmc", "transd"):
        posterior = mtinv.invert(sounding, method, layers=3, **PRIOR).posterior
        assert posterior.convergence.converged
        values = np.concatenate([posterior.resistivity, posterior.thickness], axis=-1)
        bands.append(np.percentile(np.log(values), (5, 50, 95), axis=(0, 1)))
    assert (np.abs(bands[0] - bands[1]) < 0.1 * np.ptp(bands[0], axis=0)).all()


@pytest.mark.parametrize("method", ["mcmc", "transd"])
def test_intervals_cover_earths_drawn_from_the_prior(synthetic, method):
    rng, ranks = np.random.default_rng(0), []
    for seed in range(20):
        count = 2 if method == "mcmc" else rng.integers(1, 4)
        depth = np.sort(100 * 200 ** rng.random(count - 1))
        truth = mtinv.LayeredEarth(1000 ** rng.random(count), np.diff(depth, prepend=0))
        sounding = synthetic(truth.resistivity, truth.thickness, 0.05, seed, periods=8)
        layers = {"layers": 2} if method == "mcmc" else {"max_layers": 3}
        posterior = mtinv.invert(sounding, method, budget=100_000, **PRIOR, **layers).posterior
        below = posterior.resistivity_at(DEPTH) < truth.resistivity_at(DEPTH)
        ranks.append(below.mean(axis=(0, 1)))
    assert (np.abs(np.array(ranks) - 0.5) < 0.45).mean() > 0.75
    assert 0.3 < (np.abs(np.array(ranks) - 0.5) < 0.25).mean() < 0.7


def test_a_half_space_has_its_exact_posterior(synthetic):
    posterior = mtinv.invert(synthetic([30], [], 0.05, periods=16), "transd", layers=1).posterior
    draws = np.log(posterior.resistivity)
    assert draws.mean() == pytest.approx(np.log(30), abs=0.003)
    assert draws.std() == pytest.approx(2 * 0.05 / 4, rel=0.08)


def test_the_error_scale_finds_understated_errors(synthetic):
    noisy = synthetic(error=0.06, seed=0, periods=48)
    stated = mtinv.Sounding(noisy.period, noisy.z, 0.02)
    fit = mtinv.invert(stated, "transd", floor=0, error_scale=True, layers=3, **PRIOR)
    assert np.median(fit.posterior.error_scale) == pytest.approx(3, rel=0.15)


def test_student_t_forgives_an_outlier(synthetic):
    clean = synthetic([30], [], periods=12)
    spoilt = mtinv.Sounding(clean.period, clean.z * np.r_[np.ones(11), 10], 0.03)
    plain, robust = (
        np.median(mtinv.invert(spoilt, "transd", layers=1, student_t=freedom).posterior.resistivity)
        for freedom in (None, 4)
    )
    assert plain == pytest.approx(30 * 100 ** (1 / 12), rel=0.01)
    assert robust == pytest.approx(30, rel=0.01)


def test_the_number_of_threads_changes_nothing(synthetic):
    draws = []
    for count in (1, 3):
        with thread_limit(count):
            draws.append(mtinv.invert(synthetic(), "transd", budget=300_000).posterior.resistivity)
    np.testing.assert_array_equal(*draws)


@pytest.mark.parametrize("method", ["mcmc", "transd"])
def test_ctrl_c_keeps_the_draws_so_far(synthetic, method):
    def interrupt(text, fraction):
        if text == "sampling" and fraction > 0.01:
            raise KeyboardInterrupt

    with pytest.warns(mtinv.MtinvWarning, match="NOT converged: interrupted"):
        fit = mtinv.invert(synthetic(), method, layers=5, progress=interrupt)
    assert fit.posterior.chi2.size > 100
    assert not fit.posterior.convergence.converged
