"""A 2-D verdict says when anisotropic layers would do as well."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import AnisotropicEarth, Body, Conditions, Section, Survey

PERIODS = np.geomspace(0.1, 100, 10)
SITES = np.linspace(-6000, 6000, 6)
LAYERS = AnisotropicEarth([100, [10, 300, 300], 50], [1000, 2000], strike=[0, 30, 0])
CONTACT = Section([100], [], (Body.rectangle((0, np.inf), (1000, 3000), 5),))


def verdict(model, seed, galvanic=20, change=lambda n, station: station, **options):
    conditions = Conditions(noise=0.02, galvanic=galvanic, static_shift=1.5)
    stations, _ = mtinv.synthesize(model, PERIODS, SITES, conditions=conditions, seed=seed)
    stations = Survey(change(n, station) for n, station in enumerate(stations))
    return mtinv.distortion(stations, floor=0, scan=False, **options)


@pytest.mark.parametrize("galvanic", [0, 20])
def test_anisotropic_layers_are_named(galvanic):
    ladders = [verdict(LAYERS, seed, galvanic) for seed in range(40)]
    flat = [each for each in ladders if each.verdict in ("2d", "distorted-2d")]
    named = [each for each in flat if "anisotropic layers" in " ".join(each.warnings)]
    assert len(flat) >= 34
    assert len(named) >= 0.85 * len(flat)


def test_sites_may_have_their_own_periods():
    def thinned(n, station):
        return station.band(PERIODS[n % 3] * 0.9, PERIODS[-1 - n % 2] * 1.1)

    assert verdict(LAYERS, 0, change=thinned).could_be_anisotropic


@pytest.mark.parametrize("tipper", [True, False])
def test_a_contact_is_not(tipper):
    ladder = verdict(CONTACT, 1, tipper=tipper)
    assert ladder.verdict == "distorted-2d"
    assert not ladder.could_be_anisotropic


def test_a_tipper_alone_rules_them_out():
    def with_tipper(n, station):
        return replace(station, tipper=station.tipper + 0.05 * np.array([-0.5, 0.75**0.5]))

    ladder = verdict(LAYERS, 0, change=with_tipper)
    assert ladder.verdict == "distorted-2d"
    assert not ladder.could_be_anisotropic
