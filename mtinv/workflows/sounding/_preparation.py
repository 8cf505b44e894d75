"""From what was measured to the curve that is fitted, and its static shift where that is known."""

import numpy as np

from mtinv import units
from mtinv.data import Sounding, Station
from mtinv.data.sounding import in_band
from mtinv.errors import InputError, warn
from mtinv.inverse.layered._curve import usable_periods
from mtinv.workflows.sounding._methods import BY_METHOD
from mtinv.workflows.sounding.fit import SoundingFit
from mtinv.workflows.sounding.settings import Settings

_FEWEST_PERIODS = 3
_PHASE_MISMATCH = 10.0  # degrees


def prepare(data: Station | Sounding, settings: Settings) -> tuple[Sounding, float, list[str]]:
    """The curve as measured, the factor by which its ρa is shifted, and notes on both."""
    if settings.c_response:
        return _by_c_response(data, settings, *settings.c_response)
    sounding = _curve(data, settings.mode or "det", settings)
    if not settings.top_resistivity:
        return sounding, 1.0, []
    fit = _plain_fit(sounding, settings)
    low, high = fit.intervals["resistivity"][:, 0]
    if high > 3 * low:
        warn(f"the top layer is known only to {low:.3g}–{high:.3g} Ωm, so the shift is as loose")
    shift = float(fit.resistivity[0] / settings.top_resistivity)
    note = f"a top layer of {settings.top_resistivity:g} Ωm gives a static shift of {shift:.3g}"
    return sounding, shift, [note]


def _curve(data: Station | Sounding, mode: str, settings: Settings) -> Sounding:
    sounding = data.sounding(mode)
    wanted = in_band(sounding.period, *(settings.band or (0, np.inf)))
    for band in settings.exclude:
        wanted &= ~in_band(sounding.period, *band)
    sounding = sounding.with_floor(settings.floor)
    measured, usable = wanted & np.isfinite(sounding.z), wanted & usable_periods(sounding)
    unweighted = int((measured & ~usable).sum())
    if usable.sum() < _FEWEST_PERIODS:
        cause = ""
        if unweighted:
            cause = f" ({unweighted} have no error, so the floor must be above 0)"
        elif not wanted.all():
            cause = f" (the data run from {sounding.period[0]:g} to {sounding.period[-1]:g} s)"
        raise InputError(
            f"too few usable periods: the {sounding.mode} curve has {usable.sum()}, "
            f"but a fit needs {_FEWEST_PERIODS}{cause}"
        )
    if unweighted:
        warn(f"{unweighted} periods have no error, and with a floor of 0 are left out")
    return sounding.select(usable)


def _plain_fit(sounding: Sounding, settings: Settings) -> SoundingFit:
    """The fewest layers under the shifted curve, which smooth it and can extend it."""
    plain = Settings(seed=settings.seed)
    return BY_METHOD["marquardt"](sounding, plain, None)


def _by_c_response(
    data: Station | Sounding, settings: Settings, real: float, imag: float, period: float
) -> tuple[Sounding, float, list[str]]:
    """The curve that agrees best with a C-response, which is free of static shift."""
    modes = [settings.mode or "det"]
    if settings.mode is None and data.z.ndim > 1:  # a tensor, with curves to choose from
        known = np.isfinite(data.z).sum(axis=0)
        modes = [mode for mode, has in (("xy", known[0, 1]), ("yx", known[1, 0])) if has] or modes
    curves = [_curve(data, mode, settings) for mode in modes]
    reference = units.from_c_response(complex(real, imag), period)
    gaps = [
        np.log(_plain_fit(curve, settings).predict([period])[0] / reference) for curve in curves
    ]
    best = int(np.argmin(np.abs(gaps)))
    sounding, shifts = curves[best], np.exp(2 * np.real(gaps))
    if not sounding.period[0] / 3 <= period <= 3 * sounding.period[-1]:
        warn(f"the C-response at {period:g} s is far outside the data, so the shift is a guess")
    if abs(mismatch := np.degrees(gaps[best].imag)) > _PHASE_MISMATCH:
        warn(
            f"the curve's phase is {mismatch:+.0f}° off the C-response's: no static shift does that"
        )
    if not 1e-3 < shifts[best] < 1e3:
        warn("the C-response is too far off the curve for a static shift: is its unit right?")
    found = ", ".join(f"{s:.3g} for {curve.mode}" for s, curve in zip(shifts, curves, strict=True))
    note = f"the C-response gives a static shift of {found}"
    if len(curves) > 1:
        note += f"; {sounding.mode} agrees best in ρa and phase, and is fitted"
    return sounding, float(shifts[best]), [note]
