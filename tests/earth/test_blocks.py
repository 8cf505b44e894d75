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


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("centre = [0, 0, 9]\nz = [0, 9]", "only one of: x, y and z; centre and radii"),
        ("", r"line 3: bodies\[0\] needs one of"),
        ("centre = [0, 0, 9]", r"bodies\[0\].radii is missing"),
        ("center = [0, 0, 9]", "did you mean centre"),
        ("centre = [0, 0, 9]\nradii = 5", "must be three numbers"),
    ],
)
def test_faults_of_a_body(tmp_path, body, message):
    text = f'kind = "blocks"\nresistivity = [9]\n[[bodies]]\nresistivity = 1\n{body}\n'
    (tmp_path / "model.toml").write_text(text)
    with pytest.raises(mtinv.FileError, match=message):
        mtinv.read_model(tmp_path / "model.toml")


def volume_of(cells, resistivity):
    """Of upright prisms: the area of each, by its diagonals, times its mean height."""
    at = np.array([each.corners for each in cells if each.values["resistivity"] == resistivity])
    one, other = (at[:, 2, :2] - at[:, 0, :2]).T, (at[:, 3, :2] - at[:, 1, :2]).T
    area = np.abs(one[0] * other[1] - one[1] * other[0]) / 2
    return area @ (at[:, 4:, 2] - at[:, :4, 2]).mean(axis=1)


def test_the_cells_for_vtk_fill_what_the_model_does():
    slope = Topography([0], [-1000, 0, 1000], [[200, 0, -200]])
    # The ground passes through the ball's centre, and so halves it.
    bodies = (
        Ellipsoid([0, 0, 0], [300, 400, 500], 1),
        Block([-INF, INF], [-800, -600], [-999, 0], 2),
    )
    cells = Blocks([100], bodies=bodies, topography=slope, water=Water(0.3)).cells()
    side = 3000
    assert volume_of(cells, 1) == pytest.approx(2 / 3 * np.pi * 300 * 400 * 500, rel=0.01)
    assert volume_of(cells, 2) == pytest.approx(side * 200 * 140)
    assert volume_of(cells, 0.3) == pytest.approx(side * (1000 * 100 + 500 * 200))
    assert volume_of(cells, 100) == pytest.approx(side**3 / 2)


@pytest.mark.parametrize(
    "parts",
    [
        {"bodies": [Block([-INF, INF], [-INF, 0], [0, INF], 1)]},
        {"bodies": [Ellipsoid([500, 0, 0], [300, 400, 500], 1)], "topography": HILL},
        {"water": Water(0.3, 100)},
    ],
)
def test_the_cut_shows_every_material(parts):
    model = Blocks([100], **parts)
    figure = mtinv.plot.model(model, [[0, 0], [500, 100]], draws=[model])
    _, cut, _ = figure.axes[0].child_axes
    assert len(np.unique(cut.collections[0].get_array().compressed())) == 2
