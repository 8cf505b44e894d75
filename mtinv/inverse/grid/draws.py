"""Randomise, then optimise (Kitanidis 1995; Oliver, He & Reynolds 1996).

A draw is the u with the least

    Φ = ‖residual(u) / error + η‖² + ‖u − u₀‖²,

where η and u₀ are standard normal. That is an exact draw of the posterior where the data are linear
in u, and an approximate one otherwise. Each draw has a generator of its own, and needs no other.
"""

from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from mtinv._types import Floats
from mtinv.inverse.grid.gaussian import Gaussian, Linear, Prior, Problem
from mtinv.inverse.grid.occam import BOUNDS, Trial
from mtinv.inverse.optimise import quasi_newton

_MOST_STEPS = 80
_TRIALS = 6  # of a step's length
_LONGEST = 2.0  # the change of ln ρ in one step, beyond which derivatives are no guide
_RENEWED = 6  # steps, after which a new Jacobian is worth its cost of four or five of them
_SPAN = 2  # steps, over which progress is judged
# The fall of Φ at which a draw is settled, for each number that the data resolve. What is left to
# gain is then about a fifth of a deviation in each.
_SETTLED = 0.04
_LEAST_RESOLVED = 10


class Point(NamedTuple):
    """`residual` is in units of the scaled errors, and without η."""

    u: Floats
    trial: Trial
    residual: Floats
    value: float


@dataclass(frozen=True, eq=False)
class Objective:
    """Φ. With `origin` (u₀) and `noise` (η) at 0, its least is the most probable section."""

    problem: Problem
    prior: Prior
    origin: Floats
    noise: Floats

    def at(self, u: Floats) -> Point:
        problem, prior = self.problem, self.prior
        trial = problem.misfit.trial(np.clip(prior.log_rho(u), *BOUNDS))
        residual = (problem.residual(trial) - problem.shifts @ prior.shifts(u)) / prior.scales.error
        value = ((residual + self.noise) ** 2).sum() + ((u - self.origin) ** 2).sum()
        return Point(u, trial, residual, float(value))

    def gradient(self, point: Point) -> Floats:
        """Half that of Φ, so that `Gaussian` has its curvature."""
        problem, prior = self.problem, self.prior
        pull = (point.residual + self.noise) / prior.scales.error
        by_cells = problem.misfit.transposed(point.trial, pull @ problem.whitener)
        by_model = np.r_[by_cells * ~problem.held.ravel(), pull @ problem.shifts]
        return point.u - self.origin - prior.transposed(by_model[None])[0]

    def least(self, linear: Linear, resolved: float) -> tuple[Point, bool]:
        """The least Φ, and whether it settled. It starts from the answer of the `linear` problem.

        Args:
            resolved: how many numbers the data resolve.
        """
        gaussian = Gaussian(linear, self.prior)
        data = linear.data + self.prior.scales.error * linear.rotation(self.noise)
        point = self.at(gaussian.nearest(data, self.origin))
        gradient, values = self.gradient(point), [point.value]
        pairs: deque[tuple[Floats, Floats]] = deque(maxlen=_RENEWED)
        enough = _SETTLED * max(resolved, _LEAST_RESOLVED)
        for step in range(_MOST_STEPS):
            if step % _RENEWED == 0:
                gaussian = Gaussian(self.problem.linearised(point.trial), self.prior)
                pairs.clear()
            heading, _ = quasi_newton.direction(gradient, pairs, gaussian.divided)
            new = self._along(point, heading, 2 * float(gradient @ heading))
            values.append(new.value)
            if step >= _SPAN and values[-1 - _SPAN] - new.value < enough:
                return new, True
            gradient, before = self.gradient(new), gradient
            pairs.append((new.u - point.u, gradient - before))
            point = new
        return point, False

    def _along(self, point: Point, heading: Floats, slope: float) -> Point:
        """A better point, or else this one."""
        largest = float(np.abs(self.prior.departures(heading[None])).max())
        length = _LONGEST / max(largest, _LONGEST)
        for _ in range(_TRIALS if slope < 0 else 0):
            new = self.at(point.u + length * heading)
            if new.value - point.value <= quasi_newton.SUFFICIENT * length * slope:
                return new
            length = quasi_newton.shortened(length, slope, new.value - point.value)
        return point
