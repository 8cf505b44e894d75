"""Solving for fewer periods than the data have."""

from typing import NamedTuple

import numpy as np

from mtinv._types import Floats, Ints

_NODES = 4  # of a cubic


class Stencil(NamedTuple):
    """A value at datum n is Σₖ weights[n, k] × (that at period[columns[n, k]])."""

    period: Floats
    columns: Ints
    weights: Floats


def stencil(period: Floats, a_decade: int, spare: float) -> Stencil:
    """Cubics in ln T through `a_decade` periods a decade.

    The data's own periods serve instead, if they are no more than `spare` times as many.
    """
    logs = np.log(period)
    _, first, index = np.unique(logs.round(5), return_index=True, return_inverse=True)
    count = max(_NODES, int(np.ptp(logs) / np.log(10) * a_decade) + 2)
    if first.size <= spare * count:
        return Stencil(period[first], index[:, None], np.ones((logs.size, 1)))
    at = (logs - logs.min()) / np.ptp(logs) * (count - 1)
    start = np.clip(np.floor(at) - 1, 0, count - _NODES).astype(int)
    nodes = np.arange(_NODES)
    weights = np.vander(at - start, _NODES) @ np.linalg.inv(np.vander(nodes, _NODES))
    return Stencil(np.geomspace(period.min(), period.max(), count), start[:, None] + nodes, weights)
