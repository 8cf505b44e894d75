"""How long an inversion may still take."""

import numpy as np

from mtinv.inverse.optimise.smoothest import History

_RECENT = 6  # iterations, whose rate of progress is taken to go on
_SLOWING = 1.5  # Progress slows toward the target, by about this factor.
_FINE = 4.0  # the cost of an iteration on the whole grid, over one on the coarse grid
_LASTING = 4000  # Times the rate, the iterations after which real data have stalled, roughly.


def time_left(
    history: History, clock: list[float], limit: int, is_coarse: bool
) -> tuple[str, float]:
    """A line on the latest iteration, and the fraction done. `clock` has the time after each."""
    rms, done = history.rms, history.rms.size - 1
    recent = min(_RECENT, done)
    rate = max(np.log(rms[-1 - recent] / rms[-1]) / recent, 1e-9)
    needed = _SLOWING * max(np.log(rms[-1] / history.target[-1]), 0) / rate
    each = np.mean(np.diff(clock)[-_RECENT:]) * (_FINE if is_coarse else 1)
    left = 0.0 if history.reason else each * min(needed, _LASTING * rate, limit - done)
    spent = clock[-1] - clock[0]
    told = f"{left / 60:.0f} min" if left >= 100 else f"{left:.0f} s"
    return f"iteration {done}: RMS {rms[-1]:.2f}, about {told} left", spent / (spent + left + 1e-9)
