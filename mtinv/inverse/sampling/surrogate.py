"""Sampling a `Problem` whose predictions are costly.

emcee runs on an interpolation of the true residuals. Its draws are checked against the truth, and
the interpolation is trained again where they fell, until the two agree. The last draws all get
their true misfit, and are resampled by importance, so the result is that of the true problem.
"""

import time
from dataclasses import replace

import numpy as np
from scipy.interpolate import RBFInterpolator

from mtinv._types import Floats, Progress
from mtinv.inverse.optimise.marquardt import Solution
from mtinv.inverse.problem import Problem
from mtinv.inverse.sampling import _diagnostics
from mtinv.inverse.sampling.convergence import MIN_ESS, Convergence
from mtinv.inverse.sampling.ensembles import Samples, sample, separate_modes

BUDGET = 12_000
_CHAINS = 4
_MOST_CENTRES = 500
_ROUNDS = 8
_AT_ONCE = 16  # true predictions between reports of progress


class _Surrogate(Problem):
    """The residuals' main directions about the best point, and the rest of χ² as one more."""

    def __init__(self, true: Problem, x: Floats, residuals: Floats, scale: Floats) -> None:
        chi2 = (residuals**2).sum(axis=1)
        best = int(np.argmin(chi2))
        # The better points count most, but the worse must stay to wall the posterior in.
        chosen = np.unique(np.linspace(0, 1, _MOST_CENTRES) ** 1.5 * (len(x) - 1) // 1).astype(int)
        chosen = np.argsort(chi2)[chosen if len(x) > _MOST_CENTRES else slice(None)]
        change = residuals[chosen] - residuals[best]
        sized = change / (1 + np.linalg.norm(change, axis=1, keepdims=True))
        basis = np.linalg.svd(sized, full_matrices=False)[2][: 3 * x.shape[1] + 4]
        main = residuals[chosen] @ basis.T
        rest = np.sqrt(np.maximum(chi2[chosen] - (main**2).sum(axis=1), 0))
        values = np.column_stack([main, rest])
        super().__init__(true.parameters, np.zeros(values.shape[1]), 1.0)
        self._true, self._centre, self._scale = true, x[best], scale
        self._function = RBFInterpolator(
            (x[chosen] - x[best]) @ scale, values, smoothing=1e-3, kernel="cubic", degree=2
        )

    def predict(self, x: Floats) -> Floats:
        rows = self._function((x.reshape(-1, x.shape[-1]) - self._centre) @ self._scale)
        return np.asarray(rows).reshape(*x.shape[:-1], -1)

    def log_prior(self, x: Floats) -> Floats:
        return self._true.log_prior(x)


class _Truth:
    """Every true evaluation so far."""

    def __init__(self, problem: Problem, budget: int, progress: Progress | None) -> None:
        self._problem, self._budget, self._progress = problem, budget, progress
        self.x, self.residuals = np.empty((0, len(problem.names))), np.empty((0, problem.data.size))
        self.spent, self.interrupted = 0, False

    @property
    def left(self) -> int:
        return 0 if self.interrupted else self._budget - self.spent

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
        self.spent += usable.size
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
    started, rng, count = time.perf_counter(), np.random.default_rng(seed), len(problem.names)
    truth, centre, covariance = (
        _Truth(problem, budget, progress),
        problem.point(best.values),
        best.covariance,
    )
    lesson = max(60, (count + 1) * (count + 2) * 2)
    wide = rng.multivariate_normal(centre, covariance, lesson) - centre
    wide = _reflected(problem, centre + wide * rng.uniform(0.7, 2.5, (lesson, 1)))
    truth.chi2(np.vstack([centre, wide]), "learning the misfit")
    if truth.interrupted:
        raise KeyboardInterrupt

    def proposals(number: int, effort: int) -> tuple[Floats, Floats, Samples]:
        """Draws in time order from the two ensembles, with their χ² by the surrogate."""
        scale = np.linalg.cholesky(np.linalg.inv(covariance))
        surrogate = _Surrogate(problem, truth.x, truth.residuals, scale)
        drawn = sample(
            surrogate, best.values, walkers=12, budget=effort, seed=int(rng.integers(2**62))
        )
        if drawn.convergence.interrupted:
            raise KeyboardInterrupt
        x = problem.point(drawn.values).reshape(_CHAINS, -1, count)
        at = np.linspace(0, x.shape[1] - 1, min(x.shape[1], -(-number // _CHAINS))).astype(int)
        return (
            x[:, at].swapaxes(0, 1).reshape(-1, count),
            drawn.chi2.reshape(_CHAINS, -1)[:, at].T.ravel(),
            drawn,
        )

    efficiency, found = 0.0, None
    for round_ in range(_ROUNDS * 3):
        final = efficiency > 0.85 or round_ >= _ROUNDS or truth.left < 4 * lesson
        number = min(int(1.9 * MIN_ESS / max(efficiency, 0.3)), truth.left) if final else lesson
        x, guessed, drawn = proposals(max(number, 8 * _CHAINS), 3_000_000 if final else 60_000)
        chi2 = truth.chi2(x, "checking the draws" if final else "learning the misfit")
        usable = chi2.size // _CHAINS * _CHAINS
        if usable >= 8 * _CHAINS and np.isfinite(chi2[:usable]).any():
            weight = np.exp(-0.5 * ((gap := (chi2 - guessed[: chi2.size])[:usable]) - gap.min()))
            # Draws that are impossible cost no time, and are no fault of the surrogate.
            efficiency = float(weight.sum() ** 2 / (weight**2).sum() / np.isfinite(gap).sum())
            found = _resampled(problem, x[:usable], chi2[:usable], weight, drawn, rng)
            covariance = 0.9 * np.cov(x.T).reshape(count, count) + 0.1 * covariance
        if truth.left < 8 * _CHAINS or (final and found and found.convergence.converged):
            break
    if found is None:
        raise KeyboardInterrupt
    seconds = time.perf_counter() - started
    state = replace(
        found.convergence, evaluations=truth.spent, seconds=seconds, interrupted=truth.interrupted
    )
    return replace(found, convergence=state)


def _reflected(problem: Problem, x: Floats) -> Floats:
    width = problem.upper - problem.lower
    return np.asarray(problem.upper - np.abs((x - problem.lower) % (2 * width) - width))


def _resampled(
    problem: Problem,
    x: Floats,
    chi2: Floats,
    weight: Floats,
    drawn: Samples,
    rng: np.random.Generator,
) -> Samples:
    """Each chain keeps its order, so that repeats show in the diagnostics as lost draws."""
    rows = []
    for chain in range(_CHAINS):
        total = np.cumsum(weight[chain::_CHAINS] + 1e-300)
        steps = (np.arange(total.size) + rng.random()) / total.size
        rows.append(chain + _CHAINS * np.searchsorted(total / total[-1], steps))
    kept = x[np.array(rows)]
    quantities = np.moveaxis(kept, -1, 0)
    state = Convergence(
        ess=min(drawn.convergence.ess, *map(_diagnostics.effective_size, quantities)),
        r_hat=max(drawn.convergence.r_hat, *map(_diagnostics.r_hat, quantities)),
        evaluations=0,
        seconds=0.0,
    )
    return Samples(
        problem.names,
        problem.values(kept),
        chi2[np.array(rows)],
        state,
        separate_modes(problem, kept),
    )
