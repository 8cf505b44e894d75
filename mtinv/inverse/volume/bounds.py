"""Limits of ln ρ that are approached smoothly, so that the descent needs no constraints.

    ln ρ = knee + soft × u / √(1 + u²),    u = (m − knee) / soft,    knee = m clipped to the knees

Between the knees ln ρ is the unknown m itself. Without limits, cells beside sites that no model
fits run to extremes, which no rock has and which slow the solver down.
"""

import numpy as np

from mtinv._types import Floats

_SOFT = np.log(3)  # from a knee to its bound
_NEAREST = 0.999  # of that way: a value beyond it is taken to lie there


class Bounds:
    """For cells (z, x, y). A cell's knees are widened to take in its values in `given`."""

    def __init__(self, ohm_m: tuple[float, float], *given: Floats) -> None:
        low, high = np.log(ohm_m)
        self._soft = min(_SOFT, (high - low) / 4)
        self._low = np.minimum(low + self._soft, np.min(given, axis=0))
        self._high = np.maximum(high - self._soft, np.max(given, axis=0))

    def _beyond(self, m: Floats) -> tuple[Floats, Floats]:
        knee = np.clip(m, self._low, self._high)
        return knee, (m - knee) / self._soft

    def log_rho(self, m: Floats) -> Floats:
        knee, u = self._beyond(m)
        return knee + self._soft * u / np.sqrt(1 + u**2)

    def slope(self, m: Floats) -> Floats:
        """d ln ρ / dm."""
        return (1 + self._beyond(m)[1] ** 2) ** -1.5

    def unknown(self, log_rho: Floats) -> Floats:
        """The inverse of `log_rho`."""
        knee, way = self._beyond(log_rho)
        way = way.clip(-_NEAREST, _NEAREST)
        return knee + self._soft * way / np.sqrt(1 - way**2)
