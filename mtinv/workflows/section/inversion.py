"""The whole job: project the stations, make the grid, iterate, and appraise."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace

import numpy as np

from mtinv._interface import option
from mtinv._types import Progress
from mtinv.data import Station, Survey
from mtinv.data._elevations import without_placeholders
from mtinv.data.transect import MODES, Transect
from mtinv.earth import GriddedSection, Model
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.forward import _memory
from mtinv.forward.physics import physics_of
from mtinv.inverse.grid.occam import Trial
from mtinv.inverse.optimise.smoothest import LIMIT, OUT_OF_REACH, History
from mtinv.workflows import _modes
from mtinv.workflows.section import _gridding
from mtinv.workflows.section.fit import SectionFit, occam_for
from mtinv.workflows.section.projection import project
from mtinv.workflows.section.settings import Region, SectionSettings


def invert2d(
    stations: Iterable[Station],
    *,
    strike: float | None = None,
    modes: Sequence[str] = MODES,
    floor: float = 0.05,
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
) -> SectionFit:
    """The smoothest section that fits stations along a line to the target misfit.

    Whatever stands against the result is in its `warnings`, and is issued as `MtinvWarning`.

    Args:
        strike, modes, floor, floors, band: as in `project`. `mode` is the same as `modes`.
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
    """
    settings = SectionSettings(
        target, static_shift, robust, horizontal, blocky, tuple(fixed), iterations
    )
    survey = Survey(stations)
    modes = _modes.of_section(mode, None if modes is MODES else modes)
    with collecting_warnings() as warnings:
        transect, notes = project(
            survey, strike=strike, modes=modes, floor=floor, floors=floors, band=band
        )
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
    warn(*warnings)
    drawn_to = (_gridding.sampled(reference, grid) if reference else grid).resistivity
    grid = _gridding.holding(grid, settings.fixed)[0]
    cells = grid.resistivity.size
    data = transect.error.size
    # In single precision: the Jacobian and its parts, and three copies of the Gram matrix.
    _memory.require(
        9.0 * data * cells + 12.0 * min(data, cells) ** 2,
        f"inverting {data} data for {cells} cells",
        "use a narrower band, or fewer sites",
    )
    occam = occam_for(transect, grid, drawn_to, settings)

    def result(trial: Trial, history: History) -> SectionFit:
        return SectionFit(
            transect, settings, replace(grid, resistivity=np.exp(trial.log_rho)), grid.resistivity,
            drawn_to, occam.misfit.shifted(trial), occam.misfit.shifts(trial), history,
            notes=tuple(notes), warnings=tuple(warnings),
        )  # fmt: skip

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
    missed = _obstacles(fit) if fit.history.reason in (LIMIT, OUT_OF_REACH) else ()
    warn(*missed)
    decades = deviation / np.log(10)
    return replace(fit, sensitivity=sensitivity, deviation=decades, warnings=(*warnings, *missed))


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
    pairs = [(old.start, new.start), (old.reference, new.reference)]
    keys = [each.name for each in fields(Transect)[1:]]
    pairs += [(getattr(old.transect, key), getattr(new.transect, key)) for key in keys]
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
