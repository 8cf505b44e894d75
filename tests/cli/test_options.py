"""An option that would have no effect is refused, and so is a job beyond the limits."""

import numpy as np
import pytest

import mtinv

FREE = "resistivity = [{ start = 50, min = 1, max = 1000 }]\n[survey]\nperiods = [1, 10]\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("invert . --workers 2 --scheduler 127.0.0.1:1", "--workers is for this machine"),
        ("invert . --columns period,rho,phase", "--columns is for tables"),
        ("invert . --layers 2 --fix thickness_1=5 --fix thickness_1=6", "two values"),
        ("invert . --force", "--force is for the files of --out"),
        ("invert2d . --modes te --floors tm=0.1", "--floors names tm"),
        ("invert2d . --modes tipper --static-shift 2", "--static-shift is for ρa"),
        ("invert3d . --modes xy,yx --floors xx=0.1", "--floors names xx"),
        ("invert3d . --modes tipper --distortion", "--distortion acts on Z"),
        ("invert3d . --covariance a.cov", "--covariance needs a 3-D grid as --start"),
        ("invert3d . --fix 0,1,0,1", "must be 6 or 7 numbers"),
        ("invert3d . --cell 0", "--cell"),
        ("distortion . --budget 1000", "budget is for mcmc"),
        ("distortion . --parkinson", "--parkinson is for the figures"),
        ("hea . --period 10 --out run --no-plots", "--period is for the figures"),
        ("forward hoefer-11 --tolerance 0.01", "--tolerance is for automatic meshes"),
        ("synth graubuenden --origin 10,10", "--origin does not apply"),
        ("forward adam-buried-dyke --periods 1:10:10000 --sites 1:10:1000", "limit is 5000000"),
        ("forward hoefer-11 --periods 1:10:10000 --sites 1:10:100000", "limit is 5000000"),
    ],
)
def test_wrong_usage(cli, survey, monkeypatch, line, message):
    monkeypatch.chdir(survey(["a"]))
    ran = cli(*line.split())
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert message in ran.err


def test_columns_are_for_the_tables_among_the_files(cli, survey):
    folder = survey(["a"])
    (folder / "b.txt").write_text("1 100 45\n10 100 45\n100 100 45\n")
    ran = cli("show", folder, "--columns", "period,rho,phase", "--json")
    assert [record["name"] for record in ran.records] == ["b", "a"]
    assert ran.status == 0
    assert "s0.edi" not in ran.err


def test_too_large_a_budget_is_refused_before_any_work(tmp_path):
    (tmp_path / "m.toml").write_text(FREE)
    steps = []
    with pytest.raises(mtinv.InputError, match="from 1 to 10000"):
        mtinv.design(mtinv.read_model(tmp_path / "m.toml"), 10**6, progress=steps.append)
    assert not steps


def test_dplus_on_many_periods_shows_progress(synthetic):
    done = []
    sounding = synthetic(periods=1500, seed=0)
    fit = mtinv.invert(sounding, "dplus", floor=0, progress=lambda _, share: done.append(share))
    assert fit.rms == pytest.approx(1, abs=0.03)
    assert done
    assert (np.diff(done) >= 0).all()


def test_detect_gives_its_periods_to_both_models(cli):
    (record,) = cli("detect", "tschera", "tschera", "--periods", 1e-5, "--json").records
    assert record["power"] == pytest.approx(0.05)
