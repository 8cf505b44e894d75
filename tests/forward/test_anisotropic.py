"""Anisotropic layers, against matrix exponentials, published responses and the isotropic solver."""

import re
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import mtinv
from mtinv import AnisotropicEarth, Free, InputError, LayeredEarth
from mtinv.forward.layered import impedance
from mtinv.workflows.synthetic import Conditions

PERIODS = np.geomspace(0.01, 1000, 21)
TRUE = AnisotropicEarth([100, [10, 300, 300], 50], [1000, 2000], strike=[0, 30, 0], periods=PERIODS)
UNKNOWN = replace(
    TRUE,
    resistivity=[100, [Free(50, 1, 90, "low"), Free(99, 91, 3000, "high"), 300], Free(9, 1, 999)],
    strike=[0, Free(120, 0, 180, "strike"), 0],
)
PEK = AnisotropicEarth(
    [1e4, [200, 2e4, 200], [1000, 2000, 1000], 100], [1e4, 18e3, 1e5], strike=[0, 15, -75, 0]
)


def tensor(model, periods):
    return mtinv.simulate(model, periods)[0].z


def gap(found, expected):
    """Relative to each period's largest element."""
    return (np.abs(found - expected).max(axis=(1, 2)) / np.abs(expected).max(axis=(1, 2))).max()


def by_matrix_exponential(model, period):
    """d/dz (Ex, Ey, Hx, Hy) = A (Ex, Ey, Hx, Hy), with enough digits for growing exponentials."""
    systems = []
    for rho, *angles in zip(model.resistivity, model.strike, model.dip, model.slant, strict=True):
        axes = Rotation.from_euler("ZXZ", angles, degrees=True).as_matrix()
        s = axes @ np.diag(1 / rho) @ axes.T
        s = s[:2, :2] - np.outer(s[:2, 2], s[2, :2]) / s[2, 2]
        w = 2j * np.pi / period * 4e-7 * np.pi
        rows = [[0, 0, 0, -w], [0, 0, w, 0], [s[1, 0], s[1, 1], 0, 0], [-s[0, 0], -s[0, 1], 0, 0]]
        systems.append(mpmath.matrix(rows))
    with mpmath.workdps(120):
        rates, vectors = mpmath.eig(systems[-1])
        decaying = [k for k in range(4) if rates[k].real < 0]
        fields = mpmath.matrix([[vectors[row, k] for k in decaying] for row in range(4)])
        for system, thickness in zip(systems[-2::-1], model.thickness[::-1], strict=True):
            fields = mpmath.expm(-system * thickness) * fields
        return np.array((fields[:2, :] * fields[2:, :] ** -1).tolist(), dtype=complex)


@pytest.mark.parametrize("seed", range(4))
def test_any_axes_agree_with_matrix_exponentials(seed):
    rng = np.random.default_rng(seed)
    angles = rng.uniform(-180, 180, (3, 4))
    model = AnisotropicEarth(10 ** rng.uniform(0, 4, (4, 3)), rng.uniform(50, 2000, 3), *angles)
    periods = [0.03, 1, 1000]
    expected = np.array([by_matrix_exponential(model, period) for period in periods])
    assert gap(tensor(model, periods), expected) < 1e-8


def test_equal_resistivities_give_the_layered_solver():
    rho, thickness = [30, 2000, 0.5, 400], [150, 4000, 900]
    model = AnisotropicEarth(rho, thickness, [10, 70, -20, 5], dip=35, slant=[1, 80, 3, 40])
    expected = impedance(rho, thickness, PERIODS)[:, None, None] * np.array([[0, 1], [-1, 0]])
    assert gap(tensor(model, PERIODS), expected) < 1e-12


def test_a_thick_layer_does_not_overflow():
    top = [0.01, 1, 1]
    thick = AnisotropicEarth([top, [1e4, 1, 1]], [1e6], [20, 70])
    assert gap(tensor(thick, [1e-5]), tensor(AnisotropicEarth([top], strike=20), [1e-5])) < 1e-12


def test_the_response_of_em3dani(shared):
    lines = (shared / "data/aniso-1d/Pek1DModel_31Freqs.resp").read_text().splitlines()
    expected = np.loadtxt(lines[36:67]).view(complex).reshape(-1, 2, 2)
    assert gap(tensor(PEK, 1 / np.loadtxt(lines[3:34])), expected) < 1e-6  # It has seven digits.


def test_the_response_of_peks_program(shared):
    text = (shared / "data/aniso-1d/an.res").read_text()
    blocks = re.findall(r"Im Zyy\s+\S+(.*?)--- Period", text, re.S)
    expected = np.array([block.split() for block in blocks], dtype=float).view(complex)
    found = tensor(PEK, np.geomspace(1e-3, 1e5, 41))
    assert gap(found, expected.conj().reshape(-1, 2, 2)) < 5e-4  # four digits, and exp(−iωt)


@pytest.mark.parametrize("method", ["marquardt", "mcmc"])
def test_a_fit_recovers_strike_and_ratio(method):
    stations, _ = mtinv.synthesize(TRUE, conditions=Conditions(noise=0.02), seed=1)
    fit = mtinv.fit(UNKNOWN, stations, method, floor=0)
    low, high, strike = (fit.parameters[name] for name in ("low", "high", "strike"))
    assert fit.rms == pytest.approx(1, abs=0.15)
    assert strike["value"] == pytest.approx(30, abs=1)
    assert high["value"] / low["value"] == pytest.approx(30, rel=0.25)
    assert high["p05"] < 300 < high["p95"]
    assert any("layer 2 acts as" in note for note in fit.notes)
    assert not fit.warnings


def test_a_fit_says_what_mt_cannot_resolve():
    rows = [100, [Free(9, 1, 90), Free(200, 91, 999), Free(200, 1, 999, "upright")], 50]
    model = replace(TRUE, resistivity=rows, strike=[0, Free(9, 0, 90), 0])
    said = " ".join(mtinv.fit(model, mtinv.simulate(TRUE)).warnings)
    assert "layer 2 has 4 free numbers" in said
    assert "upright is a vertical resistivity" in said


def test_the_verbs_take_the_kind(cli, tmp_path):
    for name, model in {"true": TRUE, "free": UNKNOWN}.items():
        mtinv.write_model(model, tmp_path / f"{name}.toml")
    mtinv.write_model(LayeredEarth([100, 20, 50], [1000, 2000]), tmp_path / "plain.toml")
    true, free, plain = (tmp_path / f"{name}.toml" for name in ("true", "free", "plain"))
    (response,) = cli("forward", true, "--json").records
    assert response["zxx_re_ohm"] == pytest.approx(tensor(TRUE, PERIODS)[:, 0, 0].real)
    assert cli("synth", true, "--out", tmp_path / "edi").status == 0
    (fit,) = cli("fit", free, tmp_path / "edi", "--json", "--out", tmp_path / "fit").records
    assert fit["parameters"]["strike"]["value"] == pytest.approx(30, abs=2)
    assert mtinv.load(tmp_path / "fit/fit.nc").model.strike[1] == pytest.approx(30, abs=2)
    assert cli("design", free, "--count", 1, "--json").status == 0
    assert cli("detect", true, plain, "--json").records[0]["power"] > 0.99
    assert cli("convert", true, tmp_path / "true.vtk").status == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([[1, 2], [3, 4]], [5]), "must be three numbers for each layer"),
        (([1, 2], [5], [0, 1, 2]), "strike has 3 values, but there are 2 layers"),
        (([[1, -2, 3]],), r"resistivity\[0\]\[1\] is -2"),
    ],
)
def test_impossible_layers_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        AnisotropicEarth(*arguments)
