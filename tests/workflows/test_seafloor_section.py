"""Sections under water: the solver against an exact solution, and the inversion."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import mtinv
from mtinv import FileError, InputError, MtinvWarning, Water, units
from mtinv.forward import section
from mtinv.io._ground import read_ground

FLOOR = [[-9000, -1500], [-6000, -1500], [0, -500], [3000, 200], [6000, 200]]
COAST = mtinv.Section([20], [], topography=FLOOR, water=Water())
SITES = [-8000, -6000, -4000, -2000, 0, 1000, 3000, 5000]


@cache
def amphibious():
    return mtinv.simulate(COAST, [3, 30, 300], SITES, tolerance=0.05)


def errors_over(model, folder, period, x):
    te, tm = (np.loadtxt(folder / f"{period}sec/{mode}.txt") for mode in ("TE", "TM"))
    rows = np.isin(te[:, 0], x)
    found = section.solve(model, [period], te[rows, 0])
    ours = units.apparent_resistivity(np.hstack([found.te, found.tm]), period)
    return np.abs(ours / np.column_stack([te[rows, 2], tm[rows, 2]]) - 1).max(axis=0)


@pytest.mark.parametrize("period", [100, 1000])
def test_the_endless_sinusoid_of_schwalenberg_and_edwards(shared, period):
    """The sides of a grid are mirrors, so one that ends on a crest and a trough is endless."""
    y, z = np.linspace(-500, 1000, 151), np.r_[0, np.cumsum(2 * 1.1 ** np.arange(105))]
    floor = np.column_stack([y, -100 * np.cos(2 * np.pi * y / 1000)])
    model = mtinv.GriddedSection(y, z, np.full((105, 150), 100.0), floor, Water(1 / 3, 30_000))
    folder = shared / "data/seafloor-sinusoid"
    assert errors_over(model, folder, period, np.arange(0, 501, 50)).max() < 0.01


def test_a_site_on_a_bend_reads_the_smooth_ground():
    """Over a gentle sinusoid of height a, TM's E is 1 ∓ ka on a crest and in a trough."""
    y = np.linspace(-2250, 2250, 55)  # 12 bends to a wavelength
    hills = mtinv.Section([100], [], topography=np.column_stack([y, 8 * np.cos(y * np.pi / 500)]))
    crest, trough = np.abs(section.solve(hills, [100], [0, 500], 0.005).tm[:, 0])
    height = 8 * np.sinc(1 / 12) ** 2  # of the sinusoid that is nearest to the straight pieces
    assert np.log(trough / crest) == pytest.approx(2 * height * np.pi / 500, rel=0.04)


def test_a_tilted_site_reads_along_its_axes():
    y, z = np.linspace(-3000, 3000, 31), np.r_[0, np.geomspace(20, 20_000, 20)]
    model = mtinv.GriddedSection(y, z, np.full((20, 30), 20.0), [[-2000, 0], [2000, 800]])
    dip = -np.arctan(0.2)
    level, tilted = (
        section.linearise(model, [1], [0], tilt).response for tilt in (None, np.degrees([dip]))
    )
    hy, hz = (
        np.cos(dip) + level["tipper"] * np.sin(dip),
        level["tipper"] * np.cos(dip) - np.sin(dip),
    )
    assert (tilted["te"], tilted["tipper"]) == (
        pytest.approx(level["te"] / hy),
        pytest.approx(hz / hy),
    )
    assert tilted["tm"] == pytest.approx(level["tm"] / np.cos(dip))  # E runs along the ground.


def test_the_sea_explains_a_coast_and_is_stored(tmp_path):
    fit = mtinv.invert2d(amphibious(), start=mtinv.LayeredEarth([50], []), topography=FLOOR)
    assert fit.model.water == Water()
    assert fit.rms < 1.02
    assert fit.model.resistivity_at([-4000, 0], 2500) == pytest.approx(20, rel=0.3)
    mtinv.save(fit, tmp_path / "fit.nc")
    assert mtinv.load(tmp_path / "fit.nc").model.water == Water()


def test_the_data_tell_a_sea_from_a_valley():
    assert mtinv.invert2d(amphibious(), iterations=0).model.water == Water()
    assert mtinv.invert2d(amphibious(), iterations=0, water=False).model.water is None
    valley = mtinv.simulate(replace(COAST, water=None), [3, 30, 300], SITES, tolerance=0.05)
    with pytest.warns(MtinvWarning, match="favour land"):
        assert mtinv.invert2d(valley, iterations=0).model.water is None


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"topography": np.multiply(FLOOR, [1, -1])}, "holds depths"),
        ({"topography": [[0, -500], [10, -500]]}, "but the sites from"),
        ({"topography": FLOOR, "flat": True}, "give one of them"),
        ({"water": Water(0.3, -2000)}, "no ground is lower"),
    ],
)
def test_a_ground_that_cannot_be_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        mtinv.invert2d(amphibious(), **options)


def test_a_table_of_the_ground(tmp_path):
    (path := tmp_path / "floor.csv").write_text("distance (km),depth (m)\n0,100\n1.5,250\n")
    assert read_ground(path).tolist() == [[0, -100], [1500, -250]]
    path.write_text("lat,lon\n0,100\n1.5,250\n")
    with pytest.raises(FileError, match="needs y, and then elevation or depth"):
        read_ground(path)


def test_the_marine_example_of_mare2dem(shared):
    folder = shared / "data/mare2dem-demo"
    data = mtinv.read_survey(folder / "inversion_MT/DemoSynthMT.emdata")
    true = mtinv.read_model(folder / "forward_MT/Demo.0.resistivity")
    floor = np.loadtxt(folder / "forward_MT/Topo.prfl") * [1, -1]
    layers = mtinv.invert2d(data, floor=0, topography=floor)
    assert layers.rms < 1.02
    y, z = np.linspace(2000, 24_000, 12), np.linspace(2400, 6000, 10)[:, None]
    gap = np.log10(layers.model.resistivity_at(y, z) / true.resistivity_at(y, z))
    assert np.median(np.abs(gap)) < 0.15
