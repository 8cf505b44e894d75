"""A self-potential survey that is small enough to enumerate, and quick enough to refit."""

import numpy as np

import mtinv
from mtinv.inverse import marquardt
from mtinv.inverse.observations.profile import ProfileObservation
from mtinv.inverse.parametric import ModelProblem, built
from mtinv.io.model_file import from_text

MODEL = from_text(
    """kind = "near-surface"
[[sources]]
shape = "cylinder"
dip = 70
y = { name = "y", start = 30, min = 26, max = 34 }
depth = { name = "depth", start = 12, min = 10, max = 14 }
strength = { name = "strength", start = 0.2, min = 0.16, max = 0.24 }
""",
    "model",
)
SITES, NOISE = np.linspace(-100, 100, 41), 0.01


def scatter(sites, trials, rng):
    """Of the refitted targets about the truth, for truths drawn from the prior."""
    error, misses = NOISE * np.abs(mtinv.simulate(MODEL, sites=SITES)[0].value).max(), []
    for _ in range(trials):
        truth = {free.name: rng.uniform(free.lower, free.upper) for free in MODEL.template.free}
        (exact,) = mtinv.simulate(built(MODEL.template, truth), sites=sites)
        value = rng.normal(exact.value, error) + rng.normal(0, 100 * error)  # with an offset
        noisy = mtinv.Profile("sp", exact.y, value, error + 0 * exact.y)
        problem = ModelProblem(MODEL.template, [ProfileObservation(noisy, MODEL, "offset")])
        misses.append(
            marquardt(problem, problem.values(problem.start), iterations=12).values
            - list(truth.values())
        )
    return np.sqrt(np.mean(np.square(misses), axis=0))
