import io

import numpy as np
import pytest

import mtinv


def test_show_gives_the_expected_curves_and_null_for_gaps(cli, edi_cases):
    expected = np.genfromtxt(edi_cases / "expected.csv", delimiter=",", names=True)
    rotated, gappy = cli("show", edi_cases / "rotated.edi", edi_cases / "empty*", "--json").records
    for key in ("rho_xy", "phase_xy", "rho_yx", "phase_yx"):
        np.testing.assert_allclose(rotated[key], expected[key], rtol=1e-3)
        assert gappy[key][2] is None
    (turned,) = cli("show", edi_cases / "clean.edi", "--rotate", 90, "--json").records
    np.testing.assert_allclose(turned["rho_xy"], expected["rho_yx"], rtol=1e-3)


def test_show_warns_and_goes_on_after_a_bad_file(cli, edi_cases):
    ran = cli("show", edi_cases / "truncated.edi", edi_cases / "spreadsheet.csv")
    assert ran.status == 1
    assert "ρa xy (Ωm)" in ran.out
    for message in ("truncated.edi, line", "no errors", "no position"):
        assert message in ran.err


def test_convert(cli, survey, tmp_path):
    folder = survey(["a", "b"])
    assert cli("convert", folder, tmp_path / "all.dat").status == 0
    assert cli("convert", tmp_path / "all.dat", tmp_path / "back").status == 0
    np.testing.assert_allclose(
        mtinv.read(tmp_path / "back/b.edi").z, mtinv.read(folder / "s1.edi").z, 1e-5
    )
    assert "would be lost" in cli("convert", folder / "s0.edi", folder / "s0.edi").err


@pytest.mark.parametrize(
    "periods", [["1,10,100"], ["1", "10", "100"], ["1:100:3"], ["1", "--periods", "10, 100"]]
)
def test_forward_takes_lists_as_people_type_them(cli, tmp_path, periods):
    (model := tmp_path / "m.toml").write_text("resistivity = [25]")
    ran = cli("forward", model, "--periods", *periods, "--sites", "-50", "50")
    table = np.genfromtxt(io.StringIO(ran.out), delimiter=",", names=True)
    assert table["period_s"].tolist() == [1, 1, 10, 10, 100, 100]
    assert table["y_m"].tolist() == [-50, 50] * 3
    assert {*table["rho_te"], *table["rho_tm"], *table["phase_te"], *table["phase_tm"]} == {25, 45}


def test_forward_draws_a_section_and_convert_grids_it(cli, tmp_path):
    ran = cli("forward", "adam-buried-dyke", "--periods", 10, "--out", tmp_path)
    assert "Estimated error" in ran.err
    assert ran.out == (tmp_path / "response.csv").read_text()
    assert len(list(tmp_path.glob("*.png"))) == 6
    ran = cli("convert", "adam-buried-dyke", tmp_path / "a.rho", "--periods", 10)
    shift = float(ran.err.split("add ")[1].split()[0])
    (record,) = cli(
        "forward", tmp_path / "a.rho", "--periods", 10, "--sites", shift, "--json"
    ).records
    assert record["rho_te"] == pytest.approx([58.456], rel=0.03)


def test_models(cli):
    assert "hoefer-11" in cli("models").out


def test_demo(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = cli("demo")
    assert ran.status == 0
    assert ran.out.count("Sampler: converged") == 2
    assert "90 %" in ran.out
    assert (tmp_path / "mtinv-demo/NMX20.corner.png").stat().st_size > 10_000


@pytest.mark.parametrize("method", ["marquardt", "occam", "dplus", "mcmc", "transd"])
def test_invert_by_each_method(cli, survey, tmp_path, method):
    sampled = method in ("mcmc", "transd")
    asked = ["--conductance", 0, 3000, "--conductor", 20, "--budget", "3e5"] if sampled else []
    arguments = "invert", survey(["a"]), "--method", method, "--out", tmp_path / "run", *asked
    (record,) = cli(*arguments, "--json").records
    assert record["rms"] < 1.01
    assert len(record["resistivity"]) == len(record["thickness"]) + 1
    assert f"RMS {record['rms']:.3f}" in cli(*arguments).out
    if sampled:
        assert {"converged", "ess", "seconds"} < record.keys()
        assert (np.array(record["profile"]["p05"]) <= record["profile"]["p95"]).all()
        assert record["conductance_between"][0]["p50"] == pytest.approx(115, rel=0.15)


def test_nothing_is_written_without_out(cli, survey, tmp_path, monkeypatch):
    folder = survey(["a"])
    monkeypatch.chdir(folder)
    assert cli("invert", "s0.edi").status == 0
    assert [path.name for path in folder.iterdir()] == ["s0.edi"]


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("invert absent.edi", 1, "absent.edi: no such file"),
        ("invert notes.txt", 1, "notes.txt"),
        ("invert s0.edi --band 1,2", 1, "s0.edi: too few usable periods"),
        ("invert s0.edi --out notes.txt", 1, "must name a folder"),
        ("forward bad.toml --periods 1", 1, "bad.toml, line 1: resistivity[0] is -3"),
        ("invert s0.edi --method magic", 2, "method is 'magic'"),
        ("invert s0.edi --bounds 5", 2, "--bounds is '5', but must be 2 numbers"),
        ("invert s0.edi --conductor 10", 2, "need --method mcmc or transd"),
        ("forward hoefer-11 --periods 0", 2, "period[0] is 0"),
    ],
)
def test_bad_input_gets_one_line(cli, survey, monkeypatch, arguments, status, message):
    monkeypatch.chdir(folder := survey(["a"]))
    (folder / "notes.txt").write_text("Remember the spare batteries.\n")
    (folder / "bad.toml").write_text("resistivity = [-3]\n")
    ran = cli(*arguments.split())
    assert (ran.status, ran.out, ran.err.count("\n")) == (status, "", 1)
    assert message in ran.err
