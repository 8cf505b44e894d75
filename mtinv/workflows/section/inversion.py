"""The whole job: prepare the data, make the grid, iterate, and appraise."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mtinv import _checks
from mtinv._interface import option
from mtinv._types import Progress
from mtinv.data import Station, Survey, _instrument
from mtinv.data.profile import Profile
from mtinv.data.transect import MODES
from mtinv.earth import Model, Water
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.forward import _memory
from mtinv.forward._spreading import one_thread_each
from mtinv.inverse.grid.occam import Trial
from mtinv.inverse.optimise.smoothest import LIMIT, OUT_OF_REACH, History
from mtinv.workflows import _modes
from mtinv.workflows.section import _gridding, _obstacles, _sampling, _vlf_data
from mtinv.workflows.section._applying import are_profiles, unapplied
from mtinv.workflows.section._starting import Surface, under_stations
from mtinv.workflows.section._vlf_start import checked_host, starting
from mtinv.workflows.section.fit import SectionFit, VlfSectionFit, occam_for
from mtinv.workflows.section.projection import project
from mtinv.workflows.section.settings import METHODS, Region, SamplingSettings, SectionSettings

_ROCK = 6.0  # a usual relative permittivity of rock


@one_thread_each()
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
    topography: ArrayLike | None = None,
    water: Water | bool | None = None,
    method: str = "occam",
    draws: int | None = None,
    seed: int = 0,
    spread: float | None = None,
    lengths: tuple[float, float] | None = None,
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
        topography: pairs of y and elevation in metres, in place of the stations' elevations.
        water: over the ground below its level, where it is held; or False. By default it is the
            start's, or else a sea of 0.3 Ωm below 0 m, unless the data favour land.
        method: ``sample`` goes on from the smooth section to its `posterior`. Inside
            `mtinv.on_cluster`, the draws are made there.
        draws, seed: for that; by default 200 draws.
        spread: the prior's deviation about the reference, in decades. By default the data give it.
        lengths: its correlation lengths down and sideways, as multiples of the depth; likewise.
    """
    data: list[Any] = list(stations) if isinstance(stations, Iterable) else [stations]
    settings = SectionSettings(
        target, static_shift, robust, horizontal, blocky, tuple(fixed), iterations, permittivity
    )
    sampling = _sampling_of(method, draws=draws, seed=seed, spread=spread, lengths=lengths)
    modes = _modes.of_section(mode, None if modes is MODES else modes)
    signs = _instrument.signs(sign)
    given = {
        "strike": strike, "band": band, "flat": flat or None, "static_shift": static_shift,
        "permittivity": permittivity, "host_resistivity": host_resistivity,
        "sign": None if signs == (1,) else sign, "zeros": zeros or None,
        "topography": topography, "water": water,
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
            surface = Surface(flat, topography, water)
            transect, grid = under_stations(survey, transect, start, surface, notes)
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
    resume = resume if resume and _same_job(resume, result(trial, history)) else None
    if resume:
        trial = occam.misfit.trial(np.log(resume.model.resistivity))
        history = resume.history
    steps = occam.run(trial, history, settings.iterations, progress)
    for trial, history in steps:
        resume = None  # Its draws began from another section.
        if checkpoint:
            checkpoint(result(trial, history))
    fit = result(trial, replace(history, reason=history.reason or LIMIT))
    sensitivity, deviation = _sampling.linear_appraisal(fit, occam, trial)
    obstacles: Any = _obstacles.of_profiles if are_profiles(data) else _obstacles.of_stations
    missed = obstacles(fit) if fit.history.reason in (LIMIT, OUT_OF_REACH) else ()
    warn(*missed)
    fit = replace(fit, sensitivity=sensitivity, deviation=deviation, warnings=(*warnings, *missed))
    earlier = resume.posterior if resume else None
    if not sampling:
        return replace(fit, posterior=earlier)  # Draws of this very section are not thrown away.
    for posterior in _sampling.draws(fit, sampling, earlier, progress):
        if checkpoint:
            checkpoint(replace(fit, posterior=posterior))
    warn(*(doubts := _sampling.doubts(posterior)))
    return replace(fit, posterior=posterior, warnings=(*fit.warnings, *doubts))


def _with_permittivity(settings: SectionSettings, notes: list[str]) -> SectionSettings:
    if settings.permittivity is not None:
        return settings
    notes.append(f"the relative permittivity is taken as {_ROCK:g} (see {option('permittivity')})")
    return replace(settings, permittivity=_ROCK)


def _sampling_of(method: str, **given: Any) -> SamplingSettings | None:
    chosen = {name: value for name, value in given.items() if value is not None}
    if _checks.one_of("method", method, METHODS) == "sample":
        return SamplingSettings(**chosen)
    for name in chosen.keys() - {"seed"}:
        raise InputError(f"{option(name)} is for {option('method', 'sample')}")
    return None


def _same_job(old: SectionFit, new: SectionFit) -> bool:
    if type(old) is not type(new):
        return False
    pairs = [(old.start, new.start), (old.reference, new.reference)]
    pairs += [(getattr(old.transect, key), getattr(new.transect, key)) for key in new.transect.KEYS]
    pairs += [(getattr(old.model, key), getattr(new.model, key)) for key in ("y_edges", "z_edges")]
    pairs.append((old.model.elevation(new.model.y_edges), new.model.elevation(new.model.y_edges)))
    tilts = (getattr(each.transect, "tilt", None) for each in (old, new))
    if old.model.water != new.model.water or not np.array_equal(*tilts):  # type: ignore[arg-type]
        return False
    same = replace(old.settings, iterations=new.settings.iterations) == new.settings
    return same and all(np.array_equal(a, b, equal_nan=True) for a, b in pairs)
