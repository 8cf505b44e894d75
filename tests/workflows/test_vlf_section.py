"""Smooth sections from VLF profiles that the line-current solver made."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv.data.profile import VLF, Profile, columns_of
from mtinv.data.vlf_transect import VlfTransect
from mtinv.earth.conductor import Conductor, Sheet
from mtinv.earth.near_surface import NearSurface
from mtinv.errors import InputError, MtinvWarning
from mtinv.forward.near_surface import vlf
from mtinv.forward.near_surface.readings import vlf_part
from mtinv.inverse.grid.vlf import VlfMisfit
from mtinv.workflows.section import SectionFit, _gridding

SPACING = 20.0
Y = np.arange(0, 501, SPACING)
TOPS = (147.0, 352.0)
GROUND = NearSurface(
    host_resistivity=2000,
    host_permittivity=6,
    conductors=(
        Conductor(Sheet(y=TOPS[0], depth=8, base=50, dip=75), conductance=0.6),
        Conductor(Sheet(y=TOPS[1], depth=12, base=60, dip=100), conductance=0.4),
    ),
)


def readings(parts=VLF[:2], frequencies=(20e3, 216e3), sign=1, offset=0.0):
    rng = np.random.default_rng(1)
    found = []
    for frequency in frequencies:
        tipper = vlf.tipper(GROUND, frequency, Y)
        for part in parts:
            value = sign * vlf_part(tipper, part) + offset + rng.normal(0, 0.5, Y.size)
            found.append(Profile(part, Y, value, frequency=frequency))
    return found


def sheet(path, profiles):
    columns = columns_of(profiles)
    table = np.transpose(list(columns.values()))
    np.savetxt(path, table, "%.2f", ",", header=",".join(columns), comments="")
    return path


def assert_finds_both(model):
    y = (model.y_edges[1:] + model.y_edges[:-1]) / 2
    least = model.resistivity.min(axis=0)
    for half, top in zip((y < 250, y > 250), TOPS, strict=True):
        assert abs(y[half][least[half].argmin()] - top) < SPACING
        assert least[half].min() < np.median(model.resistivity) / 5


@pytest.mark.filterwarnings("ignore:the bands are not firm")
def test_draws_fit_the_readings_whatever_their_offset():
    options = {"host_resistivity": 2000, "method": "sample", "draws": 2, "lengths": (0.7, 1)}
    fit = mtinv.invert2d(readings(frequencies=[20e3], offset=4), **options)
    assert fit.posterior.rms == pytest.approx(1, abs=0.3)
    assert fit.posterior.conductance((120, 180), (0, 60)).min() > 3 * 60 / 2000


def test_two_conductors_are_found_with_no_options(cli, tmp_path):
    ran = cli("invert2d", sheet(tmp_path / "line.csv", readings(offset=4)), "--out", tmp_path / "a")
    assert ran.status == 0
    assert "The host is taken as" in ran.out
    assert "permittivity is taken as 6" in ran.out
    assert (tmp_path / "a" / "section.png").exists()
    fit = mtinv.load(tmp_path / "a" / "section.nc")
    assert isinstance(fit, SectionFit)
    assert fit.rms < 1.05
    assert fit.offsets == pytest.approx(4, abs=1.5)
    assert fit.to_xarray().observed.size == 4 * Y.size
    assert_finds_both(fit.model)
    assert fit.without((120, 190), (0, 100), 2000).replaced > 100


def test_the_sign_is_fitted_and_a_zero_is_kept():
    profiles = readings(VLF[2:], [20e3], sign=-1, offset=3)
    fit = mtinv.invert2d(profiles, sign="fit", zeros={"tilt": 3}, host_resistivity=2000)
    assert fit.transect.sign == -1
    assert fit.offsets[0] == 3
    assert_finds_both(fit.model)


def test_a_wrong_sign_is_doubted():
    with pytest.warns(MtinvWarning, match="the other sign"):
        mtinv.invert2d(readings(frequencies=[20e3], sign=-1), host_resistivity=2000)


def test_a_reading_counts_once():
    profiles = readings(VLF, [20e3])
    with pytest.warns(MtinvWarning, match="same reading|given twice"):
        fit = mtinv.invert2d([*profiles, replace(profiles[0])], host_resistivity=2000)
    assert [each.quantity for each in fit.transect.profiles] == ["in_phase", "out_of_phase"]


@pytest.mark.parametrize("mode", ["te", "tm"])
def test_vlf_r_has_the_displacement_currents_of_a_half_space(mode):
    omega = 2 * np.pi * 216e3
    rho = 1 / (1 / 5000 + 1j * omega * 10 * 8.854e-12)
    exact = {"rho": abs(rho), "phase": 45 + np.degrees(np.angle(rho)) / 2}
    profiles = [Profile(q, Y, np.full(Y.size, v), None, 216e3, mode=mode) for q, v in exact.items()]
    fit = mtinv.invert2d(profiles, host_resistivity=5000, permittivity=10, iterations=0)
    assert fit.curves[0].value == pytest.approx(exact["rho"], rel=0.01)
    assert fit.curves[1].value == pytest.approx(exact["phase"], abs=0.3)


def test_derivatives_agree_with_differences():
    kinds = [*((part, "") for part in VLF), ("rho", "te"), ("phase", "tm")]
    profiles = tuple(Profile(q, Y, 1 + Y, 0.5, 216e3, mode=mode) for q, mode in kinds)
    transect = VlfTransect(profiles, np.array([np.nan, 2, np.nan, np.nan, 0, 0]), sign=-1)
    grid = _gridding.under_profiles(Y, np.array([216e3]), np.array([3000.0]), 50)
    misfit = VlfMisfit(transect, grid, 6.0, robust=False)
    rough, change = np.random.default_rng(0).normal(size=(2, *grid.resistivity.shape))
    model = np.log(grid.resistivity) + rough
    trial = misfit.trial(model)
    whitener = misfit.whitener(trial)
    after, before = (misfit.trial(model + step * change).predicted for step in (1e-4, -1e-4))
    found = misfit.jacobian(trial, whitener) @ change.ravel()
    assert found == pytest.approx(whitener @ (after - before) / 2e-4, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("verb", [["invert2d"], ["fit", "conductor"]])
@pytest.mark.parametrize(
    ("titles", "rows", "message"),
    [
        ("in_phase_24khz,out_of_phase_24khz", 4, "too few points: readings at 4 positions"),
        ("in_phase,out_of_phase", 20, "the frequency is not known"),
        ("in_phase_24khz_deg,out_of_phase_24khz_percent", 20, "only the tilt is an angle"),
    ],
)
def test_bad_profiles_get_one_message(cli, tmp_path, verb, titles, rows, message):
    lines = [f"y_m,{titles}", *(f"{10 * n},{n % 5},{n % 3}" for n in range(rows))]
    (tmp_path / "bad.csv").write_text("\n".join(lines))
    ran = cli(*verb, tmp_path / "bad.csv")
    (error,) = [line for line in ran.err.splitlines() if line.startswith("error")]
    assert ran.status
    assert "bad.csv" in error
    assert message in error


@pytest.mark.parametrize(
    "option", ["--strike 10", "--band 1,10", "--flat", "--static-shift 2", "--spacing 5"]
)
def test_options_without_a_bearing_are_refused(cli, tmp_path, option):
    ran = cli("invert2d", sheet(tmp_path / "line.csv", readings()), *option.split())
    assert ran.status == 2
    assert f"{option.split()[0]} is for" in ran.err


def test_stations_refuse_what_is_for_vlf(synthetic, as_station):
    line = [as_station(synthetic(), f"s{n}", x=0, y=1000 * n) for n in range(3)]
    with pytest.raises(InputError, match="permittivity is for VLF"):
        mtinv.invert2d(line, permittivity=6)
    with pytest.raises(InputError, match="together with MT stations"):
        mtinv.invert2d([*line, *readings()])
