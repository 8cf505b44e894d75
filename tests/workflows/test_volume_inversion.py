"""The 3-D inversion, on small synthetic surveys."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import mtinv
from mtinv import GriddedVolume, InputError, LayeredEarth, MtinvWarning
from mtinv.data.array import Array
from mtinv.earth.blocks import Block, Blocks
from mtinv.earth.topography import Topography
from mtinv.inverse.volume.misfit import COARSE, REDUCED, WHOLE
from mtinv.inverse.volume.smoothing import Scales, Smoothing
from mtinv.workflows.volume import Covariance, _selecting, origin_of

EARTH = Blocks([100], [], (Block((-900, 300), (-300, 900), (400, 1200), 8),))
LINE = np.linspace(-1500, 1500, 4)
SITES = np.stack(np.meshgrid(LINE, LINE), axis=-1).reshape(-1, 2)
CONDUCTOR = (-1300, 700), (-700, 1300), (100, 3000)


@cache
def survey():
    """From the automatic mesh of `blocks`, which the inversion does not use, with 3 % of noise."""
    rng = np.random.default_rng(0)

    def noisy(values, error):
        return values + error * (rng.standard_normal((*values.shape, 2)) @ [1, 1j])

    found = []
    for each in mtinv.simulate(EARTH, [0.01, 0.06, 0.4, 3], SITES, tolerance=0.05):
        size = np.sqrt(np.abs(each.z[:, 0, 1] * each.z[:, 1, 0]))[:, None, None]
        error = np.broadcast_to(0.03 * size, each.z.shape)
        tipper = {"tipper": noisy(each.tipper, 0.02), "tipper_error": np.full((4, 2), 0.02)}
        found.append(replace(each, z=noisy(each.z, error), z_error=error, **tipper))
    return found


@cache
def fitted():
    return mtinv.invert3d(survey(), floor=0, target=1.1)


def unfitted(stations=None, **options):
    return mtinv.invert3d(stations or survey(), cell=750, iterations=0, **options)


def test_a_conductor_is_found_where_it_is():
    fit = fitted()
    assert fit.history.rms[0] > 2.5
    assert fit.rms <= 1.02 * 1.1
    assert fit.model.resistivity_at(-300, 300, 700) < 3 * 8
    assert fit.model.resistivity_at([1200, -1500], [-1200, -1500], 700) == pytest.approx(
        100, rel=0.5
    )
    again = mtinv.simulate(fit.model, fit.period, SITES)
    for ours, theirs in zip(fit.stations(), again, strict=True):
        assert np.abs(ours.z - theirs.z).max() < 0.005 * np.abs(theirs.z).max()
    assert fit.rms == pytest.approx(np.sqrt(np.mean(fit.rms_by("site") ** 2)))


def test_bounds_hold_and_are_named_where_the_data_ask_for_more():
    with pytest.warns(MtinvWarning) as heard:
        fit = mtinv.invert3d(survey(), floor=0, cell=750, bounds=(40, 400), iterations=10)
    assert 40 < fit.model.resistivity.min() < 50
    assert fit.rms < 0.8 * fit.history.rms[0]
    assert any("at the bound of 40 Ωm" in str(each.message) for each in heard)


def test_what_the_data_see_is_that_of_a_change_of_the_model():
    fit = fitted()
    model, at = fit.model, (0, 0, 1500)
    x, y, z = ((e[1:] + e[:-1]) / 2 for e in (model.x_edges, model.y_edges, model.z_edges))
    body = (np.abs(x[:, None]) < 800) & (np.abs(y) < 800) & (np.abs(z - 2250) < 750)[:, None, None]
    changed = replace(model, resistivity=model.resistivity * np.exp(0.1 * body))
    moved = Array.of(mtinv.simulate(changed, fit.period, SITES)).elements - fit.predicted
    expected = np.linalg.norm(moved / 0.1 / fit.array.element_errors) / (3 * fit.rms)
    found = replace(model, resistivity=fit.visibility).resistivity_at(*at)
    assert 0.4 < found / expected < 2.5
    assert 1500 < np.median(fit.depth_of_investigation[5:-5, 5:-5]) < model.z_edges[-1]


def test_the_conductor_is_needed():
    needed = fitted().without(*CONDUCTOR, 100)
    assert needed.replaced > needed.refitted > 30
    assert needed.model.resistivity_at(-300, 300, 700) == 100


def test_checkers_return_at_the_depths_that_the_data_reach():
    board = fitted().checkerboard(1700)
    z = fitted().model.z_edges[:-1]
    assert board.rms < 1.15
    assert np.nanmax(board.correlation[z < 1500]) > 0.7
    assert np.abs(board.recovered[z > 6000]).max() < 0.5 * np.abs(board.true).max()


def test_a_resumed_run_ends_as_an_unbroken_one():
    class Killed(Exception):
        pass

    kept = []

    def die(so_far):
        kept.append(so_far)
        if so_far.iterations == 3:
            raise Killed

    with pytest.raises(Killed):
        mtinv.invert3d(survey(), floor=0, target=1.1, checkpoint=die)
    resumed = mtinv.invert3d(survey(), floor=0, target=1.1, resume=kept[-1])
    assert np.array_equal(resumed.model.resistivity, fitted().model.resistivity)
    with pytest.warns(MtinvWarning, match="starts afresh"):
        assert unfitted(resume=kept[-1]).iterations == 0


@pytest.mark.parametrize("grid", [WHOLE, REDUCED, COARSE])
@pytest.mark.parametrize(
    "options",
    [
        {"distortion": True, "robust": True},
        {"modes": ["phase-tensor", "tipper"], "bounds": (50, 100)},
    ],
)
def test_the_gradient_is_that_of_the_misfit(options, grid):
    lines = np.r_[-40_000, -9000, -4000, np.linspace(-2000, 2000, 7), 4000, 9000, 40_000]
    z = np.r_[0, np.cumsum(20 * 1.5 ** np.arange(12))]
    start = GriddedVolume(lines, lines, z, np.full((12, 12, 12), 70.0), rotation=25)
    job = mtinv.invert3d(survey(), start=start, iterations=0, **options)._job
    descent, rng = job.descent, np.random.default_rng(1)
    state = job.state_of(start.resistivity)
    x, step = 0.3 * rng.standard_normal((2, state.x.size))
    here, ahead, behind = (
        descent.trial(replace(state, x=x + h * step, tolerance=1e-9, grid=grid))
        for h in (0, 1e-3, -1e-3)
    )
    slope = (ahead.found.chi2 - behind.found.chi2) / 2e-3
    assert here.gradient @ step == pytest.approx(slope, rel=1e-3)


def test_the_roughness_is_a_prior_of_unit_variance():
    lines, z = np.linspace(-8000, 8000, 61), np.geomspace(10, 1e5, 100)
    free = np.zeros((99, 60, 60), dtype=bool)
    smoothing = Smoothing((lines, lines, z), Scales(4000, 0, 0), free, (1, 1, 1), 1)
    spike = np.zeros(free.shape)
    spike[45, 30, 30] = 1
    covariance = smoothing.solve(spike)
    assert smoothing.times(covariance) == pytest.approx(spike, abs=1e-7)
    assert covariance[45, 30, 30] == pytest.approx(1, rel=0.1)
    assert covariance[45, 30, 38] == pytest.approx(np.exp(-8 * 16_000 / 60 / 2020), rel=0.15)


def test_distortion_is_recovered():
    rng = np.random.default_rng(3)
    matrices = np.eye(2) + 0.25 * rng.standard_normal((len(SITES), 2, 2))
    stations = [replace(s, z=c @ s.z) for s, c in zip(survey(), matrices, strict=True)]
    fit = mtinv.invert3d(stations, floor=0.03, target=1.1, distortion=True)
    assert fit.rms < 1.15

    def directions(c):
        return np.degrees(np.arctan(c[:, [1, 0], [0, 1]] / c[:, [0, 1], [0, 1]]))

    assert np.median(np.abs(directions(fit.distortion) - directions(matrices))) < 3
    assert fit.model.resistivity_at(-300, 300, 700) < 40


def test_an_unreachable_target_names_the_data_in_the_way():
    stations = list(survey())
    stations[5] = replace(stations[5], name="BAD", tipper=stations[5].tipper + [[0.6], [-0.6]] * 2)
    with pytest.warns(MtinvWarning, match=r"out of reach.*Most of χ² is in BAD \(\d+ %, most in T"):
        fit = mtinv.invert3d(stations, floor=0, cell=750, modes="tipper")
    assert np.ptp(np.log10(fit.model.resistivity)) < 6


def test_thinning_follows_curves_of_other_periods_and_leaves_their_gaps():
    layers = LayeredEarth([300, 10, 1000], [800, 2000])
    (dense,) = mtinv.simulate(layers, np.geomspace(0.01, 100, 41))
    (short,) = mtinv.simulate(layers, np.geomspace(0.013, 0.9, 11))
    array, _ = _selecting.on_shared_periods(Array.of([dense, short]).with_floor(0.05), None)
    (exact,) = mtinv.simulate(layers, array.period[0])
    assert array.period.shape == (2, 12)
    assert array.fitted[1, :, 1].tolist() == (array.period[1] < 1).tolist()
    ratio = array.z[..., 0, 1] / exact.z[:, 0, 1]
    assert np.nanmax(np.abs(ratio - 1)) < 0.01
    assert array.z_error[0, :, 0, 1] == pytest.approx(0.05 * np.abs(exact.z[:, 0, 1]), rel=0.05)


def test_topography_and_the_sea_are_laid_out_and_held():
    ground = Topography([0], [-2000, 2000, 5000], [[400, 50, -600]])
    fit = mtinv.invert3d(survey(), cell=750, topography=ground, iterations=1)
    model = fit.model
    assert model.resistivity_at(0, 6000, [-20, 300]).tolist() == [1e17, 0.3]
    assert model.resistivity_at(0, 6000, 900) != 0.3
    heights = [each.elevation for each in fit.stations()]
    assert heights == pytest.approx(ground.at(*SITES.T), abs=40)
    assert fit.history.rms[1] < fit.history.rms[0]


def test_masks_and_fixed_regions_hold_their_cells_and_free_their_boundaries():
    start = replace(unfitted().model)
    masks = np.ones(start.resistivity.shape, dtype=int)
    masks[:2, :3], masks[6:] = 9, 2
    box = (-500, 500, -500, 500, 0, 200, 33)

    def run(*apart):
        regions = Covariance(masks, apart)
        return mtinv.invert3d(survey(), start=start, covariance=regions, fixed=[box], iterations=8)

    joined, apart = run().model, run((1, 2)).model
    assert (joined.resistivity == start.resistivity)[masks == 9].all()
    assert joined.resistivity_at(0, 0, 100) == 33
    steps = [
        np.abs(np.diff(np.log(m.resistivity / start.resistivity), axis=0)[5]).mean()
        for m in (joined, apart)
    ]
    assert steps[1] > steps[0]


def test_the_origin_is_where_the_sites_have_it():
    from pyproj import Geod

    lon, lat, _ = Geod(ellps="WGS84").fwd(
        np.full(16, 135.0),
        np.full(16, -19.0),
        np.degrees(np.arctan2(SITES[:, 1], SITES[:, 0] + 9000)),
        np.hypot(SITES[:, 1], SITES[:, 0] + 9000),
    )
    stations = [
        replace(s, latitude=a, longitude=b, x=s.x + 9000)
        for s, a, b in zip(survey(), lat, lon, strict=True)
    ]
    assert origin_of(stations) == pytest.approx((-19, 135), abs=1e-5)


@pytest.mark.parametrize(
    ("stations", "options", "message"),
    [
        (lambda s: s[:3], {}, "too few sites for a volume: 3"),
        (lambda s: s[:4], {}, "lie on one line.*invert2d"),
        (lambda s: [replace(e, x=np.nan, y=np.nan) for e in s], {}, "no position for S001"),
        (lambda s: [replace(e, x=0, y=0) for e in s], {}, "the same position"),
        (list, {"modes": ["z", "phase-tensor"]}, "both Z and its phase tensor"),
        (list, {"modes": "tipper", "distortion": True}, "acts on Z"),
        (list, {"covariance": Covariance(np.ones((2, 2, 2)))}, "needs a 3-D grid"),
        (list, {"cell": 1}, "GB of memory.*a larger cell"),
        (list, {"fixed": [(0, 1, 0, 1, 0, 1)]}, "holds the middle of no cell"),
    ],
)
def test_what_cannot_be_inverted_is_refused(stations, options, message):
    with pytest.raises(InputError, match=message):
        mtinv.invert3d(stations(survey()), **options)
