"""The 3-D solver against layers, sections, a direct solution and ModEM."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import Body, FileError, GriddedVolume, InputError, LayeredEarth, Section
from mtinv.forward import _memory
from mtinv.forward.volume import _equations, solver
from mtinv.forward.volume._gridded import laid_out


def padded(core, cell, count=9):
    """Lines that are even over ±`core`, and then grow."""
    outer = core + np.cumsum(cell * 1.7 ** np.arange(1, count + 1))
    return np.r_[-outer[::-1], np.arange(-core, core + 1, cell), outer]


def filled(x, y, z, resistivity_at):
    mx, my, mz = ((each[1:] + each[:-1]) / 2 for each in (x, y, z))
    rho = resistivity_at(mx[:, None], my, mz[:, None, None])
    return GriddedVolume(x, y, z, np.broadcast_to(rho, (mz.size, mx.size, my.size)))


def layered(cell):
    z = np.r_[np.arange(0, 2000, cell), 2000, 2000 + cell]
    lines = np.array([-900.0, 0, 1000])
    return filled(lines, lines, z, lambda x, y, z: np.select([z < 600, z < 2000], [100, 5], 300))


def test_layers_converge_at_the_second_order():
    (exact,) = mtinv.simulate(LayeredEarth([100, 5, 300], [600, 1400]), [1, 1000])
    coarse, fine = (mtinv.simulate(layered(h), [1, 1000], [[50, 0]])[0] for h in (200, 100))
    errors = [
        np.abs(each.z - exact.z).max(axis=(1, 2)) / np.abs(exact.z[:, 0, 1])
        for each in (coarse, fine)
    ]
    assert errors[1].max() < 2e-3
    assert errors[0][0] / errors[1][0] == pytest.approx(4, rel=0.1)
    assert np.abs(fine.tipper).max() < 1e-6


@pytest.mark.parametrize("along", ["x", "y"])
def test_a_long_body_and_a_contact_at_the_side_give_the_section(along):
    bodies = (
        Body.rectangle((-500, 500), (200, 800), 5),
        Body.rectangle((1500, np.inf), (0, 400), 20),
    )
    section = Section([100], bodies=bodies)
    across, strike = padded(2000, 25, 14), np.array([-5e3, 0, 3e3])
    z = np.r_[np.arange(0, 800, 25), 800 + np.r_[0, np.cumsum(25 * 1.25 ** np.arange(24))]]
    at = np.array([-1200, -300, 700, 1900])
    expected = mtinv.simulate(section, [0.3], at)
    if along == "x":
        volume = filled(strike, across, z, lambda x, y, z: section.resistivity_at(y, z))
        found = mtinv.simulate(volume, [0.3], at)
    else:
        volume = filled(across, strike, z, lambda x, y, z: section.resistivity_at(-x, z))
        found = [each.rotate(90) for each in mtinv.simulate(volume, [0.3], np.c_[-at, 0 * at])]
    for ours, theirs in zip(found, expected, strict=True):
        assert np.abs(ours.z - theirs.z).max() < 0.01 * np.abs(theirs.z).max()
        assert np.abs(ours.tipper - theirs.tipper).max() < 0.005


def block(x, y, z, rho=5.0):
    return np.where((np.abs(x) < 600) & (np.abs(y - 200) < 400) & (z > 200) & (z < 800), rho, 100)


def small(rho=5.0):
    z = np.r_[0, np.cumsum([100] * 8 + [200, 400, 800, 1600, 3200])]
    return filled(padded(1000, 200, 5), padded(1000, 200, 6), z, lambda *at: block(*at, rho))


def test_a_disc_gives_the_cylinders_response():
    from mtinv.earth.solids import Cylinder, Disc

    def disc(x, y, z):
        """Cells on the rim get the mean of the logarithm."""
        inside = np.clip(0.5 + (600 - np.hypot(x, y)) / 75, 0, 1) * ((z > 200) & (z < 800))
        return 100 * 0.2**inside

    z = np.r_[np.arange(0, 800, 50), 800 + np.r_[0, np.cumsum(50 * 1.4 ** np.arange(14))]]
    sites = [[0, 0], [300, 400], [-700, 500]]
    found = mtinv.simulate(filled(padded(1200, 75), padded(1200, 75), z, disc), [0.1], sites)
    exact = mtinv.simulate(Cylinder([100], [], (Disc(600, (200, 800), 20),)), [0.1], sites)
    for ours, theirs in zip(found, exact, strict=True):
        assert (ours.x, ours.y) == (theirs.x, theirs.y)
        assert np.abs(ours.z - theirs.z).max() < 0.015 * np.abs(theirs.z).max()
        assert np.abs(ours.tipper - theirs.tipper).max() < 0.003
    assert np.abs(exact[2].z[0, 0, 0]) > 0.05 * np.abs(exact[2].z[0, 0, 1])
    assert np.abs(exact[2].tipper).min() > 0.015


def test_sites_stand_on_the_seafloor_and_under_the_air():
    volume = layered(50)
    rho = volume.resistivity.copy()
    rho[:2], rho[2:6] = 1e17, 0.3
    (found,) = mtinv.simulate(replace(volume, resistivity=rho), [10], [0])
    (exact,) = mtinv.simulate(LayeredEarth([100, 5, 300], [300, 1400]), [10])
    assert found.elevation == -300
    assert found.z == pytest.approx(exact.z, abs=1e-3 * np.abs(exact.z).max())


def test_an_unconverged_field_is_no_result(monkeypatch):
    monkeypatch.setattr(_equations, "_MOST_STEPS", 3)
    with pytest.raises(InputError, match="at 1 s does not converge: after 3 steps"):
        mtinv.simulate(small(), [1], [0])


def test_a_tight_tolerance_is_met_through_single_precision():
    model, site = small(0.1), np.array([[100.0, 500]])
    grid, receivers = laid_out(model, site)
    usual, tight, tighter = (
        solver.solve(grid, np.ones(1), receivers, each).z
        for each in (solver.TOLERANCE, 1e-9, 1e-11)
    )
    assert np.abs(tight - tighter).max() < 1e-7 * np.abs(tight).max()
    assert np.abs(usual - tight).max() < 2e-3 * np.abs(tight).max()


def test_what_cannot_be_solved_is_refused(monkeypatch):
    with pytest.raises(InputError, match=r"a site lies at x = 1e\+06 m, but the grid reaches"):
        mtinv.simulate(small(), [1], [[1e6, 0]])
    monkeypatch.setattr(_memory, "available", lambda: 6e5)
    with pytest.raises(InputError, match=r"5,720 cells needs about .* one of \d+ would fit"):
        mtinv.simulate(small(), [1], [0])


FILE = """# two cells to the north, three to the east, and one down
2 3 1 0 LOG10
10 20
1 2 3
5

1 2
3 4
5 6
-10 100 -2
30
"""


def test_modems_files_run_from_north_to_south(tmp_path):
    (tmp_path / "a.ws").write_text(FILE)
    volume = mtinv.read_model(tmp_path / "a.ws")
    assert volume.resistivity_at([[5], [-5]], [100.5, 102, 105], 0).tolist() == [
        [1e1, 1e3, 1e5],
        [1e2, 1e4, 1e6],
    ]
    assert (volume.z_edges.tolist(), volume.rotation) == ([-2, 3], 30)
    assert mtinv.simulate(volume, [1], [[0, 102]])[0].rotation[0] == 30
    for name in ("b.rho", "b.toml"):
        mtinv.write_model(volume, tmp_path / name)
        again = mtinv.read_model(tmp_path / name)
        assert again.resistivity == pytest.approx(volume.resistivity)
        assert (again.x_edges.tolist(), again.rotation) == ([-10, 0, 20], 30)
    mesh, rho = volume.to_discretize()
    assert rho[mesh.point2index([105, -5, 0])] == 1e6
    (tmp_path / "a.ws").write_text(FILE[:-20])
    with pytest.raises(FileError, match="resistivities are 6 numbers, but the file ends after 3"):
        mtinv.read_model(tmp_path / "a.ws")


def test_forward_takes_the_sites_and_periods_of_a_survey(cli, tmp_path):
    survey = mtinv.simulate(small(), [0.1, 1], [[0, 0], [500, -300], [-400, 700]])
    mtinv.write(survey, tmp_path / "data.csv")
    mtinv.write_model(small(), tmp_path / "m.rho")
    mtinv.write_model(small(), tmp_path / "m.vtk")
    like = "--like", tmp_path / "data.csv"
    records = cli("forward", tmp_path / "m.rho", *like, "--json", "--out", tmp_path / "run").records
    for record, station in zip(records, survey, strict=True):
        assert (record["x_m"], record["y_m"]) == (station.x, station.y)
        assert record["zxx_re_ohm"] == pytest.approx(station.z[:, 0, 0].real, abs=1e-6)
        assert record["tipper_x_re"] == pytest.approx(station.tipper[:, 0].real, abs=1e-4)
    assert "cannot go with --like" in cli("forward", "hoefer-11", *like, "--periods", 1).err


def test_modems_checkerboard(shared):
    theirs = mtinv.read_survey(shared / "data/rubiks/rubiks_20km_fwd.dat")
    volume = mtinv.read_model(shared / "data/rubiks/rubiks_20km.ws")
    ours = mtinv.simulate(volume, theirs[0].period[4:5], [(each.x, each.y) for each in theirs])
    z, tipper = (np.array([getattr(each, key)[4] for each in theirs]) for key in ("z", "tipper"))
    size = np.sqrt(np.abs(z[:, 0, 1] * z[:, 1, 0]))[:, None, None]
    gap = np.abs(np.array([each.z[0] for each in ours]) - z) / size
    assert np.median(gap.max(axis=(1, 2))) < 0.005
    assert np.median(np.abs(np.array([each.tipper[0] for each in ours]) - tipper)) < 0.003
