"""Draws of a whole section, and the questions that they answer."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Annotated

import numpy as np
from scipy import ndimage

from mtinv import _checks
from mtinv._types import Bools, Floats, Ints
from mtinv.errors import InputError
from mtinv.forward._spacing import middles
from mtinv.workflows.section.settings import SamplingSettings

_BAND = 2 * NormalDist().inv_cdf(0.95)  # deviations
_LEARNT = 0.75  # of the prior's width: a narrower band is told from it by some hundred draws
_AGREED = 0.1  # decades
_MOST_UNSETTLED = 0.05
_FEWEST = 40  # draws, with fewer of which under two lie beyond each end of a band

Span = tuple[float, float]


@dataclass(frozen=True, eq=False, repr=False)
class SectionPosterior:
    """Independent draws, by randomise-then-optimise. That is approximate where data are not linear.

    Attributes:
        resistivity: each draw's cells.
        static_shift: its factors on ρa of TE and of TM.
        rms: its misfit, with the errors as they were given.
        settled: 1 if its optimisation came to an end, or else 0.
        spread: its prior's deviation where no datum sees.
        lengths: its prior's correlation lengths down and sideways, as multiples of the depth.
        shift_factor: one deviation of its static shifts.
        error_factor: by which its errors were raised, as the data scatter more than they say.
    """

    settings: SamplingSettings
    y_edges: Annotated[Floats, "y_edge; m"]
    z_edges: Annotated[Floats, "z_edge; m"]
    resistivity: Annotated[Floats, "draw row column; ohm m"]
    static_shift: Annotated[Floats, "draw polarisation station"]
    rms: Annotated[Floats, "draw"]
    settled: Annotated[Ints, "draw"]
    spread: Annotated[Floats, "draw; decade"]
    lengths: Annotated[Floats, "draw direction"]
    shift_factor: Annotated[Floats, "draw"]
    error_factor: Annotated[Floats, "draw"]

    def __repr__(self) -> str:
        return f"<SectionPosterior of {self.rms.size} draws>"

    @cached_property
    def _band(self) -> Floats:
        return 10 ** band(np.log10(self.resistivity, dtype=float))

    @property
    def p05(self) -> Floats:
        """Ωm, for each cell; likewise `p50` and `p95`."""
        return self._band[0]

    @property
    def p50(self) -> Floats:
        return self._band[1]

    @property
    def p95(self) -> Floats:
        return self._band[2]

    @property
    def width(self) -> Floats:
        """Of each cell's band, in decades."""
        return np.log10(self.p95 / self.p05)

    @property
    def prior_width(self) -> float:
        """That of the band where no datum sees."""
        return _BAND * float(np.sqrt(np.mean(self.spread**2)))

    @property
    def is_learnt(self) -> Bools:
        """The cells about which the band is clearly narrower than the prior's."""
        return ndimage.uniform_filter(self.width, 3) < _LEARNT * self.prior_width

    @cached_property
    def disagreement(self) -> float:
        """Decades between the medians of two halves of the draws, in the median cell."""
        if self.rms.size < 2:
            return np.inf
        one, other = (np.median(half, axis=0) for half in np.array_split(self.resistivity, 2))
        gap = np.abs(np.log10(one / other))
        return float(np.median(gap[self.width > 0]))

    @property
    def converged(self) -> bool:
        """Whether the draws are all made, nearly all settled, and enough for 0.1 decades."""
        is_whole = self.rms.size >= max(self.settings.draws, _FEWEST)
        # Two whole runs differ √2 times less than two halves.
        agrees = self.disagreement / 2**0.5 <= _AGREED
        return bool(is_whole and agrees and np.mean(self.settled == 0) <= _MOST_UNSETTLED)

    def conductance(self, y: Span, depth: Span) -> Floats:
        """For each draw, the siemens between two depths, averaged between two y (all in metres)."""
        across, down = overlaps(self.y_edges, self.z_edges, y, depth)
        return np.asarray(down @ (1 / self.resistivity) @ across / across.sum())

    def mean_resistivity(self, y: Span, depth: Span) -> Floats:
        """For each draw, the geometric mean over the region's area, in Ωm."""
        across, down = overlaps(self.y_edges, self.z_edges, y, depth)
        return np.exp(down @ np.log(self.resistivity) @ across / (across.sum() * down.sum()))

    def probability_below(self, y: Span, depth: Span, resistivity: float) -> float:
        """That the region's `mean_resistivity` is under this one."""
        limit = _checks.positive("resistivity", resistivity)
        return float(np.mean(self.mean_resistivity(y, depth) < limit))

    def depth_to(self, y: Span, depth: Span, resistivity: float) -> Floats:
        """For each draw, the first depth at which the mean along y is under these Ωm; or NaN."""
        across, _ = overlaps(self.y_edges, self.z_edges, y, depth)
        rows = np.log(self.resistivity) @ across / across.sum()
        limit = np.log(_checks.positive("resistivity", resistivity))
        # ln ρ is taken as straight between the middles of the rows.
        centres, (top, base) = middles(self.z_edges), np.clip(depth, 0, self.z_edges[-1])
        at = np.r_[top, centres[(centres > top) & (centres < base)], base]
        found = np.full(len(rows), np.nan)
        for draw, row in enumerate(rows):
            values = np.interp(at, centres, row)
            for first in np.flatnonzero(values < limit)[:1]:
                pair = [first, max(first - 1, 0)]
                found[draw] = np.interp(limit, values[pair], at[pair])
        return found


def band(draws: Floats) -> Floats:
    """The 5th, 50th and 95th percentiles, such that 9 in 10 new draws lie inside."""
    return np.percentile(draws, (5, 50, 95), axis=0, method="weibull")


def overlaps(y_edges: Floats, z_edges: Floats, y: Span, depth: Span) -> tuple[Floats, Floats]:
    """The metres of each column, and of each row, that lie in a region."""
    across = np.diff(np.clip(y_edges, *_checks.rising("y", y)))
    down = np.diff(np.clip(z_edges, *_checks.rising("depth", depth)))
    if not (across.any() and down.any()):
        raise InputError(
            f"the region from y = {y[0]:g} to {y[1]:g} m and {depth[0]:g} to {depth[1]:g} m deep "
            f"is off the grid, which spans {y_edges[0]:.0f} to {y_edges[-1]:.0f} m"
        )
    return across, down
