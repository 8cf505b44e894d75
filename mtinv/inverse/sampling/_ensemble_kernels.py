"""The bookkeeping of tempered differential evolution. The arrays are as in `moves.Walkers`."""

import math

import numpy as np

from mtinv._compiled import kernel
from mtinv._types import Floats

_LEAP = 0.15  # share of steps that take a whole difference, which can reach another mode
_SINGLE = 0.3  # share of steps that move one coordinate alone, as unresolved ones need
_SHORTEST = 0.02  # of the best step. Most steps are short, as a curved ridge allows no others.


@kernel
def differences(archive: Floats, uniform: Floats) -> Floats:
    """Symmetric random steps (sweeps, walkers, n): scaled differences of two archived points.

    `archive` is (temperatures, points, n), and `uniform` holds (sweeps, walkers, 4) random numbers.
    """
    temperatures, points, n = archive.shape
    sweeps, walkers, _ = uniform.shape
    best = 2.38 / math.sqrt(2.0 * n)  # for a normal posterior (ter Braak 2006)
    steps = np.zeros((sweeps, walkers, n))
    for sweep in range(sweeps):
        for walker in range(walkers):
            level = walker * temperatures // walkers
            first = int(uniform[sweep, walker, 0] * points)
            second = int(uniform[sweep, walker, 1] * points)
            size = uniform[sweep, walker, 2]
            scale = 1.0 if size < _LEAP else best * (_SHORTEST + size**3)
            moved = range(n)
            if uniform[sweep, walker, 3] < _SINGLE:
                only = int(uniform[sweep, walker, 3] / _SINGLE * n)
                moved = range(only, only + 1)
                scale = size
            for i in moved:
                difference = archive[level, first, i] - archive[level, second, i]
                steps[sweep, walker, i] = scale * difference
    return steps


@kernel
def accept(
    state: Floats, y: Floats, trial: tuple[Floats, ...], beta: Floats, log_uniform: Floats
) -> None:
    """Metropolis's rule. A row of `state` is a point, its χ², its ln prior and its ln weight.

    `trial` holds the chart's coordinates and then those four, for one or more proposals to each
    walker in turn. The weight is the chart's volume over the density of the proposal. With w for
    that weight, a proposal is taken if ln u < β (χ² − χ²′) / 2 + ln (prior′ w′) − ln (prior w).
    """
    new_y, new_x, chi2, prior, weight = trial
    n = y.shape[1]
    each = chi2.size // state.shape[0]
    for walker in range(state.shape[0]):
        for row in range(walker * each, (walker + 1) * each):
            gain = 0.5 * beta[walker] * (state[walker, n] - chi2[row])
            gain += prior[row] + weight[row] - state[walker, n + 1] - state[walker, n + 2]
            if gain > log_uniform[row]:
                for i in range(n):
                    state[walker, i] = new_x[row, i]
                    y[walker, i] = new_y[row, i]
                state[walker, n] = chi2[row]
                state[walker, n + 1] = prior[row]
                state[walker, n + 2] = weight[row]


@kernel
def exchange(state: Floats, beta: Floats, temperatures: int, log_uniform: Floats) -> None:
    """Offer each walker's point to its neighbour at the next temperature, hottest pair first.

    They swap if ln u < (β − β′) (χ² − χ²′) / 2.
    """
    size = state.shape[0] // temperatures
    n = state.shape[1] - 3
    for cold in range((temperatures - 1) * size - 1, -1, -1):
        hot = cold + size
        if 0.5 * (beta[cold] - beta[hot]) * (state[cold, n] - state[hot, n]) > log_uniform[cold]:
            for i in range(n + 3):
                state[cold, i], state[hot, i] = state[hot, i], state[cold, i]
