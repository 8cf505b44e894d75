"""The fewest layers that a curve needs."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from mtinv._types import Floats, Progress
from mtinv.data import Sounding
from mtinv.inverse.layered._search import LayerSearch
from mtinv.inverse.layered.problem import LayeredProblem
from mtinv.inverse.optimise.marquardt import Descent, Solution, marquardt
from mtinv.workflows.sounding.fit import LayerCounts
from mtinv.workflows.sounding.settings import Settings

_MOST = 12  # more layers than a curve resolves
_MOST_THINNED = 20  # From this count on, searching one more costs much and gains nothing.
_PATIENCE = 2  # counts that bring no gain, after which the search ends
_POLISHED = 3  # of the search's minima, whose order may still change as they converge
_FURTHER_STARTS = 400  # with fixed parameters, as the search's minima were found without them


def problem_for(sounding: Sounding, settings: Settings, layers: int) -> LayeredProblem:
    return LayeredProblem(
        sounding,
        layers,
        bounds=settings.bounds,
        depths=settings.depths,
        phase_only=settings.phase_only,
    )


class LayerChoice:
    """The search over counts, made when it is built.

    Attributes:
        problem: gives the problem of any count.
        layers: the count that was given, or else chosen.
        best: the best few minima of each count that was tried.
    """

    def __init__(self, sounding: Sounding, settings: Settings, progress: Progress | None) -> None:
        self.sounding = sounding
        self.settings = settings
        self.problem = partial(problem_for, sounding, settings)
        search = LayerSearch(self.problem, settings.seed)
        self.best = search.best
        self._data = self.problem(1).curve.count
        if settings.layers:
            # One count more, as the best way to n layers is often to take one out of n + 1.
            last = settings.layers + (1 < settings.layers < _MOST_THINNED)
        else:
            last = min(settings.max_layers or _MOST, (self._data + 1) // 2)
        for count in range(1, last + 1):
            if progress:
                progress(f"fitting {count} layers", (count - 1) / last)
            search.grow()
            if not settings.layers and count - 1 - np.argmin(self._criterion()) >= _PATIENCE:
                break
        self.layers = settings.layers or int(np.argmin(self._criterion())) + 1

    def _chi2(self) -> Floats:
        return np.array([descent.chi2.min() for descent in self.best.values()])

    def criterion(self, chi2: ArrayLike, layers: ArrayLike) -> Floats:
        """The BIC of fits. The errors are scaled up if no count of the search fits to them."""
        searched = self._chi2()
        freedom = self._data - (2 * np.arange(1, searched.size + 1) - 1)
        variance = max(1.0, (searched / np.maximum(freedom, 1)).min())
        return np.divide(chi2, variance) + (2 * np.asarray(layers) - 1) * np.log(self._data)

    def _criterion(self) -> Floats:
        return self.criterion(self._chi2(), list(self.best))

    def least_squares(self) -> Solution:
        """The best fit of the chosen count, with the fixed parameters held."""
        problem, x, fixed = self.problem(self.layers), self.best[self.layers].x, self.settings.fixed
        if not fixed:
            return Descent(problem, x[:_POLISHED]).advance(1000, tolerance=1e-6).solution()
        x = np.vstack([x, problem.draw(_FURTHER_STARTS, np.random.default_rng(self.settings.seed))])
        inside = np.clip(x, problem.lower + 1e-9, problem.upper - 1e-9)
        return marquardt(problem, problem.values(inside), fixed=fixed)

    def values(self, solution: Solution) -> Floats:
        """The resistivities and thicknesses of `least_squares`, with the fixed ones."""
        found = dict(zip(solution.names, solution.values, strict=True)) | self.settings.fixed
        return np.array([found[name] for name in self.problem(self.layers).names])

    @property
    def counts(self) -> LayerCounts:
        return LayerCounts(np.sqrt(self._chi2() / self._data), self._criterion())
