"""Hypothetical event analysis of an array and of groups of its sites."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Annotated

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._result import Result
from mtinv._types import Complexes, Floats, Ints
from mtinv.analysis.events import FEWEST_SITES, Tippers
from mtinv.data import Station, Survey
from mtinv.data._repeats import without_repeats
from mtinv.data.array import TIPPER_FLOOR, Array
from mtinv.errors import InputError, collecting_warnings, warn

_ONSET = 10.0  # degrees: a gradient that counts as level
_PARALLEL = 10  # Arrows are parallel if the power of Bz changes so many times with azimuth.
_SILENT = 3  # the mean power of a Bz that counts as none, in variances; noise alone gives 2
_VAGUE = 20  # degrees: the deviation of a gradient that is not known
_WELL_FIXED = 20  # degrees. Over a 1-D region, chance gives strikes with intervals of 30° or more.
_SMALL_FLOOR = 0.01  # the share of the floor that stands for none, where tippers have no errors
_LEAST_CORRELATION = 0.5  # The cloud of Bz is then √3 times as long as it is wide.


@dataclass(frozen=True, eq=False)
class Group:
    """What some sites say. The arrays have one value for each of the analysis's periods.

    Attributes:
        strike: the regional strike from 0° to 180°, with its 90 % `interval`; NaN if undefined.
        ambiguous: whether another azimuth, usually the one at right angles, does as well.
        parallel: whether the strike is only that across which all the arrows point.
        gradient, correlation, offset: of the Argand diagram for a field along the strike, or
            without one, along the sites' strongest response. Under distortion the gradient is the
            phase of the regional TM impedance.
        regional: Gurk's estimate of the regional Hz/Hy: the mean Bz across the strike less that
            along it. It holds if the local parts average out.
        regime: ``induction``, ``onset``, ``distortion``, or "" where the gradient is not known.
        longest_arrows: the period of the longest real arrows.
    """

    name: str
    sites: Annotated[Ints, "member"]
    strike: float
    interval: tuple[float, float]
    ambiguous: bool
    parallel: bool
    gradient: Annotated[Floats, "period"]
    correlation: Annotated[Floats, "period"]
    offset: Annotated[Floats, "period"]
    regional: Annotated[Complexes, "period"]
    regime: tuple[str, ...]
    longest_arrows: float


@dataclass(frozen=True, eq=False, repr=False)
class Events(Result):
    """The analysis of all sites, which is the first of `groups`, and of each named group."""

    array: Array
    tippers: Tippers
    groups: tuple[Group, ...]
    seed: int
    warnings: tuple[str, ...]

    def __repr__(self) -> str:
        return f"<Events of {len(self.array.names)} sites: strike {self.strike:.1f}°>"

    @property
    def strike(self) -> float:
        return self.groups[0].strike

    def of(self, group: Group) -> Tippers:
        return _part(self.tippers, group.sites)


def hea(
    stations: Iterable[Station],
    *,
    groups: Mapping[str, Sequence[str]] | None = None,
    floor: float = 0.05,
    band: tuple[float, float] | None = None,
    seed: int = 0,
) -> Events:
    """Find the regional strike, and the regime at each period, from an array's tippers.

    Args:
        groups: the names of each group's sites, or patterns such as ``B*``.
        floor: as elsewhere; the tipper's least error is 0.6 times it.
        band: the shortest and longest period, in seconds.
    """
    with collecting_warnings() as warnings:
        plain = Array.of(without_repeats(Survey(stations)), band)
    array = plain.with_floor(floor)
    having = int(np.isfinite((array.tipper + array.tipper_error).sum(axis=-1)).any(axis=1).sum())
    if not having:
        cause = " with errors" if np.isfinite(array.tipper).all(axis=-1).any() else ""
        raise InputError(f"there is no tipper{cause}, which event analysis needs")
    tippers = Tippers.of(array)
    if not tippers.weight.any():
        cause = f"{having} have a tipper, but {FEWEST_SITES} must share a period"
        raise InputError(f"too few sites: {cause}")
    members = [("all", np.arange(len(array.names)))]
    for name, listed in (groups or {}).items():
        members.append((name, _matching(array.names, name, listed, warnings)))
    found = list[Group]()
    for name, sites in members:
        part = _part(tippers, sites)
        prefix = f"group {name}: " if found else ""
        if not part.weight.any():
            warnings.append(f"{prefix}too few sites with a tipper, so it is left out")
            continue
        found.append(group := _analysed(name, sites, part, _checks.seed(seed)))
        if np.isnan(group.strike):
            cause = _hidden_by_floor(plain.select(sites), floor, seed) or (
                "no azimuth lines the sites up better than another, as over a 1-D region, or "
                "where the arrows are only noise"
            )
            warnings.append(f"{prefix}the strike is undefined: {cause}")
        elif group.parallel:
            warnings.append(
                f"{prefix}all arrows are parallel, so {group.strike:.0f}° is the strike of a 2-D "
                "earth, or of a single current channel: the tippers cannot tell which"
            )
        elif group.ambiguous:
            warnings.append(
                f"{prefix}another azimuth lines the sites up as well as {group.strike:.0f}° does"
            )
    warn(*warnings)
    return Events(array, tippers, tuple(found), seed, tuple(warnings))


def _hidden_by_floor(plain: Array, floor: float, seed: int) -> str:
    """What to say if these sites, whose errors have no floor yet, give a strike without it."""
    lower = 0.0 if (plain.tipper_error > 0).any() else _SMALL_FLOOR * floor
    tippers = Tippers.of(plain.with_floor(lower))
    if not floor or not tippers.weight.any():
        return ""
    found = _analysed("", np.arange(len(plain.names)), tippers, seed)
    if not np.ptp(found.interval) < _WELL_FIXED:
        return ""
    size = np.nanmedian(np.linalg.norm(tippers.tipper, axis=-1))
    return (
        f"the floor hides a weak tipper, whose size is about {size:.2g}, with errors of "
        f"{TIPPER_FLOOR * floor:.2g}; a {option('floor')} of {lower:g} gives {found.strike:.0f}°"
    )


def _part(tippers: Tippers, sites: Ints) -> Tippers:
    return Tippers(tippers.period, tippers.tipper[sites], tippers.error[sites])


def _matching(
    names: tuple[str, ...], group: str, patterns: Sequence[str], warnings: list[str]
) -> Ints:
    chosen = np.zeros(len(names), dtype=bool)
    for pattern in patterns:
        matches = np.array([name == pattern or fnmatchcase(name, pattern) for name in names])
        if not matches.any():
            warnings.append(f"group {group}: no station is named {pattern!r}")
        chosen |= matches
    return np.flatnonzero(chosen)


def _analysed(name: str, sites: Ints, tippers: Tippers, seed: int) -> Group:
    strike, low, high, ambiguous = tippers.strike(seed)
    used = tippers.weight > 0  # (sites, periods)
    azimuths = np.arange(0, 180, 5.0)
    power = np.nansum(tippers.weight * np.abs(tippers.event(azimuths)) ** 2, axis=(1, 2))
    parallel = bool(np.isnan(strike) and power.max() > _PARALLEL * max(power.min(), used.sum() / 4))
    if parallel:
        # Every azimuth lines parallel arrows up; the strike is where Bz vanishes.
        pointer = (power * np.exp(2j * np.radians(azimuths))).sum()
        strike = (np.angle(pointer, deg=True) / 2 + 90) % 180
        reach = 1.645 * np.degrees(np.ptp(power) ** -0.5)  # deviations that hold 90 %
        low, high = strike - reach, strike + reach
    # Along the strike of an undistorted 2-D earth there is no Bz, and so no line.
    along = np.interp(strike, azimuths, power, period=180)
    silent = np.isnan(strike) or along < _SILENT * used.sum()
    line = tippers.lines(azimuths[power.argmax()] if silent else strike)
    gradient = line["gradient"]
    known = (line["gradient_sd"] < _VAGUE) & (line["correlation"] > _LEAST_CORRELATION)
    level = np.abs(gradient) < np.maximum(_ONSET, line["gradient_sd"])
    regime = np.select([~known, level, gradient < 0], ["", "onset", "induction"], "distortion")
    counts = np.where(used.any(axis=0), used.sum(axis=0), np.nan)
    across = np.where(used, tippers.event(strike + 90) - tippers.event(strike), 0)
    lengths = np.where(used, np.linalg.norm(tippers.tipper.real, axis=-1), 0).sum(axis=0) / counts
    return Group(
        name, sites, strike, (low, high), ambiguous, parallel,
        gradient, line["correlation"], line["offset"],
        across.sum(axis=0) * (1 / counts), tuple(regime.tolist()),
        float(tippers.period[np.nanargmax(lengths)]),
    )  # fmt: skip
