import dataclasses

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
    with xarray.open_dataset(path) as opened:
        np.testing.assert_array_equal(opened["resistivity"], fit.resistivity)
        assert (opened.seed, opened.format_version, opened.rms) == (7, 1, fit.rms)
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


def test_what_cannot_be_loaded(root, saved):
    content = (root / "tests/stored/format-1-marquardt.nc").read_bytes()
    with pytest.raises(mtinv.FileError, match="damaged"):
        mtinv.load(saved(content[:5000], "cut.nc"))
    with h5py.File(path := saved(content, "new.nc"), "a") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(mtinv.FileError, match="format 99"):
        mtinv.load(path)
