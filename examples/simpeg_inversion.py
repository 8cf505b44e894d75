"""SimPEG's regularisation, optimiser and directives drive mtinv's solver, on synthetic data."""

import contextlib
import io

import numpy as np
from simpeg import data_misfit, directives, inverse_problem, inversion, optimization, regularization

import mtinv
from mtinv.inverse.simpeg import SectionSimulation
from mtinv.workflows.section import project

truth = mtinv.Section([100], [], [mtinv.Body.rectangle((-1000, 1000), (500, 1500), 5)])
transect, _ = project(mtinv.simulate(truth, np.logspace(-2, 1, 4), np.arange(-3000, 3001, 1000)))
padding = np.cumsum(250 * 1.6 ** np.arange(1, 11))
y = np.r_[-3500 - padding[::-1], np.arange(-3500, 3501, 250), 3500 + padding]
z = np.r_[0, np.cumsum(30 * 1.25 ** np.arange(26))]
simulation = SectionSimulation(transect, mtinv.GriddedSection(y, z, 100))

start = np.full(simulation.mesh.n_cells, np.log(100))
misfit = data_misfit.L2DataMisfit(simulation.observed, simulation)
smoothness = regularization.WeightedLeastSquares(
    simulation.mesh, reference_model=start, alpha_s=1e-8, alpha_x=1, alpha_y=1
)
optimiser = optimization.InexactGaussNewton(maxIter=20)
steps = [
    directives.BetaEstimate_ByEig(beta0_ratio=1, random_seed=0),
    directives.BetaSchedule(coolingFactor=4, coolingRate=1),
    directives.UpdatePreconditioner(),
    directives.TargetMisfit(),
]
with contextlib.redirect_stdout(io.StringIO()):
    problem = inverse_problem.BaseInvProblem(misfit, smoothness, optimiser)
    found = inversion.BaseInversion(problem, steps).run(start)
for name, model in (("start", start), ("result", found)):
    rms, rho = (
        np.sqrt(misfit(model) / misfit.nD),
        simulation.to_section(model).resistivity_at(0, 900),
    )
    print(f"{name}: RMS {rms:.2f}, {rho:.0f} Ωm where the body of 5 Ωm is")
