"""A smaller grid for one band of periods, on which the model's response is nearly the same.

Short periods do not reach the outer padding, and long ones do not tell thin layers apart. For the
first iterations, columns may also be joined in pairs, which leaves a fifth of the cost.
"""

import numpy as np

from mtinv._types import Floats
from mtinv.forward.volume.grid import Grid

_REACH = 3.0  # of the greatest skin depth, beyond the sites
_BEYOND = 4  # and so many cells at the least
_OF_SKIN_DEPTH = 0.1  # The thickest joined layer is this share of the least skin depth,
_OF_WIDTH = 0.12  # and this of a cell's width, so that currents leak through it as they did.
_WIDEST = 2.5  # times the narrowest cell: wider ones, which are padding, are not paired


class Reduced:
    """A cell has the mean ln ρ of the columns that it joins, and the conductance of the layers.

    Args:
        skin: the least and the greatest skin depth of the band, in metres.
        is_level: whether all sites stand on the top, so that layers may be joined.
    """

    def __init__(
        self, whole: Grid, sites: Floats, skin: Floats, *, is_level: bool, is_paired: bool
    ) -> None:
        x, y = (
            _kept_columns(lines, at, _REACH * skin[1], is_paired=is_paired)
            for lines, at in zip((whole.x, whole.y), sites.T, strict=True)
        )
        narrowest = min(np.diff(whole.x).min(), np.diff(whole.y).min())
        thickest = min(_OF_SKIN_DEPTH * skin[0], _OF_WIDTH * narrowest)
        z = _kept_levels(whole.z, thickest if is_level else 0)
        self._lines = x, y, z
        self._x, self._y, self._z = map(_shares, self._lines, whole.lines)

    def grid(self, log_rho: Floats) -> Grid:
        return Grid(*self._lines, np.tensordot(self._z, self._in_columns(log_rho), 1))

    def _in_columns(self, log_rho: Floats) -> Floats:
        """σ in the whole grid's layers."""
        return np.exp(-self._x @ log_rho @ self._y.T)

    def transposed(self, gradient: Floats, log_rho: Floats) -> Floats:
        """From a gradient by this grid's ln ρ, to that by the whole one's."""
        sigma = self._in_columns(log_rho)
        by_layer = np.tensordot(self._z.T, gradient / np.tensordot(self._z, sigma, 1), 1)
        return self._x.T @ (sigma * by_layer) @ self._y


def _kept_columns(lines: Floats, sites: Floats, reach: float, *, is_paired: bool) -> Floats:
    first, last = np.searchsorted(lines, [sites.min(), sites.max()])
    low, high = np.searchsorted(lines, [sites.min() - reach, sites.max() + reach])
    lines = lines[max(min(first - _BEYOND, low) - 1, 0) : max(last + _BEYOND, high) + 1]
    widths = np.diff(lines)
    is_narrow = np.r_[widths <= _WIDEST * widths.min(), False] & is_paired
    kept = [0]
    while (at := kept[-1]) < widths.size:
        kept.append(at + 1 + int(is_narrow[at] and is_narrow[at + 1]))
    return lines[kept]


def _kept_levels(z: Floats, thickest: float) -> Floats:
    kept = [0]
    while (at := kept[-1]) < z.size - 1:
        kept.append(max(at + 1, int(np.searchsorted(z, z[at] + thickest, "right")) - 1))
    return z[kept]


def _shares(new: Floats, old: Floats) -> Floats:
    """The share of each old cell in each new one."""
    return np.diff(np.clip(old, new[:-1, None], new[1:, None])) / np.diff(new)[:, None]
