"""Sites, synthetic data, fits and designs over an area."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import Body, Conditions, Free, LayeredEarth, MtinvWarning, Section
from mtinv.data.array import Array
from mtinv.data.profile import Profile
from mtinv.data.transect import Transect
from mtinv.earth.blocks import Block, Blocks, Ellipsoid
from mtinv.earth.solids import Cylinder, Disc
from mtinv.inverse.observations.stations import TensorObservation
from mtinv.io.model_file import from_text
from mtinv.workflows._views import Choices
from mtinv.workflows.parametric._observing import observing

PIPE = Cylinder([100], [], (Disc(600, (150, 900), 5),), (300, -200))
ADRIFT = replace(PIPE, axis=(Free(200, 100, 500, "x"), -200))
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


def observed(model, stations, **choices):
    (found,) = observing(model, list(stations), Choices(**choices))
    return found


@pytest.fixture(scope="module")
def turned():
    conditions = Conditions(noise=0.01, strike=70)
    return mtinv.synthesize(PIPE, [0.1], ROWS, conditions=conditions)[0]


def test_a_body_is_found_under_an_area(cli, turned, tmp_path):
    for station in turned:
        mtinv.write(station, tmp_path / f"{station.name}.edi")
    mtinv.write_model(ADRIFT, model := tmp_path / "m.toml")
    files = sorted(tmp_path.glob("*.edi"))
    (record,) = cli("fit", model, *files, "--floor", 0, "--json", "--out", tmp_path / "fit").records
    x = record["parameters"]["x"]
    assert abs(x["value"] - 300) < x["p95"] - x["p05"] < 20
    assert record["rms"] == pytest.approx(1, abs=0.25)
    assert [[each["x"], each["y"]] for each in record["sites"]] == ROWS
    by_site = np.array([each["rms"] for each in record["sites"]])
    assert np.sqrt(np.mean(by_site**2)) == pytest.approx(record["rms"])
    assert (tmp_path / "fit/fit.misfit.png").exists()
    assert mtinv.load(tmp_path / "fit/fit.nc").observed[0].positions.tolist() == ROWS
    assert "stations over an area" in cli("fit", model, *files, "--modes", "te").err


def test_stations_on_the_globe_are_centred_and_turned(turned):
    unknown = dict.fromkeys(("model_strike", "model_x", "model_y"), np.nan)
    found = observed(PIPE, [replace(each, **unknown) for each in turned], strike=70)
    np.testing.assert_allclose(found.data.positions, ROWS - np.mean(ROWS, axis=0), atol=0.1)
    np.testing.assert_allclose(found.data.z, observed(PIPE, turned).data.z)
    assert "origin is put in their middle" in found.notes[-1]


@pytest.mark.parametrize(
    ("x", "is_on_globe", "view"),
    [(0, False, Transect), (500, False, Array), (500, True, Transect)],
)
def test_only_a_line_that_may_be_x_0_is_a_transect(x, is_on_globe, view):
    stations, _ = mtinv.synthesize(LayeredEarth([100], []), [1], [[x, 0], [x, 400], [x, 900]])
    if is_on_globe:
        stations = [replace(each, x=np.nan, y=np.nan) for each in stations]
    assert type(observed(PIPE, stations).data) is view


def test_a_solid_takes_vlf_resistivities():
    lines = [
        Profile(name, [0, 10], [value] * 2, 1, 2e4, mode="tm")
        for name, value in (("rho", 100), ("phase", 45))
    ]
    assert observed(PIPE, lines).data.period == pytest.approx(1 / 2e4)


def test_a_moving_cylinder_is_accurate_between_the_periods_that_it_solves_for():
    moved = replace(PIPE, axis=(340, -170))
    array = Array.of(mtinv.simulate(moved, np.geomspace(0.01, 1, 13), ROWS)).with_floor(0.01)
    observation = TensorObservation(array, PIPE)
    observation.anchor(PIPE, accurate=True)
    unmoved, gap = (observation.predict(each) - observation.data for each in (PIPE, moved))
    assert np.abs(gap / observation.error).max() < 1
    assert np.abs(unmoved / observation.error).max() > 5


def test_the_slope_by_the_axis_is_that_of_the_refined_response():
    """Two sites are equally far from the axis, so the least move would part their lines."""
    sites, step = [[1000, -900], [-400, 500], [-400, -200]], 0.02

    def at(x):
        return replace(PIPE, axis=(x, -200))

    behind, ahead = (Array.of(mtinv.simulate(at(x), [0.1], sites)) for x in (280, 320))
    observation = TensorObservation(ahead.with_floor(0.01), PIPE)
    observation.anchor(PIPE, accurate=False)
    found = (observation.predict(at(300 + step)) - observation.predict(PIPE)) / step
    exact = (ahead.elements - behind.elements).ravel().view(float) / 40
    miss, size = np.linalg.norm(np.array([found - exact, exact]) / observation.error, axis=1)
    assert miss < 0.15 * size


def test_a_design_over_an_area_promises_what_a_fit_finds(cli, tmp_path):
    narrow = replace(PIPE, axis=(Free(300, 250, 350, "x"), -200), periods=[0.1])
    mtinv.write_model(narrow, model := tmp_path / "m.toml")
    line = "design", model, "--sites", "-400:1000:3/-900:500:3", "--count", 2, "--noise", 0.01
    limits = "--avoid", "-500,0/-300,0", "--measured", "300/-200", "--no-shifts", "--draws", 2
    (record,) = cli(*line, *limits, "--json", "--out", tmp_path).records
    assert len(record["candidates"]) == 7
    assert [-400, -200] not in record["candidates"]
    stored = mtinv.load(tmp_path / "design.nc")
    assert stored.sites.tolist() == record["sites_by_use"]
    assert stored.to_xarray().sites.dims == ("site", "x_and_y")
    sites = [*record["sites"], [300, -200]]
    data, _ = mtinv.synthesize(narrow, sites=sites, conditions=Conditions(noise=0.01))
    deviation = np.sqrt(mtinv.fit(narrow, data, floor=0).solution.covariance[0, 0])
    assert record["expected_sd"]["x"] == pytest.approx(deviation, rel=0.25)


def test_detectability_in_plan_view(cli, tmp_path):
    mtinv.write_model(PIPE, tmp_path / "with.toml")
    mtinv.write_model(LayeredEarth([100], []), tmp_path / "without.toml")
    ring = [300, -200] + 1300 * np.array([[1, 0], [0, -1], [-0.6, 0.8], [9, 9]])
    sites = ",".join(f"{x}/{y}" for x, y in ring)
    line = "detect", tmp_path / "with.toml", tmp_path / "without.toml", "--sites", sites
    (record,) = cli(*line, "--periods", 0.1, "--no-shifts", "--json", "--out", tmp_path).records
    *near, far = record["power_by_site"]
    # The whole tensor and the tipper see a round body alike from all sides.
    assert near == pytest.approx([near[0]] * 3, abs=0.02)
    assert near[0] > 0.3
    assert far == pytest.approx(0.05, abs=0.001)
    stored = mtinv.load(tmp_path / "detection.nc")
    assert stored.to_xarray().x.values.tolist() == [x for x, _ in record["sites"]]
    assert np.hypot(*(stored.outlines[:-1] - [300, -200]).T) == pytest.approx(600)


def test_blocks_are_outlined_from_above():
    bodies = Block((-np.inf, 5), (10, 30), (0, 9), 1), Ellipsoid((100, -50, 40), (20, 5, 9), 1)
    box, oval = Blocks([100], [], bodies).outlines()
    assert box.max(axis=0).tolist() == [5, 30]
    assert -np.inf < box[:, 0].min() < -1e7
    assert np.hypot(*((oval - [100, -50]) / [20, 5]).T) == pytest.approx(1)


def test_a_section_stands_against_a_body_over_an_area():
    block = Section([100], [], (Body.rectangle((-800, 400), (150, 900), 5),))
    found = mtinv.detect(PIPE, block, [0.1], [[9000, -200], [9000, 20_000]], static_shift=None)
    assert found.power(1) == pytest.approx([1, 0.05], abs=0.01)
