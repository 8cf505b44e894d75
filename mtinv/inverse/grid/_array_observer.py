"""From a volume's transfer functions to the data of an array, and back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from mtinv._types import Complexes, Floats
from mtinv.data import Station
from mtinv.data._frame import CENTRED, frame_of
from mtinv.data._rotation import rotation_matrix
from mtinv.data.array import Array
from mtinv.earth.volume import GriddedVolume
from mtinv.errors import InputError, warn


def placed(stations: Sequence[Station], volume: GriddedVolume) -> Array:
    """The stations as an array whose positions are the volume's x and y."""
    frame = frame_of(stations, volume.rotation)
    for index in np.flatnonzero(np.isnan(frame.places).any(axis=1)).tolist():
        raise InputError(f"{stations[index].name} has no position")
    if frame.is_centred:
        warn(CENTRED)
    return replace(Array.of(stations), positions=frame.places)


class ArrayObserver:
    """The data are the array's `fitted` elements, each in the frame in which the array has it.

    Args:
        azimuth: of the grid's x, in degrees.

    Attributes:
        period: those that must be solved for.
    """

    def __init__(self, array: Array, azimuth: float) -> None:
        site, column, element = np.nonzero(array.fitted)
        self.period, solved = np.unique(array.period[site, column], return_inverse=True)
        self._shape = len(array.names), self.period.size, 3, 2
        turn = rotation_matrix(array.rotation[site, column] - azimuth)  # (data, 2, 2)
        rows = np.zeros((site.size, 3, 3))
        rows[:, :2, :2], rows[:, 2, 2] = turn, 1
        datum = np.arange(site.size)
        shares = rows[datum, element // 2, :, None] * turn[datum, element % 2, None, :]
        first = 6 * (site * self.period.size + solved)
        entries = shares.ravel(), (datum.repeat(6), np.add.outer(first, np.arange(6)).ravel())
        self._matrix = sparse.csr_array(entries, shape=(site.size, np.prod(self._shape)))
        self._matrix.eliminate_zeros()

    def gather(self, transfer: Complexes) -> Complexes:
        """The data, from shape (sites, periods, 3, 2)."""
        return self._matrix @ transfer.ravel()

    def spread(self, weights: Complexes | Floats) -> Complexes:
        """The transpose of `gather`."""
        return (weights @ self._matrix).reshape(self._shape)
