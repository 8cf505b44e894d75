"""The posterior of a section where its data are linear in ln ρ.

The unknowns u are standard normal: one for each cell, and then one for each static shift. With
them, the weighted data are d = G u + noise, and the posterior's precision is H = I + GᵀG.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from mtinv._types import Bools, Floats
from mtinv.inverse.grid._compressing import Compressed, compressed
from mtinv.inverse.grid._products import by_rows, gram
from mtinv.inverse.grid.occam import Trial
from mtinv.inverse.grid.random_field import Frame, RandomField

_ROUNDING = 1e-6  # of single precision, after a long sum


class Scales(NamedTuple):
    """The numbers of a prior, and of the noise.

    Attributes:
        spread: the deviation of ln ρ; one number, or that of each cell's white noise.
        upright, sideways: as in `RandomField`.
        shift: the deviation of a static shift of ln ρa.
        error: the factor on the data's errors.
    """

    spread: Any
    upright: float
    sideways: float
    shift: float
    error: float


@dataclass(frozen=True, eq=False)
class Problem:
    """What does not depend on the scales.

    Attributes:
        misfit: a `GridMisfit` that also has `transposed`.
        whitener: its weights, which stay as they are.
        shifts: the weighted change of each datum for a unit of each shift, shape (data, shifts).
        centre: ln ρ of each cell: the middle of its prior, or its value if it is `held`.
    """

    misfit: Any
    whitener: Any
    shifts: sparse.csr_array
    frame: Frame
    centre: Floats
    held: Bools

    def residual(self, trial: Trial) -> Floats:
        return np.asarray(self.whitener @ self.misfit.gap(trial))

    def linearised(self, trial: Trial) -> "Linear":
        jacobian = self.misfit.jacobian(trial, self.whitener)
        jacobian[:, self.held.ravel()] = 0
        rotation = compressed(np.hstack([jacobian, self.shifts.astype(np.float32).toarray()]))
        whole = self.residual(trial)
        kept = rotation(whole)
        departure = (trial.log_rho - self.centre).astype(np.float32).ravel()
        data = kept + rotation.matrix[:, : departure.size] @ departure
        return Linear(rotation, data, float(whole @ whole - kept @ kept), whole.size)


@dataclass(frozen=True, eq=False)
class Linear:
    """data = matrix × (ln ρ − centre, shifts) + noise, in the rows that `rotation` keeps.

    Attributes:
        rest: the sum of the squares of what is left of the `count` data, which no model changes.
    """

    rotation: Compressed
    data: Floats
    rest: float
    count: int


class Prior:
    """From the unknowns to a section and its shifts."""

    def __init__(self, problem: Problem, scales: Scales) -> None:
        self.scales = scales
        self.cells = problem.held.size
        self.size = self.cells + problem.shifts.shape[1]
        self._centre, self.held = problem.centre, problem.held
        self._field = RandomField(problem.frame, scales.upright, scales.sideways)

    def log_rho(self, u: Floats) -> Floats:
        return self._centre + self.departures(u[None])[0]

    def departures(self, rows: Floats) -> Floats:
        """Of ln ρ from the centre, for k sets of unknowns: shape (k, rows, columns)."""
        field = self._field.times(rows[:, : self.cells] * np.float32(self.scales.spread))
        return field.reshape(-1, *self.held.shape) * ~self.held

    def shifts(self, u: Floats) -> Floats:
        return self.scales.shift * u[self.cells :]

    def transposed(self, rows: Floats) -> Floats:
        """From derivatives by ln ρ and by the shifts to those by u, for shapes (k, size)."""
        by_cells = self._field.transposed(rows[:, : self.cells]) * np.float32(self.scales.spread)
        return np.hstack([by_cells, rows[:, self.cells :] * np.float32(self.scales.shift)])


class Gaussian:
    """With G Gᵀ + I = L Lᵀ and B = L⁻¹ G, the posterior's covariance is H⁻¹ = I − BᵀB."""

    def __init__(self, linear: Linear, prior: Prior) -> None:
        self._prior, self._error = prior, prior.scales.error
        self._matrix = by_rows(prior.transposed, linear.rotation.matrix) / np.float32(self._error)
        square = gram(self._matrix).astype(float)
        while True:
            try:
                self._factor = np.linalg.cholesky(square + np.eye(len(square)))
                break
            except np.linalg.LinAlgError:  # Rounding swamped the 1.
                square += np.eye(len(square)) * _ROUNDING * square.diagonal().max()

    def _weights(self, data: Floats) -> Floats:
        return linalg.cho_solve((self._factor, True), data, check_finite=False)

    def _times(self, u: Floats) -> Floats:
        return self._matrix @ u.astype(np.float32)

    def nearest(self, data: Floats, u: Floats) -> Floats:
        """The v with the least ‖data / error − G v‖² + ‖v − u‖²."""
        weights = self._weights(data / self._error - self._times(u))
        return u + weights.astype(np.float32) @ self._matrix

    def chi2(self, data: Floats) -> float:
        """‖data − error × G v‖² at the posterior's mean v."""
        return float((self._weights(data) ** 2).sum())

    def divided(self, gradient: Floats) -> Floats:
        """H⁻¹ gradient."""
        return self.nearest(np.zeros(len(self._matrix)), gradient)

    def _root(self) -> Floats:
        """B."""
        inverse = linalg.lapack.dtrtri(self._factor, lower=True)[0].astype(np.float32)
        return by_rows(lambda part: part @ self._matrix, inverse)

    @cached_property
    def resolved(self) -> Floats:
        """For each unknown, the share of its variance that the data take away."""
        return (self._root() ** 2).sum(axis=0, dtype=float)

    def deviations(self) -> Floats:
        """Of each cell's ln ρ, under a prior with one spread."""
        taken = (by_rows(self._prior.departures, self._root()) ** 2).sum(axis=0, dtype=float)
        return np.sqrt(np.maximum(self._prior.scales.spread**2 - taken, 0)) * ~self._prior.held
