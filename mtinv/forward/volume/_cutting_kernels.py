"""The conductivity of an edge whose box holds several materials."""

import numpy as np

from mtinv._compiled import kernel
from mtinv._types import Floats, Ints

Parts = tuple[Floats, Ints]
"""Along one axis: the sizes of the samples, and the first sample of each box, and one past all."""


@kernel
def bounds(material: Ints, sigma: Floats, along: Parts, first: Parts, second: Parts) -> Floats:
    """The least and the greatest conductivity that each box can have (Cardwell & Parsons 1945).

    The least is that of its threads, side by side; the greatest that of its slices, in series.

    Args:
        material: the index into `sigma` of each sample, with the edges' direction as first axis.
        along, first, second: the three axes.
    """
    shape = along[1].size - 1, first[1].size - 1, second[1].size - 1
    found = np.empty((2, *shape))
    slices = np.empty(along[0].size)
    for a, b, c in np.ndindex(shape):
        start, stop = along[1][a], along[1][a + 1]
        slices[start:stop] = 0
        area = threads = 0.0
        for j in range(first[1][b], first[1][b + 1]):
            for k in range(second[1][c], second[1][c + 1]):
                section = first[0][j] * second[0][k]
                resistance = 0.0
                for i in range(start, stop):
                    own = sigma[material[i, j, k]]
                    resistance += along[0][i] / own
                    slices[i] += section * own
                area += section
                threads += section / resistance
        length = series = 0.0
        for i in range(start, stop):
            length += along[0][i]
            series += along[0][i] / slices[i]
        found[0, a, b, c] = length * threads / area
        found[1, a, b, c] = length / (series * area)
    return found
