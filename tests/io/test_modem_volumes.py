"""The forms of 3-D model files. Those without indices were checked by ModEM's own reading."""

import numpy as np
import pytest

import mtinv
from mtinv.io._ownership.marks import is_marked

SIZES = "10 20\n1 2 3\n5 5 5\n"
RHO = np.arange(1.0, 19).reshape(3, 2, 3)  # (z, x, y)
MAPS = "10 100\n1 2\n1 1 2\n1 1 1\n3 3\n2 2 2\n1 2 2\n"


def read(tmp_path, counts, rest):
    (tmp_path / "a.ws").write_text(f"# a title\n{counts}\n{SIZES}{rest}")
    return mtinv.read_model(tmp_path / "a.ws")


def rows(values):
    return "".join(f"{north} {south}\n" for layer in values for south, north in layer.T)


@pytest.mark.parametrize(("scale", "to"), [("", abs), ("LOGE", np.log), ("LOG10", np.log10)])
@pytest.mark.parametrize(
    ("ending", "place"),
    [("", [-15, -3, 0, 0]), ("1 2 -3\n", [1, 2, -3, 0]), ("1 2 -3\n-12.5\n", [1, 2, -3, -12.5])],
)
def test_scales_and_corners(tmp_path, scale, to, ending, place):
    volume = read(tmp_path, f"2 3 3 0 {scale}", rows(to(RHO)) + ending)
    np.testing.assert_allclose(volume.resistivity, RHO)
    assert [volume.x_edges[0], volume.y_edges[0], volume.z_edges[0], volume.rotation] == place


def test_indices_are_maps_with_north_at_the_top(tmp_path):
    volume = read(tmp_path, "2 3 3 2", MAPS)
    upper = [[10, 10, 10], [10, 10, 100]]
    assert volume.resistivity.tolist() == [upper, upper, [[10, 100, 100], [100, 100, 100]]]
    assert (read(tmp_path, "2 3 3 1", "50\n").resistivity == np.full((3, 2, 3), 50)).all()


@pytest.mark.parametrize(
    ("counts", "rest", "message"),
    [
        ("2 3 3 2", MAPS.replace("1 1 2", "1 1 3"), "line 8: an index is 3"),
        ("2 3 3 2", MAPS.replace("3 3", "3 4"), "line 10: a map is for layers 3 to 4"),
        ("2 3 3 2", MAPS[:-6], "are 6 numbers, but the file ends after 3"),
        # With one value lost, the corner's first number would pass for the last cell.
        ("2 3 3 0", rows(RHO)[4:] + "1 2 3\n0\n", "line 15: the cells do not match"),
    ],
)
def test_what_is_refused(tmp_path, counts, rest, message):
    with pytest.raises(mtinv.FileError, match=message):
        read(tmp_path, counts, rest)


@pytest.mark.parametrize("name", ["b.ws", "b.rho"])
def test_only_our_own_files_bear_the_mark(tmp_path, name):
    mtinv.write_model(read(tmp_path, "2 3 3 0", rows(RHO)), tmp_path / name)
    assert is_marked(tmp_path / name)
    assert not is_marked((tmp_path / "a.ws").rename(tmp_path / name))


@pytest.mark.parametrize("name", ["a.rho", "a_model.05"])
@pytest.mark.parametrize("counts", ["2 3 3 0", "2,3,3,0, LINEAR ! nx ny nz"])
def test_any_title_and_fortrans_spelling_of_the_counts(tmp_path, name, counts):
    (tmp_path / name).write_text(f"Iteration 5, RMS = 1.2\n{counts}\n{SIZES}{rows(RHO)}")
    np.testing.assert_allclose(mtinv.read_model(tmp_path / name).resistivity, RHO)
