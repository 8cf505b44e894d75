import json
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import mtinv
from mtinv import MtinvWarning
from mtinv.earth.solids import Block, Blocks, Cylinder, Disc
from mtinv.forward import blocks, cylinder
from mtinv.inverse.design import Information
from mtinv.io.model_file import from_text

sys.path.append(str(Path(__file__).parents[2] / "benchmarks"))
from _designs import MODEL, NOISE, SITES, scatter

LAYERS = "resistivity = [100, { start = 10, min = 1, max = 100 }]\nthickness = [DEPTH]\n"
DOME = """kind = "cylinder"
resistivity = [10]
[[bodies]]
radius = { name = "radius", start = 700, min = 600, max = 1400 }
z = [100, 2000]
resistivity = 1000
"""


@pytest.mark.parametrize("seed", range(4))
def test_the_choice_is_near_the_best_of_all(seed):
    rows = np.random.default_rng(seed).standard_normal((12, 1, 2, 4)) * 5 + np.random.default_rng(
        9
    ).standard_normal((12, 3, 2, 4))
    plan = Information(np.zeros((3, 4)), rows.swapaxes(-1, -2) @ rows, np.eye(4), np.arange(3))
    best = min(plan.score(list(sites)) for sites in combinations(range(12), 3))
    assert plan.score(plan.best(3, [0, 5, 11])) < best + np.log(1.05)


def test_refitted_surveys_scatter_as_predicted_and_beat_even_spacing():
    found, rng = mtinv.design(MODEL, 6, sites=SITES, noise=NOISE), np.random.default_rng(0)
    assert not found.warnings
    np.testing.assert_allclose(scatter(found.sites, 120, rng), found.expected_sd, rtol=0.2)
    assert (found.expected_sd < found.uniform_sd).all()
    assert (np.diff(found.gain) < 0).all()


def test_constraints_and_what_cannot_be_promised():
    found = mtinv.design(MODEL, 3, sites=SITES, avoid=[(20, 40)], measured=[15], targets=["depth"])
    assert not ((found.sites >= 15) & (found.sites <= 40)).any()
    assert found.targets == ("depth",)
    with pytest.warns(MtinvWarning, match="no survey among the candidates resolves resistivity_2"):
        mtinv.design(from_text(LAYERS.replace("DEPTH", "1e6"), ""), periods=[1, 10])
    timed = mtinv.design(
        from_text(LAYERS.replace("DEPTH", "5e4"), ""), days=1.7, periods=np.logspace(0, 5, 6)
    )
    assert (timed.periods[-1], timed.days) == (1e4, pytest.approx(0.5 + 1e5 / 86_400))


def test_the_power_is_the_rate_of_rejection():
    first, second = (mtinv.LayeredEarth([100, rho], [1000]) for rho in (10, 11.5))
    period, rng = np.logspace(-2, 2, 9), np.random.default_rng(0)
    found, gap = (
        mtinv.detect(first, second, period, static_shift=None),
        np.log(
            mtinv.simulate(first, period)[0].z[:, 0, 1]
            / mtinv.simulate(second, period)[0].z[:, 0, 1]
        ),
    )
    for noise, power in ((0.05, found.power()), (found.noise_needed, 0.9)):
        chi2 = ((gap.view(float) / noise + rng.standard_normal((4000, 18))) ** 2).sum(axis=1)
        assert (chi2 > stats.chi2.isf(0.05, 18)).mean() == pytest.approx(power, abs=0.025)


def test_synth_has_the_stated_noise_and_saves_the_truth(cli, tmp_path):
    arguments = (
        "synth",
        "hoefer-11",
        "--sites",
        "0:9000:30",
        "--noise",
        0.03,
        "--strike",
        40,
        "--gaps",
        0.1,
    )
    assert cli(*arguments, "--galvanic", 20, "--static-shift", 1.5, "--out", tmp_path).status == 0
    survey, truth = (
        mtinv.read_survey(tmp_path),
        json.loads((tmp_path / "truth.json").read_text())["data"],
    )
    exact = np.array([np.array(each["z_re"]) + 1j * np.array(each["z_im"]) for each in truth])
    found = [
        (s.z - z[np.isin(np.round(each["period"], 3), s.period.round(3))]) / s.z_error
        for s, z, each in zip(survey, exact, truth, strict=True)
    ]
    assert np.nanstd(np.concatenate(found).view(float)) == pytest.approx(1, abs=0.05)
    relative = np.concatenate(
        [s.z_error[:, 0, 0] / np.sqrt(np.abs(s.z[:, 0, 1] * s.z[:, 1, 0])) for s in survey]
    )
    assert np.nanmean(relative) == pytest.approx(0.03, rel=0.02)
    assert survey.line().azimuth == pytest.approx(130, abs=0.1)
    assert mtinv.distortion(survey, scan=False).verdict == "distorted-1d"
    assert (
        cli(*arguments, "--json").out
        == cli(*arguments, "--json").out
        != cli(*arguments, "--json", "--seed", 1).out
    )


def test_synth_serves_profiles_and_arrays(cli, tmp_path):
    cli("synth", "tschera", "--out", tmp_path)
    (profile,) = mtinv.read_profiles(tmp_path / "out_of_phase_216khz_percent.csv")
    assert (profile.frequency, np.isfinite(profile.error).all()) == (216e3, True)
    assert len(cli("synth", "graubuenden", "--json").records) == 67


def test_a_cylinder_is_synthesized_fitted_and_designed_for(cli, tmp_path):
    (tmp_path / "true.toml").write_text(DOME.replace("700", "1000"))
    (model := tmp_path / "free.toml").write_text(DOME)
    survey = "--periods", "1,10", "--sites", "-1500,0,800,2500"
    cli("synth", tmp_path / "true.toml", *survey, "--noise", 0.005, "--out", tmp_path)
    (record,) = cli("fit", model, tmp_path, "--json", "--out", tmp_path / "fit").records
    assert record["parameters"]["radius"]["value"] == pytest.approx(1000, abs=10)
    (record,) = cli(
        "design", model, *survey, "--budget", 1, "--draws", 2, "--json", "--out", tmp_path
    ).records
    # On the axis and far outside, the radius has the least effect.
    assert record["sites"] in ([-1500], [800])
    assert mtinv.load(tmp_path / "design.nc").expected_sd[0] == record["expected_sd"]["radius"]
    line = "detect", model, tmp_path / "true.toml", *survey, "--json"
    assert cli(*line, "--no-shifts").records[0]["power"] > 0.99
    # At these periods the dome is nearly galvanic, so static shifts mimic much of its effect.
    assert cli(*line, "--out", tmp_path).records[0]["power"] < 0.7


def test_simpegs_blocks_come_in_our_conventions():
    # A square prism and the cylinder of equal area look alike from a distance, where the
    # anomaly must still be well above the error of the coarse 3-D mesh.
    x, y, side = np.array([600.0]), np.array([-450.0]), (-300, 300)
    model = Blocks([100], [], (Block(side, side, (0, 400), 10),))
    across = blocks.lines(np.array([-450, -300, 300, 600]), 200, 4800)
    down = blocks.lines(np.array([0, 50, 400]), 200, 4800, first=(50, 200))
    host = mtinv.LayeredEarth([100], [])
    found = blocks.on_mesh(across, across, down, model.resistivity_at, host, 0.1, x, y)
    z, tipper = (each[:, None] for each in found)
    exact, arrows, _ = cylinder.solve(Cylinder([100], [], (Disc(339, (0, 400), 10),)), [0.1], x, y)
    np.testing.assert_allclose(z, exact, atol=0.12 * abs(exact[0, 0, 0, 1]))
    for found, expected in ((tipper, arrows), (z[..., 0, 0], exact[..., 0, 0])):
        assert np.abs(found - expected).max() < 0.5 * np.abs(expected).max()
    with pytest.raises(mtinv.InputError, match="GB of memory"):
        mtinv.simulate(Blocks([100], [], (Block(side, side, (0, 400), 10),), cell=0.5), [1])
