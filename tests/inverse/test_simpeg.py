import numpy as np
import pytest
from simpeg import data_misfit, directives, inverse_problem, inversion, optimization, regularization

import mtinv
from mtinv.inverse.simpeg import SectionSimulation
from mtinv.workflows.section import project


@pytest.fixture(scope="module")
def transect():
    truth = mtinv.Section([100], [], [mtinv.Body.rectangle((-1000, 500), (500, 1500), 5)])
    return project(mtinv.simulate(truth, [0.1, 1], [-1500, 0, 1500]))[0]


@pytest.fixture
def simulation(transect):
    padding = 2000 + np.cumsum(500 * 2.5 ** np.arange(1, 5))
    y = np.r_[-padding[::-1], np.arange(-2000, 2001, 500), padding]
    z = np.r_[0, np.cumsum(60 * 1.6 ** np.arange(12))]
    return SectionSimulation(transect, mtinv.GriddedSection(y, z, 100))


@pytest.fixture
def model(simulation):
    return np.random.default_rng(0).normal(np.log(100), 0.5, simulation.mesh.n_cells)


def test_the_model_may_be_set_or_left_to_the_fields(simulation, model):
    with pytest.raises(mtinv.InputError, match="no model"):
        simulation.dpred()
    expected = simulation.dpred(model)
    fields = simulation.fields(model)
    simulation.model = model + 1
    assert not np.allclose(simulation.dpred(), expected)
    np.testing.assert_array_equal(simulation.dpred(f=fields), expected)
    simulation.model = model
    np.testing.assert_array_equal(simulation.dpred(), expected)
    np.testing.assert_array_equal(simulation.make_synthetic_data(model).dclean, expected)
    model += 1  # in place, so that nothing is told of it
    assert not np.allclose(simulation.dpred(), expected)


def test_the_diagonal_is_that_of_the_jacobian_by_differences(simulation, model):
    step = 1e-5
    changes = step * np.eye(model.size)
    columns = [simulation.dpred(model + each) - simulation.dpred(model - each) for each in changes]
    jacobian = np.transpose(columns) / (2 * step)
    np.testing.assert_allclose(simulation.getJ(model), jacobian, atol=1e-7)
    weights = data_misfit.L2DataMisfit(simulation.observed, simulation).W
    for given, rows in ((None, jacobian), (weights, weights @ jacobian)):
        expected = np.diag(rows.T @ rows)
        found = simulation.getJtJdiag(model, W=given)
        np.testing.assert_allclose(found, expected, 1e-4, 1e-9 * expected.max())


def test_an_inversion_with_the_directives_of_the_tutorials(simulation):
    start = np.full(simulation.mesh.n_cells, np.log(100))
    misfit = data_misfit.L2DataMisfit(simulation.observed, simulation)
    smoothness = regularization.WeightedLeastSquares(simulation.mesh, reference_model=start)
    optimiser = optimization.InexactGaussNewton(maxIter=20)
    steps = [
        directives.UpdateSensitivityWeights(every_iteration=True, threshold_value=1e-2),
        directives.BetaEstimate_ByEig(beta0_ratio=1, random_seed=0),
        directives.BetaSchedule(coolingFactor=4, coolingRate=1),
        directives.UpdatePreconditioner(),
        directives.TargetMisfit(),
    ]
    problem = inverse_problem.BaseInvProblem(misfit, smoothness, optimiser)
    found = inversion.BaseInversion(problem, steps).run(start)
    assert misfit(found) <= misfit.nD < misfit(start) / 5
    assert simulation.to_section(found).resistivity_at(-250, 900) < 40
