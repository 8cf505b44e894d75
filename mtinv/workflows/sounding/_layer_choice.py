"""The fewest layers that a curve needs."""

from functools import partial

import numpy as np

from mtinv._types import Floats, Progress
from mtinv.data import Sounding
from mtinv.inverse.layered._search import LayerSearch
from mtinv.inverse.layered.problem import LayeredProblem
from mtinv.workflows.sounding.fit import LayerCounts
from mtinv.workflows.sounding.settings import Settings

_MOST = 12  # more layers than a curve resolves
_MOST_THINNED = 20  # From this count on, searching one more costs much and gains nothing.
_PATIENCE = 2  # counts that bring no gain, after which the search ends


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

    def _criterion(self) -> Floats:
        """The BIC of each count. The errors are scaled up if no count fits to them."""
        chi2 = self._chi2()
        unknowns = 2 * np.arange(1, chi2.size + 1) - 1
        variance = max(1.0, (chi2 / np.maximum(self._data - unknowns, 1)).min())
        return chi2 / variance + unknowns * np.log(self._data)

    @property
    def counts(self) -> LayerCounts:
        return LayerCounts(np.sqrt(self._chi2() / self._data), self._criterion())
