"""The reconstruction of Tschera against the thesis, through what `forward` prints."""

import io

import numpy as np
import pytest

import mtinv

# From Gurk 2000, section 4.3.2: y, the reading and its assumed error.
PRINTED = {
    "216": [(110, 10, 2), (180, -1.5, 3.5), (220, 9.5, 2), (300, 0, 2)],
    "20.3": [(60, 0, 2), (90, 0, 2), (116, -5, 2), (170, -13, 2), (212, -9, 2), (255, -5, 2)],
}


def test_forward_meets_the_printed_values_with_their_signs(cli):
    text = cli("forward", "tschera").out
    titles = text.splitlines()[0].split(",")
    columns = dict(
        zip(titles, np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1).T, strict=True)
    )
    y, sp, field = columns["y_m"], columns["sp_mv"], columns["magnetic_nt"]
    residuals = []
    for khz, rows in PRINTED.items():
        at, value, error = np.array(rows, float).T
        gap = value - np.interp(at, y, columns[f"out_of_phase_{khz}khz_percent"])
        residuals += list((gap - np.average(gap, weights=error**-2)) / error)
    assert np.sqrt(np.mean(np.square(residuals))) < 1.3

    first, second = sp[(y > 110) & (y < 190)], sp[(y > 190) & (y < 270)]
    assert (first.min(), second.min()) == pytest.approx((-270, -300), abs=15)
    for level in (0.5, 0.9):
        assert (first < level * first.min()).sum() > (second < level * second.min()).sum()
    assert (np.diff(field[200:246]) > 0).all()
    assert field[260] < field[250] - 20


def test_the_shipped_values_are_the_printed_ones():
    for profile, rows in zip(mtinv.read_profiles("tschera-rf-em"), PRINTED.values(), strict=True):
        assert np.array_equal(np.transpose([profile.y, profile.value, profile.error]), rows)


def test_the_last_two_magnets_dip_south_east():
    for magnet in mtinv.read_model("tschera").magnets[3:]:
        y, z = magnet.polygon.T
        assert y[z == z.max()].mean() < y[z == z.min()].mean()
