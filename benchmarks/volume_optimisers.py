"""L-BFGS beside Gauss–Newton with conjugate gradients, by the 3-D solutions that each needs.

Both have the same roughness as their preconditioner, and λ = 2 RMS². The survey is synthetic.
"""

from dataclasses import replace

import numpy as np
from _common import mtinv
from _surveys import random_survey
from scipy.sparse.linalg import LinearOperator, cg

from mtinv.forward.volume._gridded import laid_out
from mtinv.forward.volume.sensitivity import Sensitivity
from mtinv.inverse.volume.misfit import WHOLE

TARGET = 1.2


def quasi_newton(job):
    """Each evaluation is two solutions, of all periods and both polarisations."""
    descent, solutions = job.descent, []
    evaluate = descent.misfit.evaluate
    descent.misfit.evaluate = lambda *model: solutions.append(2) or evaluate(*model)
    first = descent.trial(replace(job.state_of(job.start.resistivity), grid=WHOLE))
    *_, (last, _) = descent.run(*descent.begun(first, TARGET), 100)
    return sum(solutions), last.rms


def gauss_newton(job, inner):
    observed, smoothing = job.observed, job.descent._smoothing
    grid, receivers = laid_out(job.start, job.array.positions)
    plain, shape = np.tile(np.eye(2), (receivers.count, 1, 1)), grid.conductivity.shape
    m, solutions = np.zeros(shape), 0
    while True:
        model = replace(grid, conductivity=grid.conductivity * np.exp(-m))
        solved = Sensitivity(model, observed.period, receivers, 2e-3)
        rms, solutions = observed.rms(solved.transfer), solutions + 1
        if rms <= TARGET or solutions > 200:
            return solutions, rms

        def hessian(v, solved=solved, rms=rms):
            weighted = observed.weight**2 * solved.times(v.reshape(shape))
            return solved.transposed(weighted) + 2 * rms**2 * smoothing.times(v.reshape(shape))

        gradient = solved.transposed(observed.compare(solved.transfer, plain).by_transfer / 2)
        gradient += 2 * rms**2 * smoothing.times(m)
        square = m.size, m.size
        inverse = LinearOperator(square, lambda g: smoothing.solve(g.reshape(shape)), dtype=float)
        whole = LinearOperator(square, hessian, dtype=float)
        step, _ = cg(whole, -gradient.ravel(), maxiter=inner, M=inverse)
        m += step.reshape(shape) * min(1, 3 / np.abs(step).max())
        solutions += 1 + 2 * inner


for seed in (0, 1):
    _, stations = random_survey(seed)
    job = mtinv.invert3d(stations, floor=0, iterations=0)._job
    print(f"survey {seed}: L-BFGS", "{} solutions, to RMS {:.2f}".format(*quasi_newton(job)))
    for inner in (4, 8):
        found = "{} solutions, to RMS {:.2f}".format(*gauss_newton(job, inner))
        print(f"  Gauss–Newton with {inner} inner steps: {found}", flush=True)
