"""Does the layer search reach the best five-layer fit? The reference is 1000 random starts."""

import numpy as np
from _common import DATA

import mtinv
from mtinv.inverse import LayeredProblem
from mtinv.inverse.optimise.marquardt import Descent

stations = mtinv.read_survey([DATA / "east-tennant", DATA / "pb-profile"])
excess, rng = [], np.random.default_rng(1)
for station in stations:
    fit = mtinv.invert(station, layers=5)
    problem = LayeredProblem(fit.sounding, 5)
    best = Descent(problem, problem.draw(1000, rng)).advance(60, 1e-3).keep(20).advance(500, 1e-7)
    excess.append(100 * (fit.rms / best.solution().rms - 1))
print(
    f"{len(excess)} stations: RMS at most {max(excess):.2f} % above the reference (target: 2), "
    f"and over 0.1 % below it at {sum(value < -0.1 for value in excess)}"
)
