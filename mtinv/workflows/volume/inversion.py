"""The whole job: prepare the data, make the grid, iterate, and appraise."""

import logging
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields, replace

import numpy as np

from mtinv import _checks
from mtinv._interface import option
from mtinv._text import sentence
from mtinv._types import Progress
from mtinv.analysis import plausibility
from mtinv.data import Station, Survey
from mtinv.data._repeats import without_repeats
from mtinv.data.array import Array
from mtinv.earth import Model
from mtinv.earth.topography import Topography
from mtinv.earth.volume import GriddedVolume
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.forward.physics import physics_of
from mtinv.inverse.optimise.smoothest import LIMIT, OUT_OF_REACH, History
from mtinv.inverse.volume.descent import Trial
from mtinv.inverse.volume.misfit import COARSE, WHOLE
from mtinv.workflows.volume import _appraisal, _gridding, _placing, _selecting
from mtinv.workflows.volume._job import Job
from mtinv.workflows.volume._time_left import time_left
from mtinv.workflows.volume.fit import VolumeFit
from mtinv.workflows.volume.settings import BOUNDS, MODES, Covariance, Region, VolumeSettings

_log = logging.getLogger(__name__)

_RELIEF = 0.1  # of the sites' spacing: a spread of their elevations that is worth a warning


def invert3d(
    stations: Iterable[Station],
    *,
    start: Model | None = None,
    reference: Model | None = None,
    modes: Sequence[str] = MODES,
    floor: float = 0.05,
    floors: Mapping[str, float] | None = None,
    band: tuple[float, float] | None = None,
    per_decade: float | None = None,
    cell: float | None = None,
    topography: Topography | None = None,
    covariance: Covariance | None = None,
    target: float = 1.0,
    distortion: bool = False,
    static_shift: float | None = None,
    robust: bool = False,
    horizontal: float = 1.0,
    blocky: bool = False,
    fixed: Sequence[Region] = (),
    bounds: tuple[float, float] = BOUNDS,
    iterations: int = 150,
    resume: VolumeFit | None = None,
    checkpoint: Callable[[VolumeFit], None] | None = None,
    progress: Progress | None = None,
) -> VolumeFit:
    """A smooth volume that fits MT stations over an area to the target.

    What was chosen is in its `notes`. Whatever stands against it is in its `warnings`, and is
    issued as `MtinvWarning`. Inside `mtinv.on_cluster`, the periods are solved there.

    Args:
        start: by default smooth layers under the array's median curve. A `GriddedVolume` also gives
            the grid, and its air and sea are held.
        reference: the model whose structure costs nothing; by default the start.
        modes: of ``xx``, ``xy``, ``yx``, ``yy`` (or ``z`` for all) and ``tipper``; or
            ``phase-tensor`` in place of Z. ``te`` is ``xy``, and ``tm`` is ``yx``.
        floor: the least error, as a fraction of √|Zxy Zyx|. The tipper's is 0.6 times it.
        floors: other floors for some modes; the tipper's is absolute.
        band: the shortest and longest period to keep, in seconds.
        per_decade: the periods to fit. By default 3, unless the data have at most 5.
        cell: the width of the cells under the sites in metres; by default from their spacing.
        topography: in the sites' x and y (see `origin_of`). Below 0 it lies under the sea.
        covariance: ModEM's masks, for the grid of `start`.
        target: the RMS.
        distortion: solve for a real 2 × 2 matrix at each site.
        static_shift: solve for its diagonal alone, with about this factor of ρa as one deviation.
        robust: lower the weight of residuals over 2.5 errors.
        horizontal: the weight of level against upright smoothing.
        blocky: penalise the sizes of steps rather than their squares.
        fixed: regions to hold: two x, two y and two z (m), and perhaps a resistivity.
        bounds: of resistivity, in Ωm. They widen for a cell whose start or reference is near them.
        iterations: the most to take.
        resume: an earlier result to go on from, if its data and settings are these.
        checkpoint: called with the result so far after each iteration.
        progress: called with a description and the fraction done.
    """
    settings = VolumeSettings(
        modes,  # type: ignore[arg-type]
        *(target, distortion, static_shift, robust, horizontal, blocky, tuple(fixed), iterations),
        bounds,
    )
    for name, value in (("cell", cell), ("per_decade", per_decade)):
        if value is not None:
            _checks.positive(name, value)
    given = _own_grid(start, cell=cell, topography=topography, covariance=covariance)
    with collecting_warnings() as warnings:
        distinct = without_repeats(Survey(stations))
        survey, array = _placing.placed(distinct, given.rotation if given else 0.0)
        _placing.check_spread(array.positions, has_grid=given is not None)
        for station in survey:
            warn(
                *(f"{station.name}: {each}" for each in plausibility.wrong_signs_or_units(station))
            )
        array, notes = _selected(array, settings, band, floor, floors or {}, per_decade)
        grid = given or _automatic(survey, array, start, cell, topography, notes)
        _gridding.check_sites(array, grid)
        drawn_to = _gridding.sampled(reference, grid) if reference else grid.resistivity
        job = Job(
            array, settings, _gridding.with_regions(grid, settings.fixed), drawn_to, covariance
        )
    for note in notes:
        _log.info(sentence(note))
    warn(*warnings)
    said = {
        "origin": _placing.origin_of(survey),
        "notes": tuple(notes),
        "warnings": tuple(warnings),
    }
    return _run(job, said, resume, checkpoint, progress)


def _own_grid(
    start: Model | None,
    *,
    cell: float | None,
    topography: Topography | None,
    covariance: Covariance | None,
) -> GriddedVolume | None:
    """That of the start, if it has one in 3-D. Options that clash with it are refused."""
    physics = physics_of(start) if start else None
    if not (physics and physics.has_grid and physics.is_solid):
        if covariance:
            raise InputError(f"{option('covariance')} needs a 3-D grid as {option('start')}")
        return None
    grid = physics.grid()
    for name, value in (("cell", cell), ("topography", topography)):
        if value is not None:
            raise InputError(f"{option(name)} makes a grid, but {option('start')} has its own")
    if covariance and covariance.masks.shape != grid.resistivity.shape:
        sizes = (each.shape for each in (covariance.masks, grid.resistivity))
        ours, theirs = ("{1} × {2} × {0}".format(*each) for each in sizes)
        raise InputError(f"{option('covariance')} has {ours} cells, but {option('start')} {theirs}")
    return grid


def _selected(
    array: Array,
    settings: VolumeSettings,
    band: tuple[float, float] | None,
    floor: float,
    floors: Mapping[str, float],
    per_decade: float | None,
) -> tuple[Array, list[str]]:
    array, on_errors = _selecting.with_floors(array.band(*band) if band else array, floor, floors)
    array = _selecting.with_modes(array, settings.modes)
    array, on_periods = _selecting.on_shared_periods(array, per_decade)
    if empty := [
        name for name, has in zip(array.names, array.fitted, strict=True) if not has.any()
    ]:
        warn(f"{len(empty)} stations have no data to fit: {', '.join(empty[:5])}")
    return array, [on_periods, on_errors]


def _automatic(
    survey: Sequence[Station],
    array: Array,
    start: Model | None,
    cell: float | None,
    topography: Topography | None,
    notes: list[str],
) -> GriddedVolume:
    if start is None:
        start = layers = _gridding.layers_under(_gridding.median_curve(array))
        low, high = layers.resistivity.min(), layers.resistivity.max()
        notes.append(
            f"the start is smooth layers of {low:.3g} to {high:.3g} Ωm, which fit the sites' "
            f"median curve (see {option('start')})"
        )
    elevation = np.array([each.elevation for each in survey])
    is_wet = ~(elevation >= 0)
    grid, note = _gridding.automatic(array, start, cell, topography, is_wet)
    ground = "the ground is level" if topography is None else "the ground is in steps of the layers"
    notes += [note, f"{ground} (see {option('topography')})"]
    known = elevation[np.isfinite(elevation)]
    spacing = np.median(_placing.gaps(array.positions))
    if topography is None and known.size and known.std() > _RELIEF * spacing:
        warn(
            f"the sites' elevations run from {known.min():.0f} to {known.max():.0f} m, but the "
            f"ground is taken as level (see {option('topography')})"
        )
    return grid


def _run(
    job: Job,
    said: Mapping[str, object],
    resume: VolumeFit | None,
    checkpoint: Callable[[VolumeFit], None] | None,
    progress: Progress | None,
) -> VolumeFit:
    descent, settings = job.descent, job.settings
    earlier = resume if resume and _same_job(resume._job, job) else None
    if resume and not earlier:
        warn("the earlier run had other data or settings, so this one starts afresh")
    if earlier and earlier.state is None:
        _log.info("The earlier run is finished, so its result is taken.")
        return earlier
    if earlier:
        _log.info("Resuming after iteration %d, at RMS %.2f.", earlier.iterations, earlier.rms)
    began = time.perf_counter() - (earlier.seconds if earlier else 0.0)

    def result(trial: Trial, history: History) -> VolumeFit:
        return VolumeFit(
            job.array,
            settings,
            replace(job.start, resistivity=job.resistivity(trial.state)),
            job.start.resistivity,
            job.reference,
            trial.found.predicted.reshape(job.array.elements.shape),
            descent.split(trial.state.x)[1],
            history,
            seconds=time.perf_counter() - began,
            covariance=job.covariance,
            state=trial.state,
            **said,  # type: ignore[arg-type]
        )

    if progress:
        progress("solving the start", 0)
    if earlier and earlier.state:
        trial, history = descent.trial(earlier.state), earlier.history
    else:
        trial = descent.trial(job.state_of(job.start.resistivity))
        trial, history = descent.begun(trial, settings.target)
    clock = [time.perf_counter()]
    for trial, history in descent.run(trial, history, settings.iterations):  # noqa: B020
        if checkpoint:
            checkpoint(result(trial, history))
        clock.append(time.perf_counter())
        if progress:
            progress(*time_left(history, clock, settings.iterations, trial.state.grid == COARSE))

    if progress:
        progress("finding what the data see", 0.99)
    state = trial.state
    if state.grid != WHOLE:  # What is reported is the model's own response.
        trial = descent.trial(replace(state, grid=WHOLE))
    fit = result(trial, replace(history, reason=history.reason or LIMIT))
    missed = []
    if fit.history.reason in (LIMIT, OUT_OF_REACH):
        worst = _appraisal.obstacles(job.array, fit.residuals, fit.element_names)
        missed.append(f"{fit.history.reason} (RMS {fit.rms:.2f}). {worst}")
    visibility = _appraisal.visibility(job, state, fit.rms)
    missed += _appraisal.on_bounds(job, fit.model.resistivity, visibility)
    warn(*missed)
    return replace(
        fit,
        visibility=visibility,
        state=state if fit.history.reason == LIMIT else None,
        seconds=time.perf_counter() - began,
        warnings=(*fit.warnings, *missed),
    )


def _same_job(old: Job, new: Job) -> bool:
    if replace(old.settings, iterations=new.settings.iterations) != new.settings:
        return False
    numbers = [each.name for each in fields(Array) if each.name != "names"]
    pairs = [(getattr(old.array, key), getattr(new.array, key)) for key in numbers]
    keys = "x_edges", "y_edges", "z_edges", "resistivity", "rotation"
    pairs += [(getattr(old.start, key), getattr(new.start, key)) for key in keys]
    pairs += [(old.reference, new.reference)]
    if old.covariance and new.covariance:
        pairs += [
            (getattr(old.covariance, k), getattr(new.covariance, k)) for k in ("masks", "apart")
        ]
    is_alike = bool(old.covariance) == bool(new.covariance) and old.array.names == new.array.names
    return is_alike and all(np.array_equal(a, b, equal_nan=True) for a, b in pairs)
