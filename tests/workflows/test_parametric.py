import numpy as np
import pytest

import mtinv
from mtinv.inverse import Parameter, Problem, marquardt
from mtinv.inverse.observations.stations import TransectObservation
from mtinv.inverse.parametric import ModelProblem
from mtinv.inverse.sampling.surrogate import sample_costly
from mtinv.io.model_file import from_text
from mtinv.workflows.section import project

DYKE = """kind = "section"
resistivity = [100]
[[bodies]]
resistivity = { name = "rho", start = 20, min = 1, max = 80 }
[bodies.dyke]
y = { name = "y", start = 700, min = -2000, max = 2000 }
depth = 500
width = 2000
height = 1000
dip = 90
"""


def test_a_layered_file_gives_what_invert_gives(cli, synthetic, as_station, tmp_path):
    text = "resistivity = [100, { start = 50, min = 0.01, max = 1e6 }, 300]\n"
    (tmp_path / "m.toml").write_text(
        text + "thickness = [1000, { start = 99, min = 9, max = 9000 }]"
    )
    mtinv.write(station := as_station(synthetic(seed=0)), tmp_path / "a.edi")
    (record,) = cli(
        "fit", tmp_path / "m.toml", tmp_path / "a.edi", "--json", "--out", tmp_path
    ).records
    fixed = {"resistivity_1": 100, "resistivity_3": 300, "thickness_1": 1000}
    expected, found = (
        mtinv.invert(station, layers=3, fixed=fixed),
        record["parameters"]["thickness_2"],
    )
    assert found["value"] == pytest.approx(expected.thickness[1], rel=1e-3)
    assert [found["p05"], found["p95"]] == pytest.approx(
        expected.intervals["thickness"][:, 1], rel=0.01
    )
    assert mtinv.load(tmp_path / "fit.nc").model.thickness[1] == found["value"]
    assert "no free numbers" in cli("fit", "hoefer-11", tmp_path / "a.edi").err


def test_a_body_is_found_and_sampled(cli, block, tmp_path):
    (tmp_path / "m.toml").write_text(DYKE)
    mtinv.write(block, tmp_path / "line.csv")
    arguments = "--method", "mcmc", "--budget", 130, "--json", "--out", tmp_path
    (record,) = cli("fit", tmp_path / "m.toml", tmp_path / "line.csv", *arguments).records
    rho, y = record["parameters"].values()
    assert (rho["value"], y["value"]) == (pytest.approx(5, rel=0.005), pytest.approx(0, abs=5))
    assert rho["p05"] < 5 < rho["p95"] < 6
    assert not record["converged"]
    assert len(mtinv.load(tmp_path / "fit.nc").draws(5)) == 5


@pytest.mark.parametrize("dip", ["90", "55"])
def test_the_response_is_smooth_as_edges_cross_cells_and_sites(block, dip):
    template = from_text(DYKE.replace("90", dip), "").template
    problem = ModelProblem(template, [TransectObservation(project(block)[0])])
    problem.anchor(problem.point([5, 500]), accurate=False)
    predicted = problem.predict(problem.point([[5, y] for y in np.arange(300, 701, 25)]))
    first, second = (np.linalg.norm(np.diff(predicted, n, axis=0), axis=1) for n in (1, 2))
    assert second.max() < 0.15 * first.min()


def test_the_surrogate_is_corrected_to_the_true_posterior():
    class Kinked(Problem):
        def predict(self, x):
            return np.stack([x[..., 0], x[..., 1] - np.abs(x[..., 0])], axis=-1)

    problem = Kinked([Parameter(name, -9, 9, log=False) for name in "ab"], [0.2, 0], [1, 0.5])
    found = sample_costly(problem, marquardt(problem))
    assert found.convergence.converged
    a, across = found["a"], found["b"] - np.abs(found["a"])
    np.testing.assert_allclose(
        [a.mean(), a.std(), across.mean(), across.std()], [0.2, 1, 0, 0.5], atol=0.08
    )
    np.testing.assert_allclose(found.chi2, problem.chi2(found.values))
