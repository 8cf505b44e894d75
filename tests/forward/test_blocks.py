"""Bodies, topography and water on the automatic 3-D mesh."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import Body, InputError, LayeredEarth, MtinvWarning, Section, Water
from mtinv.earth.blocks import Block, Blocks, Ellipsoid
from mtinv.earth.solids import Cylinder, Disc
from mtinv.earth.topography import Topography
from mtinv.forward import _memory, volume
from mtinv.forward.volume._cutting import cut
from mtinv.forward.volume.moving import MovingMesh

ENDLESS = -np.inf, np.inf


def gaps(found, expected):
    """Of each site's worst element, as a share of ρa."""
    z, tipper = (np.array([getattr(each, key) for each in expected]) for key in ("z", "tipper"))
    of_z = (np.abs(found.z - z) / np.abs(z).max(axis=-1, keepdims=True)).max(axis=(-2, -1))
    return 2 * np.maximum(of_z, np.abs(found.tipper - tipper).max(axis=-1))


@pytest.mark.parametrize(
    ("y", "z", "rho"),
    [((-500, 500), (200, 800), 5), ((700, np.inf), (0, np.inf), 10), ((-1, 1), (20, 200), 0.1)],
    ids=["buried", "contact", "plate"],
)
def test_an_endless_box_gives_the_section_and_knows_its_error(y, z, rho):
    period, sites = [0.01, 1], [-100, 0, 450, 600, 2500]
    found = volume.solve(Blocks([100, 10], [3000], (Block(ENDLESS, y, z, rho),)), period, sites)
    section = Section([100, 10], [3000], (Body.rectangle(y, z, rho),))
    worst = gaps(found, mtinv.simulate(section, period, sites, tolerance=0.003)).max()
    assert worst < 0.02
    assert 0.5 < found.error.max() / worst < 2.5


def test_a_round_body_gives_the_cylinders_response():
    class Can(Ellipsoid):
        def contains(self, x, y, z):
            return (self._squared(0, x) + self._squared(1, y) < 1) & (self._squared(2, z) < 1)

    sites = [[300, 300], [700, -900]]
    found = volume.solve(Blocks([100], [], (Can((0, 0, 700), (550, 550, 300), 10),)), [0.03], sites)
    exact = mtinv.simulate(Cylinder([100], [], (Disc(550, (400, 1000), 10),)), [0.03], sites)
    assert gaps(found, exact).max() < 0.01
    assert np.abs(found.tipper[1]).min() > 0.01


def test_a_ridge_along_y_gives_the_section():
    line = np.array([[-3000, 0], [-500, 500], [500, 500], [2000, -600.0]])
    at = np.array([-2000, 0, 1200, 3000])
    model = Blocks([100], [], topography=Topography(line[:, 0], [0], line[:, 1:]))
    found = mtinv.simulate(model, [1], np.c_[at, 0 * at], tolerance=0.03)
    expected = mtinv.simulate(Section([100], [], topography=line), [1], at)
    for ours, theirs in zip(found, expected, strict=True):
        turned = ours.rotate(-90)
        assert ours.elevation == pytest.approx(theirs.elevation)
        assert turned.rho[0, [0, 1], [1, 0]] == pytest.approx(
            theirs.rho[0, [0, 1], [1, 0]], rel=0.03
        )
        assert turned.tipper == pytest.approx(theirs.tipper, abs=0.01)


def test_sites_on_a_sloping_seafloor_read_the_water():
    line = np.array([[-4000, -1500], [4000, -500.0]])
    ground, sea = Topography([0], line[:, 0], line[None, :, 1]), Water(0.3, 0)
    at = [-6000, 0, 2500]
    found = volume.solve(Blocks([10], [], topography=ground, water=sea), [30], at)
    expected = mtinv.simulate(Section([10], [], topography=line, water=sea), [30], at)
    assert gaps(found, expected).max() < 0.02


def test_a_flat_sea_leaves_the_layers_response():
    found = volume.solve(Blocks([100, 10], [5000], water=Water(0.3, 3000)), [1, 100], [0])
    assert gaps(found, mtinv.simulate(LayeredEarth([100, 10], [5000]), [1, 100])).max() < 2e-3


def test_a_site_that_the_field_does_not_reach_is_refused():
    model = Blocks([100], [], (Block(ENDLESS, (0, 500), (0, 300), 1),), water=Water(0.3, 3000))
    with pytest.raises(InputError, match=r"at 0\.05 s the field dies away"):
        volume.solve(model, [0.05], [100])


def test_a_cut_cell_conducts_in_series_and_side_by_side():
    lines = np.array([-100.0, 0, 100])
    model = Blocks([100], [], (Block((10, 30), ENDLESS, (0, np.inf), 1),))
    sigma = cut(model, (lines, lines, lines + 100)).grid.on_edges
    assert 1 / sigma[0, 1, 1, 1] == pytest.approx(0.2 * 1 + 0.8 * 100)
    assert sigma[1:, 1, 1, 1] == pytest.approx(0.2 / 1 + 0.8 / 100)


def box(top=200.0, **more):
    return Blocks([100], [], (Block((-300, 300), (-200, 400), (top, 600), 5),), **more)


def test_the_moving_mesh_is_smooth_and_follows_the_refined_response():
    period, sites = np.array([0.1]), np.array([[100.0, 0], [500, 300]])
    mesh = MovingMesh(box(), period, sites, accurate=True)
    z = np.array([mesh.tensors(box(top))[0] for top in 230 + 0.5 * np.arange(4)])
    steps = np.diff(z, axis=0)
    assert np.abs(np.diff(steps, axis=0)).max() < 0.02 * np.abs(steps).max()
    expected = volume.solve(box(230), period, sites).z
    assert np.abs(z[0] - expected).max() < 0.1 * np.abs(mesh.tensors(box())[0] - expected).max()


def test_a_cell_is_kept_and_its_error_said():
    with pytest.warns(MtinvWarning, match="cannot be met with the model's own cell"):
        found = volume.solve(box(cell=300), [1], [[100, 0]])
    x = found.fields(1).x
    assert np.diff(x[np.abs(x) <= 300]) == pytest.approx(300, rel=0.1)


def test_a_mesh_that_cannot_fit_is_refused(monkeypatch):
    with pytest.raises(InputError, match=r"GB of memory.*a larger cell"):
        mtinv.simulate(replace(box(), cell=0.1), [1])
    monkeypatch.setattr(_memory, "available", lambda: 1e6)
    with pytest.raises(InputError, match="GB of memory"):
        mtinv.simulate(box(), [1])


def test_forward_says_the_error(cli, tmp_path):
    mtinv.write_model(box(), tmp_path / "m.toml")
    ran = cli("forward", tmp_path / "m.toml", "--periods", 1, "--sites", 0, "--out", tmp_path / "r")
    assert "Estimated error" in ran.err
    assert "Estimated error" in (tmp_path / "r/report.html").read_text()


def test_dtm1(shared):
    rows = np.loadtxt(shared / "data/dtm1/p4.csv", delimiter=",", skiprows=1)
    rows = rows[np.isclose(rows[:, 2], 10, rtol=0.01)]
    km = 1000 * np.array(
        [
            [[-20, 20], [-2.5, 2.5], [5, 20]],
            [[-15, 0], [-2.5, 22.5], [20, 25]],
            [[0, 15], [-22.5, 2.5], [20, 50]],
        ]
    )
    bodies = tuple(
        Block(*map(tuple, ends), rho) for ends, rho in zip(km, (10, 1, 1e4), strict=True)
    )
    found = volume.solve(Blocks([100], [], bodies), rows[:1, 2], rows[:, :2])
    expected = rows[:, 3::2] + 1j * rows[:, 4::2]
    assert found.z[:, 0, [0, 1], [1, 0]] == pytest.approx(expected[:, 1:3], rel=0.005)
    assert found.tipper[:, 0] == pytest.approx(expected[:, 4:], abs=0.005)
