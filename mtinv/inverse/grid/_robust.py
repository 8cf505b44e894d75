"""Huber's weights, by which outliers count for less."""

import numpy as np

from mtinv._types import Floats

REWEIGHTINGS = 5  # of weights and shifts in turn, which settle quickly
_HUBER = 2.5  # errors, beyond which a robust fit lowers a datum's weight: 1 % of normal noise


def share(residual: Floats) -> Floats:
    """What is left of each datum's weight, for residuals in units of their errors."""
    return np.sqrt(_HUBER / np.maximum(np.abs(residual), _HUBER))


def rms(residual: Floats, *, clipped: bool) -> float:
    return float(np.sqrt(np.minimum(residual**2, _HUBER**2 if clipped else np.inf).mean()))
