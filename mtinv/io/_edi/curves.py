"""The apparent resistivities and phases of an EDI file, in place of impedances or beside them."""

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.io._edi.columns import Columns
from mtinv.io._station.draft import ELEMENTS, Draft, Z, deviation

_AXES = [axes.upper() for axes in ELEMENTS[Z]]
_OTHER_UNITS = {"ohm": 1.0, "V/m per T": units.MU0}
_SAME_RHO = 0.05  # ln of the ratio of two ρa that rounding or smoothing can explain.


def frame(columns: Columns) -> Floats | None:
    """The azimuth of the x axis of ρa and phase; None if along the sensors."""
    names = [f"{kind}{axes}" for kind in ("RHO", "PHS") for axes in _AXES]
    return columns.frame(names, ["RHOROT", "ZROT"])


def compare(draft: Draft, columns: Columns, z_frame: Floats | None) -> None:
    """Check the impedance against ρa, and take from ρa and phase whatever it lacks."""
    for element in (1, 2):
        if columns.block(f"RHO{_AXES[element]}"):
            _check_size(draft, columns, element, z_frame)
    has_value = np.any(np.isfinite(draft.value), axis=0)
    has_error = np.any(draft.error > 0, axis=0)
    for element, axes in enumerate(_AXES):
        name = f"PHS{axes}.ERR" if has_value[element] else f"RHO{axes}"
        if has_value[element] and has_error[element]:
            continue
        if not (columns.block(name) and (columns.get(name) > 0).any()):
            continue
        if not columns.agree(z_frame, frame(columns)):
            draft.source.warn(f"{name} is not used, as it is in another frame than Z")
        elif has_value[element]:
            draft.error[:, element] = np.radians(columns.get(name)) * abs(draft.value[:, element])
            draft.source.warn("Z has no variances, so its errors are taken from those of the phase")
        else:
            read(draft, columns, element)


def _check_size(draft: Draft, columns: Columns, element: int, z_frame: Floats | None) -> None:
    """Correct the unit of Z where the file's own ρa gives it away, and warn of other factors."""
    name = f"RHO{_AXES[element]}"
    rho = columns.get(name)
    implied = units.apparent_resistivity(draft.value[:, element], draft.period)
    usable = (rho > 0) & (implied > 0)
    if not usable.any():
        return
    ratios = np.sort(np.log(implied[usable]) - np.log(rho[usable]))
    excess = ratios[ratios.size // 2]
    if abs(excess) < _SAME_RHO:
        return
    # Zxy settles the unit, so Zyx does only where it is alone.
    may_rescale = element == 1 or not columns.block("RHOXY")
    for unit, size in _OTHER_UNITS.items():
        factor = size / units.FIELD_UNIT
        if may_rescale and abs(excess + 2 * np.log(factor)) < np.log(2):
            draft.scale_z(factor)
            draft.source.warn(f"Z is taken to be in {unit}, as only that agrees with {name}")
            return
    if columns.agree(z_frame, frame(columns)):
        draft.source.warn(
            f"{name} is {np.exp(-excess):.3g} times the ρa of Z{_AXES[element]}, "
            "as after a static shift; Z is used"
        )


def read(draft: Draft, columns: Columns, element: int) -> None:
    """Make an element of the impedance from ρa and phase, if the section has them."""
    axes = _AXES[element]
    if not (curve := columns.pair(f"RHO{axes}", f"PHS{axes}")):
        return
    rho, phase = curve
    if (rho < 0).any():
        cause = f"RHO{axes} holds {np.nanmin(rho):g}, but resistivities must be positive"
        raise columns.section.blocks[f"RHO{axes}"][0].error(cause)
    rho_error = _error(columns, f"RHO{axes}")
    phase_error = _error(columns, f"PHS{axes}")
    if _in_decades(rho, rho_error, phase_error):
        rho_error = rho_error * rho * np.log(10)
        draft.source.warn("the errors of ρa are taken as those of log10 ρa, as PHS.ERR implies")
    draft.set_curve(element, rho, phase, rho_error, phase_error)


def _error(columns: Columns, name: str) -> Floats:
    if columns.block(f"{name}.ERR"):
        return columns.get(f"{name}.ERR")
    return deviation(columns.get(f"{name}.VAR"))


def _in_decades(rho: Floats, rho_error: Floats, phase_error: Floats) -> bool:
    """Whether RHO.ERR is the error of log10 ρa, as WinGLink and some Geotools write it.

    Both errors come from one of Z, so the relative error of ρa is twice that of the phase in
    radians. The reading that comes nearer to this wins, if it is within a factor of two.
    """
    usable = (rho > 0) & (rho_error > 0) & (phase_error > 0)
    if not usable.any():
        return False
    ratio = np.log(rho_error[usable]) - np.log(2 * np.radians(phase_error[usable]))
    as_decades = np.median(np.abs(ratio + np.log(np.log(10))))
    as_linear = np.median(np.abs(ratio - np.log(rho[usable])))
    return bool(as_decades < min(as_linear, np.log(2)))
