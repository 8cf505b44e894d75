import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mtinv
from mtinv.analysis import tensor
from mtinv.forward.distortion import galvanic

SEEDS, ANGLES = st.integers(0, 2**32), st.floats(-180, 180)
TE, TM = 2 * np.exp(1j * np.radians(60)), 0.7 * np.exp(1j * np.radians(30))
REGIONAL = np.array([[0, TE], [-TM, 0]])
INVARIANTS = {
    tensor.swift: ("skew", "anisotropy"),
    tensor.bahr: ("skew", "delta"),
    tensor.phase_tensor: ("phase_max", "phase_min", "skew", "ellipticity"),
    tensor.singular_values: ("major", "minor", "major_phase", "minor_phase", "skew"),
    tensor.polar_extremes: ("max", "min", "max_phase"),
}
DIRECTIONS = {
    tensor.swift: ("strike",),
    tensor.bahr: ("strike", "delta_strike", "first_azimuth", "second_azimuth"),
    tensor.phase_tensor: ("strike", "azimuth"),
    tensor.singular_values: ("magnetic_azimuth", "electric_azimuth"),
    tensor.polar_extremes: ("max_azimuth", "min_azimuth"),
}


def random_tensors(seed):
    return REGIONAL + 0.4 * np.random.default_rng(seed).standard_normal((6, 2, 2, 2)) @ [1, 1j]


def assert_angles(found, expected, circle, atol=1e-3):
    gap = (np.asarray(found) - expected + circle / 2) % circle - circle / 2
    np.testing.assert_array_equal(np.isnan(found), np.isnan(expected))
    np.testing.assert_allclose(np.nan_to_num(gap), 0, atol=atol)


@given(SEEDS, ANGLES)
def test_invariants_stay_and_strikes_turn_with_the_frame(seed, angle):
    z = random_tensors(seed)
    for function in INVARIANTS:
        before, after = function(z), function(tensor.turned(z, angle))
        for key in INVARIANTS[function]:
            np.testing.assert_allclose(after[key], before[key], atol=1e-3, err_msg=key)
        for key in DIRECTIONS[function]:
            assert_angles(after[key] + angle, before[key], 90 if key.endswith("strike") else 180)


@given(SEEDS, ANGLES)
def test_distortion_leaves_the_phase_tensor_and_bahrs_strike(seed, strike):
    z, c = random_tensors(seed), np.random.default_rng(seed).standard_normal((2, 2))
    for key, values in tensor.phase_tensor(z).items():
        np.testing.assert_allclose(tensor.phase_tensor(c @ z)[key], values, atol=1e-6)
    assert_angles(tensor.bahr(c @ z)["strike"], tensor.bahr(z)["strike"], 90)
    distorted = tensor.bahr(c @ tensor.turned(REGIONAL, -strike))
    for key in ("strike", "delta_strike", "first_azimuth", "second_azimuth"):
        assert_angles(distorted[key], strike, 90, 0.05)
    assert distorted["skew"] < 1e-5


def test_each_direction_meets_its_definition():
    z, every = random_tensors(0), np.arange(0, 180, 0.01)
    everywhere = tensor.turned(z[:, None], every)
    diagonal = (np.abs(everywhere[..., [0, 1], [0, 1]]) ** 2).sum(axis=-1)
    assert_angles(tensor.swift(z)["strike"], every[diagonal.argmin(axis=1)], 90, 0.01)
    np.testing.assert_allclose(
        tensor.polar_extremes(z)["min"], tensor.polar_diagram(z, every)[0].min(1), 1e-5
    )
    bahr = tensor.bahr(z)
    for key in ("first_azimuth", "second_azimuth"):
        at = tensor.turned(z, bahr[key])
        assert np.nanmax(np.abs((at[:, 0, 0] / at[:, 1, 0]).imag)) < 1e-9
    at = tensor.turned(z, bahr["delta_strike"])[np.isfinite(bahr["delta"])]
    misses = np.angle([at[:, 0, 0] / at[:, 1, 0], at[:, 1, 1] / at[:, 0, 1]], deg=True)
    assert_angles(misses[0], -misses[1], 180)
    assert_angles(
        np.abs((misses[0] + 90) % 180 - 90), bahr["delta"][np.isfinite(bahr["delta"])], 360
    )


def test_a_2d_tensor_gives_its_two_curves_by_every_method():
    z = tensor.turned(REGIONAL, -25)
    values, vectors = tensor.singular_values(z), tensor.telluric(z)
    found = [
        values[key]
        for key in ("major", "minor", "major_phase", "minor_phase", "electric_azimuth", "skew")
    ]
    assert found == pytest.approx([2, 0.7, 60, 30, 25, 0], abs=1e-9)
    for way in ("element", "ellipse", "length"):
        assert [vectors[f"y_{way}_phase"], vectors[f"x_{way}_phase"]] == pytest.approx([60, 30])
    station = mtinv.Station("", [1], z[None], 0.01)
    for mode, expected in (("max", TE), ("principal", TE), ("min", TM), ("principal-minor", TM)):
        assert station.sounding(mode).z[0] == pytest.approx(expected)
        assert station.sounding(mode).relative_error[0] == pytest.approx(0.01 / abs(expected))


def test_the_ellipse_is_schmuckers():
    found = tensor.telluric(z := random_tensors(1))
    ex, ey = np.moveaxis(tensor.turned(z, found["strike"])[..., 1], -1, 0)
    psi = np.arctan(np.tan(2 * np.arctan(np.abs(ey / ex))) * np.cos(np.angle(ey / ex))) / 2
    assert_angles(found["y_azimuth"] - found["strike"], np.degrees(psi), 90)


def test_bahrs_classes_and_the_strike_of_a_layered_earth():
    layered = TE * np.array([[0, 1], [-1, 0]])
    cases = [
        REGIONAL,
        galvanic(25, 10, 0.3) @ layered,
        galvanic(20) @ REGIONAL,
        galvanic(20, 20) @ REGIONAL,
    ]
    assert tensor.bahr([*cases, REGIONAL + 1j * TE * np.eye(2) * [1, 0.2] - [[0, 0], [0, 1]]])[
        "class"
    ].tolist() == [1, 2, 4, 5, 7]
    for function in (tensor.swift, tensor.bahr, tensor.phase_tensor):
        assert np.isnan(function(layered)["strike"])
        assert np.isnan(function(REGIONAL * [[np.nan, 1], [1, 1]])["skew"])


def test_errors_of_a_strike_at_the_fold_are_small():
    at_fold, inside = (
        tensor.errors(tensor.swift, tensor.turned(REGIONAL, a), 0.02, draws=4000) for a in (45, 10)
    )
    assert at_fold["strike"] == pytest.approx(inside["strike"], rel=0.1)
    assert inside["strike"] == pytest.approx(
        np.degrees(0.02 * 2**0.5 / (2 * abs(TE - TM))), rel=0.1
    )
