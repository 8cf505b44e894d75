from dataclasses import replace

import numpy as np
import pytest

from mtinv.analysis.depth_curves import bostick, rho_star
from mtinv.analysis.plausibility import doubts, layered_limits


@pytest.mark.parametrize(("transform", "skin_depths"), [(bostick, 0.5**0.5), (rho_star, 0.5)])
def test_depth_curves_of_a_half_space(synthetic, transform, skin_depths):
    sounding = synthetic([10], [])
    curve = transform(sounding)
    np.testing.assert_allclose(curve.resistivity, 10)
    np.testing.assert_allclose(
        curve.depth, skin_depths * 503.3 * np.sqrt(10 * sounding.period), 1e-4
    )


def test_rho_star_finds_a_conductor_under_an_insulator(synthetic):
    curve = rho_star(synthetic([1e12, 2], [3000]))
    np.testing.assert_allclose(curve.resistivity, 2, rtol=1e-4)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (np.conj, "time sign"),
        (lambda z: z * [[-1], [1]], "reversed (Ex or Hy)"),
        (lambda z: -z, "both dipoles or both coils"),
        (lambda z: z * 4e-4 * np.pi, "if Z is really in ohm"),
        (lambda z: z * 1000, "V/m per T"),
    ],
)
def test_doubts_name_the_likely_cause(synthetic, as_station, spoil, message):
    station = as_station(synthetic(), latitude=46, longitude=9)
    assert not doubts(station)
    (found,) = doubts(replace(station, z=spoil(station.z)))
    assert message in found


def test_layered_curves_keep_the_limits(synthetic):
    assert not layered_limits(synthetic([1e5, 0.01, 1e5], [5000, 10], error=1e-9))
