"""One damped, bounded least-squares step for each of many starts.

For k starts of n parameters, `x` and `downhill` (Jᵀr) are (k, n), and `curvature` (JᵀJ) is
(k, n, n). `active` lists the starts that step. Arrays of a trial have one row for each.
"""

import numpy as np

from mtinv._compiled import kernel
from mtinv._types import Bools, Floats, Ints

RUNNING, LEVELLED, STATIONARY, UNDEFINED = range(4)

LEAST_DAMPING = 1e-20  # A damping of zero could never grow again.

_LONGEST_STEP = 0.15  # of the distance between a parameter's bounds; further, J says little
_PATIENCE = 3  # steps in a row that must gain less than the tolerance, as one may be unlucky
_DAMPING_FACTOR = 5.0  # its rise after a failed step, and its greatest fall after a good one
_MOST_DAMPING = 1e30  # by which any step is lost in rounding
_ROUNDING = 1e-13  # the share of χ² that is lost in summing it


@kernel
def propose(
    active: Ints,
    x: Floats,
    downhill: Floats,
    curvature: Floats,
    damping: Floats,
    lower: Floats,
    upper: Floats,
) -> tuple[Floats, Floats]:
    """Solve (JᵀJ + λD) δ = Jᵀr for each active start, with D from the widths of the bounds.

    A parameter on a bound that is pushed outward stays there. Returns the trial points, and the
    fall in χ² that the linearised problem promises for each: 2 δᵀJᵀr − δᵀJᵀJ δ.
    """
    n = lower.size
    trial = np.empty((active.size, n))
    promised = np.empty(active.size)
    factor = np.empty((n, n))  # with the inverses of its diagonal
    step = np.empty(n)
    free = np.empty(n, np.int64)
    for row in range(active.size):
        start = active[row]
        count = 0
        for i in range(n):
            trial[row, i] = x[start, i]
            if x[start, i] < upper[i] if downhill[start, i] > 0 else x[start, i] > lower[i]:
                free[count] = i
                count += 1
        for a in range(count):  # Cholesky's factor, with forward substitution
            i = free[a]
            for b in range(a + 1):
                total = curvature[start, i, free[b]]
                for c in range(b):
                    total -= factor[a, c] * factor[b, c]
                if b < a:
                    factor[a, b] = total * factor[b, b]
                else:
                    ridge = damping[start] / (upper[i] - lower[i]) ** 2
                    floor = 1e-15 * curvature[start, i, i] + ridge  # against rounding
                    factor[a, a] = 1.0 / np.sqrt(max(total + ridge, floor))
            total = downhill[start, i]
            for c in range(a):
                total -= factor[a, c] * step[c]
            step[a] = total * factor[a, a]
        longest = _LONGEST_STEP
        for a in range(count - 1, -1, -1):  # back substitution
            total = step[a]
            for c in range(a + 1, count):
                total -= factor[c, a] * step[c]
            step[a] = total * factor[a, a]
            longest = max(longest, abs(step[a]) / (upper[free[a]] - lower[free[a]]))
        for a in range(count):
            i = free[a]
            moved = x[start, i] + step[a] * (_LONGEST_STEP / longest)
            if not np.isnan(moved):
                trial[row, i] = min(max(moved, lower[i]), upper[i])
            step[a] = trial[row, i] - x[start, i]
        gain = 0.0
        for a in range(count):
            total = 2.0 * downhill[start, free[a]]
            for b in range(count):
                total -= curvature[start, free[a], free[b]] * step[b]
            gain += step[a] * total
        promised[row] = gain
    return trial, promised


@kernel
def judge(
    active: Ints,
    promised: Floats,
    new_chi2: Floats,
    rows: tuple[Floats, Floats, Ints, Ints, Ints],
    tolerance: float,
) -> Bools:
    """Which steps lower χ². Also adapts the damping, and stops the rows that are done.

    By Nielsen's rule, λ is multiplied by 1 − (2g − 1)³, where g is the gain over the promise.
    """
    chi2, damping, steps, slow, status = rows
    taken = np.empty(active.size, np.bool_)
    for row in range(active.size):
        start = active[row]
        steps[start] += 1
        gain = chi2[start] - new_chi2[row]
        taken[row] = gain > 0
        if not taken[row]:
            damping[start] *= _DAMPING_FACTOR
            if abs(promised[row]) <= _ROUNDING * chi2[start] or damping[start] > _MOST_DAMPING:
                status[start] = STATIONARY
            continue
        quality = 2.0 * min(gain / abs(promised[row]), 1.0) - 1.0
        change = max(1 / _DAMPING_FACTOR, 1.0 - quality**3)
        damping[start] = max(damping[start] * change, LEAST_DAMPING)
        # The tiny term ends an exact fit, whose χ² keeps falling by large fractions.
        slow[start] = slow[start] + 1 if gain <= tolerance * chi2[start] + 1e-20 else 0
        if slow[start] >= _PATIENCE:
            status[start] = LEVELLED
        chi2[start] = new_chi2[row]
    return taken


@kernel
def adopt(
    active: Ints,
    taken: Bools,
    new: tuple[Floats, Floats, Floats],
    old: tuple[Floats, Floats, Floats],
) -> None:
    """Copy x, Jᵀr and JᵀJ of the steps that are taken."""
    x, downhill, curvature = old
    new_x, new_downhill, new_curvature = new
    for row in range(active.size):
        start = active[row]
        for i in range(x.shape[1] if taken[row] else 0):
            x[start, i] = new_x[row, i]
            downhill[start, i] = new_downhill[row, i]
            for j in range(x.shape[1]):
                curvature[start, i, j] = new_curvature[row, i, j]
