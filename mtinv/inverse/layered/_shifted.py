"""Layers under an unknown static shift."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from mtinv._types import Floats
from mtinv.inverse.layered.problem import LayeredProblem
from mtinv.inverse.problem import Chart, Jump, Parameter, Problem

_BOUND = 8  # deviations of ln s, beyond which its prior is nil
_STEP = 1.5  # deviations of ln s: long, as only the prior resists a rescaling


class ShiftedProblem(Problem):
    """The layers' unknowns and then ``static_shift``, the factor s on the measured ρa.

    The data cannot tell s from an earth with every ρ times s and every depth times √s. So all that
    is known of it is its prior: ln s is normal about 0, with the standard deviation `spread`.
    """

    def __init__(self, layers: LayeredProblem, spread: float) -> None:
        shift = Parameter("static_shift", np.exp(-_BOUND * spread), np.exp(_BOUND * spread))
        super().__init__([*layers.parameters, shift], layers.data, layers.error)
        self._layers = layers
        self._spread = spread
        self._scaling = np.repeat([1, 0.5], [layers.layers, layers.layers - 1])

    def _apparent(self, x: Floats) -> Floats:
        return x[..., :-1] + x[..., -1:] * self._scaling

    def predict(self, x: Floats) -> Floats:
        return self._layers.predict(self._apparent(x))

    def chi2(self, x: Floats) -> Floats:
        return self._layers.chi2(self._apparent(x))

    def log_prior(self, x: Floats) -> Floats:
        return self._layers.log_prior(x[..., :-1]) - 0.5 * (x[..., -1] / self._spread) ** 2

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        return np.column_stack([self._layers.draw(count, rng), rng.normal(0, self._spread, count)])

    def derived(self, x: Floats) -> Floats:
        return self._layers.derived(x[..., :-1])

    def charts(self) -> Sequence[Chart]:
        return [
            Chart(partial(_beside_shift, chart.enter), partial(_beside_shift, chart.leave))
            for chart in self._layers.charts()
        ]

    def jumps(self) -> Sequence[Jump]:
        return [self._rescale, *(partial(_beside_shift, jump) for jump in self._layers.jumps())]

    def _rescale(self, x: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        step = rng.normal(0, _STEP * self._spread, (len(x), 1))
        return x + step * np.r_[-self._scaling, 1], np.zeros(len(x))


def _beside_shift(
    move: Callable[..., tuple[Floats, Floats]], x: Floats, *more: object
) -> tuple[Floats, Floats]:
    moved, weight = move(x[:, :-1].copy(), *more)
    return np.column_stack([moved, x[:, -1]]), weight
