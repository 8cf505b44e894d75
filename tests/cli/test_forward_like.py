"""``forward --like``, for stations that differ in their periods."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv.forward.response import survey_like

PERIODS = [1 / 30, 1.0], [0.03333, 0.3], [0.03334, 0.3, 1.0]
PLACES = np.array([[0.0, 100], [600, -300], [-400, 700]])


def volume(rotation=0.0):
    lines, rho = np.linspace(-2000, 2000, 9), np.full((8, 8, 8), 100.0)
    rho[:2, 3:6, 2:5] = 5
    return mtinv.GriddedVolume(lines, lines, (lines + 2000) / 4, rho, rotation)


def measured(places=PLACES, rotation=0.0):
    return mtinv.Survey(
        mtinv.Station(f"A{n}", period, np.ones((len(period), 2, 2)), x=x, y=y, rotation=rotation)
        for n, (period, (x, y)) in enumerate(zip(PERIODS, places, strict=True))
    )


def test_periods_that_differ_by_rounding_are_solved_once():
    assert survey_like(volume(), measured())[0].tolist() == [0.03333, 0.3, 1]
    assert survey_like(mtinv.LayeredEarth([100]), measured())[0].size == 5


@pytest.mark.parametrize("is_section", [False, True])
def test_each_station_gets_its_own_periods(cli, tmp_path, is_section):
    section = mtinv.Section([100], bodies=[mtinv.Body.rectangle((0, 500), (50, 300), 5)])
    model, sites = (section, PLACES[:, 1]) if is_section else (volume(), PLACES)
    mtinv.write_model(model, tmp_path / "m.toml")
    mtinv.write(measured(), tmp_path / "data.csv")
    command = "forward", tmp_path / "m.toml", "--like", tmp_path / "data.csv"
    every = np.unique(np.concatenate(PERIODS))
    exact = mtinv.simulate(model, every, sites)
    for record, period, station in zip(
        cli(*command, "--json").records, PERIODS, exact, strict=True
    ):
        assert record["period_s"] == pytest.approx(period)
        rho = station.rho[np.isin(every, period), 0, 1]
        assert record["rho_te"] == pytest.approx(rho, rel=0.01 if is_section else 1e-3)
    names = [line.rpartition(",")[2].strip('"') for line in cli(*command).out.splitlines()]
    assert names == ["station", "A1", "A0", "A2", "A1", "A2", "A0", "A2"]


def test_a_turned_grid_is_mapped_and_compared_in_the_stations_frame(cli, tmp_path):
    # The grid's x points east, so its y points south.
    exact = mtinv.simulate(volume(), [0.1], PLACES)
    field = (replace(each, x=-each.y, y=each.x, rotation=90).rotate(-90) for each in exact)
    mtinv.write(mtinv.Survey(field), tmp_path / "data.csv")
    mtinv.write_model(volume(90), tmp_path / "m.ws")
    like, out = tmp_path / "data.csv", tmp_path / "run"
    ran = cli("forward", tmp_path / "m.ws", "--like", like, "--json", "--out", out)
    assert "the grid's x points to 90° and the stations' to 0°" in ran.err
    for record, station in zip(ran.records, exact, strict=True):
        assert record["rho_te"] == pytest.approx(station.rho[:, 0, 1], rel=1e-4)
    figures = {path.stem for path in out.glob("*.png")}
    assert figures == {"model", "maps", "curves", "phase_tensors", "arrows"}
    gap = (out / "report.html").read_text().partition("this response by ")[2].split()[0]
    assert float(gap) < 0.01
