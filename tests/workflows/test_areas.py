"""Sites, synthetic data, fits and designs over an area."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import Conditions, MtinvWarning
from mtinv.earth.solids import Cylinder, Disc
from mtinv.io.model_file import from_text

PIPE = Cylinder([100], [], (Disc(600, (150, 900), 5),), (300, -200))
ROWS = [[-800, -900], [-800, 700], [0, 0], [900, -900], [900, 700]]
LAYERS = "resistivity = [100]\n[survey]\nperiods = [1]\n"


def places_of(stations):
    return [[each.x, each.y] for each in stations]


@pytest.mark.parametrize(
    "sites",
    [
        "[[0, -5], [0, 5], [10, -5], [10, 5]]",
        "{ x = [0, 10], y = { start = -5, stop = 5, step = 10 } }",
    ],
)
def test_a_model_file_lists_rows_or_a_grid(sites, tmp_path):
    mtinv.write_model(from_text(f"{LAYERS}sites = {sites}", "m.toml"), tmp_path / "again.toml")
    stations = mtinv.simulate(mtinv.read_model(tmp_path / "again.toml"))
    assert places_of(stations) == [[0, -5], [0, 5], [10, -5], [10, 5]]


@pytest.mark.parametrize(
    ("kind", "sites", "message"),
    [
        ("section", "[[0, 5]]", "line 5: survey.sites has rows of x and y, but"),
        ("layered", "[[0, 5, 1]]", r"line 5: survey.sites has shape \(1, 3\)"),
        ("layered", "{ x = [0] }", "line 5: survey.sites.y is missing"),
    ],
)
def test_wrong_sites_in_a_model_file(kind, sites, message):
    with pytest.raises(mtinv.FileError, match=message):
        from_text(f'kind = "{kind}"\n{LAYERS}sites = {sites}', "m.toml")


@pytest.mark.parametrize("sites", ["0:10:2/-5:5:2", "0/-5,0/5 10/-5:5:2", "a.csv", "b.txt"])
def test_the_spellings_of_sites(cli, tmp_path, monkeypatch, sites):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.csv").write_text("y (km),x\n-.005,0\n.005,0\n-.005,10\n.005,10\n")
    (tmp_path / "b.txt").write_text("0 -5\n0 5\n10 -5\n10 5\n")
    ran = cli("synth", "hoefer-11", "--sites", *sites.split(), "--out", "data")
    assert not ran.err
    stations = [mtinv.read(path) for path in sorted(tmp_path.glob("data/*.edi"))]
    assert places_of(stations) == [[0, -5], [0, 5], [10, -5], [10, 5]]


@pytest.mark.parametrize(
    ("sites", "message"),
    [("0,100/200", "mixes X/Y"), ("1/2/3", "is Y or X/Y"), ("0:1:999/0:1:999", "the limit is")],
)
def test_wrong_spellings_of_sites(cli, sites, message):
    ran = cli("forward", "hoefer-11", "--sites", sites)
    assert ran.status == 2
    assert message in ran.err


@pytest.mark.parametrize("strike", [0, 70])
def test_synthetic_files_keep_their_places(cli, tmp_path, strike):
    mtinv.write_model(replace(PIPE, sites=ROWS, periods=[0.1]), model := tmp_path / "m.toml")
    cli("synth", model, "--strike", strike, "--noise", 0, "--out", tmp_path / "first")
    cli("synth", model, "--like", tmp_path / "first", "--noise", 0, "--out", tmp_path / "second")
    first, second = (
        mtinv.Survey(mtinv.read(path) for path in sorted(tmp_path.glob(f"{name}/*.edi")))
        for name in ("first", "second")
    )
    on_map = np.array(ROWS) @ [1, 1j] * np.exp(1j * np.radians(strike))
    for survey in (first, second):
        found = survey.positions() @ [1, 1j]
        np.testing.assert_allclose(found - found.mean(), on_map - on_map.mean(), atol=0.1)
    np.testing.assert_allclose([each.z for each in second], [each.z for each in first])


def test_like_takes_each_stations_name_place_and_periods():
    measured = [
        mtinv.Station("south", [0.1, 1], latitude=-30.005, longitude=20),
        mtinv.Station("north", [0.3], latitude=-29.995, longitude=20),
    ]
    with pytest.warns(MtinvWarning, match="origin is put in their middle"):
        found, _ = mtinv.synthesize(PIPE, like=measured, conditions=Conditions(noise=0))
    for ours, theirs in zip(found, measured, strict=True):
        assert (ours.name, ours.latitude) == (theirs.name, theirs.latitude)
        assert np.array_equal(ours.period, theirs.period)
    (exact,) = mtinv.simulate(PIPE, [0.3], [[554.3, 0]])  # 0.005° of latitude
    np.testing.assert_allclose(found[1].z, exact.z, rtol=0.02)
