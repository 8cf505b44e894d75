"""The verdict and the strike in each decade of period."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mtinv._types import Progress
from mtinv.data.array import Array
from mtinv.inverse.distortion.decomposition import Decomposition, decompose

_MOST_BANDS = 10


@dataclass(frozen=True)
class Band:
    """The ladder over a part of the periods.

    Attributes:
        strike: of those that fit equally, the nearest to its neighbour's. It may be negative.
        p_values: of the band as a whole, for the rungs that were needed.
        ambiguous: whether the strike at right angles fits as well.
    """

    shortest: float
    longest: float
    verdict: str
    strike: float
    p_values: tuple[float, ...]
    ambiguous: bool = False


def verdict_of(fits: Sequence[Decomposition]) -> str:
    return next((fit.name for fit in fits if not fit.rejected), "3d")


def giving_strike(fits: Sequence[Decomposition]) -> Decomposition:
    """The fit of the verdict; or if all are rejected, Groom and Bailey's."""
    verdict = verdict_of(fits)
    name = "distorted-2d" if verdict == "3d" else verdict
    return next(fit for fit in fits if fit.name == name)


def by_decade(
    array: Array, whole: Sequence[Decomposition], strike: float | None, progress: Progress | None
) -> tuple[Band, ...]:
    """The hypotheses of `whole`, fitted afresh to each decade until one stands."""
    shortest, longest = np.nanmin(array.period), np.nanmax(array.period)
    count = int(np.clip(np.round(np.log10(longest / shortest)), 1, _MOST_BANDS))
    found, edges = [], np.geomspace(shortest, longest, count + 1)
    for index, (low, high) in enumerate(pairwise(edges.tolist())):
        if progress:
            progress("scanning the bands", 0.7 + 0.3 * index / count)
        if count == 1 or not ((array.period >= low) & (array.period <= high)).any():
            continue
        part, fits = array.band(low, high), list[Decomposition]()
        for rung in whole:
            if verdict_of(fits) == "3d":
                fits.append(decompose(part, rung.name, strike)[0])
        chosen, p_values = giving_strike(fits), tuple(fit.p_value for fit in fits)
        found.append(Band(low, high, verdict_of(fits), chosen.strike, p_values, chosen.ambiguous))
    return _aligned(found, giving_strike(whole).strike)


def _aligned(scan: list[Band], strike: float) -> tuple[Band, ...]:
    """With strikes that do not jump by their own symmetry, outward from the surest band.

    That is one whose strike is not ambiguous, if there is any, and the nearest to `strike`.
    """
    known = [index for index, band in enumerate(scan) if np.isfinite(band.strike)]
    if not known:
        return tuple(scan)
    if np.isnan(strike):
        strike = scan[known[0]].strike

    def doubt(index: int) -> tuple[bool, float]:
        return scan[index].ambiguous, abs(_toward(scan[index], strike).strike - strike)

    surest = known.index(min(known, key=doubt))
    aligned = list(scan)
    for outward in (known[surest:], known[surest::-1]):
        neighbour = strike
        for index in outward:
            aligned[index] = _toward(scan[index], neighbour)
            neighbour = aligned[index].strike
    return tuple(aligned)


def _toward(band: Band, azimuth: float) -> Band:
    symmetry = 90 if band.ambiguous else 180
    turns = round((azimuth - band.strike) / symmetry)
    return replace(band, strike=band.strike + symmetry * turns)
