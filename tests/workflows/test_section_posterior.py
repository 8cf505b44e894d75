"""The posterior of a section, on grids that are small enough to check."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy import special

import mtinv
from mtinv import InputError, MtinvWarning
from mtinv.inverse.grid.draws import Objective
from mtinv.inverse.grid.gaussian import Prior
from mtinv.inverse.grid.random_field import Frame, RandomField
from mtinv.workflows.section import SamplingSettings, SectionPosterior, _sampling

Y = np.r_[-30_000, -9000, np.linspace(-3500, 3500, 11), 9000, 30_000]
Z = np.r_[0, np.geomspace(100, 100_000, 12)]
START = mtinv.GriddedSection(Y, Z, np.full((12, 14), 100.0))
SITES = np.array([-2450, -1050, 350, 1750, 3150])
BODY = np.s_[3:5, 5:8]


def stations(noise=0.04, stated=0.04):
    rho = START.resistivity.copy()
    rho[BODY] = 10
    found = mtinv.simulate(replace(START, resistivity=rho), [0.01, 0.05, 0.3, 2], SITES)
    rng = np.random.default_rng(0)
    scatter = 1 + noise * rng.standard_normal((len(found), 4, 2, 2, 2)) @ [1, 1j]
    return [
        replace(each, z=each.z * factor, z_error=stated * np.abs(each.z), tipper=None)
        for each, factor in zip(found, scatter, strict=True)
    ]


def sampled(data=None, **options):
    options = {"start": START, "floor": 0, "method": "sample", "draws": 40} | options
    return mtinv.invert2d(data or stations(), **options)


@cache
def usual():
    return sampled(draws=60)


def test_the_field_has_whittles_correlation():
    frame = Frame(np.linspace(0, 4000, 101), np.geomspace(400, 2500, 81), 0.0, 0.0)
    unit = np.zeros((1, 80, 100))
    unit[0, 40, 50] = 1
    field = RandomField(frame, 0.1, 0.2)
    covariance = field.times(field.transposed(unit.reshape(1, -1))).reshape(80, 100)
    assert covariance[40, 50] == pytest.approx(1, abs=1e-4)
    down, across = np.log(frame.height[44] / frame.height[40]) / 0.1, 1000 / frame.height[40]
    expected = [each * special.k1(each) for each in (down, across)]
    assert [covariance[44, 50], covariance[40, 55]] == pytest.approx(expected, abs=0.02)


def test_the_band_holds_the_truth_and_is_the_priors_where_no_datum_sees():
    posterior, true = usual().posterior, START.resistivity.copy()
    true[BODY] = 10
    assert np.mean((posterior.p05 <= true) & (true <= posterior.p95)) > 0.85
    assert posterior.p95[BODY].mean() < 60
    assert np.median(posterior.width[:5, 3:11]) < 0.5 * posterior.prior_width
    assert np.median(posterior.width[-1]) == pytest.approx(posterior.prior_width, rel=0.2)
    assert posterior.is_learnt[:5, 3:11].all()
    assert not posterior.is_learnt[-1].any()
    assert np.median(posterior.rms) == pytest.approx(1, abs=0.15)
    assert posterior.converged


@pytest.mark.filterwarnings("ignore:the bands are not firm")
def test_the_draws_are_those_of_exact_mcmc():
    """Crank–Nicolson moves about a Gaussian, with the Metropolis rule on the true posterior."""
    fit = sampled(stations(0.1, 0.1), draws=150, spread=0.3, lengths=(1, 1), static_shift=1.1)
    sampler = _sampling._sampler(fit, fit.posterior.settings)
    prior, linear = Prior(sampler.problem, sampler.belief.best), sampler.linear
    objective = Objective(sampler.problem, prior, np.zeros(prior.size), np.zeros(linear.count))
    best, _ = objective.least(linear, 0)
    rows = prior.transposed(linear.rotation.matrix).astype(float)
    root = np.linalg.inv(np.linalg.cholesky(np.eye(prior.size) + rows.T @ rows))
    rng = np.random.default_rng(0)
    white, point, chain = np.zeros(prior.size), best, []
    for _ in range(4000):
        tried = 0.93 * white + (1 - 0.93**2) ** 0.5 * rng.standard_normal(prior.size)
        new = objective.at(best.u + tried @ root)
        if rng.exponential(2) > new.value - tried @ tried - (point.value - white @ white):
            white, point = tried, new
        chain.append(point.trial.log_rho)
    exact, ours = np.array(chain[200:]), np.log(fit.posterior.resistivity)
    seen, deviation = fit.posterior.is_learnt, exact.std(axis=0)
    assert seen.sum() > 20
    assert np.median((ours.std(axis=0) / deviation)[seen]) == pytest.approx(1, abs=0.12)
    assert np.median((np.abs(ours.mean(axis=0) - exact.mean(axis=0)) / deviation)[seen]) < 0.3


def test_the_gradient_is_that_of_the_objective():
    fit = mtinv.invert2d(stations(), start=START, fixed=[(0, 700, 0, 500)], iterations=1)
    sampler, rng = (
        _sampling._sampler(fit, SamplingSettings(lengths=(1, 1))),
        np.random.default_rng(0),
    )
    prior = Prior(sampler.problem, sampler.belief.best._replace(error=1.5))
    u, origin, step = rng.standard_normal((3, prior.size))
    objective = Objective(sampler.problem, prior, origin, rng.standard_normal(fit.transect.size))
    for heading in (step, origin, step * (np.arange(prior.size) >= prior.cells)):
        ahead, behind = (objective.at(u / 10 + h * heading).value for h in (0.01, -0.01))
        slope = 2 * objective.gradient(objective.at(u / 10)) @ heading
        assert slope == pytest.approx((ahead - behind) / 0.02, rel=0.005)


def test_shifts_and_errors_that_are_too_small_are_inferred():
    data = stations(stated=0.015)
    data[2] = replace(data[2], z=data[2].z * [[2], [1]], z_error=data[2].z_error * [[2], [1]])
    with pytest.warns(MtinvWarning) as heard:
        posterior = sampled(data, draws=20, iterations=3).posterior
    assert any("times larger" in str(each.message) for each in heard)
    assert np.median(posterior.error_factor) == pytest.approx(0.04 / 0.015, rel=0.25)
    assert np.median(posterior.static_shift[:, 0, 2]) == pytest.approx(4, rel=0.25)
    assert not posterior.converged


@pytest.mark.filterwarnings("ignore:the bands are not firm")
def test_draws_resume_from_a_file_and_depend_on_the_seed(tmp_path):
    mtinv.save(sampled(draws=4), tmp_path / "so-far.nc")
    earlier, told = mtinv.load(tmp_path / "so-far.nc"), []
    resumed = sampled(draws=6, resume=earlier, progress=lambda text, _: told.append(text))
    assert [text for text in told if text.startswith("draw")] == ["draw 5 of 6", "draw 6 of 6"]
    assert resumed.posterior.resistivity == pytest.approx(usual().posterior.resistivity[:6], 0.01)
    assert sampled(draws=2, resume=earlier).posterior.rms.size == 4
    assert sampled(method="occam", draws=None, resume=earlier).posterior.rms.size == 4
    other = sampled(draws=2, seed=1, resume=earlier).posterior.resistivity
    assert other != pytest.approx(earlier.posterior.resistivity[:2], rel=0.1)


@pytest.mark.filterwarnings("ignore:the bands are not firm")
def test_held_cells_do_not_vary():
    posterior = sampled(draws=3, fixed=[(-1400, 700, 350, 1200, 10)]).posterior
    assert posterior.resistivity[:, *BODY] == pytest.approx(10)


def test_the_answers_are_those_of_known_draws():
    rho = np.array([[100, 1, 1], [100, 100, 1], [100, 100, 100.0]])[..., None] * [1, 4]
    edges = np.array([0, 10, 40.0]), np.array([0, 10, 20, 30.0])
    posterior = SectionPosterior(SamplingSettings(), *edges, rho, *[np.ones(3)] * 7)
    assert posterior.conductance((0, 20), (5, 15)) == pytest.approx(np.r_[5.05, 0.1, 0.1] * 0.625)
    assert posterior.probability_below((0, 10), (10, 30), 50) == pytest.approx(2 / 3)
    depths = posterior.depth_to((0, 10), (0, np.inf), 10)
    np.testing.assert_allclose(depths, [10, 20, np.nan])
    with pytest.raises(InputError, match="off the grid"):
        posterior.conductance((50, 60), (0, 10))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "occam"}, "draws is for method='sample'"),
        ({"spread": 30}, "must be in decades"),
        ({"lengths": (500, 2000)}, "multiples of the depth"),
    ],
)
def test_settings_that_make_no_sense_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        sampled(**options)


def test_the_command(cli, tmp_path):
    mtinv.write(stations(), data := tmp_path / "line.csv")
    mtinv.write_model(START, start := tmp_path / "start.toml")
    given = "invert2d", data, "--start", start, "--method", "sample", "--out", tmp_path / "run"
    (record,) = cli(*given, "--draws", 4, "--ask=-1400,700,300,1300,50", "--json").records
    assert np.shape(record["p05"]) == np.shape(record["p95"]) == np.shape(record["resistivity"])
    assert (record["converged"], record["answers"][0]["probability_below"]) == (False, 1)
    assert "Some whole draws" in (tmp_path / "run/report.html").read_text()
    assert "is for --method sample" in cli("invert2d", data, "--spread", 1).err
