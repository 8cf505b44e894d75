"""Fitting and showing field sheets. All are synthetic."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import mtinv
from mtinv import Profile, Schlumberger
from mtinv.errors import collecting_warnings
from mtinv.forward.schlumberger import apparent_resistivity
from mtinv.inverse import segments
from mtinv.io import quick_models
from mtinv.io._ready.dyke import _dipole
from mtinv.io.model_file import from_text
from mtinv.workflows import _vlf_r

CASES = Path(__file__).parents[1] / "cases" / "sheets"
AB2, MN2, _ = np.loadtxt(CASES / "ves-clean.csv", delimiter=",", skiprows=1).T


@pytest.fixture(autouse=True)
def _among_the_cases(monkeypatch):
    monkeypatch.chdir(CASES)


def values(parameters):
    return {name: each["value"] for name, each in parameters.items()}


def test_a_shifted_segment_is_solved_for_stated_and_stored(cli, tmp_path):
    (clean,) = cli("fit", "layers", "ves-clean.csv", "--layers", 3, "--json").records
    assert not clean["shifts"]
    right = [119.7, 15.08, 410.5, 3.995, 20.18]
    assert list(values(clean["parameters"]).values()) == pytest.approx(right, 1e-3)
    command = "fit", "layers", "ves-shifted-segments.csv", "--layers", 3, "--json"
    (record,) = cli(*command, "--out", tmp_path, "--no-plots").records
    (shift,) = record["shifts"]
    assert (shift["mn2"], shift["factor"]) == (2, pytest.approx(1.3, 0.015))
    assert shift["p05"] < 1.3 < shift["p95"] < 1.5
    assert "MN/2 = 2 m is shifted by a factor of 1.3" in record["notes"][0]
    for name, value in values(record["parameters"]).items():
        assert clean["parameters"][name]["p05"] < value < clean["parameters"][name]["p95"]
    stored = mtinv.load(tmp_path / "fit.nc")
    assert stored.shifts[0].factor == shift["factor"]
    assert cli(*command, "--no-shifts").records[0]["rms"] > 1.5


@pytest.mark.parametrize("seed", range(4))
def test_shifts_are_told_from_the_effect_of_a_finite_mn(seed):
    # Over this steep curve the two MN differ by over 10 % at AB/2 = 10 m, with no shift at all.
    rho = apparent_resistivity([1000, 5, 300], [2.5, 30], AB2, MN2)
    assert rho[6] / rho[5] > 1.1
    rho *= np.exp(0.01 * np.random.default_rng(seed).standard_normal(rho.size))
    assert segments.shifts(Schlumberger(AB2, rho, MN2)) == {}
    mn2 = (0.5, 2, 10)[seed % 3]
    shifted = Schlumberger(AB2, rho * np.where(mn2 == MN2, 0.8, 1), MN2)
    assert segments.shifts(shifted) == {mn2: pytest.approx(0.8, 0.04)}


def test_vlf_r_over_a_section(cli):
    (record,) = cli("fit", "vlf-r.toml", "vlf-r.csv", "--json").records
    assert record["parameters"]["resistivity"]["value"] == pytest.approx(199.4, 1e-3)
    assert not record["warnings"]


def test_vlf_r_over_layers():
    # Z = Z₁ (Z₂ + Z₁ tanh kh) / (Z₁ + Z₂ tanh kh), for 8 m of 50 Ωm on 2000 Ωm.
    omega_mu = 2 * np.pi * 24e3 * 4e-7 * np.pi
    top, bottom = np.sqrt(1j * omega_mu * np.array([50, 2000]))
    tanh = np.tanh(8 * top / 50)
    z = top * (bottom + top * tanh) / (top + bottom * tanh)
    data = [
        Profile("rho", [0, 10], abs(z) ** 2 / omega_mu, frequency=24e3),
        Profile("phase", [0, 10], np.angle(z, deg=True), frequency=24e3),
    ]
    model = from_text(
        "resistivity = [50, { start = 500, min = 100, max = 1e4 }]\n"
        "thickness = [{ start = 3, min = 1, max = 20 }]",
        "",
    )
    assert mtinv.fit(model, data).values == pytest.approx([2000, 8], 1e-3)


def test_the_ready_dyke_finds_the_case(cli):
    given = "--inclination", 63, "--declination", 0, "--intensity", 48000, "--azimuth", 0
    ran = cli("fit", "dyke", "mag-clean.csv", *given, "--sensor-height", 2, "--json")
    found = values(ran.records[0]["parameters"])
    assert [found["y"], found["dip"]] == pytest.approx([48, 90], abs=0.3)
    assert [found["depth"], found["height"]] == pytest.approx([6, 100], 0.05)
    assert found["width"] * found["susceptibility"] == pytest.approx(4 * 0.02, 0.02)
    assert not ran.records[0]["warnings"]


def test_the_ready_dyke_finds_a_negative_anomaly_in_the_south():
    truth = {"y": 130, "depth": 9, "width": 25, "height": 80, "dip": 60}
    model = from_text(
        'kind = "near-surface"\nazimuth = 40\nfield = { intensity = 30000, inclination = -35 }\n'
        "[[magnets]]\nsusceptibility = -0.01\n[magnets.dyke]\n"
        + "".join(f"{key} = {value}\n" for key, value in truth.items()),
        "",
    )
    (anomaly,) = mtinv.simulate(model, sites=np.arange(0, 301, 10))
    data = [replace(anomaly, value=anomaly.value + 30000, azimuth=40)]
    with collecting_warnings() as warnings:
        start = quick_models.dyke_for(data, inclination=-35)
    assert warnings == ["not given, so assumed: declination=0.0 sensor_height=0.0"]
    found = values(mtinv.fit(start, data).parameters)
    assert found == pytest.approx(truth | {"susceptibility": -0.01}, 2e-3)


def test_the_dipole_is_level_at_its_equator_and_upright_at_its_pole():
    assert _dipole(80.7 - 90, -72.7).inclination == pytest.approx(0, abs=1e-6)
    assert _dipole(80.7, -72.7).inclination == pytest.approx(90, abs=1e-4)
    assert _dipole(0, -162.7).declination == pytest.approx(9.3)


def test_the_ready_conductor_finds_the_case_whatever_the_signs():
    tilt, ellipticity = mtinv.read_profiles("vlf-clean.csv")
    with collecting_warnings() as warnings:
        model, data = quick_models.conductor_for([replace(tilt, value=-tilt.value), ellipticity])
    assert "the sign of tilt at 24 kHz is reversed" in warnings[0]
    found = values(mtinv.fit(model, data).parameters)
    truth = {"host_resistivity": 2000, "conductance": 0.3, "depth": 5, "base": 45, "dip": 90}
    assert found.pop("y") == pytest.approx(105, abs=0.5)
    assert found == pytest.approx(truth, 0.06)


@pytest.mark.parametrize(
    "command",
    [
        *(
            f"fit sheet sp-clean.csv {option}"
            for option in (
                "--strike 10", "--modes te", "--floors te=0.1", "--band 1,10", "--floor 0.05",
                "--mode xy", "--base mag-iso-base.csv", "--line 1", "--spacing 5", "--dates dmy",
                "--budget 10", "--layers 2", "--no-shifts", "--inclination 60",
                "--host-resistivity 10", "--mask 900,990", "--mask tilt=0,50",
            )
        ),
        *(
            f"fit layers ves-clean.csv {option}"
            for option in ("--mask 0,1", "--background none", "--line 1", "--mode xy")
        ),
        "fit vlf-r.toml vlf-r.csv --strike 0",
        "fit vlf-r.toml vlf-r.csv --background trend",
        "fit vlf-r.toml vlf-r-as-stations.csv --mode xy",
        "fit vlf-r.toml vlf-r-as-stations.csv --mask 0,10",
        "fit mag.toml mag-hhmmss.csv --base mag-hhmmss-base.csv --dates dmy",
        "show sp-clean.csv --rotate 10",
        "show sp-clean.csv --line 1",
        "show ves-clean.csv --spacing 5",
        "show vlf-r-as-stations.csv --base mag-iso-base.csv",
    ],
)  # fmt: skip
def test_an_option_without_effect_is_refused(cli, command):
    ran = cli(*command.split())
    option = [word for word in command.split() if word.startswith("--")][-1]
    assert (ran.status, ran.out) == (2, "")
    assert f"error: {option} " in ran.err


@pytest.mark.parametrize(
    ("model", "text", "hint", "mended"),
    [
        ("conductor", "x,tilt", "title the column like tilt_24khz", "x,tilt_24khz"),
        ("vlf-r.toml", "distance,rho", "title the column like rho_24khz", "distance,rho_24khz"),
        ("sheet", "along,sp", "title it distance", "distance,sp"),
    ],
)
def test_the_hints_on_titles_work(cli, tmp_path, model, text, hint, mended):
    rows = "".join(f"\n{y},{y + 1}" for y in range(8))
    (tmp_path / "p.csv").write_text(text + rows)
    assert hint in cli("fit", model, tmp_path / "p.csv").err
    (tmp_path / "p.csv").write_text(mended + rows)
    (found,) = mtinv.read_profiles(tmp_path / "p.csv")
    assert found.quantity == "sp" or found.frequency == 24e3


def test_the_hint_on_the_mode_of_vlf_r_works():
    data = [replace(each, mode="") for each in mtinv.read_profiles("vlf-r.csv")]
    with collecting_warnings() as warnings:
        te = _vlf_r.stations(data, ("te", "tm", "tipper"))[0]
        tm = _vlf_r.stations(data, ["tm"])[0]
    assert [message.rpartition("give ")[2] for message in warnings] == ["modes='tm'"]
    assert [te.rho[0, 0, 1], tm.rho[0, 1, 0], tm.phase[0, 1, 0]] == pytest.approx(
        [1740, 1740, 43.7]
    )


def test_python_warns_of_an_argument_without_effect():
    model = from_text("resistivity = [{ start = 30, min = 1, max = 100 }]", "")
    with pytest.warns(mtinv.MtinvWarning, match="strike is not applied"):
        found = mtinv.fit(model, Schlumberger([1, 2], [10, 10]), strike=30)
    assert found.values == pytest.approx(10)


def test_show_prints_writes_and_draws_each_kind(cli, edi_cases, tmp_path):
    files = "sp-two-lines.csv", "ves-ohm-ft.csv", edi_cases / "clean.edi"
    ran = cli("show", *files, "--out", tmp_path)
    assert ran.status == 0
    for text in ("sp-two-lines.csv, line 2", "sp (mV)", "AB/2 (m)", "119.1", "ρa xy (Ωm)"):
        assert text in ran.out
    assert len(list(tmp_path.glob("show.*.png"))) == 4
    assert "ves-ohm-ft" in (tmp_path / "report.html").read_text("utf-8")
    first, second, sounding, _ = cli("show", *files, "--json").records
    assert (first["unit"], second["line"], second["y"][0]) == ("mV", "2", first["y"][0] + 40)
    (again,) = mtinv.read_schlumberger(tmp_path / "show.ves-ohm-ft.csv")
    assert again.rho == pytest.approx(sounding["rho"])


def test_show_takes_tables_without_titles(cli, tmp_path):
    (tmp_path / "p.dat").write_text("0 1\n10 2\n20 4\n")
    ran = cli("show", tmp_path / "p.dat", "--json")
    assert ran.records[0]["value"] == [1, 2, 4]
    assert "taken as metres and sp in mV" in ran.err
    (record,) = cli("show", tmp_path / "p.dat", "--columns", "y,sp[V]", "--json").records
    assert record["value"] == [1000, 2000, 4000]
