"""The widest band of periods in which a hypothesis stands.

A band that fails drags the strike and the distortion away from their true values, and so spoils
the fit everywhere. Each candidate is therefore fitted afresh, as it would be if it were all the
data. Bands are named here by their first and last bin of periods.
"""

from dataclasses import replace

import numpy as np

from mtinv._types import Bools
from mtinv.data.array import Array
from mtinv.inverse.distortion import bands
from mtinv.inverse.distortion.decomposition import Decomposition, band_tests, decompose

_FEWEST_BINS = 3  # Among many narrower bands, one would stand by chance or for lack of data.
_HOPELESS = 1e-8  # With a lesser p-value at some of its sites and periods, a band cannot stand.
_SAMPLED_SITES = 20  # An array with twice as many or more is first tried at about so many.
_PROBE = 0.6  # the share of a window that is tried first: less skips further, but fails less often
_LOCAL = 0.5  # A failure over less than this share of the bins is the fault of those bins.


def with_widest_band(fit: Decomposition, array: Array, strike: float | None) -> Decomposition:
    """`fit`, which is that of all of `array` at this strike or the best, with its `holds_over`."""
    if not fit.dof:
        return fit
    if fit.rejected:
        return replace(fit, holds_over=_Search(fit, array, strike).widest())
    return replace(fit, holds_over=(float(np.nanmin(array.period)), float(np.nanmax(array.period))))


class _Search:
    """A window slides toward long periods, always just wider than the best band so far."""

    def __init__(self, whole: Decomposition, array: Array, strike: float | None) -> None:
        self._rung = whole.name
        self._array = array
        self._strike = strike
        self._shortest, self._longest = bands.bins(array.period)
        self._count = self._shortest.size
        self._step = max(len(array.names) // _SAMPLED_SITES, 1)
        self._known = {(0, self._count - 1, 1): whole.p_overall or 0.0}
        self._barred = self._culprits(whole)

    def _culprits(self, whole: Decomposition) -> Bools:
        """The bins of the band that fails worst, if the failure is local.

        Another twist and shear may fit them, but not those of the rest of the data.
        """
        shortest, longest = band_tests(whole, self._array.period).worst() or (np.inf, 0)
        inside = (self._shortest >= shortest) & (self._longest <= longest)
        return inside & (inside.mean() < _LOCAL)

    def widest(self) -> tuple[float, float] | None:
        """Its shortest and longest period. Width is their ratio."""
        best, ratio, first = None, 1.0, 0
        while (last := self._first_wider(first, ratio)) < self._count:
            probe = last + 1 - max(round(_PROBE * (last + 1 - first)), _FEWEST_BINS)
            if self._is_hopeless(probe, last):
                first = probe  # Every window that starts up to there holds the probe.
            elif self._stands(first, last):
                start, last = self._grown(first, last)
                best = float(self._shortest[start]), float(self._longest[last])
                ratio = best[1] / best[0]
            first += 1
        return best

    def _first_wider(self, first: int, ratio: float) -> int:
        """The last bin of the narrowest band from `first` that beats `ratio` by more than
        rounding."""
        beyond = np.searchsorted(self._longest, 1.001 * ratio * self._shortest[first])
        return max(int(beyond), first + _FEWEST_BINS - 1)

    def _grown(self, first: int, last: int) -> tuple[int, int]:
        """A band that stands, taken as far as it still does: by bisection toward long periods,
        and then back over any bins that a narrower window rejected by chance."""
        too_far = self._count
        while too_far - last > 1:
            middle = (last + too_far) // 2
            if self._stands(first, middle):
                last = middle
            else:
                too_far = middle
        while first and self._stands(first - 1, last):
            first -= 1
        return first, last

    def _is_hopeless(self, first: int, last: int) -> bool:
        if self._barred[first : last + 1].any():
            return True
        return self._p_overall(first, last, self._step) < _HOPELESS

    def _stands(self, first: int, last: int) -> bool:
        """A band that cannot test the hypothesis has a p-value of NaN, and does not count."""
        return not self._is_hopeless(first, last) and self._p_overall(first, last, 1) >= bands.LEVEL

    def _p_overall(self, first: int, last: int, step: int) -> float:
        """Of a fit to these bins, at one site in `step`."""
        key = first, last, step
        if key not in self._known:
            part = self._array.band(self._shortest[first], self._longest[last])
            part = part.select(np.flatnonzero(np.isfinite(part.period).any(axis=1))[::step])
            self._known[key] = decompose(part, self._rung, self._strike)[0].p_overall or 0.0
        return self._known[key]
