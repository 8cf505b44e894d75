"""What the data say of the prior's own numbers, where the user gives none.

They are judged by the evidence of the problem that is linearised about the most probable section.
A deviation τ of some unknowns is best where τ² = Σ (τ u)² / Σ resolved (MacKay 1992). Those sums
over the cells nearby give a spread that is larger at contacts and smaller in uniform rock. With one
spread for all, bands are too narrow for bodies, or too wide for all else.
"""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import interpolate, linalg

from mtinv._compiled import on_threads
from mtinv._types import Floats
from mtinv.inverse.grid.draws import Objective
from mtinv.inverse.grid.gaussian import Gaussian, Linear, Prior, Problem, Scales
from mtinv.inverse.grid.occam import Trial
from mtinv.inverse.grid.random_field import RandomField

DECADE = float(np.log(10))
USUAL = Scales(spread=0.5 * DECADE, upright=0.7, sideways=1.0, shift=0.1, error=1.0)
"""Where the search starts. The earth that no datum sees is never taken to vary less than this."""

_SPREADS = DECADE * np.geomspace(0.1, 2.0, 100)  # all that are possible
_FACTORS = np.log([0.35, 0.8, 1.8, 4.0])  # on the usual lengths, at which the evidence is found
_FINE = 17  # lengths along each axis, to which it is interpolated
_LENGTH_DOUBT = np.log(2)  # the deviation of ln length, before any data
_REACH = 0.5  # of the depth: the neighbourhood that gives a cell its spread
_DOUBT = 0.25  # resolved numbers, that the deviation before any data counts as
_ROUNDS = 2  # of finding the most probable section, with one spread and again with many
_UPDATES = 3  # of the deviations in each


class Given(NamedTuple):
    """As in `Scales`; None for what is unknown."""

    spread: float | None
    lengths: tuple[float, float] | None
    shift: float | None


@dataclass(frozen=True, eq=False)
class Belief:
    """The posterior of the scales.

    Attributes:
        far: the spread where no datum sees.
        lengths: for each choice, the two lengths and the factor on the spread that goes with them.
        chances: of each choice.
        scatter: the deviations of ln spread, ln shift and ln error about the `best`.
        resolved: how many numbers the data resolve.
    """

    best: Scales
    far: float
    lengths: Floats
    chances: Floats
    scatter: Floats
    resolved: float

    def draw(self, rng: np.random.Generator) -> tuple[Scales, float]:
        """Scales, and their spread where no datum sees."""
        upright, sideways, factor = rng.choice(self.lengths, p=self.chances)
        spread, shift, error = np.exp(self.scatter * rng.standard_normal(3)).tolist()
        best, spread = self.best, spread * factor
        error = max(best.error * error, 1.0)
        return Scales(
            best.spread * spread, upright, sideways, best.shift * shift, error
        ), self.far * spread


def inferred(problem: Problem, start: Trial, given: Given) -> tuple[Belief, Linear]:
    """The belief, and the problem linearised at its best. `start` should fit the data."""
    search = _Search(problem, problem.linearised(start), given)
    search.improve()
    lengths, chances = search.choose_lengths()
    if given.spread is None:
        search.far = max(float(search.scales.spread), USUAL.spread)
        search.improve()
    counts = search.resolved_cells, search.resolved_shifts + _DOUBT, search.linear.count
    is_unknown = given.spread is None, given.shift is None, search.scales.error > 1
    scatter = np.array(is_unknown) / np.sqrt(2 * np.maximum(counts, 2))
    far = search.far or float(search.scales.spread)
    return Belief(search.scales, far, lengths, chances, scatter, search.resolved), search.linear


class _Search:
    """Once `far` is set, each cell has a spread of its own, which is drawn toward that."""

    def __init__(self, problem: Problem, linear: Linear, given: Given) -> None:
        self._problem, self.linear, self._given = problem, linear, given
        lengths = given.lengths or (USUAL.upright, USUAL.sideways)
        self.scales = Scales(
            given.spread or USUAL.spread, *lengths, given.shift or USUAL.shift, 1.0
        )
        self.far = self.resolved_cells = self.resolved_shifts = 0.0

    @property
    def resolved(self) -> float:
        return self.resolved_cells + self.resolved_shifts

    def improve(self) -> None:
        for _ in range(_ROUNDS):
            for _ in range(_UPDATES):
                self._update()
            prior = Prior(self._problem, self.scales)
            plain = Objective(
                self._problem, prior, np.zeros(prior.size), np.zeros(self.linear.count)
            )
            point, _ = plain.least(self.linear, self.resolved)
            self.linear = self._problem.linearised(point.trial)

    def _update(self) -> None:
        linear, scales = self.linear, self.scales
        prior = Prior(self._problem, scales)
        gaussian = Gaussian(linear, prior)
        cells, shifts = np.split(gaussian.nearest(linear.data, np.zeros(prior.size)), [prior.cells])
        seen, seen_shifts = np.split(gaussian.resolved, [prior.cells])
        self.resolved_cells, self.resolved_shifts = float(seen.sum()), float(seen_shifts.sum())

        squares = (scales.spread * cells) ** 2
        if self.far:
            frame, shape = self._problem.frame, self._problem.held.shape
            near, count = (frame.sum_around(v.reshape(shape), _REACH) for v in (squares, seen))
            spread = _deviation(near, count, self.far).ravel()
        else:
            spread = _deviation(squares.sum(), self.resolved_cells, USUAL.spread)
        shift = _deviation(((scales.shift * shifts) ** 2).sum(), self.resolved_shifts, USUAL.shift)
        left = (gaussian.chi2(linear.data) + linear.rest) / max(linear.count - self.resolved, 1)
        self.scales = scales._replace(
            spread=self._given.spread or np.clip(spread, _SPREADS[0], _SPREADS[-1]),
            shift=self._given.shift or float(shift),
            error=max(left, 1.0) ** 0.5,  # Errors that look too large are believed.
        )

    def choose_lengths(self) -> tuple[Floats, Floats]:
        """Take the best lengths. Gives `Belief.lengths` and their chances."""
        if self._given.lengths:
            return np.array([[*self._given.lengths, 1.0]]), np.ones(1)
        usual = np.array([USUAL.upright, USUAL.sideways])
        found = on_threads(self._evidence, usual * np.exp(list(product(_FACTORS, repeat=2))))
        fine = np.linspace(_FACTORS[0], _FACTORS[-1], _FINE)
        log_evidence, log_spread = (
            interpolate.RectBivariateSpline(_FACTORS, _FACTORS, each)(fine, fine).ravel()
            for each in np.transpose(found).reshape(2, _FACTORS.size, -1)
        )
        factors = np.array(list(product(fine, repeat=2)))
        log_chance = log_evidence - 0.5 * ((factors / _LENGTH_DOUBT) ** 2).sum(axis=1)
        best, lengths = log_chance.argmax(), usual * np.exp(factors)
        spread = self._given.spread or float(np.exp(log_spread[best]))
        upright, sideways = lengths[best]
        self.scales = self.scales._replace(spread=spread, upright=upright, sideways=sideways)
        chances = np.exp(log_chance - log_chance[best])
        return np.column_stack(
            [lengths, np.exp(log_spread - log_spread[best])]
        ), chances / chances.sum()

    def _evidence(self, lengths: Floats) -> tuple[float, float]:
        """ln of the evidence at the best spread, and ln of that spread.

        The data's covariance is N + spread² K, with N from errors and shifts, and K from the field.
        """
        by_cells, by_shifts = np.split(
            self.linear.rotation.matrix, [self._problem.held.size], axis=1
        )
        field = RandomField(self._problem.frame, *lengths).transposed(by_cells)
        by_shifts = self.scales.shift * by_shifts.astype(float)
        noise = by_shifts @ by_shifts.T + self.scales.error**2 * np.eye(len(field))
        values, vectors = linalg.eigh((field @ field.T).astype(float), noise)
        spreads = np.array([self._given.spread]) if self._given.spread else _SPREADS
        variances = 1 + np.outer(spreads**2, values.clip(0))
        costs = ((self.linear.data @ vectors) ** 2 / variances + np.log(variances)).sum(axis=1)
        return -costs.min() / 2, np.log(spreads[costs.argmin()])


def _deviation(squares: Floats | float, resolved: Floats | float, before: float) -> Floats:
    return np.sqrt((squares + _DOUBT * before**2) / (resolved + _DOUBT))
