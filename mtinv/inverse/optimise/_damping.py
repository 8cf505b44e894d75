"""Marquardt's iteration: the one loop, damping rule and stopping rule, for many rows at once."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from mtinv._types import Bools, Floats, Ints
from mtinv.inverse.optimise._marquardt_kernels import LEVELLED, RUNNING, UNDEFINED, judge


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
        self.status = np.where(np.isfinite(chi2), RUNNING, UNDEFINED)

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
            active = np.flatnonzero(self.status == RUNNING)
            trial, promised = self._propose(active)
            if negligible:
                worth = promised > negligible
                self.status[active[~worth]] = LEVELLED
                active, trial, promised = active[worth], trial[worth], promised[worth]
            if not active.size:
                break
            chi2, found = self._evaluate(active, trial)
            rows = self.chi2, self.damping, self.steps, slow, self.status
            self._adopt(active, judge(active, promised, chi2, rows, tolerance), found)
