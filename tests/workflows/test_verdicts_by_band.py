"""A hypothesis must stand in every band, and says in which band it does."""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import mtinv
from mtinv import MtinvWarning
from mtinv.data.array import Array
from mtinv.inverse.distortion.bands import LEVEL, BandTests, bins
from mtinv.inverse.distortion.decomposition import decompose
from mtinv.io.results import save

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))
from _arrays import PERIOD, STRIKE, synthetic_array


def with_anomaly(stations, first, size, count=3, elsewhere=2):
    """A diagonal in quadrature, which no twist or shear explains, of `size` times the error.

    The errors at the other periods are stated `elsewhere` times too large.
    """
    inside = np.isin(np.arange(PERIOD.size), range(first, first + count))
    stated = np.where(inside, 1, elsewhere)[:, None]
    changed = []
    for station in stations:
        quadrature = 1j * np.exp(1j * np.angle(station.z[:, 0, 1] - station.z[:, 1, 0]))
        extra = size * (inside * quadrature)[:, None, None] * station.z_error * np.eye(2)
        errors = {
            "z_error": station.z_error * stated[..., None],
            "tipper_error": station.tipper_error * stated,
        }
        changed.append(replace(station, z=station.z + extra, **errors))
    return changed


@pytest.mark.parametrize(("count", "freedom"), [(20, 60), (8, 3), (100, 10)])
def test_all_the_tests_together_reject_one_true_hypothesis_in_twenty(count, freedom):
    period, expected = np.geomspace(1, 1e3, count), np.full(count, float(freedom))
    noise = np.random.default_rng(1).chisquare(freedom, (3000, count))
    tests = [BandTests(period, chi2, expected) for chi2 in noise]
    for each in tests:
        each._simulated = tests[0]._simulated  # It is the same for all, and most of the cost.
    pooled = stats.chi2.sf(noise.sum(axis=1), count * freedom)
    rejected = [each.p_overall(p) < LEVEL for each, p in zip(tests, pooled, strict=True)]
    assert np.mean(rejected) == pytest.approx(LEVEL, abs=0.012)


def test_each_period_is_expected_to_give_what_the_fit_leaves_of_it():
    """With far smaller errors, the first period alone fixes the twist and the shear."""
    (station,), _ = synthetic_array("distorted-2d", 0, sites=1)
    generous = np.where(PERIOD[0] < PERIOD, 100, 1)[:, None, None]
    array = Array.of(replace(station, z_error=station.z_error * generous))
    fit = decompose(array, "distorted-2d", STRIKE)[0]
    np.testing.assert_allclose((fit.dof_by - fit.freedom_by)[0], [2] + [0] * 19, atol=0.01)


def test_periods_that_differ_by_rounding_share_a_bin():
    shortest, longest = bins(np.array([[1, 2, 3], [1.00001, 2, np.nan]]))
    assert (list(shortest), list(longest)) == ([1, 2, 3], [1.00001, 2, 3])


@pytest.mark.parametrize("first", [0, 3, 7, 12, 17])
@pytest.mark.parametrize(("size", "tipper"), [(1.5, False), (3, True)])
def test_an_anomaly_in_three_periods_is_caught_among_generous_errors(first, size, tipper):
    """With a tipper, magnetic distortion is tested too, and can mimic part of the anomaly."""
    stations = with_anomaly(synthetic_array("distorted-2d", first)[0], first, size)
    ladder = mtinv.distortion(stations, floor=0, tipper=tipper, scan=False)
    fit = ladder["distorted-2d"]
    assert fit.p_value > LEVEL
    assert (fit.rejected, ladder.verdict) == (True, "3d")
    ((shortest, longest),) = ladder.breaking(fit.name)[1]
    assert PERIOD[first] <= shortest < longest <= PERIOD[first + 2]
    wider_side = max(PERIOD[:first], PERIOD[first + 3 :], key=len)
    assert fit.holds_over == (wider_side[0], wider_side[-1])


def test_a_hypothesis_holds_where_a_strong_anomaly_has_spoilt_the_whole_fit():
    stations, _ = synthetic_array("distorted-2d", 1)
    turned = [s.rotate(np.where(PERIOD[12] < PERIOD, 30, 0)) for s in stations]
    stations = [replace(station, rotation=0) for station in turned]
    ladder = mtinv.distortion(stations, floor=0, scan=False)
    band = ladder["distorted-2d"].holds_over
    assert ladder.breaking("distorted-2d")[1] == [(PERIOD[0], PERIOD[-1])]
    assert band == (PERIOD[0], PERIOD[12])
    assert ladder["1d"].holds_over is None
    again = mtinv.distortion(stations, floor=0, scan=False, band=band)
    assert (again.verdict, again["distorted-2d"].holds_over) == ("distorted-2d", band)
    assert again.strike == pytest.approx(STRIKE, abs=1)


def test_a_rejected_hypothesis_gets_its_band_and_no_intervals(cli, tmp_path):
    stations = with_anomaly(synthetic_array("distorted-2d", 0, sites=5)[0], 15, size=3)
    mtinv.write(mtinv.Survey(stations), file := tmp_path / "all.csv")
    ran = cli("distortion", file, "--floor", 0, "--method", "mcmc", "--json")
    (record,) = ran.records
    assert record["hypotheses"][0]["holds_over"] is None
    assert record["hypotheses"][3]["holds_over"] == pytest.approx(PERIOD[[0, 14]], rel=1e-4)
    assert record["strike_deg"] == pytest.approx(STRIKE, abs=2)
    assert record["strike_p05"] is record["sites"][0]["twist_p95"] is None
    assert "distorted-2d is rejected, so its draws" in ran.err
    assert "converged" in record

    save(mtinv.distortion(stations, floor=0), tmp_path / "saved.nc")
    ladder = mtinv.load(tmp_path / "saved.nc")
    assert "widest band for a 2-D inversion is 1–162 s" in ladder.summary()
    assert np.isnan(ladder.decomposition.strike_sd)
    for figure in (mtinv.plot.hypotheses(ladder), mtinv.plot.phase_tensor_maps(ladder.array)):
        texts = {t.get_text().strip() for t in figure.findobj(lambda a: hasattr(a, "get_text"))}
        assert texts >= {station.name for station in stations}


@pytest.mark.parametrize("tipper", [True, False])
def test_the_strikes_of_bands_do_not_flip_about_north(tipper):
    turn = STRIKE + np.linspace(-3, 3, PERIOD.size)
    stations, _ = synthetic_array("2d", 0, noise=0.005)
    stations = [replace(station.rotate(turn), rotation=0) for station in stations]
    strikes = [band.strike for band in mtinv.distortion(stations, floor=0, tipper=tipper).scan]
    assert strikes[0] // 90 != strikes[-1] // 90  # They do cross an axis.
    assert 0 < strikes[0] - strikes[-1] < 6


@pytest.mark.parametrize("has_errors", [True, False])
def test_events_say_when_the_floor_hides_a_weak_tipper(has_errors):
    stations, _ = synthetic_array("magnetic-2d", 0, sites=20, horizontal=0)
    error = 1e-4 if has_errors else np.nan
    weak = [replace(s, tipper=s.tipper / 100, tipper_error=error) for s in stations]
    with pytest.warns(MtinvWarning, match="floor hides a weak tipper.* gives 30°"):
        assert np.isnan(mtinv.hea(weak).strike)
