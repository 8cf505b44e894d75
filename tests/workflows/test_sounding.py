from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import InputError, MtinvWarning, units
from mtinv.forward.layered import impedance
from mtinv.inverse import LayeredProblem
from mtinv.inverse.optimise.marquardt import Descent
from mtinv.workflows.validation._layered import TABLE_1


def test_the_fewest_layers_are_found_without_a_start(synthetic):
    fit = mtinv.invert(synthetic(), floor=0)
    np.testing.assert_allclose(fit.resistivity, [100, 5, 300], rtol=1e-4)
    np.testing.assert_allclose(fit.thickness, [1000, 500], rtol=1e-4)
    assert fit.layer_counts.criterion.argmin() == 2
    assert not fit.warnings
    assert mtinv.invert(synthetic([30], [], seed=0), floor=0).resistivity.size == 1


def test_rms_is_the_stated_measure(synthetic):
    sounding = synthetic(seed=3, error=0.01)
    fit = mtinv.invert(sounding, layers=2)
    gap = np.log(sounding.z / impedance(fit.resistivity, fit.thickness, sounding.period)) / 0.05
    assert fit.rms == pytest.approx(np.sqrt(np.mean(np.r_[gap.real, gap.imag] ** 2)))


@pytest.mark.parametrize("name", TABLE_1)
def test_each_published_model_is_fitted_to_the_noise(name):
    exact = mtinv.simulate(mtinv.read_model(f"adam-{name}"))[0].sounding()
    noise = np.random.default_rng(1).standard_normal((40, 2))
    sounding = mtinv.Sounding(exact.period, exact.z * np.exp(0.025 * noise @ [1, 1j]), 0.025)
    assert mtinv.invert(sounding, floor=0).rms / np.sqrt(np.mean(noise**2)) == pytest.approx(
        1, abs=0.12
    )


@pytest.mark.parametrize("name", ["ET001", "ET020", "ET105"])
def test_real_stations_reach_the_best_fit_and_dplus_is_below_all(shared, name):
    station = mtinv.read(shared / f"data/east-tennant/{name}.edi")
    fit = mtinv.invert(station, layers=5)
    problem = LayeredProblem(fit.sounding, 5)
    many = Descent(problem, problem.draw(400, np.random.default_rng(0))).advance(150, 1e-5)
    assert fit.rms < 1.02 * many.solution().rms
    others = mtinv.invert(station, layers=10), mtinv.invert(station, "occam", target=0.01)
    assert mtinv.invert(station, "dplus").rms <= min(other.rms for other in others)


def test_dplus_recovers_sheets():
    period = np.geomspace(0.01, 1e4, 30)
    # Sheets of 10 S at 1 km and 200 S at 5 km, over a perfect conductor at 20 km.
    induction = 1j * units.omega_mu(period)
    c = 1000 + 1 / (induction * 10 + 1 / (4000 + 1 / (induction * 200 + 1 / 15_000)))
    fit = mtinv.invert(mtinv.Sounding(period, induction * c), "dplus")
    strong = fit.sheets.conductance > 1
    np.testing.assert_allclose(fit.sheets.depth[strong][:3], [1000, 5000, 20_000], rtol=0.01)
    np.testing.assert_allclose(fit.sheets.conductance[strong][:2], [10, 200], rtol=0.01)
    assert fit.rms < 0.01
    assert fit.chi2 == pytest.approx(fit.sheets.chi2, abs=1e-4)


def test_occam_meets_its_target_and_is_smoother_for_a_looser_one(synthetic):
    fits = [mtinv.invert(synthetic(seed=0), "occam", target=rms) for rms in (0.7, 1, 2, 4)]
    np.testing.assert_allclose([fit.rms for fit in fits], [0.7, 1, 2, 4], rtol=2e-3)
    assert (np.diff([fit.smoothing.roughness for fit in fits]) < 0).all()
    with pytest.warns(MtinvWarning, match="target RMS of 0.1 is out of reach"):
        mtinv.invert(synthetic(seed=0), "occam", target=0.1)


@pytest.mark.parametrize("method", ["marquardt", "occam", "dplus", "mcmc", "transd"])
def test_impossible_data_get_a_fit_and_a_warning(method):
    period = np.geomspace(1, 100, 12)
    sounding = mtinv.Sounding(period, units.to_impedance(period**1.5, 70, period))
    budget = {"budget": 1} if method in ("mcmc", "transd") else {}
    with pytest.warns(MtinvWarning, match="no layered earth can fit.*slope of ρa is steeper"):
        assert np.isfinite(mtinv.invert(sounding, method, **budget).rms)


def test_a_c_response_picks_the_curve_and_removes_the_shift(synthetic, as_station):
    station = as_station(synthetic())
    shifted = replace(station, z=station.z * np.sqrt([[9.0], [0.6]]))
    c = complex(units.c_response(impedance([100, 5, 300], [1000, 500], [200])[0], 200))
    fit = mtinv.invert(shifted, c_response=(c, 200))
    assert fit.sounding.mode == "yx"
    assert fit.static_shift == pytest.approx(0.6, rel=1e-3)
    np.testing.assert_allclose(fit.thickness, [1000, 500], rtol=2e-3)
    known = mtinv.invert(shifted, mode="xy", top_resistivity=100)
    np.testing.assert_allclose(known.resistivity, [100, 5, 300], rtol=2e-3)


@pytest.mark.parametrize("method", ["mcmc", "transd"])
def test_a_sampled_shift_widens_resistivity_by_its_prior(synthetic, method):
    fit = mtinv.invert(synthetic([30], []), method, layers=1, static_shift=1.5)
    assert np.log(fit.posterior.resistivity).std() == pytest.approx(np.log(1.5), rel=0.1)
    assert fit.rms < 0.1


def test_phase_alone_gives_the_shape_and_says_that_the_scale_is_open(synthetic):
    exact = synthetic()
    bent = replace(exact, z=exact.z * np.linspace(2, 5, len(exact)))
    with pytest.warns(MtinvWarning, match="scale open"):
        fit = mtinv.invert(bent, phase_only=True)
    np.testing.assert_allclose(fit.resistivity / fit.resistivity[0], [1, 0.05, 3], rtol=1e-2)


@pytest.mark.parametrize("method", ["marquardt", "mcmc"])
def test_fixed_values_and_bands(synthetic, method):
    options = {"fixed": {"resistivity_2": 4}, "band": (0.01, 100), "exclude": [(0.5, 2)]}
    fit = mtinv.invert(synthetic(), method, layers=3, **options)
    assert fit.resistivity[1] == 4
    assert fit.model.conductance[1] == pytest.approx(100, rel=0.05)
    period = fit.sounding.period
    assert (((period > 0.01) & (period < 0.5)) | ((period > 2) & (period < 100))).all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"band": (1, 1.1)}, "too few usable periods"),
        ({"method": "magic"}, "method is 'magic'"),
        ({"layers": 0}, "layers is 0"),
        ({"floor": 5}, "5 % is 0.05"),
        ({"student_t": 4}, "student_t is for transd"),
        ({"layers": 2, "fixed": {"rho": 1}}, "must be one of resistivity_1"),
    ],
)
def test_bad_settings(synthetic, options, message):
    with pytest.raises(InputError, match=message):
        mtinv.invert(synthetic(), **options)
