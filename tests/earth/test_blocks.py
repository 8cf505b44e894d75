"""Boxes and ellipsoids under topography and water."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import mtinv
from mtinv.earth import Water
from mtinv.earth.blocks import Block, Blocks, Ellipsoid
from mtinv.earth.topography import Topography

INF = np.inf
HILL = Topography([-1000, 0, 1000], [-1000, 0, 2000], [[0, 0, -300], [0, 400, -300], [0, 0, -300]])


def test_an_ellipsoid_at_the_surface_holds_half_its_volume():
    model = Blocks([100], bodies=[Ellipsoid([100, -200, 0], [300, 500, 200], 1)])
    step = 10
    x, y, z = np.ix_(*(np.arange(-800, 800, step) + step / 2,) * 3)
    volume = (model.resistivity_at(x, y, z) == 1).sum() * step**3
    assert volume == pytest.approx(2 / 3 * np.pi * 300 * 500 * 200, rel=0.003)
    assert (model.rock_at(x, y, z) == 1).sum() * step**3 == 2 * volume
    assert model.bodies[0].bounds.tolist() == [[-200, 400], [-700, 300], [-200, 200]]


def test_later_bodies_cover_earlier_ones():
    long = Block([-INF, INF], [0, 100], [50, INF], 1)
    model = Blocks([100, 30], [500], [long, Ellipsoid([0, 0, 300], [50, 50, 50], 5)])
    points = [(1e9, 50, 1e9), (0, 10, 300), (0, 100, 300), (0, -1, 500), (0, 0, 0), (0, 0, -1)]
    assert model.resistivity_at(*np.transpose(points)).tolist() == [1, 5, 100, 30, 100, INF]


def test_the_ground_is_bilinear_and_goes_on_unchanged():
    x, y = np.random.default_rng(0).uniform(-3000, 3000, (2, 50))
    inside = np.meshgrid(np.clip(x, -1000, 1000), np.clip(y, -1000, 2000), indexing="ij")
    expected = RegularGridInterpolator((HILL.x, HILL.y), HILL.elevation)(tuple(inside))
    found = Blocks([100], topography=HILL).elevation(x[:, None], y)
    np.testing.assert_allclose(found, expected, atol=1e-10)
    assert Topography([0], [0, 10], [[0, 5]]).at(-7, 4) == 2


def test_water_fills_what_lies_below_its_level():
    cap = Block([-50, 50], [-50, 50], [-1000, -350], 7)
    model = Blocks([100], bodies=[cap], topography=HILL, water=Water(0.25, -100))
    assert model.resistivity_at(0, 0, [-401, -399, -340]).tolist() == [INF, 7, 100]
    assert model.resistivity_at(0, 5000, [99, 100, 299, 300]).tolist() == [INF, 0.25, 0.25, 100]
    lake = Blocks([100], water=Water(3, 50))
    assert lake.resistivity_at(0, 0, [-51, -1, 0]).tolist() == [INF, 3, 100]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "of the kind layered"),
        ({"bodies": [Ellipsoid([0, 0, -100], [50, 50, 100], 1)]}, r"bodies\[0\] lies wholly above"),
        ({"bodies": [Block([900, INF], [-9, 9], [-300, -50], 1)], "topography": HILL}, "wholly"),
        ({"bodies": [Ellipsoid([0, 3e3, 0], [99, 99, 299], 1)], "topography": HILL}, "wholly"),
        ({"water": Water()}, "no ground is lower"),
        ({"bodies": [3]}, "must be a Block or Ellipsoid"),
    ],
)
def test_what_is_refused(arguments, message):
    with pytest.raises(mtinv.InputError, match=message):
        Blocks([100], **arguments)


def test_a_file_keeps_every_part_and_its_free_numbers(tmp_path):
    radius = mtinv.Free(100, 10, 1000, name="radius")
    ball = Ellipsoid([mtinv.Free(50, 1, 900), 0, mtinv.Free(300, 10, 900)], [radius] * 3, 5)
    long = Block([-INF, INF], [0, 100], [50, INF], 1)
    model = Blocks([100], bodies=[long, ball], topography=HILL, water=Water())
    mtinv.write_model(model, tmp_path / "model.toml")
    read = mtinv.read_model(tmp_path / "model.toml")
    assert (read.bodies, read.water) == (model.bodies, model.water)
    np.testing.assert_array_equal(read.topography.elevation, HILL.elevation)
    assert [each.log for each in read.template.free] == [False, True, True, True, True]
    assert read.template.build([1, 200, 7, 7, 7]).bodies[1] == Ellipsoid([1, 0, 200], [7] * 3, 5)
