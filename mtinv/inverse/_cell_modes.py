"""A level axis of a grid, as priors see it."""

import numpy as np

from mtinv._types import Floats
from mtinv.forward._spacing import middles


def counted_widths(lines: Floats) -> Floats:
    """Padding counts as narrower than it is, since what lies far off is known only broadly."""
    widths = np.diff(lines)
    usual = np.median(widths)
    return np.where(widths > usual, np.sqrt(widths * usual), widths)


def modes(widths: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues of −d²/dx² on cells, and its eigenvectors, with Σ width × vector² = 1."""
    steps = np.diff(np.eye(widths.size), axis=0) / np.sqrt(np.outer(middles(widths), widths))
    values, vectors = np.linalg.eigh(steps.T @ steps)
    return values.clip(0), vectors / np.sqrt(widths)[:, None]
