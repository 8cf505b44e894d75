"""Models of Occam2D and MARE2DEM."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mtinv
from mtinv import FileError, MtinvWarning
from mtinv.errors import collecting_warnings
from mtinv.forward.layered import impedance

pytestmark = pytest.mark.filterwarnings("error::mtinv.MtinvWarning")

CASES = Path(__file__).parents[1] / "cases" / "exchange"
ITERATION, RESISTIVITY = "occam-run/ITER02.iter", "mare-run/sea.0.resistivity"


@pytest.fixture
def edited(tmp_path):
    """Copies the synthetic runs, and replaces text in one of their files."""
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)

    def edit(name, old, new):
        text = (tmp_path / name).read_text()
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new))
        return tmp_path

    return edit


def misfit(model, response):
    """The RMS difference in ln ρa from a program's own response, for TE and TM."""
    with collecting_warnings():
        theirs = mtinv.read_survey(response)
        ours = mtinv.simulate(mtinv.read_model(model))
    gaps = np.array([(a.rho / b.rho)[:, [0, 1], [1, 0]] for a, b in zip(ours, theirs, strict=True)])
    return np.sqrt((np.log(gaps) ** 2).mean(axis=(0, 1)))


def test_occams_blocks_offset_air_and_fixed_cells():
    with pytest.warns(MtinvWarning, match="1 cells are fixed"):
        model = mtinv.read_model(CASES / ITERATION)
    assert_allclose(model.y_edges, [-5000, 0, 1000, 3000, 4000, 9000])
    assert_allclose(model.elevation([3000, 3500, 4000]), [0, -50, -100])
    y, z = np.array([[500, 50], [2000, 50], [6000, 50], [6000, 150], [2000, 900], [-900, 900]]).T
    assert_allclose(model.resistivity_at(y, z), [10, 100, np.inf, 1000, 10**2.5, 7])
    assert_allclose([model.sites[0], model.periods[0]], [2000, 0.01])


def test_occams_sea(edited):
    folder = edited("occam-run/mesh", "???00\n????0\n????0\n???00", "???ZZ\n????Z\n????Z\n???ZZ")
    with collecting_warnings():
        model = mtinv.read_model(folder / ITERATION)
        assert np.isfinite(mtinv.simulate(model, [1], [2000, 6000])[1].z).all()
    assert_allclose(model.resistivity_at(6000, [-1, 50, 150]), [np.inf, 1 / 3.25, 1000])


def test_a_simple_marine_model_keeps_its_polygons_and_gives_the_layered_response():
    model = mtinv.read_model(CASES / RESISTIVITY)
    y, z = np.array([[0, -5], [0, 500], [-1e7, 2000], [51000, 1700], [1e7, 1e6]]).T
    assert_allclose(model.resistivity_at(y, z), [np.inf, 0.3, 2, 50, 100])
    station = mtinv.simulate(model, [1, 100])[0]
    assert_allclose(station.z[:, 0, 1], impedance([2, 100], [2000], station.period), rtol=0.01)


def test_a_converted_model_has_its_sea_as_cells(cli, tmp_path):
    assert cli("convert", CASES / RESISTIVITY, tmp_path / "a.rho").status == 0
    found = mtinv.read_model(tmp_path / "a.rho")
    y, z = np.array([[0, 500], [0, 2000], [51000, 1700], [0, 9000]]).T
    assert_allclose(found.resistivity_at(y + 100_000, z), [0.3, 2, 50, 100])


def test_anisotropy_and_unrecognised_water_are_named(edited):
    folder = edited(RESISTIVITY, "2   0.3 ", "2   30  ")
    with pytest.warns(MtinvWarning, match="up to 1000 m from the ground"):
        mtinv.read_model(folder / RESISTIVITY)
    rows = "".join(f"{n} {9 * rho} {rho} 0 0\n" for n, rho in enumerate([1e13, 0.3, 2, 100, 50], 1))
    head = "Format: MARE2DEM_1.1\nModel File: sea.poly\nAnisotropy: tiz\nNumber of regions: 5\n"
    (folder / RESISTIVITY).write_text(head + rows)
    with pytest.warns(MtinvWarning, match=r"anisotropic \(tiz\)"):
        assert_allclose(mtinv.read_model(folder / RESISTIVITY).resistivity_at(0, 2000), 2)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (ITERATION, "4\n  1.0", "5\n  0.0  1.0", "5 parameters, but .* 4 free blocks"),
        (ITERATION, "Count:      4", "Count: 1e12", "the limit is 4000000"),
        (ITERATION, r"C:\runs\MODEL", "gone", "'gone' is missing; put it in the same folder"),
        (ITERATION, r"C:\runs\MODEL", "..", "is a folder, not a file"),
        ("occam-run/mesh", "0 6 4", "0 60000 40000", "the limit is 4000000"),
        ("occam-run/mesh", "1????", "2????", "'2' stands for no resistivity"),
        ("occam-run/model", "1 1\n 5", "1 1\n 4", "do not cover the mesh"),
        ("mare-run/sea.poly", "15 2 0 0", "999999999 2 0 0", "the limit is 4000000"),
        ("mare-run/sea.poly", "17 14 11", "17 14 13", "shares its outline"),
    ],
)
def test_refusals(edited, name, old, new, message):
    folder = edited(name, old, new)
    with pytest.raises(FileError, match=message):
        mtinv.read_model(folder / (ITERATION if "occam" in name else RESISTIVITY))


def test_the_folder_of_a_run_gives_its_data_and_its_last_model(edited):
    folder = edited(ITERATION, "Synthetic", "Synthetic") / "occam-run"
    shutil.copy(folder / "ITER02.iter", folder / "startup")
    shutil.copy(folder / "ITER02.iter", folder / "ITER10.iter")
    with collecting_warnings():
        assert mtinv.read_model(folder).title == "ITER10"
    assert [len(mtinv.read_survey(run)) for run in (folder, CASES / "mare-run")] == [1, 1]


def test_occams_own_response(shared):
    """The mesh placed one column off gives 17 % in TE."""
    run = shared / "data/pb-occam2d"
    assert misfit(run / "ITER12.iter", run / "RESP12.resp")[0] < 0.05


def test_mare2dems_own_response(shared):
    run = shared / "data/mare2dem-demo/forward_MT"
    assert misfit(run / "Demo.0.resistivity", run / "Demo.0.resp").max() < 0.04
    model = mtinv.read_model(run / "Demo.0.resistivity")
    y, depth = np.loadtxt(run / "Topo.prfl").T
    assert_allclose(model.elevation(y), -depth, atol=10)
    assert_allclose(model.resistivity_at([19700, 0, 0], [2930, 4400, 2e4]), [50, 4, 100])
