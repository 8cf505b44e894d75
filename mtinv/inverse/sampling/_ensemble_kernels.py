"""The bookkeeping of tempered differential evolution. Walkers are listed rung by rung."""

import math

import numpy as np

from mtinv._compiled import kernel
from mtinv._types import Floats

_LEAP = 0.15  # share of steps that take a whole difference, which can reach another mode
_SINGLE = 0.3  # share of steps that move one coordinate alone


@kernel
def differences(archive: Floats, uniform: Floats) -> Floats:
    """Symmetric random steps (sweeps, walkers, n): scaled differences of two archived points.

    `archive` is (rungs, points, n), and `uniform` holds (sweeps, walkers, 4) random numbers.
    """
    rungs, points, n = archive.shape
    sweeps, walkers, _ = uniform.shape
    steps = np.empty((sweeps, walkers, n))
    for sweep in range(sweeps):
        for walker in range(walkers):
            rung, size = walker * rungs // walkers, uniform[sweep, walker, 2]
            first = int(uniform[sweep, walker, 0] * points)
            second = int(uniform[sweep, walker, 1] * points)
            scale = 1.0 if size < _LEAP else 2.38 / math.sqrt(2.0 * n) * (0.02 + size**3)
            for i in range(n):
                steps[sweep, walker, i] = scale * (
                    archive[rung, first, i] - archive[rung, second, i]
                )
            if uniform[sweep, walker, 3] < _SINGLE:
                only = int(uniform[sweep, walker, 3] / _SINGLE * n)
                for i in range(n):
                    steps[sweep, walker, i] = 0.0
                steps[sweep, walker, only] = size * (
                    archive[rung, first, only] - archive[rung, second, only]
                )
    return steps


@kernel
def accept(
    state: Floats, y: Floats, trial: tuple[Floats, ...], beta: Floats, log_uniform: Floats
) -> None:
    """Metropolis's rule. A row of `state` is a point, its χ², its ln prior and its ln weight.

    `trial` holds the chart's coordinates and then those four, for one or more proposals to each
    walker in turn. The weight is the chart's volume over the density of the proposal.
    """
    new_y, new_x, chi2, prior, weight = trial
    n, each = y.shape[1], chi2.size // state.shape[0]
    for walker in range(state.shape[0]):
        for row in range(walker * each, (walker + 1) * each):
            gain = 0.5 * beta[walker] * (state[walker, n] - chi2[row])
            gain += prior[row] + weight[row] - state[walker, n + 1] - state[walker, n + 2]
            if gain > log_uniform[row]:
                for i in range(n):
                    state[walker, i], y[walker, i] = new_x[row, i], new_y[row, i]
                state[walker, n], state[walker, n + 1] = chi2[row], prior[row]
                state[walker, n + 2] = weight[row]


@kernel
def exchange(state: Floats, beta: Floats, rungs: int, log_uniform: Floats) -> None:
    """Offer each walker's point to its neighbour on the next rung, hottest pair first."""
    size, n = state.shape[0] // rungs, state.shape[1] - 3
    for cold in range((rungs - 1) * size - 1, -1, -1):
        hot = cold + size
        if 0.5 * (beta[cold] - beta[hot]) * (state[cold, n] - state[hot, n]) > log_uniform[cold]:
            for i in range(n + 3):
                state[cold, i], state[hot, i] = state[hot, i], state[cold, i]
