"""Fitting sections and varying hosts to VLF profiles, with an instrument's sign and zeros."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import Body, Free, InputError, MtinvWarning, Profile, Section
from mtinv.data.profile import columns_of
from mtinv.earth.near_surface import Conductor, NearSurface, Redox
from mtinv.forward.near_surface import self_potential, tipper

Y = np.arange(-100.0, 101, 10)
HZ = 24e3
TRUTH = NearSurface(1000, 6, (Conductor([[20, 5], [20, 45]], conductance=0.2),))


def read(sign=1, zero=0.0):
    """By the line currents, which share nothing with the solver of sections."""
    ratio = 100 * sign * tipper(TRUTH, HZ, Y)
    noise = np.random.default_rng(0).normal(0, 0.3, (2, Y.size))
    return [
        Profile("in_phase", Y, ratio.real + noise[0] + zero, np.full(Y.size, 0.3), HZ),
        Profile("out_of_phase", Y, ratio.imag + noise[1], np.full(Y.size, 0.3), HZ),
    ]


def plate(y=20.0):
    body = Body.dyke(y, 5, 0.2, 40, 90, Free(5, 0.1, 100, name="rho"))
    return Section([1000], bodies=[body], permittivity=[6])


def test_a_section_finds_a_plate_and_the_instruments_sign():
    fit = mtinv.fit(plate(Free(0, -60, 60, name="y")), read(-1, 3), sign="fit")
    assert fit.rms < 1.1
    assert fit.parameters["y"]["value"] == pytest.approx(20, abs=0.5)
    assert 0.2 / fit.parameters["rho"]["value"] == pytest.approx(0.2, rel=0.05)
    assert "sign is fitted as -1" in fit.notes[0]
    assert "offset 2.9" in fit.notes[1] or "offset 3.0" in fit.notes[1]


def test_a_wrong_sign_is_pointed_out_and_the_hint_works(cli, tmp_path):
    columns = columns_of(read(-1, 3))
    table = np.transpose(list(columns.values()))
    np.savetxt(tmp_path / "vlf.csv", table, delimiter=",", header=",".join(columns), comments="")
    mtinv.write_model(plate(), tmp_path / "plate.toml")
    command = "fit", tmp_path / "plate.toml", tmp_path / "vlf.csv", "--json"
    assert any("--sign fit" in each for each in cli(*command).records[0]["warnings"])
    (right,) = cli(*command, "--sign", "fit", "--out", tmp_path / "run").records
    assert right["rms"] < 1.1
    assert (tmp_path / "run/fit.profiles.png").exists()
    (given,) = cli(*command, "--sign=-1", "--zero", "in_phase_24khz=3").records
    assert given["rms"] < 1.1
    (wrong,) = cli(*command, "--sign=-1", "--zero", "in_phase=0").records
    assert wrong["rms"] > 5


def test_a_zero_must_name_a_curve():
    with pytest.raises(InputError, match="names 'tilt', but the curves are in_phase_24khz"):
        mtinv.fit(plate(), read(), zeros={"tilt": 0})


def test_missing_displacement_currents_are_warned_of():
    high = [replace(each, frequency=216e3) for each in read()]
    model = Section([3000], bodies=plate().bodies)
    with pytest.warns(MtinvWarning) as said:
        mtinv.fit(model, high[1:])
    assert any("displacement currents would be about 22%" in str(each.message) for each in said)


def test_a_contact_is_fitted_to_vlf_and_self_potential_together():
    def model(rho):
        return replace(
            TRUTH,
            conductors=(replace(TRUTH.conductors[0], transfer_resistance=3000),),
            redox=Redox(np.array([0.0, 60]), np.array([0.4, -0.2])),
            bodies=(Body.rectangle((-np.inf, -10), (0, np.inf), rho, 6),),
        )

    true = model(200)
    data = [
        Profile("sp", Y, 1e3 * self_potential(true, Y), np.ones(Y.size)),
        Profile("out_of_phase", Y, 100 * tipper(true, HZ, Y).imag, np.full(Y.size, 0.3), HZ),
    ]
    fit = mtinv.fit(model(Free(2000, 10, 10000, name="rho")), data)
    assert fit.parameters["rho"]["value"] == pytest.approx(200, rel=0.02)
    assert len(fit.plot().axes) == 4  # two quantities, the section and its colour bar
