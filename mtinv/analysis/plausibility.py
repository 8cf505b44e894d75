"""What is probably wrong with measured data, as sentences for the user."""

import numpy as np

from mtinv import units
from mtinv._types import Bools, Floats
from mtinv.data import Sounding, Station

__all__ = ["doubts", "layered_limits"]

_PLAUSIBLE_RHO = (0.02, 2e5)  # for the median of a station, in Ωm
_SIGMAS = 3.0  # Noise alone passes so many errors about once in 400 values.
_STRAY = 0.2  # of the phases may leave their quadrant unremarked, as in a noisy band
_MOST = 0.6  # of the phases in another quadrant: a clear majority, which noise does not bring
_QUADRANTS = ("0° to 90°", "90° to 180°", "−180° to −90°", "−90° to 0°")


def doubts(station: Station) -> list[str]:
    """Signs of a wrong time sign, polarity or unit, and whether errors and position are lacking."""
    found = wrong_signs_or_units(station)
    off_diagonal = np.isfinite(station.z) & ~np.eye(2, dtype=bool)
    if not off_diagonal.any():
        found.append("there is no Zxy or Zyx")
    elif lacking := int(np.isnan(station.z_error[off_diagonal]).sum()):
        some = "" if lacking == off_diagonal.sum() else f" for {lacking} values of Zxy and Zyx"
        found.append(f"there are no errors{some}, so a fit will use the floor")
    if np.isnan(station.latitude + station.longitude) and np.isnan(station.y):
        found.append("there is no position")
    return found


def wrong_signs_or_units(station: Station) -> list[str]:
    """Those of the `doubts` that would make a fit wrong."""
    phase = {"xy": station.phase[:, 0, 1], "yx": station.phase[:, 1, 0]}
    phase = {mode: values[np.isfinite(values)] for mode, values in phase.items()}
    quadrant = {mode: _usual_quadrant(values) for mode, values in phase.items() if values.size}
    found = _quadrant_causes(quadrant)
    for mode, values in phase.items():
        outside = int(((values < 0) | (values > 90)).sum())
        if not quadrant.get(mode) and outside > _STRAY * values.size:
            found.append(
                f"the {mode} phase is out of quadrant at {outside} of {values.size} periods: "
                "noise, or strong 3-D distortion"
            )
    rho = station.rho[:, [0, 1], [1, 0]]
    if (rho := rho[rho > 0]).size:
        found += _unit_causes(float(np.median(rho)))
    return found


def _usual_quadrant(phase: Floats) -> int:
    """0 to 3, counted from 0–90°. It is 0 unless another holds most of the curve."""
    counts = np.bincount((phase % 360 // 90).astype(int) % 4, minlength=4)
    return int(counts.argmax()) if counts.max() > _MOST * phase.size else 0


def _quadrant_causes(quadrant: dict[str, int]) -> list[str]:
    time_sign = "the time sign is probably exp(−iωt), where mtinv expects exp(+iωt)"
    channels = {"xy": "Ex or Hy", "yx": "Ey or Hx", "xy and yx": "both dipoles or both coils"}
    if len(quadrant) == 2 and quadrant["xy"] == quadrant["yx"]:
        quadrant = {"xy and yx": quadrant["xy"]}
    found = []
    for mode, index in quadrant.items():
        reversal = f"a channel is probably reversed ({channels[mode]})"
        if cause := {1: f"{time_sign}, and {reversal}", 2: reversal, 3: time_sign}.get(index):
            found.append(f"the {mode} phases are out of quadrant ({_QUADRANTS[index]}): {cause}")
    return found


def _unit_causes(median: float) -> list[str]:
    low, high = _PLAUSIBLE_RHO
    if low <= median <= high:
        return []
    # What Z may really be in, and the factor on ρa that reading it so would bring.
    unit, factor = ("ohm", units.FIELD_UNIT**-2) if median < low else ("V/m per T", 1e-6)
    cause = f"the median ρa is {median:.3g} Ωm, so the units are probably wrong"
    if low <= median * factor <= high:
        cause += f"; if Z is really in {unit}, it is {median * factor:.3g} Ωm"
    return [cause]


def layered_limits(sounding: Sounding) -> list[str]:
    """Where the curve breaks 0° ≤ φ ≤ 90° or |d ln ρa / d ln T| ≤ 1 by over three errors.

    Slopes are taken over an octave and over a decade, as those between close periods are noise.
    """
    known = np.isfinite(sounding.z)
    period = sounding.period[known]
    log_rho = np.log(sounding.rho[known])
    rho_error = 2 * np.nan_to_num(sounding.relative_error[known])
    found = []
    margin = _SIGMAS * np.nan_to_num(sounding.phase_error[known])
    outside = np.abs(sounding.phase[known] - 45) > 45 + margin
    if outside.any():
        found.append(f"the phase leaves 0–90° {_where(period, outside)}")
    steep = np.zeros(period.size, dtype=bool)
    for span in (2, 10):
        later = np.searchsorted(period, span * period)
        first = np.flatnonzero(later < period.size)
        later = later[first]
        excess = np.abs(log_rho[later] - log_rho[first]) - np.log(period[later] / period[first])
        steep[first] |= excess > _SIGMAS * np.hypot(rho_error[first], rho_error[later]) + 1e-9
    if steep.any():
        found.append(f"the slope of ρa is steeper than ±1 {_where(period, steep)}")
    return found


def _where(period: Floats, broken: Bools) -> str:
    at = period[broken]
    if at.size == 1:
        return f"at {at[0]:.4g} s"
    return f"at {at.size} periods from {at[0]:.4g} to {at[-1]:.4g} s"
