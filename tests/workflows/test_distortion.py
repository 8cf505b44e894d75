import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize

import mtinv
from mtinv import InputError, MtinvWarning
from mtinv.analysis.events import anomalous_field
from mtinv.forward.distortion import channelling, distort, galvanic, regional

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))
from _arrays import PERIOD, STRIKE, TE, TM, synthetic_array

RUNGS = ["1d", "distorted-1d", "2d", "distorted-2d", "magnetic-2d"]


@pytest.mark.parametrize("rung", RUNGS)
def test_the_verdict_is_the_truth(rung):
    ladder = mtinv.distortion(synthetic_array(rung, 1)[0], floor=0, scan=False)
    assert ladder.verdict == rung
    if rung.endswith("1d"):
        assert np.isnan(ladder.strike)
    else:
        assert ladder.strike == pytest.approx(STRIKE, abs=1)
        assert not ladder[rung].ambiguous


@pytest.mark.parametrize("rung", RUNGS)
def test_a_true_hypothesis_has_the_chi2_that_it_should(rung):
    from mtinv.data.array import Array
    from mtinv.inverse.distortion.decomposition import decompose

    fits = [
        decompose(Array.of(synthetic_array(rung, seed, sites=3)[0]), rung)[0] for seed in range(25)
    ]
    scores = [(fit.chi2 - fit.dof) / np.sqrt(2 * fit.dof) for fit in fits]
    assert abs(np.mean(scores)) < 0.6
    assert 0.6 < np.std(scores) < 1.5


@pytest.mark.parametrize("seed", range(3))
def test_groom_bailey_recovers_strike_twist_and_shear(seed):
    stations, truth = synthetic_array("distorted-2d", seed)
    found = mtinv.groom_bailey(stations, floor=0)
    assert found.ambiguous
    assert found.strike == pytest.approx(STRIKE, abs=1)
    np.testing.assert_allclose(found.sites[:, :2], truth[:, :2], atol=2)
    assert (np.abs(found.sites - truth)[:, :2] < 4 * found.sites_sd[:, :2]).all()


def test_one_period_equals_a_general_least_squares_fit():
    (station,), _ = synthetic_array("distorted-2d", 0, sites=1)
    station = station.band(PERIOD[12], PERIOD[12])

    def residuals(x):
        te, tm = np.abs(TE[12]) * x[3:].copy().view(complex)[:, None]
        z = galvanic(x[1], x[2], strike=x[0]) @ regional("", station.period, te, tm, 0, x[0]).z
        return ((z - station.z) / station.z_error).ravel().view(float)

    expected = optimize.least_squares(residuals, [STRIKE, 0, 0, 1, 1, 1, 1], xtol=1e-12)
    found = mtinv.groom_bailey(station, floor=0)
    assert (found.dof, found.chi2) == (1, pytest.approx(2 * expected.cost, abs=1e-3))
    assert [found.strike, *found.sites[0, :2]] == pytest.approx(expected.x[:3], abs=0.05)
    deviations = np.sqrt(np.diag(np.linalg.inv(expected.jac.T @ expected.jac)) * max(1, found.chi2))
    assert [found.strike_sd, *found.sites_sd[0, :2]] == pytest.approx(deviations[:3], rel=0.02)


def test_a_3d_site_is_named_and_the_scan_finds_its_band():
    stations, _ = synthetic_array("distorted-2d", 1)
    extra = 0.4j * np.abs(TE)[:, None, None] * np.eye(2) * (PERIOD > 50)[:, None, None]
    stations[4] = replace(stations[4], z=stations[4].z + extra)
    ladder = mtinv.distortion(stations, floor=0.02)
    sites, periods = ladder.breaking("distorted-2d")
    assert (ladder.verdict, sites[0]) == ("3d", "S4")
    assert periods[-1][0] > 50
    assert (ladder.scan[0].verdict, ladder.scan[-1].verdict) == ("distorted-2d", "3d")


def test_mcmc_agrees_with_the_linearised_intervals():
    ladder = mtinv.distortion(
        synthetic_array("magnetic-2d", 1, sites=3)[0], floor=0, scan=False, sample=True
    )
    fit, draws = ladder.decomposition, ladder.samples
    assert draws.convergence.converged
    assert draws["strike"].std() == pytest.approx(fit.strike_sd, rel=0.15)
    assert draws["vertical_2"].mean() == pytest.approx(
        fit.sites[1, 5], abs=0.3 * fit.sites_sd[1, 5]
    )
    assert draws["twist_3"].std() == pytest.approx(fit.sites_sd[2, 0], rel=0.15)


def test_ritters_tipper_is_the_published_formula():
    (a, b), r, alpha = (
        distort(regional("", PERIOD, TE, TM, 0, 20), None, channelling(75, 3)).tipper.T,
        *np.radians([20, 55]),
    )
    np.testing.assert_allclose(
        a, 3 * (-TE * np.sin(r) * np.cos(alpha) - TM * np.cos(r) * np.sin(alpha))
    )
    np.testing.assert_allclose(
        b, 3 * (TE * np.cos(r) * np.cos(alpha) - TM * np.sin(r) * np.sin(alpha))
    )


def test_the_command_writes_regional_impedances_and_says_what_is_unknown(cli, tmp_path):
    stations, _ = synthetic_array("distorted-2d", 1, sites=4)
    mtinv.write(mtinv.Survey(stations), file := tmp_path / "all.csv")
    (record,) = cli("distortion", file, "--json", "--out", tmp_path).records
    assert [each["name"] for each in record["hypotheses"]] == RUNGS
    assert (record["verdict"], record["conservative"]) == ("distorted-2d", True)
    assert len(list(tmp_path.glob("distortion.*.png"))) == 8
    assert "phase_tensor_skew_sd" in (tmp_path / "distortion.csv").read_text()
    assert mtinv.load(tmp_path / "distortion.nc").strike == record["strike_deg"]
    back = mtinv.read(tmp_path / "regional/S2.edi")
    np.testing.assert_allclose(back.rotation, record["strike_deg"], atol=1e-3)
    miss = np.radians(back.phase[:, [0, 1], [1, 0]]) - np.angle([TE, TM]).T
    scores = miss * np.abs(back.z / back.z_error)[:, [0, 1], [1, 0]]
    assert np.sqrt(np.mean(scores**2)) == pytest.approx(0.02 / 0.05, rel=0.35)  # noise over floor

    bare = [replace(s, z=s.z * [[np.nan, 1], [1, np.nan]], tipper=None) for s in stations]
    mtinv.write(mtinv.Survey(bare), file)
    ran = cli("distortion", file, "--json")
    (record,) = ran.records
    assert (
        record["strike_deg"]
        is record["sites"][0]["twist_deg"]
        is record["hypotheses"][4]["p_value"]
        is None
    )
    assert all(text in ran.err for text in ("no diagonal", "no tipper", "strike is undefined"))
    assert "no tipper" in cli("hea", file).err


def test_events_give_the_strike_and_the_regional_phase(cli, tmp_path):
    stations, _ = synthetic_array("magnetic-2d", 0, sites=30, horizontal=0)
    mtinv.write(mtinv.Survey(stations), file := tmp_path / "all.csv")
    (tmp_path / "groups.txt").write_text("site;group\nS1;a\nS2;a\nS3;a\nS4;a\nS5;b\nS6;\n")
    ran = cli(
        "hea",
        file,
        "--floor",
        0,
        "--groups",
        tmp_path / "groups.txt",
        "--group",
        "c=S1?",
        "--json",
        "--out",
        tmp_path,
    )
    (record,) = ran.records
    assert record["strike_p05"] - 0.3 < STRIKE < record["strike_p95"] + 0.3 < STRIKE + 2
    assert [group["name"] for group in record["groups"]] == ["a", "c"]
    assert "group b: too few sites" in ran.err
    np.testing.assert_allclose(record["gradient_deg"][:10], np.angle(TM[:10], deg=True), atol=4)
    assert set(record["regime"][:10]) == {"distortion"}
    np.testing.assert_allclose(record["regional_re"][-1], 0.2, atol=0.03)
    assert mtinv.load(tmp_path / "hea.nc").strike == record["strike_deg"]
    with pytest.raises(InputError, match="too few sites"):
        mtinv.hea(stations[:2])


def test_magnetic_distortion_of_a_layered_region_has_no_strike():
    for seed in range(3):
        ladder = mtinv.distortion(
            synthetic_array("magnetic-2d", seed, layered=True)[0], floor=0, scan=False
        )
        assert np.isnan(ladder.strike)


def test_events_over_a_plain_2d_earth():
    with pytest.warns(MtinvWarning, match="all arrows are parallel"):
        assert mtinv.hea(synthetic_array("2d", 0)[0]).strike == pytest.approx(STRIKE, abs=1)


def test_events_over_a_layered_region_have_no_strike():
    stations, _ = synthetic_array("magnetic-2d", 0, sites=30, layered=True)
    with pytest.warns(MtinvWarning, match="strike is undefined: no azimuth"):
        assert np.isnan(mtinv.hea(stations).strike)


def test_the_hilbert_map_peaks_over_a_line_current():
    positions = np.random.default_rng(0).uniform(-10, 10, (400, 2))
    across = positions @ [0.6, 0.8] - 2
    north, east, field = anomalous_field(
        positions, np.outer(across / (across**2 + 2.25), [0.6, 0.8])
    )
    middle = np.abs(north).argmin()
    assert 0.8 * east[np.nanargmax(field[middle])] == pytest.approx(2, abs=0.5)
    inside = (np.abs(east) < 8) & np.isfinite(field[middle])
    true = 1.5 / ((0.8 * east[inside] - 2) ** 2 + 2.25)
    assert np.polyfit(true, field[middle, inside], 1)[0] == pytest.approx(1, abs=0.2)
