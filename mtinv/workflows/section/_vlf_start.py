"""What VLF profiles leave open before their inversion: the host, and the instrument's sign.

Both are chosen by trial inversions on a coarse grid, as those that need the least structure.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._types import Floats, Progress
from mtinv.data import _instrument
from mtinv.data.transect import TIPPER
from mtinv.data.vlf_transect import VlfTransect
from mtinv.earth import GriddedSection, Model
from mtinv.errors import InputError, warn
from mtinv.forward.physics import physics_of
from mtinv.inverse.grid.occam import History
from mtinv.workflows.section import _gridding
from mtinv.workflows.section.fit import occam_for
from mtinv.workflows.section.settings import SectionSettings

_HOSTS = np.array([100.0, 300.0, 1000.0, 3000.0, 10_000.0])  # Ωm: the ground in which VLF is used
_ROCKS = 0.1, 1e6  # Ωm: the range of a host that is given
_USUAL_HOST = 1000.0  # Ωm, toward which a prior of one decade breaks ties
_COLUMNS = 260  # the most under the line; denser readings share cells
_TRIAL_COLUMNS, _TRIAL_READINGS = 100, 64  # the most in a trial, which then takes a moment
_FAR_SMOOTHER = 1.5  # the ratio of the two signs' χ² + λR from which the given one is doubted
_TRIAL_ITERATIONS = 12  # Most trials end within ten.


def checked_host(resistivity: float | None, *, has_start: bool) -> float | None:
    if resistivity is None:
        return None
    name = option("host_resistivity")
    if has_start:
        raise InputError(f"{name} and {option('start')} both give the start; leave one out")
    value = _checks.number(name, resistivity)
    if not _ROCKS[0] <= value <= _ROCKS[1]:
        raise InputError(f"{name} is {value:g}, but must be from {_ROCKS[0]:g} to {_ROCKS[1]:g} Ωm")
    return value


def starting(
    transect: VlfTransect,
    settings: SectionSettings,
    start: Model | None,
    host: float | None,
    signs: Sequence[int],
    progress: Progress | None,
) -> tuple[VlfTransect, GriddedSection, list[str]]:
    """The transect with its sign, the starting model, and sentences on what was chosen."""
    hosts, source = _hosts(transect, start, host)
    sample = _thinned(transect)

    @cache
    def tried(sign: int, host: float) -> History:
        if progress:
            progress(f"trying the sign {sign:+} and a host of {host:.4g} Ωm", 0.0)
        grid = _grid(sample, start, hosts, host, _TRIAL_COLUMNS)
        return _tried(replace(sample, sign=sign), grid, settings)

    def costs(trials: Sequence[tuple[int, float]]) -> Floats:
        return _costs([tried(*each) for each in trials], sample.error.size)

    trials = list(product(signs, [_USUAL_HOST] if start else hosts.tolist()))
    prior = np.log10([host / _USUAL_HOST for _, host in trials]) ** 2
    cost = prior + (costs(trials) if trials[1:] else 0)
    sign, host = trials[cost.argmin()]
    notes = [] if start else [f"the host is taken as {host:.4g} Ωm, {source}"]
    if signs[1:]:
        least = cost.reshape(len(signs), -1).min(axis=1).tolist()
        note = _instrument.better_sign(dict(zip(signs, least, strict=True)))[1]
        notes.append(f"{note}, roughness included")
    elif sign == 1 and (transect.mode == TIPPER).any():
        # A smooth section fits with either sign, so the misfit would not show a wrong one.
        own, other = costs([(1, host), (-1, host)])
        if own > _FAR_SMOOTHER * max(other, sample.error.size):
            warn(
                "the other sign of the instrument needs far less structure, and turns resistors "
                f"into conductors: try {option('sign', 'fit')}"
            )
    return replace(transect, sign=sign), _grid(transect, start, hosts, host, _COLUMNS), notes


def _thinned(transect: VlfTransect) -> VlfTransect:
    """With every few readings of the dense curves."""
    profiles = []
    for each in transect.profiles:
        is_kept = np.arange(each.size) % -(-each.size // _TRIAL_READINGS) == 0
        profiles.append(replace(each, value=np.where(is_kept, each.value, np.nan)))
    return replace(transect, profiles=tuple(profiles))


def _hosts(transect: VlfTransect, start: Model | None, given: float | None) -> tuple[Floats, str]:
    """The resistivities that the host may have, and where they are from."""
    if start:
        return _HOSTS, ""
    if given is not None:
        return np.array([given]), "as given"
    if rho := [each.value for each in transect.profiles if each.quantity == "rho"]:
        return np.median(np.concatenate(rho), keepdims=True), "the median ρa"
    return _HOSTS, (
        f"as the one from {_HOSTS[0]:g} to {_HOSTS[-1]:g} Ωm that needs the least structure. "
        "The tipper hardly fixes it, and this choice tends to be too low: "
        f"give {option('host_resistivity')} if it is known"
    )


def _grid(
    transect: VlfTransect, start: Model | None, hosts: Floats, host: float, columns: int
) -> GriddedSection:
    if start and physics_of(start).has_grid:
        grid = physics_of(start).grid()
        if grid.water:
            raise InputError("the starting model has water, but VLF is inverted on land")
        return grid
    grid = _gridding.under_profiles(transect.y, 1 / transect.period, hosts, columns)
    uniform = replace(grid, resistivity=np.full(grid.resistivity.shape, host))
    return _gridding.sampled(start, grid) if start else uniform


def _tried(transect: VlfTransect, grid: GriddedSection, settings: SectionSettings) -> History:
    """The course of a plain smooth inversion from `grid`."""
    occam = occam_for(transect, grid, grid.resistivity, replace(settings, fixed=(), blocky=False))
    trial = occam.misfit.trial(np.log(grid.resistivity))
    history = occam.begin(trial, settings.target)
    for _, history in occam.run(trial, history, _TRIAL_ITERATIONS):  # noqa: B007, B020
        pass
    return history


def _costs(histories: Sequence[History], count: int) -> Floats:
    """χ² + λR of each, at one λ: that of the trials is much the same."""
    rms, roughness, multiplier = np.transpose(
        [(each.rms[-1], each.roughness[-1], each.multiplier[-1]) for each in histories]
    )
    stepped = multiplier[np.isfinite(multiplier)]
    return count * rms**2 + (np.median(stepped) if stepped.size else 0) * roughness
