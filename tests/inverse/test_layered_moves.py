"""Each acceptance rule of the layered samplers, against distributions that are known exactly."""

import numpy as np
import pytest

from mtinv.forward.layered import impedance
from mtinv.inverse import LayeredProblem
from mtinv.inverse.layered import transd
from mtinv.inverse.layered._shifted import ShiftedProblem
from mtinv.inverse.layered.posterior import continued, values_at
from mtinv.inverse.sampling.moves import ChartMove, JumpMove, Walkers

PRIOR = {"bounds": (0.1, 10_000), "depths": (100, 20_000)}
DEPTH = np.array([120, 400, 1200, 4000, 15_000])
SPREAD = 0.4  # of ln of the static shift


def features(log_rho, interfaces, *more):
    """Numbers (..., f) that a wrong rule would change. Short models are padded with NaN."""
    at_depths = values_at(log_rho, interfaces, DEPTH)
    log_depth = np.log(interfaces)
    sums = (
        log_depth - np.log(PRIOR["depths"][0]),
        np.log(np.diff(log_depth)).clip(-4),  # thin layers
        np.abs(np.diff(log_rho)),
        np.abs(np.diff(log_rho)) < 1,
        np.abs(np.diff(log_rho[..., ::2])) < 1,  # a layer that interrupts another
    )
    count = np.isfinite(log_rho).sum(axis=-1)
    totals = [np.nansum(each, axis=-1) / count for each in sums]
    scalars = np.stack([count, *totals, *more], axis=-1)
    return np.concatenate([at_depths, (at_depths - 3.5) ** 2, scalars], axis=-1)


@pytest.fixture(params=["plain", "shifted"])
def blind(request, synthetic):
    """Four layers under data that say nothing, so that the posterior is the prior."""
    layers = LayeredProblem(synthetic(error=1e4, periods=4), 4, **PRIOR)
    return ShiftedProblem(layers, SPREAD) if request.param == "shifted" else layers


def assert_keeps_the_prior(problem, move, steps):
    rng = np.random.default_rng(0)
    before = problem.draw(10_000, rng)
    before = before[np.isfinite(problem.log_prior(before))]
    walkers = Walkers(problem, before[None], rng)
    move.learn(problem.draw(500, rng)[None], rng)
    for _ in range(steps):
        move.step(walkers)
    assert (walkers.x != before).any(axis=1).mean() > 0.5
    old, new = (
        features(x[:, :4], np.cumsum(np.exp(x[:, 4:7]), axis=1), x[:, -1], x[:, -1] ** 2)
        for x in (before, walkers.x)
    )
    error = (new - old).std(axis=0) / np.sqrt(len(before))
    assert (np.abs((new - old).mean(axis=0)) <= 4.5 * error + 1e-9).all()


def test_jumps_of_a_fixed_count_keep_the_prior(blind):
    for jump in blind.jumps():
        assert_keeps_the_prior(blind, JumpMove(jump), steps=12)


def test_moves_in_the_chart_of_totals_keep_the_prior(blind):
    (chart,) = blind.charts()
    assert_keeps_the_prior(blind, ChartMove(chart), steps=1)


def test_the_volume_of_the_chart_is_its_determinant(blind):
    (chart,) = blind.charts()
    x = blind.draw(1, np.random.default_rng(1))
    y, entering = chart.enter(x)
    back, leaving = chart.leave(y)
    nudge = 1e-6 * np.eye(x.size)
    jacobian = (chart.enter(x + nudge)[0] - chart.enter(x - nudge)[0]) / 2e-6
    np.testing.assert_allclose(back, x, atol=1e-8)
    np.testing.assert_allclose([*entering, *leaving], -np.linalg.slogdet(jacobian)[1], atol=1e-4)


def from_the_prior(size, most, spread, scaled, rng):
    """ln ρ, the interfaces, and ln of the shift and of the scale, for 1 to `most` layers."""
    absent = np.arange(most) >= rng.integers(1, most + 1, (size, 1))
    log_rho = np.where(absent, np.nan, rng.uniform(*np.log(PRIOR["bounds"]), (size, most)))
    log_depth = rng.uniform(*np.log(PRIOR["depths"]), (size, most - 1))
    interfaces = np.sort(np.where(absent[:, 1:], np.nan, np.exp(log_depth)))
    scale = rng.uniform(*np.log(transd.ERROR_SCALES), size) * scaled
    return log_rho, interfaces, rng.normal(0, spread, size), scale


def log_likelihood(problem, log_rho, interfaces, shift, scale, freedom):
    thickness = np.nan_to_num(np.diff(interfaces, prepend=0))
    z = impedance(np.exp(continued(log_rho)), thickness, problem.curve.period)
    predicted = problem.curve.measure(z * np.exp(shift / 2)[:, None])
    squares = ((problem.data - predicted) / problem.error / np.exp(scale)[:, None]) ** 2
    each = (freedom + 1) * np.log1p(squares / freedom) if freedom else squares
    return -0.5 * each.sum(axis=1) - problem.data.size * scale


PLAIN, ALL_OPTIONS = (0.0, False, None), (SPREAD, True, 4)
# A fault in one kind of move is diluted by the others, so each kind also runs nearly alone.
MOSTLY_REFITS = {"_REFITS": 0.95}
SMALL_STEPS = {"_REFITS": 0.0}
MANY_EXCHANGES = {"_STEPS": np.array([1, 12, 12]), "_BETA": np.array([1, 0.4, 0.1])}


@pytest.mark.parametrize(
    ("likelihood", "noise", "tuning"),
    [
        pytest.param(False, ALL_OPTIONS, SMALL_STEPS, id="prior by small steps"),
        pytest.param(True, PLAIN, MOSTLY_REFITS, id="posterior by refits"),
        pytest.param(True, PLAIN, MANY_EXCHANGES, id="posterior by exchanges"),
        pytest.param(True, ALL_OPTIONS, {}, id="posterior with shift, scale and outliers"),
    ],
)
def test_jumps_between_counts_give_the_weighted_prior(
    synthetic, monkeypatch, likelihood, noise, tuning
):
    """Importance sampling from the prior is exact, and feasible for so few and so rough data."""
    for name, value in tuning.items():
        monkeypatch.setattr(transd, name, value)
    most, (spread, scaled, freedom) = 6, noise
    problem = LayeredProblem(synthetic(error=0.4, seed=0, periods=6), most, **PRIOR)
    drawn = from_the_prior(
        400_000 if likelihood else 50_000, most, spread, scaled, np.random.default_rng(0)
    )
    log_weight = log_likelihood(problem, *drawn, freedom) * likelihood
    weight = np.exp(log_weight - log_weight.max())
    counts = weight > 1e-6  # The rest hold next to nothing, and take time.
    weight = weight[counts, None] / weight[counts].sum()
    assert 1 / (weight**2).sum() > 500  # the effective number of these draws

    def measured(log_rho, interfaces, shift, scale):
        fit = log_likelihood(problem, log_rho, interfaces, shift, scale, freedom)
        return features(log_rho, interfaces, shift, shift**2, scale, scale**2, fit)

    exact = measured(*(part[counts] for part in drawn))
    expected = (weight * exact).sum(axis=0)
    variance = ((weight * (exact - expected)) ** 2).sum(axis=0)

    start = np.log([100, 5, 300, 1000, 500])
    chains = transd._chains(problem, [start], 1, noise, likelihood, seed=0)
    for chain in chains:
        chain.tune(chain.advance(30, 1))
    draws = np.concatenate([chain.advance(250, 1) for chain in chains])
    draws = draws.reshape(-1, draws.shape[-1])
    found = measured(draws[:, :most], draws[:, most + 1 : -3], draws[:, -3], draws[:, -2])
    batches = found.reshape(5 * len(chains), -1, found.shape[-1]).mean(axis=1)
    variance += batches.var(axis=0, ddof=1) / len(batches)
    assert (np.abs(batches.mean(axis=0) - expected) <= 4.5 * np.sqrt(variance) + 1e-9).all()


def test_refits_alone_keep_the_prior(synthetic, monkeypatch):
    """They cannot cross the whole prior, so many short chains start from exact draws of it."""
    one_temperature = {"_BETA": np.array([0.6]), "_STEPS": np.array([15]), "_REFITS": 1.0}
    for name, value in one_temperature.items():
        monkeypatch.setattr(transd, name, value)
    most, size = 6, 6000
    problem = LayeredProblem(synthetic(error=1.0, periods=6), most, **PRIOR)
    start = np.log([100, 5, 300, 1000, 500])
    chains = transd._chains(problem, [start], 1, ALL_OPTIONS, False, seed=0)
    for chain in chains:
        chain.tune(chain.advance(100, 1))
    models, counts, extras, _ = chain._state[0]
    drawn = from_the_prior(size, most, SPREAD, True, np.random.default_rng(0))
    ends = []
    for log_rho, interfaces, shift, scale in zip(*drawn, strict=True):
        models[0] = np.exp(-log_rho), np.r_[0, interfaces]
        counts[0] = np.isfinite(log_rho).sum()
        extras[0] = shift, scale, np.inf
        ends.append(chain.advance(1, 1)[0, 0])
    log_rho, tops = np.split(np.array(ends)[:, :-3], 2, axis=1)
    change = features(log_rho, tops[:, 1:]) - features(*drawn[:2])
    assert (change != 0).any(axis=1).mean() > 0.5
    assert (np.abs(change.mean(axis=0)) < 4.5 * change.std(axis=0) / np.sqrt(size)).all()
