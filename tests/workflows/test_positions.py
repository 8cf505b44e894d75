"""Stations that are given twice, and elevations of 0 that mean "unknown"."""

from dataclasses import replace

import numpy as np
import pytest

import mtinv
from mtinv.io.model_file import from_text


@pytest.fixture(scope="module")
def cases(root):
    return root / "tests" / "cases" / "reports"


@pytest.fixture(scope="module")
def line(cases):
    return mtinv.read_survey(cases / "line")


def start_of(stations, **options):
    return mtinv.invert2d(stations, iterations=0, **options)


def warned(result, text):
    return [message for message in result.warnings if text in message]


def test_a_station_that_is_given_twice_counts_once(cases, line, tmp_path):
    mtinv.write(line[1], tmp_path / "S2.xml")
    excerpt = replace(line[0].band(1, 100), name="first")
    again = [excerpt, *line, mtinv.read(cases / "s3-again.edi"), mtinv.read(tmp_path / "S2.xml")]
    fit = start_of(again)
    assert fit.residuals.size == start_of(line).residuals.size == 180
    (message,) = warned(fit, "twice")
    assert message.endswith(": first (as S1), S3, S2")
    ladder = mtinv.distortion(again, scan=False)
    assert ladder.array.names == ("S1", "S2", "S3", "S4", "S5")
    assert warned(ladder, "twice") == [message]


def test_other_data_from_the_same_place_are_kept(line):
    fit = start_of([*line, replace(line[2], z=1.02 * line[2].z)])
    assert fit.residuals.size == 216
    assert not warned(fit, "twice")


def test_a_lone_elevation_of_zero_is_unknown(cases, line):
    fit = start_of(mtinv.read_survey(cases / "line-elevation-zero"))
    assert fit.model.topography is None
    (message,) = warned(fit, "elevation")
    assert "at S3 " in message


@pytest.mark.parametrize(
    ("heights", "ground"),
    [
        ([0, 0, 600, 620, 640], [600, 600, 600, 620, 640]),
        ([900, 1500, 0, 700, 1400], [900, 1500, 1100, 700, 1400]),
        ([0, 8, 40, 90, 200], [0, 8, 40, 90, 200]),  # a line from the shore
        ([0, 150, 300, 450, 600], [0, 150, 300, 450, 600]),
        ([600, 600, 0.01, 600, 600], [600, 600, 0.01, 600, 600]),  # the warning's hint
    ],
)
def test_the_ground_keeps_true_zeros(line, heights, ground):
    fit = start_of([replace(s, elevation=h) for s, h in zip(line, heights, strict=True)])
    np.testing.assert_allclose(fit.model.elevation(fit.transect.y), ground, atol=1)
    assert bool(warned(fit, "taken as unknown")) == (heights != ground)


def test_flat_levels_a_starting_grid(line):
    hilly = start_of([replace(s, elevation=50.0 * n + 1) for n, s in enumerate(line)]).model
    assert hilly.topography is not None
    assert start_of(line, start=hilly, flat=True).model.topography is None


def test_a_layered_fit_counts_a_repeat_once(line):
    model = from_text("resistivity = [{ start = 50, min = 1, max = 1000 }]", "")
    fit = mtinv.fit(model, [line[0], line[1], replace(line[0])])
    assert len(fit.observed) == 2
    assert warned(fit, "twice")
