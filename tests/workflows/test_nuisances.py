"""Designs and detections allow for static shifts and backgrounds."""

import numpy as np
import pytest
from scipy import optimize, stats

import mtinv
from mtinv import Body, Free, InputError, LayeredEarth, MtinvWarning, Section
from mtinv.forward.layered import impedance
from mtinv.inverse.parametric import built
from mtinv.io.model_file import from_text

PERIOD = np.logspace(-2, 2, 7)
SOURCE = """kind = "near-surface"
[[sources]]
shape = "cylinder"
dip = 70
y = 30
depth = DEPTH
strength = 0.2
"""
ANISOTROPIC = """kind = "anisotropic"
resistivity = [[100, 100, 100], [RHO, 300, 300]]
thickness = [1000]
strike = [0, 30]
"""


def block(rho):
    return Section([100], [], (Body.rectangle((-900, 900), (300, 1500), rho),))


def anisotropic(rho):
    return from_text(ANISOTROPIC.replace("RHO", str(rho)), "")


def source(depth):
    return from_text(SOURCE.replace("DEPTH", str(depth)), "")


def weighted(station, like, shifts, noise, whole):
    """A station's data over their errors, after ρa of its two modes is multiplied by `shifts`."""
    z = station.z * np.sqrt(shifts)[:, None]
    if whole:
        size = np.sqrt(np.abs(like.z[:, 0, 1] * like.z[:, 1, 0]))
        return (z / size[:, None, None]).ravel().view(float) / noise
    values = np.log(z[:, 0, 1]), np.log(-z[:, 1, 0]), station.tipper[:, 1] / 0.6
    return np.concatenate(values).view(float) / noise


def exact_signal(first, second, period, sites, whole, noise=0.05, factor=2):
    """dᵀ C⁻¹ d of each site, with the whole covariance C of noise and shifts written out."""
    found = []
    pairs = zip(*(mtinv.simulate(each, period, sites) for each in (first, second)), strict=True)
    for one, other in pairs:
        plain = weighted(one, one, np.ones(2), noise, whole)
        slopes = [weighted(one, one, s, noise, whole) - plain for s in np.exp(1e-6 * np.eye(2))]
        covariance = (
            np.eye(plain.size) + (1e6 * np.log(factor)) ** 2 * np.transpose(slopes) @ slopes
        )
        gap = weighted(other, one, np.ones(2), noise, whole) - plain
        found.append(gap @ np.linalg.solve(covariance, gap))
    return np.array(found)


@pytest.mark.parametrize(("model", "whole"), [(block, False), (anisotropic, True)])
def test_detect_integrates_out_the_shift_of_each_site_and_mode(model, whole):
    survey = model(10), model(14), [0.1, 1, 10], [0, 1500]
    found = mtinv.detect(*survey)
    np.testing.assert_allclose(found.site_signal, exact_signal(*survey, whole), rtol=1e-4)
    assert found.power() < mtinv.detect(*survey, static_shift=None).power()
    assert mtinv.detect(*survey, noise=found.noise_needed).power() == pytest.approx(0.9)


@pytest.mark.parametrize(("model", "whole"), [(block, False), (anisotropic, True)])
def test_a_design_integrates_out_the_same_shifts(model, whole):
    # Over so narrow a prior the response is linear, and the information is a signal's curvature.
    free = Free(10, 9.5, 10.5, "rho") if model is block else "{ start = 10, min = 9.5, max = 10.5 }"
    period, sites, noise = [0.1, 1, 10], [0, 1500], 0.002
    found = mtinv.design(model(free), sites=sites, periods=period, noise=noise, draws=2)
    information = exact_signal(model(9.75), model(10.25), period, sites, whole, noise).sum() / 0.25
    assert found.expected_sd[0] == pytest.approx((information + 12) ** -0.5, rel=0.04)


def test_refits_of_shifted_curves_scatter_as_predicted():
    model = LayeredEarth(
        [Free(100, 80, 125, "top"), Free(10, 8, 12.5, "base")], [Free(1000, 800, 1250, "h")]
    )
    options = {"sites": [0, 1], "periods": PERIOD, "noise": 0.01}
    found = mtinv.design(model, static_shift=1.06, **options)
    rng, misses = np.random.default_rng(0), []

    low, high = np.array([(80, 8, 800), (125, 12.5, 1250)])
    middle, prior = (low + high) / 2, (high - low) / np.sqrt(12)

    def curves(x):
        return (np.log(impedance(x[:2], x[2:3], PERIOD)) + x[3:, None] / 2).view(float).ravel()

    def residuals(x, data):
        return np.r_[(curves(x) - data) / 0.01, x[3:] / np.log(1.06), (x[:3] - middle) / prior]

    for _ in range(500):
        truth = np.r_[rng.uniform(low, high), rng.normal(0, np.log(1.06), 2)]
        data = rng.normal(curves(truth), 0.01)
        misses.append(
            optimize.leastsq(residuals, [100, 10, 1000, 0, 0], (data,))[0][:3] - truth[:3]
        )
    np.testing.assert_allclose(np.std(misses, axis=0), found.expected_sd, rtol=0.1)
    known = mtinv.design(model, static_shift=None, **options)
    assert (found.expected_sd > 2 * known.expected_sd).all()


def test_a_difference_that_a_shift_mimics_is_not_detected(cli):
    found = mtinv.detect(LayeredEarth([100]), LayeredEarth([150]), PERIOD)
    assert (found.power() < 0.07, found.noise_needed) == (True, 0)
    assert "static shifts could make the difference" in found.summary()


def test_a_period_alone_is_not_credited_with_what_others_see():
    deep = (LayeredEarth([100, rho], [3e4]) for rho in (100, 1))
    assert mtinv.detect(*deep, PERIOD).power(0)[[0, -1]] == pytest.approx([0.05, 1], abs=1e-3)


@pytest.mark.parametrize(("background", "degree"), [("offset", 0), ("trend", 1)])
def test_backgrounds_are_refitted(background, degree):
    y, rng = np.linspace(0, 60, 7), np.random.default_rng(0)
    found = mtinv.detect(source(12), source(13.3), sites=y, background=background)
    one, other = (mtinv.simulate(source(depth), sites=y)[0].value for depth in (12, 13.3))
    for noise, power in ((0.05, found.power()), (found.noise_needed, 0.9)):
        gaps = (one - other) / (noise * np.abs(one).max()) + rng.standard_normal((8000, 7)) + 50
        chi2 = np.polyfit(y, gaps.T, degree, full=True)[1]
        assert (chi2 > stats.chi2.isf(0.05, 6 - degree)).mean() == pytest.approx(power, abs=0.02)

    free = source("{ name = 'depth', start = 12, min = 11.9, max = 12.1 }")
    plan = mtinv.design(free, 4, sites=y, noise=0.001, background=background)
    low, high = (
        mtinv.simulate(built(free.template, {"depth": depth}), sites=plan.sites)[0]
        for depth in (11.9, 12.1)
    )
    slope = (high.value - low.value) / 0.2 / (0.001 * np.abs(one).max())
    information = np.polyfit(low.y, slope, degree, full=True)[1][0]
    assert plan.expected_sd[0] == pytest.approx((information + 12 / 0.2**2) ** -0.5, rel=0.02)
    with pytest.warns(MtinvWarning, match="so few sites tell nothing"):
        mtinv.design(free, 1 + degree, sites=y, background=background)


def test_over_layers_position_does_not_matter(cli, tmp_path):
    mtinv.write_model(LayeredEarth([100, Free(10, 1, 100, "rho")], [1000]), tmp_path / "m.toml")
    line = "design", tmp_path / "m.toml", "--periods", "1,10", "--sites", "0:1000:11", "--count", 3
    assert "Position does not matter" in cli(*line).out
    (record,) = cli(*line, "--json").records
    assert (record["position_matters"], record["sites"]) == (False, [0, 500, 1000])
    assert "--background is for profiles" in cli(*line, "--background", "offset").err
    assert "no effect with --no-shifts" in cli(*line, "--static-shift", 3, "--no-shifts").err
    assert cli(*line, "--no-shifts", "--json").records[0]["static_shift"] is None
    with pytest.raises(InputError, match="static_shift is for stations"):
        mtinv.detect(source(12), source(13), sites=[0, 1], static_shift=3)


def test_detect_says_when_its_models_are_the_same(cli):
    ran = cli("detect", "hoefer-11", "hoefer-11", "--json")
    assert (ran.records[0]["same"], ran.records[0]["power"]) == (True, pytest.approx(0.05))
    assert "the same response" in ran.err
    with pytest.warns(MtinvWarning, match="the same response"):
        mtinv.detect(LayeredEarth([70]), LayeredEarth([70, 70, 70], [30, 900]), PERIOD)
    with pytest.warns(MtinvWarning, match="the same"):
        mtinv.detect(block(100), LayeredEarth([100]), [1], [0, 1000])
