from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv import FileError, Profile
from mtinv.analysis import profiles as filters
from mtinv.earth.near_surface import Conductor, LineCurrent, NearSurface, Polarised
from mtinv.forward.near_surface import self_potential, tipper
from mtinv.forward.near_surface.vlf import ellipse
from mtinv.forward.schlumberger import apparent_resistivity
from mtinv.io.model_file import from_text

Y = np.arange(-100, 101, 5.0)
SHEET = """kind = "near-surface"
redox = { surface = 0.5, gradient = 0.01 }
transmitters = [{ frequency = 20e3 }]
[[conductors]]
conductance = 0.3
sheet = { y = 0, depth = 4, base = 40, dip = DIP }
"""


def test_a_line_current_has_the_published_field():
    current, square = 3 + 1j, (Y - 10) ** 2 + 25
    expected = current * (Y - 10) / (2 * np.pi * square + current * 5)
    line = NearSurface(currents=(LineCurrent(10, 5, current),))
    short = NearSurface(
        conductors=(Conductor(np.array([[10, 4.999], [10, 5.001]]), current=current),)
    )
    for model in (line, short):
        np.testing.assert_allclose(tipper(model, 2e4, Y), expected, atol=1e-7)
    assert np.abs(tipper(line, 2e4, Y, azimuth=90)).max() < 1e-12


def test_tilt_and_ellipticity_describe_the_fields_path():
    path = (np.array([[1], [0.4 - 0.3j]]) * np.exp(1j * np.linspace(0, np.pi, 100_001))).real
    size = np.hypot(*path)
    tilt, ellipticity = ellipse(np.array(0.4 - 0.3j))
    assert np.tan(np.radians(tilt)) == pytest.approx(
        path[1, size.argmax()] / path[0, size.argmax()], abs=1e-4
    )
    assert ellipticity == pytest.approx(-size.min() / size.max())


def test_the_sheet_tends_to_the_cylinder_and_the_reference_is_zero():
    cylinder = NearSurface(sources=(Polarised("cylinder", 0, 20, 60, 0.1),))
    sheet = NearSurface(sources=(Polarised("sheet", 0, 20, 60, 0.1 * 20 / 2e-3, 1e-3),))
    np.testing.assert_allclose(self_potential(sheet, Y), self_potential(cylinder, Y), atol=1e-5)
    assert self_potential(replace(cylinder, reference=30), [30]) == 0


def test_the_laws_of_redox_agree_where_they_coincide():
    laws = (
        "surface = 0.5, gradient = 0.01",
        "table = [[0, 0.5], [50, 0]]",
        "surface = 0.5, deep = 0, water_table = 25, transition = 50",
    )
    first, *others = (
        self_potential(from_text(SHEET.replace("DIP", "60").replace(laws[0], law), ""), Y)
        for law in laws
    )
    assert first.min() < -0.05
    np.testing.assert_allclose(others, [first, first], atol=1e-9)


@pytest.mark.parametrize(
    ("points", "message"),
    [
        ("[[-10, 10], [10, 10]]", r"line 7: conductors\[1\] crosses or touches conductors\[0\]"),
        ("[[0, 20], [10, 10]]", "crosses or touches"),
        ("[[0, 30], [0, 60]]", "crosses or touches"),
        ("[[9, 5], [9, 9], [9, 7]]", "touches itself"),
        ("[[9, -1], [9, 10]]", "above the ground"),
        ("[[9, 5], [9, 5]]", "zero length"),
    ],
)
def test_impossible_conductors(points, message):
    with pytest.raises(FileError, match=message):
        from_text(f"{SHEET.replace('DIP', '90')}[[conductors]]\npoints = {points}", "m.toml")


def test_the_filters_peak_over_the_conductor_on_uneven_readings():
    y = np.random.default_rng(0).uniform(-100, 100, 150)
    profile = Profile(
        "in_phase", y, 100 * tipper(NearSurface(currents=(LineCurrent(12, 10, 5),)), 2e4, y).real
    )
    peak = filters.fraser(profile, 5)
    assert peak.y[peak.value.argmax()] == pytest.approx(12, abs=2)
    at, density = filters.karous_hjelt(profile, [5, 10])
    np.testing.assert_allclose(at[np.nanargmax(density, axis=1)], 12, atol=2)
    assert filters.fraser(Profile("tilt", [0, 1, 2, 3], [1, 2, 4, 8])).value.tolist() == [9]


def test_two_transmitters():
    ratios = [
        0.1 * np.cos(np.radians(t + 90)) + 0.3j * np.sin(np.radians(t + 90)) for t in (20, 75)
    ]
    found, frequency = filters.two_transmitters(ratios, (20, 75), (16e3, 25e3))
    assert [*found, frequency] == pytest.approx([0.1, 0.3j, 20e3])
    with pytest.raises(mtinv.InputError, match="30° apart"):
        filters.two_transmitters(ratios, (20, 190), (16e3, 25e3))


def test_tables_of_profiles(tmp_path):
    (file := tmp_path / "p.csv").write_text(
        "Distance (m);SP (V);error;Out-of-phase 20,3 kHz (%);Total field (nT);time\n"
        "20;-0,1;0,002;;47510;10:30\n10;0,05;0,002;3,5;47520;10:00\n10;;;3,7;47530;11:00\n"
    )
    (base := tmp_path / "base.csv").write_text("time,magnetic\n09:00,47400\n11:00,47500\n")
    sp, vlf, magnetic = mtinv.read_profiles(file, base=base)
    assert (sp.y.tolist(), sp.value.tolist(), sp.error.tolist()) == ([10, 20], [50, -100], [2, 2])
    assert (vlf.label, vlf.value.tolist()) == ("out_of_phase at 20.3 kHz", [3.5, 3.7])
    assert magnetic.value.tolist() == [70, 30, 35]
    file.write_text("1 2\n3 4\n")
    with pytest.raises(FileError, match="give columns"):
        mtinv.read_profiles(file)


def test_a_joint_fit_with_trends_masks_and_unknown_noise(cli, tmp_path):
    sp, _, vlf, *_ = mtinv.simulate(from_text(SHEET.replace("DIP", "60"), ""), sites=Y)
    noise = np.random.default_rng(0).standard_normal((2, Y.size)) * [[3], [0.2]]
    rows = np.column_stack(
        [Y, sp.value + noise[0] + 40 + 0.3 * Y, vlf.value + noise[1] + 9 * (Y < -80)]
    )
    np.savetxt(tmp_path / "line.txt", rows, header="y sp out_of_phase", comments="")
    (tmp_path / "m.toml").write_text(
        SHEET.replace("DIP", '{ name = "dip", start = 120, min = 20, max = 160 }')
    )
    options = (
        "--background",
        "trend",
        "--mask",
        "out_of_phase=-100,-80",
        "--method",
        "mcmc",
        "--out",
        tmp_path,
    )
    (record,) = cli("fit", tmp_path / "m.toml", tmp_path / "line.txt", *options, "--json").records
    dip = record["parameters"]["dip"]
    assert record["converged"]
    assert 57 < dip["p05"] < dip["p95"] < 63
    fit = mtinv.load(tmp_path / "fit.nc")
    assert fit.error[[0, -1]] == pytest.approx([3, 0.2], rel=0.3)


@pytest.mark.parametrize("shape", ["sheet", "cylinder", "sphere"])
def test_a_single_anomaly_needs_no_model_file(cli, tmp_path, shape):
    source = Polarised(shape, 17, 12, 130, 0.2, 40 * (shape == "sheet"))
    np.savetxt(
        tmp_path / "sp.dat",
        np.column_stack([Y, 1e3 * self_potential(NearSurface(sources=(source,)), Y) + 9]),
    )
    (record,) = cli("fit", shape, tmp_path / "sp.dat", "--json").records
    for name, found in record["parameters"].items():
        assert found["value"] == pytest.approx(getattr(source, name), rel=1e-3)


def test_schlumberger_and_mt_together_fix_what_neither_does(synthetic, as_station):
    ab2 = np.geomspace(10, 5000, 20)
    sounding = mtinv.Schlumberger(
        ab2, apparent_resistivity([10, 1000, 10], [100, 300], ab2, ab2 / 5), ab2 / 5
    )
    station = as_station(synthetic([10, 1000, 10], [100, 300]))
    model = from_text(
        "resistivity = [10, { start = 300, min = 10, max = 1e5 }, 10]\nthickness = [100, "
        "{ start = 50, min = 1, max = 3000 }]",
        "",
    )
    dc, mt, both = (
        mtinv.fit(model, data).parameters["resistivity_2"]
        for data in (sounding, station, [sounding, station])
    )
    assert both["value"] == pytest.approx(1000, rel=1e-3)
    assert both["p95"] / both["p05"] < 1.5 < min(each["p95"] / each["p05"] for each in (dc, mt))


def test_real_profiles_and_soundings(cli, shared):
    (record,) = cli(
        "fit", "sheet", shared / "data/self-potential/Surda_anomaly.dat", "--json"
    ).records
    assert 5 < record["parameters"]["depth"]["p05"] < record["parameters"]["depth"]["p95"] < 20
    (record,) = cli(
        "fit", "layers", shared / "data/schlumberger/constable1987.dat", "--json"
    ).records
    assert record["rms"] < 1
    assert len(mtinv.read_schlumberger(shared / "data/schlumberger/ves_gbalo.xlsx")) == 4
