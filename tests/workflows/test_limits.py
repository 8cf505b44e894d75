"""A limit that decides a fit is named, with advice that holds."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import mtinv
from mtinv._batch.task import Job, Task, perform
from mtinv._interface import on_the_command_line
from mtinv.forward.layered import impedance
from mtinv.report.sounding import Questions
from mtinv.workflows.sounding import Settings

ADVICE = r"decides the fit: with (--\w+) (\S+), (\d+) layers reach RMS ([\d.]+),"


def follow_advice(cli, *line):
    """The records before and after, if the second is as the first's warning promised."""
    (before,) = cli("invert", *line, "--json").records
    flag, value, layers, rms = re.search(ADVICE, " ".join(before["warnings"])).groups()
    (after,) = cli("invert", *line, flag, value, "--json").records
    assert (after["layers"], f"{after['rms']:.3f}") == (int(layers), rms)
    assert not any("limit" in warning for warning in after["warnings"])
    return before, after


@pytest.fixture
def basin():
    """Sediments over a thick resistor, whose base lies at five times the greatest |C|."""
    period = np.geomspace(1e-3, 1, 25)
    return mtinv.Sounding(period, impedance([2, 1e4, 1], [100, 14_000], period), 0.005)


def test_the_limit_on_thickness(cli, basin, as_station, tmp_path):
    mtinv.write(as_station(basin), tmp_path / "a.edi")
    before, after = follow_advice(cli, tmp_path / "a.edi", "--floor", 0.005, "--layers", 3)
    assert before["rms"] > 0.2
    np.testing.assert_allclose(after["thickness"], [100, 14_000], rtol=1e-3)


@pytest.mark.parametrize("name", ["ET029", "ET030"])
def test_a_limit_that_the_chosen_layers_do_not_touch(cli, shared, name):
    line = shared / f"data/east-tennant/{name}.edi", "--band", "0,0.3"
    before, after = follow_advice(cli, *line)
    assert after["chi2"] < before["chi2"] - 10


def test_the_limits_on_resistivity(cli, synthetic, as_station, tmp_path):
    mtinv.write(as_station(synthetic()), tmp_path / "a.edi")
    _, after = follow_advice(cli, tmp_path / "a.edi", "--bounds", "20,200")
    np.testing.assert_allclose(after["resistivity"], [100, 5, 300], rtol=1e-3)


def test_a_worker_spells_advice_as_its_job_was_given(basin, as_station):
    with on_the_command_line():
        job = Job(Settings(layers=3, floor=0.005), Questions(), store=False, plots=False)
    with ThreadPoolExecutor(1) as elsewhere:
        outcome = elsewhere.submit(perform, Task(job, as_station(basin))).result()
    assert "with --depths " in outcome.fit.warnings[0]


@pytest.mark.parametrize("method", ["marquardt", "mcmc"])
def test_intervals_say_that_they_hold_the_count_fixed(synthetic, method):
    budget = {"budget": 20_000} if method == "mcmc" else {}
    fit = mtinv.invert(synthetic(seed=0), method, **budget)
    assert re.search("number of layers fixed, .* narrower .*transd", fit.summary())
    assert not Settings("transd").caveat
