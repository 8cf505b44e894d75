"""An option has one name, meaning and range everywhere, and its other spellings still work."""

import numpy as np
import pytest

import mtinv
from mtinv import Body, Free, InputError, LayeredEarth, Section
from mtinv.workflows.synthetic import Conditions

EARTH = LayeredEarth([100, Free(20, 1, 100, "rho"), 300], [1000, 500], periods=[0.1, 1, 10])


@pytest.fixture(scope="module")
def line():
    """Synthetic stations across a block that strikes N150°E."""
    block = Section([100], [], (Body.rectangle((-900, 900), (400, 1500), 5),))
    sites = np.linspace(-2e3, 2e3, 6)
    conditions = Conditions(noise=0.005, strike=150)
    return mtinv.synthesize(block, [0.1, 0.3, 1], sites, conditions=conditions)[0]


def test_every_verb_gives_a_strike_from_0_to_180(cli, line, tmp_path):
    mtinv.write(line, tmp_path / "line.csv")
    (section,) = cli("invert2d", tmp_path / "line.csv", "--iterations", 1, "--json").records
    assert section["strike_deg"] == pytest.approx(150, abs=2)
    assert section["y_azimuth_deg"] == pytest.approx(60, abs=2)
    assert mtinv.distortion(line, floor=0.01, scan=False).strike == pytest.approx(150, abs=2)


@pytest.mark.parametrize("spelling", ["mode", "modes"])
def test_mode_and_modes_are_one_option(cli, line, spelling, tmp_path):
    assert mtinv.invert(line[0], layers=1, **{spelling: "yx"}).sounding.mode == "yx"
    assert mtinv.fit(EARTH, line[0], **{spelling: ["yx"]}).observed[0].mode == "yx"
    assert set(mtinv.invert2d(line, iterations=1, **{spelling: "tm"}).transect.mode) == {1}
    mtinv.write(line[0], tmp_path / "a.edi")
    mtinv.write_model(EARTH, tmp_path / "m.toml")
    ran = cli("invert", tmp_path / "a.edi", "--layers", 1, f"--{spelling}", "yx", "--json")
    assert ran.records[0]["mode"] == "yx"
    ran = cli("fit", tmp_path / "m.toml", tmp_path / "a.edi", f"--{spelling}", "te")
    assert ran.status == 2
    assert "--modes te is for a section" in ran.err


def test_layers_fit_one_curve(line):
    with pytest.raises(InputError, match="names xy and yx, but layers fit one curve"):
        mtinv.invert(line[0], mode="xy", modes="yx")


def test_a_design_counts_its_sites():
    sites = np.arange(6.0)
    assert mtinv.design(EARTH, count=2, sites=sites).sites.size == 2
    assert mtinv.design(EARTH, budget=3, sites=sites).sites.size == 3
    with pytest.raises(InputError, match="count and days both limit"):
        mtinv.design(EARTH, count=2, days=3)


def test_distortion_samples_by_its_method(line):
    options = {"budget": 2000, "scan": False, "floor": 0.01}
    by_method = mtinv.distortion(line, method="mcmc", **options).samples
    assert np.array_equal(
        by_method.values, mtinv.distortion(line, sample=True, **options).samples.values
    )


def test_messages_spell_options_as_the_interface_does(cli, line, tmp_path):
    mtinv.write(line[0], tmp_path / "a.edi")
    ran = cli("invert", tmp_path / "a.edi", "--layers", 2, "--max-layers", 3)
    assert "--layers and --max-layers are both given" in ran.err
    assert "error: --student-t is for transd" in cli("invert", tmp_path, "--student-t", 4).err
    with pytest.raises(InputError, match=r"^layers and max_layers are both given"):
        mtinv.invert(line[0], layers=2, max_layers=3)
