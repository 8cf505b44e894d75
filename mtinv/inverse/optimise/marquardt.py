"""Marquardt's damped least squares on any `Problem`, from many starts at once.

`DampedRows` is the one loop, damping rule and stopping rule, which the fits of distortion share.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._result import Result
from mtinv._types import Bools, Floats, Ints
from mtinv.errors import InputError
from mtinv.inverse.design import prior_deviation
from mtinv.inverse.optimise import _marquardt_kernels as kernels
from mtinv.inverse.problem import Problem

RANDOM_STARTS = 64  # They step as one batch, so many cost little more than one.
RIVAL = 25.0
"""The rise in χ² up to which another minimum counts; beyond, its density is a few millionths."""

_APART = 5.0  # deviations of the linearised posterior, within which two points are one minimum

_REASONS = {
    kernels.RUNNING: "the iteration limit was reached",
    kernels.LEVELLED: "the misfit stopped falling",
    kernels.STATIONARY: "no step lowers the misfit",
}


@dataclass(frozen=True, eq=False)
class Solution(Result):
    """A least-squares fit and its linearised appraisal.

    Matrices refer to the free parameters as they are fitted: to ln(value) for log parameters.

    Attributes:
        names: the free parameters.
        values: their best values, in their own units.
        chi2, rms: the misfit.
        iterations: steps tried.
        reason: why the iteration stopped.
        at_bounds: the parameters that ended on a bound.
        covariance: (JᵀJ + B)⁻¹, where B is the inverse variance of a uniform spread between the
            bounds. B keeps the variance of an unresolved parameter finite and changes little else.
        singular_values: of the Jacobian divided by the errors, falling. The standard deviation
            of each combination is one over its singular value.
        singular_vectors: one combination of the parameters a row.
    """

    names: tuple[str, ...]
    values: Annotated[Floats, "parameter"]
    chi2: float
    rms: float
    iterations: int
    reason: str
    at_bounds: tuple[str, ...]
    covariance: Annotated[Floats, "parameter other_parameter"]
    singular_values: Annotated[Floats, "combination"]
    singular_vectors: Annotated[Floats, "combination parameter"]

    @property
    def converged(self) -> bool:
        """Whether the iteration ended at a minimum."""
        return self.reason != _REASONS[kernels.RUNNING]

    @property
    def warnings(self) -> tuple[str, ...]:
        """On an iteration that did not finish, and on parameters at their bounds."""
        unfinished = () if self.converged else (self.reason,)
        return (*unfinished, *(f"{name} ended on a bound" for name in self.at_bounds))

    @property
    def correlation(self) -> Floats:
        """The correlation matrix of the parameters."""
        deviation = np.sqrt(np.diag(self.covariance))
        return self.covariance / np.outer(deviation, deviation)


def marquardt(
    problem: Problem,
    start: ArrayLike | None = None,
    *,
    fixed: Mapping[str, float] | None = None,
    iterations: int = 500,
    seed: int = 0,
) -> Solution:
    """The parameters that minimise χ² within their bounds.

    Args:
        start: values of all parameters, in their own units: one start (n,) or many (k, n), of
            which the best outcome is returned. By default, 64 random starts.
        fixed: values at which to hold the named parameters.
        iterations: the most steps from one start.
        seed: of the random starts.
    """
    if start is None:
        x = problem.draw(RANDOM_STARTS, np.random.default_rng(seed))
    else:
        x = problem.point(start).reshape(-1, len(problem.names))
        for row, column in np.argwhere((x < problem.lower) | (x > problem.upper)):
            problem.parameters[column].check(problem.values(x)[row, column], "starts at")
    if fixed:
        x = x[:, [name not in fixed for name in problem.names]]
        problem = problem.fix(fixed)
    iterations = _checks.whole("iterations", iterations, 0, 10**6)
    return Descent(problem, x).advance(iterations, tolerance=1e-8).solution()


class DampedRows(ABC):
    """Independent least-squares problems that step together, one a row.

    A row is a start of a search, or a site of an array. A subclass gives the algebra of a step.

    Attributes:
        chi2, damping, steps: of each row.
        status: `RUNNING`, or why the row has stopped.
    """

    def __init__(self, chi2: Floats, damping: Floats) -> None:
        self.chi2 = chi2
        self.damping = damping
        self.steps = np.zeros(chi2.size, dtype=np.int64)
        self.status = np.where(np.isfinite(chi2), kernels.RUNNING, kernels.UNDEFINED)

    @abstractmethod
    def _propose(self, active: Ints) -> tuple[Floats, Floats]:
        """A trial point for each active row, and the fall in χ² that linearisation promises."""

    @abstractmethod
    def _evaluate(self, active: Ints, trial: Floats) -> tuple[Floats, Any]:
        """χ² of each trial point, and what `_adopt` needs to move there."""

    @abstractmethod
    def _adopt(self, active: Ints, taken: Bools, found: Any) -> None:
        """Move those of the active rows whose steps are taken."""

    def iterate(self, iterations: int, tolerance: float = 0.0, negligible: float = 0.0) -> None:
        """Step each row until its χ² levels off or no step lowers it, `iterations` times at most.

        Args:
            tolerance: the fraction of χ² that counts as progress.
            negligible: a promised fall in χ² that is not worth an evaluation.
        """
        slow = np.zeros(self.chi2.size, dtype=np.int64)
        for _ in range(iterations):
            active = np.flatnonzero(self.status == kernels.RUNNING)
            trial, promised = self._propose(active)
            if negligible:
                worth = promised > negligible
                self.status[active[~worth]] = kernels.LEVELLED
                active, trial, promised = active[worth], trial[worth], promised[worth]
            if not active.size:
                break
            chi2, found = self._evaluate(active, trial)
            rows = self.chi2, self.damping, self.steps, slow, self.status
            self._adopt(active, kernels.judge(active, promised, chi2, rows, tolerance), found)


class Descent(DampedRows):
    """Many starts that step downhill together, so that each step is one batched evaluation.

    `damping` is the first, as a share of the greatest curvature across a parameter's bounds.
    """

    def __init__(self, problem: Problem, x: Floats, damping: float = 1e-2) -> None:
        self.problem = problem
        self.x = np.ascontiguousarray(np.clip(x, problem.lower, problem.upper))
        chi2, (_, self._downhill, self._curvature) = self._evaluate(np.arange(len(x)), self.x)
        scaled = np.einsum("kii,i->ki", self._curvature, (problem.upper - problem.lower) ** 2)
        super().__init__(chi2, damping * scaled.max(axis=1) + kernels.LEAST_DAMPING)
        self._tolerance = np.inf

    def _propose(self, active: Ints) -> tuple[Floats, Floats]:
        bounds = self.problem.lower, self.problem.upper
        slopes = self._downhill, self._curvature
        return kernels.propose(active, self.x, *slopes, self.damping, *bounds)

    def _evaluate(self, active: Ints, trial: Floats) -> tuple[Floats, Any]:
        chi2, downhill, curvature = map(np.ascontiguousarray, self.problem.normal_equations(trial))
        return chi2, (trial, downhill, curvature)

    def _adopt(self, active: Ints, taken: Bools, found: Any) -> None:
        kernels.adopt(active, taken, found, (self.x, self._downhill, self._curvature))

    def advance(self, iterations: int, tolerance: float) -> Self:
        """Step until χ² falls by less than the fraction `tolerance`, `iterations` times at most."""
        if tolerance < self._tolerance:
            self.status[self.status == kernels.LEVELLED] = kernels.RUNNING
        self._tolerance = tolerance
        self.iterate(iterations, tolerance)
        return self

    def keep(self, count: int, distinct: float = 0.0) -> Self:
        """Drop all but the best `count` starts, and sort those.

        Starts whose χ² differ by less than the fraction `distinct` count as one.
        """
        order = np.argsort(self.chi2, kind="stable")
        if distinct:
            ranked = self.chi2[order]
            order = order[np.r_[True, ranked[1:] > ranked[:-1] * (1 + distinct)]]
        return self._take(order[:count])

    def keep_apart(self, count: int) -> Self:
        """As `keep`, but starts count as one where they lie together, whatever their χ²."""
        kept: list[int] = []
        for row in np.argsort(self.chi2, kind="stable").tolist():
            is_new = all(self.distance(each, self.x[row]) > _APART for each in kept)
            if not kept or (is_new and len(kept) < count and np.isfinite(self.chi2[row])):
                kept.append(row)
        return self._take(np.array(kept))

    def distance(self, row: int, x: Floats) -> float:
        """From a start to a point, in deviations of that start's linearised posterior."""
        way = x - self.x[row]
        by_prior = way / prior_deviation(self.problem)
        return float(np.sqrt(abs(way @ self._curvature[row] @ way) + by_prior @ by_prior))

    def _take(self, rows: Ints) -> Self:
        for name in ("x", "chi2", "_downhill", "_curvature", "damping", "steps", "status"):
            setattr(self, name, getattr(self, name)[rows])
        return self

    def solution(self) -> Solution:
        """The appraisal of the best start."""
        problem = self.problem
        best = np.argsort(self.chi2, kind="stable")[0]  # Unlike argmin, this passes over NaN.
        if self.status[best] == kernels.UNDEFINED:
            raise InputError("the prediction is not finite at any start")
        x = self.x[best]
        weighted = problem.jacobian(x) / problem.error[:, None]
        padding = np.zeros((max(0, x.size - len(weighted)), x.size))
        _, singular, vectors = np.linalg.svd(np.vstack([weighted, padding]), full_matrices=False)
        leading = vectors[np.arange(x.size), np.abs(vectors).argmax(axis=1)]
        spread = prior_deviation(problem)
        root = np.linalg.pinv(np.vstack([weighted * spread, np.eye(x.size)])) * spread[:, None]
        on_bound = (x <= problem.lower) | (x >= problem.upper)
        lowest, highest = np.transpose([(p.lower, p.upper) for p in problem.parameters])
        return Solution(
            names=problem.names,
            values=np.clip(problem.values(x), lowest, highest),
            chi2=float(self.chi2[best]),
            rms=float(np.sqrt(self.chi2[best] / problem.data.size)),
            iterations=int(self.steps[best]),
            reason=_REASONS[int(self.status[best])],
            at_bounds=tuple(name for name, on in zip(problem.names, on_bound, strict=True) if on),
            covariance=root @ root.T,
            singular_values=singular,
            singular_vectors=vectors * np.sign(leading)[:, None],
        )
