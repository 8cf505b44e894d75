from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import InputError, MtinvWarning
from mtinv.inverse.grid._observer import Observer
from mtinv.inverse.grid.misfit import Misfit
from mtinv.inverse.grid.ridge import Ridge
from mtinv.inverse.grid.roughness import Roughness
from mtinv.workflows.section import project


@pytest.fixture(scope="module")
def fit(block):
    return mtinv.invert2d(block)


@pytest.mark.parametrize(("strike", "azimuth"), [(20, 110), (-70, 20), (10, 155)])
def test_strike_and_modes_are_found(block, on_map, strike, azimuth):
    # On the last line the direction alone would swap TE and TM; the arrows know better.
    (found, _), (expected, _) = project(on_map(block, strike, azimuth)), project(block)
    assert found.strike == pytest.approx(strike, abs=0.05)
    np.testing.assert_allclose(found.y, expected.y + 2500, atol=3)
    np.testing.assert_allclose(found.value, expected.value, atol=1e-4)


def test_regional_impedances_keep_their_frame_on_an_oblique_line(block, on_map):
    placed = on_map(block, 60, 100)
    transect, _ = project(mtinv.distortion(placed, floor=0.01, scan=False).regional(placed))
    assert transect.strike == pytest.approx(60, abs=0.1)
    assert transect.mode.max() == 2


def test_without_a_tipper_the_line_decides(block, on_map):
    transect, notes = project(on_map(block, 60, 140, tipper=None))
    assert transect.strike == pytest.approx(60, abs=0.05)
    assert "no tipper" in notes[0]


def test_what_is_no_profile_is_said(block, on_map):
    placed = on_map(block, 20)
    with pytest.raises(InputError, match="too few sites: 2"):
        project(placed[:2])
    with pytest.raises(InputError, match="no position for S001"):
        project([replace(station, y=np.nan) for station in block])
    with pytest.raises(InputError, match="far off any line"):
        project(placed + on_map(block, 110))
    skewed = [replace(s, z=s.z + 0.6j * s.z[:, :1, 1:] * np.eye(2)) for s in placed]
    with pytest.warns(MtinvWarning, match="plainly 3-D"):
        project(skewed, strike=20)


def test_different_periods_are_interpolated_closely():
    model = mtinv.LayeredEarth([100, 3, 1000], [500, 400])
    stations = [
        mtinv.simulate(model, np.geomspace(0.01, 100, 20) * (1 + k / 20), [k])[0] for k in range(5)
    ]
    transect, _ = project(stations, modes=["te"])
    observer = Observer(transect)
    assert observer.period.size < 30
    solved = np.tile(mtinv.simulate(model, observer.period)[0].z[:, 0, 1], (5, 1))
    np.testing.assert_allclose(observer.values({"te": solved}), transect.value, atol=1e-3)


@pytest.mark.parametrize("data", [8, 40])
def test_both_spaces_give_the_dense_solution_and_variances(data):
    rng, held = np.random.default_rng(0), np.arange(20).reshape(4, 5) == 7
    roughness, units = (
        Roughness(rng.random((4, 5)), held, 2.0, blocky=True),
        np.eye(20).reshape(20, 4, 5),
    )
    matrix = np.array([[(roughness(a + b) - roughness(a - b)) / 4 for a in units] for b in units])
    free, jacobian, d = ~held.ravel(), rng.standard_normal((data, 20)), rng.standard_normal(data)
    covariance = np.linalg.inv((jacobian.T @ jacobian + 30 * matrix)[free][:, free])
    ridge = Ridge(roughness.whiten(jacobian.astype(np.float32)), d)
    model = roughness.colour(ridge.solve(30).u[None])[0]
    np.testing.assert_allclose(model[free], covariance @ (d @ jacobian)[free], atol=1e-4)
    variances = ridge.variances(30, roughness.colour, roughness.variances().ravel())
    np.testing.assert_allclose(variances[free], np.diag(covariance), rtol=0.01)


def test_the_conductor_is_found_and_needed(fit):
    assert fit.rms == pytest.approx(1, abs=0.02)
    assert fit.model.resistivity_at(0, 900) < 15
    assert 50 < fit.model.resistivity_at(3000, 900) < 250
    assert 5e3 < np.median(fit.depth_of_investigation) < 40e3
    needed, unseen = (fit.without((-1500, 1500), z, 100) for z in ((300, 2500), (30e3, 50e3)))
    assert needed.replaced > needed.refitted > 100
    assert abs(unseen.refitted) < 20


def test_a_run_resumes_where_it_stopped(block, fit, tmp_path):
    mtinv.save(mtinv.invert2d(block, iterations=2), tmp_path / "so-far.nc")
    earlier, taken = mtinv.load(tmp_path / "so-far.nc"), []
    resumed = mtinv.invert2d(block, resume=earlier, checkpoint=taken.append)
    assert len(taken) == fit.iterations - 2
    np.testing.assert_allclose(resumed.model.resistivity, fit.model.resistivity, rtol=1e-3)
    assert mtinv.invert2d(block, floor=0.1, resume=earlier, iterations=1).iterations == 1


def test_static_shift_and_outliers(block):
    spoilt = list(block)
    spoilt[1] = replace(block[1], z=block[1].z * np.sqrt([[2.5], [1]]))
    spoilt[5] = replace(block[5], z=block[5].z * np.array([1, 1, 3j, 1])[:, None, None])
    found = mtinv.invert2d(spoilt, static_shift=2, robust=True)
    assert found.static_shift[0, 1] / np.median(found.static_shift[0]) == pytest.approx(
        2.5, rel=0.2
    )
    assert np.log(found.static_shift).sum(axis=1) == pytest.approx(0, abs=1e-9)
    assert found.history.rms[-1] < 1.02
    assert found.model.resistivity_at(0, 900) < 20
    with pytest.warns(MtinvWarning, match="out of reach.*χ² is in S006"):
        assert mtinv.invert2d(spoilt).rms > 2


def test_the_whitened_misfit_is_that_of_the_best_shifts(fit):
    misfit = Misfit(fit.transect, fit.model, 0.4, robust=False)
    trial = misfit.trial(np.log(fit.start))
    chi2 = ((fit.transect.gap(misfit.shifted(trial)) / fit.transect.error) ** 2).sum()
    penalty = ((np.log(misfit.shifts(trial)) / 0.4) ** 2).sum()
    assert ((misfit.whitener(trial) @ misfit.gap(trial)) ** 2).sum() == pytest.approx(
        chi2 + penalty
    )


def test_the_deviation_does_not_follow_the_multiplier(block, fit):
    assert np.median(fit.deviation[:10]) < 0.25 < 0.35 < fit.deviation[-1].min()
    assert fit.deviation.max() <= 0.5
    looser = mtinv.invert2d(block, target=0.6)
    assert looser.history.multiplier[-1] < fit.history.multiplier[-1] / 1.5
    assert np.median(looser.deviation / fit.deviation) == pytest.approx(1, abs=0.05)


def test_held_regions_and_the_norms(block, fit):
    held = mtinv.invert2d(block, fixed=[(-1000, 1000, 500, 1500, 5)])
    assert held.model.resistivity_at(0, 900) == pytest.approx(5)
    assert held.history.roughness[-1] < 0.2 * fit.history.roughness[-1]

    def steps(result, axis):
        return np.abs(np.diff(np.log(result.model.resistivity), axis=axis))

    blocky, layered = mtinv.invert2d(block, blocky=True), mtinv.invert2d(block, horizontal=10)
    assert max(blocky.rms, layered.rms) < 1.02
    assert steps(blocky, 0).sum() < steps(fit, 0).sum()
    assert (
        steps(layered, 1).sum() / steps(layered, 0).sum()
        < steps(fit, 1).sum() / steps(fit, 0).sum()
    )


def test_topography_explains_a_hill():
    hill = mtinv.Section([100], [], topography=[[-1500, 0], [-300, 300], [300, 300], [1500, 0]])
    stations = mtinv.simulate(hill, [0.01, 0.1, 1], [-2400, -1700, -100, 100, 1700, 2400])
    with_hill, flat = (mtinv.invert2d(stations, flat=f, iterations=0).rms for f in (False, True))
    assert with_hill < 0.6 * flat


def test_modem_blocks(shared):
    folder = shared / "data/modem-block2"
    data, start = mtinv.read_survey(folder / "de_JT.dat"), mtinv.read_model(folder / "pr.rho")
    found, true = mtinv.invert2d(data, start=start, floor=0), mtinv.read_model(folder / "m0.rho")
    y, z = ((edges[1:] + edges[:-1]) / 2 for edges in (true.y_edges, true.z_edges))
    gap = np.log10(found.model.resistivity / true.resistivity)[z < 50e3][
        :, (y > 302e3) & (y < 401e3)
    ]
    assert found.rms <= 1.05
    assert np.sqrt(np.mean(gap**2)) <= 0.22


def test_the_command(cli, block, on_map, tmp_path):
    for station in on_map(block, 20):
        mtinv.write(station, tmp_path / f"{station.name}.edi")
    (record,) = cli("invert2d", tmp_path, "--out", tmp_path, "--json").records
    assert np.shape(record["resistivity"]) == (
        len(record["z_edges"]) - 1,
        len(record["y_edges"]) - 1,
    )
    assert "Misfit by site" in (tmp_path / "report.html").read_text()
    ran = cli("invert2d", tmp_path, "--out", tmp_path, "--no-plots")
    assert (ran.status, "Strike is N20.0°E" in ran.out) == (0, True)
    model, predicted = (
        mtinv.read_model(tmp_path / "section.rho"),
        mtinv.read_survey(tmp_path / "section.predicted.dat"),
    )
    again = mtinv.simulate(model, predicted[0].period, [station.y for station in predicted])
    np.testing.assert_allclose(again[2].z[:, 1, 0], predicted[2].z[:, 1, 0], rtol=1e-4)
