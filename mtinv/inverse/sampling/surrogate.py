"""Sampling a `Problem` whose predictions are costly.

emcee runs on an interpolation of the true residuals. Its draws are checked against the truth, and
the interpolation is trained again where they fell, until the two agree. The last draws all get
their true misfit, and are resampled by importance, so the result is that of the true problem.
"""

import time
from dataclasses import replace

import numpy as np
from scipy.interpolate import RBFInterpolator

from mtinv._types import Floats, Ints, Progress
from mtinv.inverse.optimise.marquardt import Solution
from mtinv.inverse.problem import Problem
from mtinv.inverse.sampling import _diagnostics
from mtinv.inverse.sampling.convergence import MIN_ESS
from mtinv.inverse.sampling.ensembles import sample
from mtinv.inverse.sampling.samples import Samples

BUDGET = 12_000
_CHAINS = 4  # into which the walkers' draws are joined: few, so that each is long enough to judge
_FEWEST = 8 * _CHAINS  # draws from which anything can be said
_MOST_CENTRES = 500  # of the interpolation, as every prediction sums over them
_SMOOTHING = 1e-3  # of the interpolation, so that close centres do not make it singular
_WIDENING = 0.7, 2.5  # of the first points against the linearised posterior, to cover its tails
_GOOD = 0.85  # the efficiency of the importance weights at which more learning would not pay
_ROUNDS = 8  # of learning at most. Up to twice as many of checking may follow.
_EFFORT = 60_000, 3_000_000  # models for the sampler in a round of learning, and of checking
_CHECKED = 1.9 * MIN_ESS  # draws, since resampling and their correlation lose nearly half
_LEAST_EFFICIENCY = 0.3  # that more draws make up for, lest one round take the whole budget
_AT_ONCE = 16  # true predictions between reports of progress


class _Surrogate(Problem):
    """The residuals' main directions about the best point, and the rest of χ² as one more.

    Distances between the points `x` (k, n) are measured by the posterior's `covariance`.
    """

    def __init__(self, true: Problem, x: Floats, residuals: Floats, covariance: Floats) -> None:
        chi2 = (residuals**2).sum(axis=1)
        chosen = np.argsort(chi2)
        if len(x) > _MOST_CENTRES:
            # The better points count most, but the worse must stay to wall the posterior in.
            ranks = np.linspace(0, 1, _MOST_CENTRES) ** 1.5 * (len(x) - 1)
            chosen = chosen[np.unique(ranks.astype(int))]
        change = residuals[chosen] - residuals[chosen[0]]
        sized = change / (1 + np.linalg.norm(change, axis=1, keepdims=True))
        directions = 3 * x.shape[1] + 4  # one for each parameter, and the others for curvature
        main = residuals[chosen] @ np.linalg.svd(sized, full_matrices=False)[2][:directions].T
        rest = np.sqrt(np.maximum(chi2[chosen] - (main**2).sum(axis=1), 0))
        values = np.column_stack([main, rest])
        super().__init__(true.parameters, np.zeros(values.shape[1]), 1.0)
        self._true = true
        self._centre = x[chosen[0]]
        self._scale = np.linalg.cholesky(np.linalg.inv(covariance))
        at = (x[chosen] - self._centre) @ self._scale
        self._function = RBFInterpolator(at, values, smoothing=_SMOOTHING, kernel="cubic", degree=2)

    def predict(self, x: Floats) -> Floats:
        rows = self._function((x.reshape(-1, x.shape[-1]) - self._centre) @ self._scale)
        return rows.reshape(*x.shape[:-1], -1)

    def log_prior(self, x: Floats) -> Floats:
        return self._true.log_prior(x)


class _Truth:
    """Every true evaluation so far."""

    def __init__(self, problem: Problem, budget: int, progress: Progress | None) -> None:
        self._problem = problem
        self._progress = progress
        self.x = np.empty((0, len(problem.names)))
        self.residuals = np.empty((0, problem.data.size))
        self.left = budget
        self.interrupted = False

    def chi2(self, x: Floats, text: str) -> Floats:
        """Of the points reached before any Ctrl-C; infinite for impossible ones."""
        parts = [self.residuals[:0]]
        try:
            for first in range(0, len(x), _AT_ONCE):
                parts.append(self._problem.residuals(x[first : first + _AT_ONCE]))
                if self._progress:
                    self._progress(text, first / len(x))
        except KeyboardInterrupt:
            self.interrupted = True
        residuals = np.concatenate(parts)
        usable = np.isfinite(residuals).all(axis=1)
        self.x = np.concatenate([self.x, x[: usable.size][usable]])
        self.residuals = np.concatenate([self.residuals, residuals[usable]])
        self.left -= usable.size
        return np.where(usable, (residuals**2).sum(axis=1), np.inf)


def sample_costly(
    problem: Problem,
    best: Solution,
    *,
    budget: int = BUDGET,
    seed: int = 0,
    progress: Progress | None = None,
) -> Samples:
    """As `sample`, from a least-squares fit. `budget` counts true predictions."""
    started = time.perf_counter()
    rng = np.random.default_rng(seed)
    truth = _Truth(problem, budget, progress)
    count = len(problem.names)
    lesson = max(60, 2 * (count + 1) * (count + 2))  # four points for each term of a quadratic
    truth.chi2(_first_points(problem, best, lesson, rng), "learning the misfit")
    if truth.interrupted:
        raise KeyboardInterrupt
    covariance = best.covariance
    efficiency = 0.0
    found = None
    for round_ in range(3 * _ROUNDS):
        # Learning leaves a few lessons' worth of the budget for the check.
        final = efficiency > _GOOD or round_ >= _ROUNDS or truth.left < 4 * lesson
        wanted = int(_CHECKED / max(efficiency, _LEAST_EFFICIENCY))
        number = max(min(wanted, truth.left) if final else lesson, _FEWEST)
        surrogate = _Surrogate(problem, truth.x, truth.residuals, covariance)
        seed = int(rng.integers(2**62))
        drawn = sample(surrogate, best.values, walkers=12, budget=_EFFORT[final], seed=seed)
        if drawn.convergence.interrupted:
            raise KeyboardInterrupt
        x, guessed = _spaced(problem, drawn, number)
        chi2 = truth.chi2(x, "checking the draws" if final else "learning the misfit")
        chi2 = chi2[: chi2.size // _CHAINS * _CHAINS]
        if chi2.size >= _FEWEST and np.isfinite(chi2).any():
            gap = chi2 - guessed[: chi2.size]
            weight = np.exp(-0.5 * (gap - gap.min()))
            # Draws that are impossible cost no time, and are no fault of the surrogate.
            efficiency = float(weight.sum() ** 2 / (weight**2).sum() / np.isfinite(gap).sum())
            rows = _resampled(weight, rng)
            ess, r_hat = _diagnostics.worst(x[rows])
            state = drawn.convergence
            state = replace(state, ess=min(state.ess, ess), r_hat=max(state.r_hat, r_hat))
            found = Samples.of(problem, x[rows], chi2[rows], state)
            # A tenth of the old keeps it from collapsing where the chains have hardly moved.
            covariance = 0.9 * np.cov(x.T).reshape(count, count) + 0.1 * covariance
        converged = final and found and found.convergence.converged
        if converged or truth.interrupted or truth.left < _FEWEST:
            break
    if found is None:
        raise KeyboardInterrupt
    state = replace(state, evaluations=budget - truth.left, seconds=time.perf_counter() - started)
    return replace(found, convergence=replace(state, interrupted=truth.interrupted, restarted=0))


def _first_points(problem: Problem, best: Solution, count: int, rng: np.random.Generator) -> Floats:
    """The best point, and `count` about it, which are reflected into the bounds."""
    centre = problem.point(best.values)
    steps = rng.multivariate_normal(centre, best.covariance, count) - centre
    x = centre + steps * rng.uniform(*_WIDENING, (count, 1))
    width = problem.upper - problem.lower
    return np.vstack([centre, problem.upper - np.abs((x - problem.lower) % (2 * width) - width)])


def _spaced(problem: Problem, drawn: Samples, number: int) -> tuple[Floats, Floats]:
    """About `number` evenly spaced points and their χ², taken from the `_CHAINS` in turn."""
    chains = np.arange(drawn.chi2.size).reshape(_CHAINS, -1)
    length = chains.shape[1]
    at = np.linspace(0, length - 1, min(length, -(-number // _CHAINS))).astype(int)
    rows = chains[:, at].T.ravel()
    return problem.point(drawn.values.reshape(chains.size, -1)[rows]), drawn.chi2.ravel()[rows]


def _resampled(weight: Floats, rng: np.random.Generator) -> Ints:
    """The rows (chains, draws) that systematic resampling picks.

    Each chain keeps its order, so that repeats show in the diagnostics as lost draws.
    """
    rows = []
    for chain in range(_CHAINS):
        total = np.cumsum(weight[chain::_CHAINS] + 1e-300)
        steps = (np.arange(total.size) + rng.random()) / total.size
        rows.append(chain + _CHAINS * np.searchsorted(total / total[-1], steps))
    return np.array(rows)
