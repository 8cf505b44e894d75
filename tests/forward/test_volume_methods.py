"""Both methods of the 3-D solver against a direct solution, and its derivatives."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import GriddedVolume, LayeredEarth, units
from mtinv.forward import blocks
from mtinv.forward.volume import _equations, solver
from mtinv.forward.volume._gridded import laid_out
from mtinv.forward.volume.fields import fields_in
from mtinv.forward.volume.sensitivity import Sensitivity
from mtinv.inverse.simpeg import VolumeSimulation

PERIOD = np.array([0.02, 30.0])
SITES = np.array([[130.0, -90], [-420, 310], [600, 520]])
TIGHT = 1e-10


def rough(decades, *, coast=False):
    """Random cells. With a `coast`, one side has a sea, and the other lies under air."""
    rng = np.random.default_rng(1)
    x, y = (np.cumsum(rng.uniform(150, 400, count)) - 1300 for count in (9, 10))
    z = np.r_[0, np.cumsum(60 * 1.4 ** np.arange(9))]
    rho = 100 * 10 ** (decades * rng.uniform(-0.5, 0.5, (9, 8, 9)))
    if coast:
        rho[0, 2:], rho[1:3, 5:] = 1e17, 0.3
    return GriddedVolume(x, y, z, rho)


@pytest.fixture(params=["contraction", "potentials"])
def method(request, monkeypatch):
    if request.param == "potentials":
        monkeypatch.setattr(_equations, "MODERATE", 0)


def test_the_two_methods_agree(monkeypatch):
    grid, receivers = laid_out(rough(2), SITES)
    first = solver.solve(grid, PERIOD, receivers, TIGHT)
    monkeypatch.setattr(_equations, "MODERATE", 0)
    second = solver.solve(grid, PERIOD, receivers, TIGHT)
    assert (second.steps != first.steps).any()
    assert second.z == pytest.approx(first.z, rel=1e-3)  # They close the base differently.
    assert second.tipper == pytest.approx(first.tipper, abs=1e-4)


def test_a_contrast_of_a_million_agrees_with_simpegs_direct_solution():
    def resistivity_at(x, y, z):
        inside = (np.abs(x) < 400) & (np.abs(y) < 400) & (z > 100) & (z < 400)
        return np.where(inside, np.where(y > 0, 0.1, 1e5), 100.0)

    across = blocks.lines(np.array([-400, 400]), 200, 6400)
    down = blocks.lines(np.array([0, 10, 100, 400]), 150, 20_000, first=(10, 150))
    x, y = np.array([[-100.0, 300], [300, -100]])
    host = LayeredEarth([100], [])
    z, tipper = blocks.on_mesh(across, across, down, resistivity_at, host, 1, x, y)

    down = down[down >= 0]
    at, depth = ((each[1:] + each[:-1]) / 2 for each in (across, down))
    volume = GriddedVolume(
        across, across, down, resistivity_at(at[:, None], at, depth[:, None, None])
    )
    for index, ours in enumerate(mtinv.simulate(volume, [1], np.c_[x, y])):
        assert np.abs(ours.z[0] - z[index]).max() < 0.01 * np.abs(z[index]).max()
        assert np.abs(ours.tipper[0] - tipper[index]).max() < 0.003
    assert np.abs(tipper).max() > 0.02


def test_steps_stay_few_whatever_the_contrast():
    grid, receivers = laid_out(rough(9, coast=True), SITES)
    assert solver.solve(grid, PERIOD, receivers).steps.max() < 100


def test_a_slow_contraction_gives_way(monkeypatch):
    grid, receivers = laid_out(rough(3), SITES)
    expected = solver.solve(grid, PERIOD, receivers, TIGHT).z
    monkeypatch.setattr(_equations, "_PATIENCE", 1)
    assert solver.solve(grid, PERIOD, receivers, 1e-6).z == pytest.approx(expected, rel=2e-3)


def test_a_smooth_earth_converges_at_the_second_order():
    def response(count):
        even = np.linspace(-1, 1, count + 1)
        across, down = 500 * np.sinh(3 * even), 300 * np.sinh(2 * (even + 1))
        at, depth = ((each[1:] + each[:-1]) / 2 for each in (across, down))
        distance = (at[:, None] - 100) ** 2 + 2 * at**2 + (depth[:, None, None] - 400) ** 2
        volume = GriddedVolume(across, across, down, 100 * 0.2 ** np.exp(-distance / 600**2))
        grid, receivers = laid_out(volume, across[None, [count * 5 // 8] * 2])
        found = solver.solve(grid, np.array([0.1]), receivers, 1e-7)
        return found.z, found.tipper

    for coarse, middle, fine in zip(*map(response, (16, 32, 64)), strict=True):
        order = np.log2(np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine))
        assert order == pytest.approx(2, abs=0.2)


def test_the_fields_of_a_half_space(method):
    lines, z = np.array([-500.0, 0, 700]), np.arange(0, 8000, 25.0)
    volume = GriddedVolume(lines, lines, z, np.full((z.size - 1, 2, 2), 100.0))
    found = fields_in(volume, 0.1)
    k = np.sqrt(1j * units.omega_mu(0.1) / 100)
    h = np.exp(-k * (z[:60] + 12.5))
    assert found.h[0, 1, :60, 1, 0] == pytest.approx(h, rel=2e-3)
    assert found.h[1, 0, :60, 0, 1] == pytest.approx(-h, rel=2e-3)
    assert found.current[0, 0, :60, 0, 0] == pytest.approx(k * h, rel=2e-3)
    assert found.e[1, 1, :60, 1, 1] == pytest.approx(100 * k * h, rel=2e-3)


def linearised(volume, change=0.0):
    grid, receivers = laid_out(
        replace(volume, resistivity=volume.resistivity * np.exp(change)), SITES
    )
    return Sensitivity(grid, PERIOD, receivers, TIGHT)


@pytest.mark.parametrize("coast", [False, True])
@pytest.mark.parametrize("rows", [slice(2), slice(2, 3)], ids=["z", "tipper"])
def test_taylor_and_adjoint(rows, coast):
    volume, rng = rough(2, coast=coast), np.random.default_rng(2)
    change = rng.standard_normal(volume.resistivity.shape) * ~volume.air
    change[volume.resistivity == 0.3] = 0
    found = linearised(volume)
    slope = found.times(change)
    left = [
        np.linalg.norm(
            (linearised(volume, h * change).transfer - found.transfer - h * slope)[:, :, rows]
        )
        for h in (0.02, 0.005)
    ]
    assert left[0] / left[1] == pytest.approx(16, rel=0.1)

    weights = np.zeros_like(slope)
    weights[:, :, rows] = rng.standard_normal((*slope[:, :, rows].shape, 2)) @ [1, 1j]
    forward = np.vdot(weights, slope).real
    assert np.sum(found.transposed(weights) * change) == pytest.approx(forward, rel=1e-6)


def test_the_simpeg_simulation_gives_the_stations_and_passes_simpegs_checks():
    from discretize.tests import check_derivative

    volume = replace(rough(1, coast=True), rotation=30)
    stations = [each.rotate(20) for each in mtinv.simulate(volume, PERIOD, SITES)]
    stations[1] = replace(stations[1], tipper=np.nan * stations[1].tipper)
    simulation = VolumeSimulation(stations, volume, tolerance=TIGHT)
    m = np.log(volume.to_discretize()[1])
    observed = simulation.observed
    assert observed.nD == 2 * 2 * (3 * 6 - 2)
    assert np.abs((simulation.dpred(m) - observed.dobs) / observed.standard_deviation).max() < 0.05
    assert simulation.to_volume(m).resistivity == pytest.approx(volume.resistivity)

    def both(m):
        return simulation.dpred(m), lambda v: simulation.Jvec(m, v)

    rng = np.random.default_rng(0)
    v, w = rng.standard_normal(m.size), rng.standard_normal(observed.nD)
    assert check_derivative(both, m, num=3, plotIt=False, dx=v / 4)
    assert v @ simulation.Jtvec(m, w) == pytest.approx(w @ simulation.Jvec(m, v), rel=1e-6)
