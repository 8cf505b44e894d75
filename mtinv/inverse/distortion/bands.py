"""A χ² test of a fit as a whole and in every band of periods, at one level over all of them.

Pooling lets generous errors at some periods pay for a misfit at others. So every run of
neighbouring periods is tested too, which makes a scan statistic. The runs overlap, and sharing the
level out among them would be far too cautious. The chance of so bad a worst run is simulated.
"""

from functools import cache, cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from mtinv._types import Floats, Ints

LEVEL = 0.05
"""The p-value below which a hypothesis is rejected."""

_MOST_BINS = 48  # More periods share bins, as the cost grows with the square of their number.
_SAME_PERIOD = 1e-3  # in ln T: files round their frequencies
_DRAWS = 10_000  # of the simulation, which then holds the level to 0.2 %
_LEAST_FREEDOM = 0.5  # A bin with less is all but fitted exactly, and tests nothing.


def bins(period: Floats) -> tuple[Floats, Floats]:
    """The shortest and longest period of each bin. Unless there are many, each has its own."""
    ordered = np.unique(period[np.isfinite(period)])
    logs = np.log(ordered)
    first = np.flatnonzero(np.diff(logs, prepend=-np.inf) > _SAME_PERIOD)
    if first.size > _MOST_BINS:
        edges = np.linspace(logs[0], logs[-1], _MOST_BINS, endpoint=False)
        first = first[np.unique(np.searchsorted(logs[first], edges).clip(max=first.size - 1))]
    last = np.r_[first[1:], ordered.size] - 1
    return ordered[first], ordered[last]


class BandTests:
    """The tests of one fit. The three arrays have one shape, such as (sites, periods).

    Args:
        freedom: the χ² that is expected of each entry, if the hypothesis holds.
    """

    def __init__(self, period: Floats, chi2: Floats, freedom: Floats) -> None:
        known = np.isfinite(period)
        shortest, longest = bins(period)
        index = np.searchsorted(shortest, period[known], side="right") - 1
        expected = np.bincount(index, freedom[known])
        tested = expected >= _LEAST_FREEDOM
        self._shortest = shortest[tested]
        self._longest = longest[tested]
        self._freedom = expected[tested]
        # Each run of bins goes from `_start` up to, but not including, `_stop`.
        self._start, self._stop = np.triu_indices(self._freedom.size + 1, 1)
        self._chi2_of_runs = self._summed(np.bincount(index, chi2[known])[tested])
        self._freedom_of_runs = self._summed(self._freedom)
        self._p_values = special.chdtrc(self._freedom_of_runs, self._chi2_of_runs)

    def _summed(self, by_bin: ArrayLike) -> Floats:
        running = np.r_[0, np.cumsum(by_bin)]
        return running[self._stop] - running[self._start]

    @cached_property
    def _simulated(self) -> tuple[Floats, Floats]:
        """Two p-values where the hypothesis holds, each sorted and of shape (draws,).

        The first is that of the worst run. The second is the lesser of that of the whole, and of
        the chance of so bad a worst run.
        """
        count = self._freedom.size
        freedom: Any = self._freedom.astype(np.float32)[:, None]  # Single precision is quicker.
        chi2 = _chi2(_normals()[:count], freedom)
        sums, totals = (np.insert(each.cumsum(axis=0), 0, 0, axis=0) for each in (chi2, freedom))
        highest = np.full(_DRAWS, -np.inf)
        for width in range(1, count + 1):
            scores = _score(sums[width:] - sums[:-width], totals[width:] - totals[:-width])
            highest = np.maximum(highest, scores.max(axis=0))
        whole, worst = special.ndtr(-scores[0]), special.ndtr(-highest)
        order = np.argsort(worst)
        return worst[order], np.sort(np.minimum(whole[order], np.arange(_DRAWS) / _DRAWS))

    def p_overall(self, p_whole: float) -> float:
        """The chance that the whole or some band fits this badly, if the hypothesis holds.

        The whole counts as much as all the bands together, so a misfit that is spread evenly is
        found almost as well as without them.
        """
        if self._freedom.size < 2 or np.isnan(p_whole):
            return p_whole
        p_worst = self._p_values.min()
        bound = float(2 * min(p_whole, p_worst * self._p_values.size))  # Bonferroni's
        if bound < 1 / _DRAWS:
            return bound
        worst, lesser = self._simulated
        p_bands = np.searchsorted(worst, p_worst) / _DRAWS
        as_bad = np.searchsorted(lesser, min(p_whole, p_bands), side="right")
        return min(bound, float(as_bad + 1) / (_DRAWS + 1))

    def _rejected_runs(self) -> Ints:
        """Those that fail at `LEVEL` over all runs, worst first."""
        if not self._freedom.size:
            return np.empty(0, dtype=int)
        rejected = np.flatnonzero(self._p_values < np.quantile(self._simulated[0], LEVEL))
        # Scores rank the p-values that underflow.
        scores = _score(self._chi2_of_runs[rejected], self._freedom_of_runs[rejected])
        return rejected[np.argsort(-scores)]

    def _ends(self, start: int, stop: int) -> tuple[float, float]:
        return float(self._shortest[start]), float(self._longest[stop - 1])

    def worst(self) -> tuple[float, float] | None:
        """The band that fails worst, if any fails."""
        runs = self._rejected_runs()
        return self._ends(self._start[runs[0]], self._stop[runs[0]]) if runs.size else None

    def failing(self) -> list[tuple[float, float]]:
        """The bands that fail at `LEVEL` over all bands, shortest first.

        The worst is taken first, and then the worst of those that do not overlap it, and so on.
        """
        fails = np.zeros(self._freedom.size, dtype=bool)
        for run in self._rejected_runs():
            members = slice(self._start[run], self._stop[run])
            if not fails[members].any():
                fails[members] = True
        changes = np.flatnonzero(np.diff(fails, prepend=False, append=False))
        return [self._ends(start, stop) for start, stop in changes.reshape(-1, 2)]


def _score(chi2: Floats, freedom: Floats) -> Floats:
    """Wilson and Hilferty's: ∛(χ²/ν) is nearly normal, with mean 1 − v and variance v = 2/(9ν)."""
    variance = 2 / (9 * freedom)
    return (np.cbrt(chi2 / freedom) - 1 + variance) / np.sqrt(variance)


def _chi2(score: Floats, freedom: Floats) -> Floats:
    """The inverse of `_score`."""
    variance = 2 / (9 * freedom)
    root = np.maximum(1 - variance + score * np.sqrt(variance), 0)
    return freedom * root * root * root


@cache
def _normals() -> Any:
    """Always the same, so that a verdict depends on the data alone."""
    return np.random.default_rng(0).standard_normal((_MOST_BINS, _DRAWS), np.float32)
