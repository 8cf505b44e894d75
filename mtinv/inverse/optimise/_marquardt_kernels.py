"""One damped, bounded least-squares step for each of many starts."""

import numpy as np

from mtinv._compiled import kernel
from mtinv._types import Floats, Ints

RUNNING, LEVELLED, STATIONARY, UNDEFINED = range(4)

_LONGEST_STEP = 0.15  # of the distance between a parameter's bounds
_PATIENCE = 3  # steps in a row that must gain less than the tolerance


@kernel
def propose(
    active: Ints,
    x: Floats,
    downhill: Floats,
    curvature: Floats,
    damping: Floats,
    lower: Floats,
    upper: Floats,
    trial: Floats,
    promised: Floats,
) -> None:
    """Solve (JᵀJ + λD) δ = Jᵀr for each active start, with D from the widths of the bounds.

    A parameter on a bound that is pushed outward stays there. `promised` receives the fall in χ²
    that the linearised problem gives for the step.
    """
    n = lower.size
    factor, step, free = np.empty((n, n)), np.empty(n), np.empty(n, np.int64)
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
                    floor = 1e-15 * curvature[start, i, i] + ridge
                    factor[a, a] = 1.0 / np.sqrt(max(total + ridge, floor))
            total = downhill[start, i]
            for c in range(a):
                total -= factor[a, c] * step[c]
            step[a] = total * factor[a, a]
        longest = _LONGEST_STEP
        for a in range(count - 1, -1, -1):
            total = step[a]
            for c in range(a + 1, count):
                total -= factor[c, a] * step[c]
            step[a] = total * factor[a, a]
            longest = max(longest, abs(step[a]) / (upper[free[a]] - lower[free[a]]))
        for a in range(count):
            i = free[a]
            moved = x[start, i] + step[a] * (_LONGEST_STEP / longest)
            if moved == moved:
                trial[row, i] = min(max(moved, lower[i]), upper[i])
            step[a] = trial[row, i] - x[start, i]
        gain = 0.0
        for a in range(count):
            total = 2.0 * downhill[start, free[a]]
            for b in range(count):
                total -= curvature[start, free[a], free[b]] * step[b]
            gain += step[a] * total
        promised[row] = gain


@kernel
def judge(
    active: Ints,
    trial: Floats,
    promised: Floats,
    new: tuple[Floats, Floats, Floats],
    x: Floats,
    old: tuple[Floats, Floats, Floats],
    damping: Floats,
    slow: Ints,
    status: Ints,
    tolerance: float,
) -> None:
    """Take the steps that lower χ², adapt the damping (Nielsen's rule), and stop those done."""
    chi2, downhill, curvature = old
    new_chi2, new_downhill, new_curvature = new
    for row in range(active.size):
        start = active[row]
        gain = chi2[start] - new_chi2[row]
        if not gain > 0:
            damping[start] *= 5.0
            if abs(promised[row]) <= 1e-13 * chi2[start] or damping[start] > 1e30:
                status[start] = STATIONARY
            continue
        quality = 2.0 * min(gain / abs(promised[row]), 1.0) - 1.0
        damping[start] = max(damping[start] * max(0.2, 1.0 - quality**3), 1e-20)
        slow[start] = slow[start] + 1 if gain <= tolerance * chi2[start] + 1e-20 else 0
        if slow[start] >= _PATIENCE:
            status[start] = LEVELLED
        chi2[start] = new_chi2[row]
        for i in range(x.shape[1]):
            x[start, i] = trial[row, i]
            downhill[start, i] = new_downhill[row, i]
            for j in range(x.shape[1]):
                curvature[start, i, j] = new_curvature[row, i, j]
