"""The whole job: prepare the data, make the grid, iterate, and appraise."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mtinv._interface import option
from mtinv._types import Progress
from mtinv.data import Station, Survey, _instrument
from mtinv.data._elevations import without_placeholders
from mtinv.data.profile import Profile
from mtinv.data.transect import MODES, Transect
from mtinv.earth import GriddedSection, Model
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.forward import _memory
from mtinv.forward.physics import physics_of
from mtinv.inverse.grid.occam import Trial
from mtinv.inverse.optimise.smoothest import LIMIT, OUT_OF_REACH, History
from mtinv.workflows import _modes
from mtinv.workflows.section import _gridding, _vlf_data
from mtinv.workflows.section._applying import are_profiles, unapplied
from mtinv.workflows.section._vlf_start import checked_host, starting
from mtinv.workflows.section.fit import SectionFit, VlfSectionFit, occam_for
from mtinv.workflows.section.projection import project
from mtinv.workflows.section.settings import Region, SectionSettings

_ROCK = 6.0  # a usual relative permittivity of rock


def invert2d(
    stations: Iterable[Station] | Iterable[Profile] | Profile,
    *,
    strike: float | None = None,
    modes: Sequence[str] = MODES,
    floor: float | None = None,
    floors: Mapping[str, float] | None = None,
    band: tuple[float, float] | None = None,
    start: Model | None = None,
    reference: Model | None = None,
    flat: bool = False,
    target: float = 1.0,
    static_shift: float | None = None,
    robust: bool = False,
    horizontal: float = 1.0,
    blocky: bool = False,
    fixed: Sequence[Region] = (),
    iterations: int = 40,
    resume: SectionFit | None = None,
    checkpoint: Callable[[SectionFit], None] | None = None,
    progress: Progress | None = None,
    mode: _modes.Given = None,
    host_resistivity: float | None = None,
    permittivity: float | None = None,
    sign: int | str = 1,
    zeros: Mapping[str, float] | None = None,
) -> SectionFit:
    """The smoothest section that fits MT stations along a line, or VLF profiles, to the target.

    Whatever stands against the result is in its `warnings`, and is issued as `MtinvWarning`. An
    argument that has no bearing on the data is refused.

    Args:
        stations: or the profiles of VLF and VLF-R of one line, at any frequencies.
        strike, modes, floor, floors, band: as in `project`. `mode` is the same as `modes`. The
            floor is 0.05 by default. But VLF's tipper then has none: its readings keep their
            errors, and those without get their scatter, and at least 0.5 %.
        start: by default a half-space of the median ρa. A `GriddedSection` also gives the grid.
        reference: the model whose structure costs nothing; by default the start.
        flat: ignore the stations' elevations.
        target: the RMS.
        static_shift: solve for shifts of ρa, log-normal with this factor as one deviation.
        robust: lower the weight of residuals over 2.5 errors.
        horizontal: the weight of level against upright smoothing.
        blocky: penalise the sizes of steps rather than their squares.
        fixed: regions to hold: two y and two depths (m), and perhaps a resistivity.
        iterations: the most to take.
        resume: an earlier result to go on from, if its data and settings are these.
        checkpoint: called with the result so far after each iteration.
        progress: called with a description and the fraction done.
        host_resistivity: for VLF, the Ωm of a half-space to start from. By default it is the median
            ρa of VLF-R, or else that of several hosts which needs the least structure.
        permittivity: for VLF, the relative one of all the ground; by default 6.
        sign, zeros: of a VLF instrument, as in `mtinv.fit`. Other curves' offsets are fitted.
    """
    data: list[Any] = list(stations) if isinstance(stations, Iterable) else [stations]
    settings = SectionSettings(
        target, static_shift, robust, horizontal, blocky, tuple(fixed), iterations, permittivity
    )
    modes = _modes.of_section(mode, None if modes is MODES else modes)
    signs = _instrument.signs(sign)
    given = {
        "strike": strike, "band": band, "flat": flat or None, "static_shift": static_shift,
        "permittivity": permittivity, "host_resistivity": host_resistivity,
        "sign": None if signs == (1,) else sign, "zeros": zeros or None,
    }  # fmt: skip
    for name, reason in unapplied(data).items():
        if given[name] is not None:
            raise InputError(f"{option(name)} {reason}")
    transect: Any
    with collecting_warnings() as warnings:
        if are_profiles(data):
            host = checked_host(host_resistivity, has_start=start is not None)
            transect, notes = _vlf_data.transect_of(data, modes, floor, floors or {}, zeros)
            settings = _with_permittivity(settings, notes)
            transect, grid, chosen = starting(transect, settings, start, host, signs, progress)
            notes += chosen
        else:
            floor = _vlf_data.FLOOR if floor is None else floor
            survey = Survey(data)
            transect, notes = project(
                survey, strike=strike, modes=modes, floor=floor, floors=floors, band=band
            )
            transect, grid = _under_stations(survey, transect, start, notes, flat=flat)
    warn(*warnings)
    drawn_to = (_gridding.sampled(reference, grid) if reference else grid).resistivity
    grid = _gridding.holding(grid, settings.fixed)[0]
    cells = grid.resistivity.size
    count = transect.error.size
    # In single precision: the Jacobian and its parts, and three copies of the Gram matrix.
    _memory.require(
        9.0 * count * cells + 12.0 * min(count, cells) ** 2,
        f"inverting {count} data for {cells} cells",
        "use fewer frequencies, or fewer sites",
    )
    occam = occam_for(transect, grid, drawn_to, settings)

    def result(trial: Trial, history: History) -> SectionFit:
        model = replace(grid, resistivity=np.exp(trial.log_rho))
        parts = transect, settings, model, grid.resistivity, drawn_to, occam.misfit.shifted(trial)
        said: dict[str, Any] = {"notes": tuple(notes), "warnings": tuple(warnings)}
        if not are_profiles(data):
            return SectionFit(*parts, occam.misfit.shifts(trial), history, **said)
        unshifted = np.ones((2, transect.y.size))
        offsets = occam.misfit.offsets(trial)
        return VlfSectionFit(*parts, unshifted, history, **said, offsets=offsets)

    trial = occam.misfit.trial(np.log(grid.resistivity))
    history = occam.begin(trial, settings.target)
    if resume and _same_job(resume, result(trial, history)):
        trial = occam.misfit.trial(np.log(resume.model.resistivity))
        history = resume.history
    steps = occam.run(trial, history, settings.iterations, progress)
    for trial, history in steps:
        if checkpoint:
            checkpoint(result(trial, history))
    fit = result(trial, replace(history, reason=history.reason or LIMIT))
    sensitivity, deviation = occam.appraise(trial, history.multiplier[-1])
    obstacles: Any = _vlf_obstacles if are_profiles(data) else _obstacles
    missed = obstacles(fit) if fit.history.reason in (LIMIT, OUT_OF_REACH) else ()
    warn(*missed)
    decades = deviation / np.log(10)
    return replace(fit, sensitivity=sensitivity, deviation=decades, warnings=(*warnings, *missed))


def _with_permittivity(settings: SectionSettings, notes: list[str]) -> SectionSettings:
    if settings.permittivity is not None:
        return settings
    notes.append(f"the relative permittivity is taken as {_ROCK:g} (see {option('permittivity')})")
    return replace(settings, permittivity=_ROCK)


def _under_stations(
    survey: Survey, transect: Transect, start: Model | None, notes: list[str], *, flat: bool
) -> tuple[Transect, GriddedSection]:
    """The starting model, and the transect as it lies on that."""
    if start and physics_of(start).has_grid:
        grid = physics_of(start).grid()
        if grid.water:
            warn("the inversion has no sea, so the start's seafloor lies under air")
        transect = _on_grid(transect, grid, notes)
        grid = replace(grid, water=None, topography=None if flat else grid.topography)
    else:
        if not flat:
            surveyed = any(np.isnan(station.y) for station in survey)
            transect = without_placeholders(transect, surveyed=surveyed)
        grid = _gridding.automatic(transect, flat=flat)
        grid = _gridding.sampled(start, grid) if start else grid
        if grid.topography is not None:
            low, high = np.percentile(grid.topography[:, 1], (0, 100))
            notes.append(
                f"the ground follows the sites' elevations, from {low:.0f} to "
                f"{high:.0f} m (see {option('flat')})"
            )
    return transect, grid


def _on_grid(transect: Transect, grid: GriddedSection, notes: list[str]) -> Transect:
    """Sites whose y counts from the first of them are put in the middle of a grid that does too."""
    left, right = grid.y_edges[[0, -1]]
    if transect.y.min() == 0 and left >= 0:
        shift = (left + right - transect.y.max()) / 2
        notes[-1] += (
            f", which is put at {shift:.0f} m so that the line is in the middle of the grid"
        )
        transect = replace(transect, y=transect.y + shift)
    if transect.y.min() <= left or transect.y.max() >= right:
        raise InputError(
            f"the sites run from y = {transect.y.min():g} to {transect.y.max():g} m, "
            f"but the starting model's grid only from {left:g} to {right:g} m"
        )
    return transect


def _same_job(old: SectionFit, new: SectionFit) -> bool:
    if type(old) is not type(new):
        return False
    pairs = [(old.start, new.start), (old.reference, new.reference)]
    pairs += [(getattr(old.transect, key), getattr(new.transect, key)) for key in new.transect.KEYS]
    pairs += [(getattr(old.model, key), getattr(new.model, key)) for key in ("y_edges", "z_edges")]
    pairs.append((old.model.elevation(new.transect.y), new.model.elevation(new.transect.y)))
    same = replace(old.settings, iterations=new.settings.iterations) == new.settings
    return same and all(np.array_equal(a, b, equal_nan=True) for a, b in pairs)


def _obstacles(fit: SectionFit) -> tuple[str, ...]:
    """Why the iteration ended, and which data hold most of the misfit."""
    transect = fit.transect
    chi2 = (fit.residuals**2).sum(axis=1)
    curve = transect.mode * transect.y.size + transect.site
    listed = []
    totals = np.bincount(curve, chi2)
    for index in np.argsort(-totals)[:3].tolist():
        own = np.flatnonzero(curve == index)
        worst = transect.period[own[chi2[own] >= np.percentile(chi2[own], 80)]]
        mode, site = divmod(index, transect.y.size)
        listed.append(
            f"{transect.names[site]} {('TE', 'TM', 'tipper')[mode]} "
            f"({100 * totals[index] / chi2.sum():.0f} %, "
            f"most at {worst.min():.3g}–{worst.max():.3g} s)"
        )
    return (f"{fit.history.reason} (RMS {fit.rms:.2f}). Most of χ² is in {', '.join(listed)}",)


def _vlf_obstacles(fit: VlfSectionFit) -> tuple[str, ...]:
    """Why the iteration ended, and which curve holds most of the misfit."""
    transect = fit.transect
    chi2 = transect.split(fit.residuals**2)
    index = int(np.argmax([each.sum() for each in chi2]))
    profile = transect.profiles[index]
    share = chi2[index].sum() / (fit.residuals**2).sum()
    message = (
        f"{fit.history.reason} (RMS {fit.rms:.2f}). Most of χ² is in {profile.label} "
        f"({100 * share:.0f} %, worst at {profile.y[chi2[index].argmax()]:g} m)"
    )
    if fit.history.reason == OUT_OF_REACH and not profile.mode:
        message += f"; check the errors, the instrument's {option('sign')}, and for outliers"
    return (message,)
