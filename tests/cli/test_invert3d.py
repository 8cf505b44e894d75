"""``mtinv invert3d``, and the files and figures of its result."""

import csv
import shutil
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest
import xarray

import mtinv
from mtinv.data.geometry import offsets
from mtinv.forward.distortion import galvanic
from mtinv.workflows.volume import Covariance
from mtinv.workflows.volume.distortions import compared, factors

pytestmark = pytest.mark.filterwarnings("ignore::mtinv.MtinvWarning")
QUICK = "--cell", 1500, "--no-plots"


@pytest.fixture(scope="module")
def turned(area):
    """Two iterations on a grid that is turned by 30°, and has a layer of air and a step."""
    lines = np.r_[-2e4, -8e3, -4e3, np.linspace(-2500, 2500, 6), 4e3, 8e3, 2e4]
    z = np.r_[-300, -100, 0, np.geomspace(100, 2e4, 9)]
    rho = np.full((11, 11, 11), 100.0)
    rho[0] = rho[1, :5] = 1e17
    masks = np.where(rho > 1e9, 0, 1)
    masks[6:] = 2
    return mtinv.invert3d(
        mtinv.read_survey(area),
        start=mtinv.GriddedVolume(lines, lines, z, rho, rotation=30),
        covariance=Covariance(masks, ((1, 2),)),
        fixed=[(-500, 500, -500, 500, 0, 500, 50)],
        floors={"xx": 0.1},
        iterations=2,
    )


def assert_same(ours, theirs):
    assert type(ours) is type(theirs) or isinstance(theirs, float)
    if is_dataclass(theirs):
        for field in fields(theirs):
            if field.name != "_origin":
                assert_same(getattr(ours, field.name), getattr(theirs, field.name))
    elif isinstance(theirs, np.ndarray):
        assert (ours.dtype, ours.shape) == (theirs.dtype, theirs.shape)
        assert ours.tobytes() == theirs.tobytes()
    else:
        np.testing.assert_equal(ours, theirs)


def test_a_result_is_stored_bit_for_bit(turned, tmp_path):
    state = turned.state
    no_pairs = replace(state, steps=state.steps[:0], changes=state.changes[:0])
    checked = replace(turned, settings=replace(turned.settings, iterations=1)).checkerboard()
    for fit in (turned, replace(turned, state=no_pairs, origin=(np.nan, np.nan), checkers=checked)):
        mtinv.save(fit, tmp_path / "a.nc")
        assert_same(mtinv.load(tmp_path / "a.nc"), fit)
        with xarray.open_datatree(tmp_path / "a.nc") as tree:
            assert ("latitude" in tree.coords) == (fit is turned)
    assert state.steps.size


def test_the_file_is_on_the_map(turned, area, tmp_path):
    mtinv.save(turned, tmp_path / "a.nc")
    survey = mtinv.read_survey(area)
    for found in (xarray.load_dataset(tmp_path / "a.nc"), turned.to_xarray()):
        assert found["resistivity"].dims == ("z", "x", "y")
        for station in survey:
            site = found.sel(site=station.name)
            assert site["site_latitude"] == pytest.approx(station.latitude, abs=1e-5)
            assert site["site_longitude"] == pytest.approx(station.longitude, abs=1e-5)
        column = found["resistivity"].sel(x=2000, y=0)
        degrees = (column[key].values.reshape(1) for key in ("latitude", "longitude"))
        np.testing.assert_allclose(offsets(46.5, 9.4, *degrees), [[1732, 1000]], atol=2)


def test_modems_files_give_the_same_response(turned, tmp_path):
    mtinv.report(turned, tmp_path, plots=False)
    model = mtinv.read_model(tmp_path / "volume.rho")
    observed, predicted = (
        mtinv.read_survey(tmp_path / f"volume.{name}.dat") for name in ("observed", "predicted")
    )
    for given, station in zip(turned.stations(), predicted, strict=True):
        np.testing.assert_allclose(station.z, given.z, atol=1e-12)
        np.testing.assert_allclose((station.x, station.y), (given.x, given.y), atol=1e-6)
    rows = [row.split() for row in (tmp_path / "volume.observed.dat").read_text().splitlines()]
    x, _, z = np.array([row[4:7] for row in rows if row[0] not in "#>"], dtype=float).T
    np.testing.assert_array_equal(z, np.where(x < -500, 0, -100))
    again = mtinv.invert3d(observed, start=model, floor=0, iterations=0)
    np.testing.assert_allclose(again.predicted, turned.predicted, atol=0.003)


def test_a_killed_run_resumes_and_ends_as_an_unbroken_one(cli, area, tmp_path, monkeypatch):
    data = shutil.copytree(area, tmp_path / "data")
    line = "invert3d", data, *QUICK, "--distortion", "--iterations", 5, "--json", "--out"
    whole = cli(*line, tmp_path / "whole")
    assert "The grid has" in whole.err
    save = mtinv.save

    def dying(fit, path):
        save(fit, path)
        if fit.iterations == 2:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(mtinv, "save", dying)
        assert cli(*line, data).status
    assert not (data / "volume.rho").exists()
    assert "Resuming after iteration 2" in cli(*line, data).err
    ours, theirs = (mtinv.load(out / "volume.nc") for out in (data, tmp_path / "whole"))
    np.testing.assert_allclose(ours.model.resistivity, theirs.model.resistivity, rtol=0.01)

    # The files that now lie among the data are not taken for data.
    again = cli(*line, data)
    assert (again.status, len(again.records[0]["sites"])) == (0, 9)
    assert "afresh" not in again.err
    assert "starts afresh" in cli(*line, data, "--floor", 0.1).err


def test_distortions_and_tests_are_reported(cli, area, tmp_path):
    line = "invert3d", area, "--cell", 1000, "--distortion", "--out", tmp_path
    (record,) = cli(*line, "--no-plots", "--json").records
    assert record["rms"] <= 1
    assert record["seconds"] > 0
    with (tmp_path / "volume.sites.csv").open() as file:
        rows = list(csv.DictReader(file))
    for site, row in zip(record["distortion"], rows, strict=True):
        keys = "twist", "shear", "splitting", "gain"
        np.testing.assert_allclose(galvanic(*(site[key] for key in keys)), site["matrix"])
        assert (row["site"], float(row["twist"])) == (site["name"], pytest.approx(site["twist"]))

    ran = cli(*line, "--checkerboard", "--without", 0, 2000, -2000, 1000, 300, 1500, 100)
    assert "The earlier run is finished" in ran.err
    for words in ("assumes a 2-D region", "Synthetic checkers", "With 100 Ωm in x = 0 to 2000"):
        assert words in ran.out
    fit = mtinv.load(tmp_path / "volume.nc")
    assert (tmp_path / "report.html").read_text("utf-8").count("<img") == 10
    assert {"checkerboard", "distortion"} < set(fit.figure_names())


def test_factors_are_those_of_the_decomposition_in_its_frame(turned):
    given = np.array([[10, -20, 0.1, 1.3], [-25, 5, -0.2, 0.7], [3, 30, 0, 1]] * 3)
    matrices = np.array([galvanic(*row, strike=25) for row in given])
    np.testing.assert_allclose(factors(matrices, 25), given, atol=1e-12)
    regional = np.array([[0, 1 + 2j], [-2 - 1j, 0]]) * turned.period[:, None, None] ** -0.5
    z = matrices[:, None] @ mtinv.Station("", turned.period, regional, rotation=25).rotate(-25).z
    array = replace(turned.array, z=z, z_error=0.01 * np.ones(z.shape))
    found = compared(replace(turned, array=array, distortion=matrices))
    assert (found.strike, found.rejected) == (pytest.approx(25, abs=0.1), False)
    np.testing.assert_allclose(found.decomposed, found.inverted, atol=0.1)


def test_figures_take_choices(turned):
    assert turned.plot("fit", sites="S004").axes[0].get_title().startswith("S004")
    assert turned.plot(depths=[50]).axes[0].get_title() == "z = 0 m to 100 m"
    assert turned.plot("sections", y=[900]).axes[0].get_title() == "y = 1 km"
    for name, choice in (("fit", {"sites": "none"}), ("volume", {"depths": [1e6]})):
        with pytest.raises(mtinv.InputError, match=r"but the (fit has only|grid reaches)"):
            turned.plot(name, **choice)


def test_modems_masks_and_the_ground_come_from_files(cli, area, tmp_path):
    lines = np.linspace(-0.2, 0.2, 5)
    rows = [f"{9.4 + e:.2f},{46.5 + n:.2f},{800 + 1e3 * n:.0f}" for n in lines for e in lines]
    (tmp_path / "ground.csv").write_text("\n".join(["lon,lat,elevation", *rows]))
    options = "--no-plots", "--iterations", 1, "--out"
    first = tmp_path / "first"
    cli("invert3d", area, "--cell", 1500, "--topography", tmp_path / "ground.csv", *options, first)
    start = mtinv.load(first / "volume.nc").model
    assert start.z_edges[start.ground_level(0, 0)] == pytest.approx(-800, abs=100)

    nz, nx, ny = start.resistivity.shape
    maps = ["9 " * ny] * (nx // 2) + ["1 " * ny] * (nx - nx // 2)
    text = [*"-" * 16, f"{nx} {ny} {nz}", f"{2 * nz}*0.3", "0.3", "1", "0", f"1 {nz}", *maps]
    (tmp_path / "a.cov").write_text("\n".join(text))
    given = "--start", first / "volume.rho", "--covariance", tmp_path / "a.cov"
    ran = cli("invert3d", first / "volume.observed.dat", *given, *options, tmp_path / "second")
    assert "numbers for the smoothing are not used" in ran.err
    fit = mtinv.load(tmp_path / "second" / "volume.nc")
    changed = (fit.model.resistivity != fit.start).any(axis=(0, 2))
    assert changed.tolist() == [True] * (nx - nx // 2) + [False] * (nx // 2)


def test_a_feature_beside_the_grid_is_refused_early(cli, area, tmp_path):
    ran = cli("invert3d", area, *QUICK, "--without", "1e7,2e7,0,1,0,1,100", "--out", tmp_path)
    assert (ran.status, mtinv.load(tmp_path / "volume.nc").iterations) == (1, 1)
    assert "holds the middle of no cell" in ran.err
