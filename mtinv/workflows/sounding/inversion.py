"""The whole job: choose the curve, fit it, and say what stands against the result."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from mtinv._interface import option
from mtinv._types import Progress
from mtinv.analysis import plausibility
from mtinv.data import Sounding, Station
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.inverse.layered.dplus import dplus
from mtinv.workflows import _modes
from mtinv.workflows.sounding._methods import BY_METHOD
from mtinv.workflows.sounding._preparation import prepare
from mtinv.workflows.sounding.fit import SoundingFit
from mtinv.workflows.sounding.settings import ARGUMENTS, Settings

_LEVEL = 0.05  # the p-value below which a fit is poor


def invert(
    station: Station | Sounding,
    method: str = "marquardt",
    mode: str | None = None,
    *,
    layers: int | None = None,
    floor: float = 0.05,
    seed: int = 0,
    band: tuple[float, float] | None = None,
    exclude: Sequence[tuple[float, float]] = (),
    bounds: tuple[float, float] = (0.01, 1e6),
    depths: tuple[float, float] | None = None,
    max_layers: int | None = None,
    fixed: Mapping[str, float] | None = None,
    target: float | None = None,
    budget: int | None = None,
    error_scale: bool = False,
    student_t: float | None = None,
    static_shift: float | None = None,
    c_response: tuple[complex, float] | None = None,
    top_resistivity: float | None = None,
    phase_only: bool = False,
    progress: Progress | None = None,
    modes: _modes.Given = None,
) -> SoundingFit:
    """Fit a layered earth to one curve of a station. No starting model is needed.

    Whatever stands against the result is in its `warnings`, and is issued as `MtinvWarning`.

    Args:
        method: ``marquardt`` (the fewest layers), ``occam`` (the smoothest), ``dplus`` (the best
            possible fit), ``mcmc`` (the posterior of the fewest layers) or ``transd`` (the
            posterior over all counts).
        mode, modes: the curve, as in `Station.sounding`. By default ``det``, or with a
            `c_response` the one of ``xy`` and ``yx`` that agrees better with that.
        layers: how many, counting the basement. By default the data decide.
        floor: the least error, as a fraction of |Z|.
        band: the shortest and longest period to fit, in seconds.
        exclude: bands of periods to leave out.
        bounds: the lowest and highest resistivity, in Ωm.
        depths: the shallowest and deepest interface of the prior or of Occam's grid, in metres.
            For marquardt, no layer is thicker than the deepest.
        max_layers: the most that are tried: by default 12, and 20 for transd.
        fixed: values to hold, such as ``{"resistivity_1": 100, "thickness_2": 500}``.
        target: Occam's RMS, by default 1.
        budget: the most models that a sampler may try.
        error_scale: sample an unknown factor on the errors (transd).
        student_t: the degrees of freedom of a likelihood that forgives outliers (transd).
        static_shift: sample the shift of ρa, log-normal with this factor as one deviation.
        c_response: a geomagnetic C in metres and its period, which fix the static shift.
        top_resistivity: the top layer's known resistivity in Ωm, which fixes the static shift.
        phase_only: fit the phase alone, which leaves the scale open.
        progress: called with a description and the fraction done.
    """
    arguments = {name: value for name, value in locals().items() if name in ARGUMENTS}
    fit = fit_sounding(station, Settings.of(**arguments), progress)
    for message in fit.warnings:
        warn(f"{fit.name}: {message}" if fit.name else message)
    return fit


def fit_sounding(
    data: Station | Sounding, settings: Settings, progress: Progress | None = None
) -> SoundingFit:
    """`invert`, with its arguments gathered, and its warnings only kept in the result."""
    if not isinstance(data, Station | Sounding):
        raise InputError(f"station is a {type(data).__name__}, but must be a Station or a Sounding")
    station = data if isinstance(data, Station) else None
    with collecting_warnings() as caught:
        measured, shift, notes = prepare(data, settings)
    warnings = [message.removeprefix(f"{data.name}: ") for message in caught]
    if station:
        warnings += plausibility.wrong_signs_or_units(station)
    corrected = replace(measured, z=measured.z / np.sqrt(shift))
    fit = _judged(BY_METHOD[settings.method](corrected, settings, progress), progress)
    posterior = fit.posterior
    if posterior:
        posterior = replace(posterior, static_shift=posterior.static_shift * shift)
        if not posterior.convergence.converged:
            warnings.append(str(posterior.convergence))
        if stuck := posterior.convergence.restarted:
            notes.append(f"stuck walkers ({stuck}) were started again, and earlier draws dropped")
    unknowns = 2 * fit.resistivity.size - 1
    if fit.layer_counts and settings.method != "transd" and unknowns > 2 * len(measured):
        warnings.append(f"{fit.resistivity.size} layers have more parameters than there are data")
    if settings.phase_only and not (settings.c_response or settings.top_resistivity):
        warnings.append(
            "phase alone leaves the scale open: every ρ times s and every depth times √s fits "
            "as well, for any s; values and intervals are for the scale of the best-measured ρa"
        )
    return replace(
        fit,
        station=station,
        sounding=measured,
        static_shift=fit.static_shift * shift,
        warnings=(*warnings, *fit.warnings),
        notes=tuple(filter(None, (*notes, *fit.notes, settings.caveat))),
        posterior=posterior,
    )


def _judged(fit: SoundingFit, progress: Progress | None) -> SoundingFit:
    """The fit with a warning if it is poor, which says whether any layered earth does better."""
    count, phase_only = int(np.isfinite(fit.residuals).sum()), fit.settings.phase_only
    if special.chdtrc(count, fit.chi2) >= _LEVEL:
        return fit
    sheets = fit.sheets or dplus(fit.sounding, phase_only=phase_only, progress=progress)
    best = f"D+ reaches RMS {np.sqrt(sheets.chi2 / count):.2f}, p = {sheets.p_value:.2g}"
    if sheets.p_value < _LEVEL:
        causes = [] if phase_only else plausibility.layered_limits(fit.sounding)
        verdict = f"no layered earth can fit these data within their errors ({best})"
        advice = "suspect 2-D or 3-D structure, outliers, or errors that are too small"
        found = ["; ".join([verdict, *causes, advice])]
    elif fit.smoothing and fit.smoothing.reached:
        found = []
    else:
        found = [f"the fit is poor (RMS {fit.rms:.2f}), though a layered earth can fit ({best})"]
        is_on_bound = np.isclose(fit.resistivity[:, None], fit.settings.bounds, 0.05).any()
        if is_on_bound and fit.settings.bounds != Settings.bounds:
            found[0] += f"; the bounds on resistivity may be too narrow: widen {option('bounds')}"
    return replace(fit, sheets=sheets, warnings=(*fit.warnings, *found))
