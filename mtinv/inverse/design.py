"""Choosing which data to measure, for any `Problem` whose data are all the candidates.

A design's score is the mean, over draws from the prior and over the targets, of the logarithm of
the linearised posterior deviation. Sites are added greedily, and then exchanged until none gains.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from mtinv._types import Floats, Ints
from mtinv.errors import InputError
from mtinv.inverse.problem import Problem

_PASSES = 10  # of exchanges at most, which only guards against a cycle among ties
_SPARE_DOUBLINGS = 5  # 2⁵ times the draws are at hand, as many models may be impossible


@dataclass(frozen=True, eq=False)
class Information:
    """Fisher's information of each site, with all parameters scaled to their prior's deviation.

    Attributes:
        points: the draws (k, n).
        by_site: shape (sites, k, n, n).
        known: that of the prior and of what is measured already, shape (k, n, n).
        targets: the indices of the parameters that count.
    """

    points: Floats
    by_site: Floats
    known: Floats
    targets: Ints

    def deviations(self, chosen: list[int]) -> Floats:
        """As fractions of the prior's, shape (k, n)."""
        covariance = np.linalg.inv(self.known + self.by_site[chosen].sum(axis=0))
        return np.sqrt(np.einsum("kii->ki", covariance))

    def score(self, chosen: list[int]) -> float:
        return float(np.log(self.deviations(chosen)[:, self.targets]).mean())

    def _best_addition(self, chosen: list[int]) -> int:
        covariance = np.linalg.inv(self.known + self.by_site[chosen].sum(axis=0) + self.by_site)
        scores = np.log(np.einsum("skii->ski", covariance)[..., self.targets]).mean(axis=(1, 2))
        scores[chosen] = np.inf
        return int(scores.argmin())

    def greedy(self, count: int, start: list[int] | None = None) -> list[int]:
        chosen = list(start or [])
        while len(chosen) < min(count, len(self.by_site)):
            chosen.append(self._best_addition(chosen))
        return chosen

    def exchanged(self, chosen: list[int]) -> list[int]:
        for _ in range(_PASSES):
            before = sorted(chosen)
            for _ in before:
                chosen = [*chosen[1:], self._best_addition(chosen[1:])]
            if sorted(chosen) == before:
                break
        return chosen

    def best(self, count: int, also_from: list[int]) -> list[int]:
        """The chosen sites, the most useful first."""
        chosen = np.array(min(map(self.exchanged, (self.greedy(count), also_from)), key=self.score))
        order = replace(self, by_site=self.by_site[chosen]).greedy(count)
        return chosen[order].tolist()


def prior_deviation(problem: Problem) -> Floats:
    """The standard deviation of a uniform spread between each parameter's bounds."""
    return (problem.upper - problem.lower) / np.sqrt(12)


def sensitivities(
    problem: Problem,
    count: int,
    seed: int,
    prepare: Callable[[Floats], None],
    nuisances: Callable[[Floats], Floats] | None = None,
) -> tuple[Floats, Floats]:
    """Draws (k, n) spread evenly over the prior, and their scaled Jacobians (k, data, n).

    `prepare` is called with each draw first, and raises `InputError` for an impossible one.
    `nuisances` gives further columns, scaled likewise, from each draw's prediction.
    """
    from scipy.stats import qmc

    points = []
    rows = []
    doublings = int(np.log2(count)) + _SPARE_DOUBLINGS
    spread = qmc.Sobol(len(problem.names), seed=seed).random_base2(doublings)
    for x in problem.lower + spread * (problem.upper - problem.lower):
        try:
            prepare(x)
        except InputError:
            continue
        predicted, jacobian = problem.linearised(x)
        if np.isfinite(predicted).all():
            points.append(x)
            scaled = jacobian / problem.error[:, None] * prior_deviation(problem)
            rows.append(np.hstack([scaled, nuisances(predicted)]) if nuisances else scaled)
        if len(points) == count:
            return np.array(points), np.array(rows)
    raise InputError("hardly any model within the bounds of the free numbers is possible")


def nonlinearity(
    problem: Problem, x: Floats, rows: Ints, whiten: Callable[[Floats], Floats] = np.asarray
) -> float:
    """The worst relative miss of the linear prediction of these data, one deviation from `x`.

    `whiten` takes from values (rows, k) what nuisances could explain.
    """
    scale = prior_deviation(problem)
    centre, jacobian = problem.linearised(x)
    weighted = whiten((jacobian / problem.error[:, None])[rows])
    precision, axes = np.linalg.eigh((weighted * scale).T @ (weighted * scale) + np.eye(x.size))
    steps = (axes / np.sqrt(precision)).T * scale
    steps = np.clip(x + np.vstack([steps, -steps]), problem.lower, problem.upper) - x
    true = whiten(((problem.predict(x + steps) - centre) / problem.error)[:, rows].T).T
    return float(np.nan_to_num(np.linalg.norm(true - steps @ weighted.T, axis=1), nan=np.inf).max())
