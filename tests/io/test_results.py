import dataclasses
import json

import arviz
import h5py
import numpy as np
import pytest
import xarray

import mtinv


def assert_equal(found, expected):
    if dataclasses.is_dataclass(expected):
        for field in dataclasses.fields(expected):
            assert_equal(getattr(found, field.name), getattr(expected, field.name))
    else:
        np.testing.assert_equal(found, expected)


@pytest.mark.parametrize("method", ["marquardt", "occam", "dplus", "mcmc", "transd"])
@pytest.mark.parametrize("earth", [([30], []), ([100, 5, 300], [1000, 500])])
def test_a_result_comes_back_whole_and_opens_elsewhere(
    synthetic, as_station, tmp_path, method, earth
):
    budget = {"budget": 1} if method in ("mcmc", "transd") else {}
    station = as_station(synthetic(*earth, seed=0), "Höfer\n=1", latitude=46)
    fit = mtinv.invert(station, method, seed=7, band=(0, np.inf), **budget)
    mtinv.save(fit, path := tmp_path / "fit.nc")
    assert_equal(mtinv.load(path), fit)
    with xarray.open_datatree(path) as opened:
        np.testing.assert_array_equal(opened["resistivity"], fit.resistivity)
        assert [opened.attrs[key] for key in ("seed", "format_version", "rms")] == [7, 1, fit.rms]
    if budget:
        assert (
            arviz.from_netcdf(path).posterior["resistivity"].shape[:2] == fit.posterior.chi2.shape
        )


@pytest.mark.parametrize("method", ["marquardt", "transd"])
def test_format_1_opens(root, method):
    fit = mtinv.load(root / f"tests/stored/format-1-{method}.nc")
    assert (fit.name, fit.settings.method, fit.station.latitude) == ("synthetic", method, 46.5)
    assert fit.rms < 0.5
    assert fit.solution.converged if method == "marquardt" else fit.posterior.chi2.shape == (16, 8)


@pytest.mark.parametrize(
    ("kind", "name", "stored"),
    [
        ("design", "sites", [0, -15000, 20000, 5000]),
        ("detection", "noise", 0.05),
        ("distortion", "strike", 45.374441),
        ("fit", "rms", 0.603280),
        ("hea", "strike", 50.75),
        ("near-surface", "rms", 0.965883),
        ("section", "rms", 0.997075),
    ],
)
def test_format_1_of_the_other_jobs_opens(root, kind, name, stored):
    result = mtinv.load(root / f"tests/stored/format-1-{kind}.nc")
    assert getattr(result, name) == pytest.approx(stored, abs=1e-6)


def test_a_ladder_that_was_tested_only_as_a_whole_says_so(root):
    ladder = mtinv.load(root / "tests/stored/format-1-distortion.nc")
    assert "tested only as a whole" in ladder.summary()


def test_what_cannot_be_loaded(root, saved):
    content = (root / "tests/stored/format-1-marquardt.nc").read_bytes()
    with pytest.raises(mtinv.FileError, match="damaged"):
        mtinv.load(saved(content[:5000], "cut.nc"))
    with h5py.File(path := saved(content, "new.nc"), "a") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(mtinv.FileError, match="format 99"):
        mtinv.load(path)


MODEL = """kind = "layered"
resistivity = [{}]
thickness = [{}]
"""
AWKWARD_NAMES = {
    "a_real": "a_real",
    "b_imag": "b_imag",
    "chain": "chain_2",
    "chain_1": "chain_1",
    "draw": "draw_1",
    "datum": "datum_1",
    "ρ/1": "ρ_1_1",
    "ρ-1": "ρ-1",
    "ρ_1": "ρ_1",
    ".": "_",
    "top\nlayer": "top_layer",
    "測" * 200: "測" * 60,
}


def test_every_name_of_a_free_number_survives(synthetic, as_station, saved, tmp_path):
    free = [f"{{start = 50, min = 1, max = 900, name = {json.dumps(n)}}}" for n in AWKWARD_NAMES]
    text = MODEL.format(", ".join(free), ", ".join(["300"] * (len(free) - 1)))
    model = mtinv.read_model(saved(text.encode(), "model.toml"))
    fit = mtinv.fit(model, as_station(synthetic(seed=0)), method="mcmc", budget=1)
    mtinv.save(fit, path := tmp_path / "fit.nc")
    loaded = mtinv.load(path)
    assert loaded.names == tuple(AWKWARD_NAMES)
    assert_equal(loaded.samples, fit.samples)
    with xarray.open_datatree(path) as tree:
        for posterior in (tree["posterior"], arviz.from_netcdf(path).posterior):
            assert list(posterior.data_vars) == list(AWKWARD_NAMES.values())
            for name, title in AWKWARD_NAMES.items():
                np.testing.assert_array_equal(posterior[title], fit.samples[name])
            assert posterior["ρ_1_1"].long_name == "ρ/1"


def test_every_kind_opens_as_a_tree(root, tmp_path):
    """ArviZ 1 reads a file through `open_datatree`."""
    for stored in sorted((root / "tests/stored").glob("*.nc")):
        result = mtinv.load(stored)
        mtinv.save(result, path := tmp_path / stored.name)
        with xarray.open_datatree(path) as tree:
            assert tree.load().attrs["mtinv_type"] == type(result).__name__.replace(
                "Section", "Profile"
            )
    fit = mtinv.load(root / "tests/stored/format-1-fit.nc")
    with xarray.open_datatree(tmp_path / "format-1-fit.nc") as tree:
        np.testing.assert_array_equal(tree["data"], fit.data)
        np.testing.assert_array_equal(tree["observed/item_0/period"], fit.observed[0].period)


def test_a_field_that_a_file_lacks_takes_its_default(root, saved):
    content = (root / "tests/stored/format-1-marquardt.nc").read_bytes()
    with h5py.File(path := saved(content, "older.nc"), "a") as file:
        del file["station"].attrs["latitude"]
        del file["station"].attrs["longitude"]
        del file["station/rotation"]
    station = mtinv.load(path).station
    assert np.isnan(station.latitude)
    assert not station.rotation.any()
