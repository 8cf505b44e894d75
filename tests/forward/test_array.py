"""The kind ``array``: groups of sites, inductive channels and lenses."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv.earth.array import Channel, ChannelledArray, Lens, Place, SiteGroup
from mtinv.errors import InputError
from mtinv.forward.distortion import _of_lens, _self_induction
from mtinv.units import MU0

HOST = mtinv.LayeredEarth([1000])
PLACES = (Place("in", 0, 0, "G"), Place("out", 0.1, 0))


def array(**more):
    given = {"channels": (), "places": PLACES, "groups": (SiteGroup("G", 45),)} | more
    return ChannelledArray(90, HOST, HOST, 0.5, **given)


def test_a_group_has_its_own_strike_and_tipper():
    own, other = mtinv.simulate(array(groups=(SiteGroup("G", 45, 2**0.5),)), [10])
    assert own.tipper[0] == pytest.approx([-1, 1])
    assert other.tipper[0] == pytest.approx([-0.5, 0])


@pytest.mark.parametrize(
    ("groups", "message"),
    [((), r"places\[0\].group is 'G'"), ((SiteGroup("G", 0),) * 2, "a name of its own")],
)
def test_wrong_groups_are_refused(groups, message):
    with pytest.raises(InputError, match=message):
        array(groups=groups)


def test_the_inductance_is_that_of_neumanns_integral():
    length, width = 80e3, 2e3
    # The mutual inductance of two filaments of the strip, averaged over their distance.
    apart = (np.arange(20000) + 0.5) / 20000 * width
    mutual = np.arcsinh(length / apart) - np.hypot(1, apart / length) + apart / length
    inductance = MU0 / (2 * np.pi) * np.average(mutual, weights=width - apart)
    channel = Channel(0, 0, 0, length, width, 1e3, 500, inductive=True)
    (lag,) = _self_induction(channel, np.array([2 * np.pi]))
    assert (1 / lag - 1) / (500 * width) == pytest.approx(1j * inductance, rel=0.005)


@pytest.mark.parametrize("inductive", [False, True])
def test_only_an_inductive_channel_reverses_its_imaginary_arrow(inductive):
    channel = Channel(0, 0, 90, 80e3, 10e3, 100, 300, inductive)
    _, north = mtinv.simulate(replace(array(channels=(channel,)), tipper=0), [1, 1000])
    assert (north.tipper[:, 0].real > 0).all()
    assert list(north.tipper[:, 0].imag > 0) == [not inductive, True]


@pytest.mark.parametrize(("a", "b", "contrast"), [(3, 1, 20), (1, 2, 0.1), (1, 1, 5)])
def test_a_lens_meets_the_conditions_on_its_rim(a, b, contrast):
    lens = Lens(0, 0, 30, 2 * a, 2 * b, contrast)
    angle, turn = np.linspace(0, 6, 25), np.exp(1j * np.radians(30))
    rim = turn * (a * np.cos(angle) + 1j * b * np.sin(angle))
    normal = (turn * (b * np.cos(angle) + 1j * a * np.sin(angle)))[:, None]

    def field(scale):
        """Across + i along the rim, for each of the two regional fields."""
        c = _of_lens(lens, scale * np.column_stack([rim.real, rim.imag]))
        return (c[:, 0] + 1j * c[:, 1]) / normal

    inside, outside = field(1 - 1e-9), field(1 + 1e-9)
    assert outside.imag == pytest.approx(inside.imag, abs=1e-6)
    assert outside.real == pytest.approx(inside.real / contrast, abs=1e-6)
    assert field(1e5) == pytest.approx(np.array([1, 1j]) / normal, abs=1e-6)


def test_hea_takes_its_groups_from_a_model(cli, tmp_path):
    assert "--groups graubuenden" in cli("synth", "graubuenden", "--out", tmp_path).out
    run = cli("hea", tmp_path, "--groups", "graubuenden", "--band", "100,300", "--json")
    found = {group["name"]: group["strike_deg"] for group in run.records[0]["groups"]}
    assert found == pytest.approx({"A": 45, "B": 90, "C1": 135, "C2": 90, "D": 45}, abs=10)


def test_a_model_without_groups_gives_none():
    with pytest.raises(InputError, match="without groups"):
        mtinv.io.groups.read_groups("hoefer-11")
