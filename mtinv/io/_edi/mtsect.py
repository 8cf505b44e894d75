"""The section of an EDI file that lists impedances, or apparent resistivities and phases."""

import re

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.io._edi import header
from mtinv.io._edi.blocks import Document, Section
from mtinv.io._edi.columns import Columns
from mtinv.io._edi.exact import read_period
from mtinv.io._edi.sensors import Layout
from mtinv.io._station.draft import ELEMENTS, PARTS, TIPPER, Draft, Z, deviation

PREFIXES: tuple[str, ...] = ("ZXX", "ZXY", "ZYX", "ZYY", "TX", "TY")
"""How the names of each element's blocks begin."""

# Blocks that follow from the impedance and the tipper, or that only describe their quality.
_DERIVED = re.compile(
    r"((RHO|PHS|RES1D|DEP1D)([XY][XY]|DET|INV|MAX|MIN)|[ZT](STRIKE|SKEW|ELLIP|ROT)|RHOROT"
    r"|TIP(MAG|PHS)|IND(MAG|ANG)[RI]?|([EH]?PRED)?COH\w*|SIG(AMP|NOISE))(\..*)?"
    r"|.*\.(FIT|COV)|"
)

_AXES = [axes.upper() for axes in ELEMENTS[Z]]
_OTHER_UNITS = {"ohm": 1.0, "V/m per T": units.MU0}
_SAME_RHO = 0.05  # ln of the ratio of two ρa that rounding or smoothing can explain.


def read(document: Document, section: Section, name: str) -> tuple[Draft, Layout]:
    """The section's data in SI units, in the frames that it states."""
    columns = Columns(document, section)
    ours = header.is_ours(document)
    period = _exact_periods(columns) if ours else columns.period
    draft = Draft(document.source, name, period, columns.line)
    for element, prefix in enumerate(PREFIXES):
        if parts := columns.pair(f"{prefix}R", f"{prefix}I"):
            draft.value.real[:, element] = parts[0]
            draft.value.imag[:, element] = parts[1]
            draft.error[:, element] = _error(columns, prefix)
    draft.scale_z(header.z_unit(document))
    if ours:
        for element, axes in enumerate(_AXES):
            draft.phase_error[:, element] = columns.get(f"PHS{axes}.ERR")
    else:
        draft.blank_zeros()
    has_z = np.isfinite(draft.value[:, Z]).any()
    if has_z:
        frames = {"z": _frame(columns, PREFIXES[Z], "ZROT")}
        if not ours:
            _compare_curves(draft, columns, frames["z"])
    else:
        for element in range(Z.stop):
            _read_curve(draft, columns, element)
        frames = {"z": _curves_frame(columns)}
    if np.isfinite(draft.value[:, TIPPER]).any():
        frames["tipper"] = _tipper_frame(columns, frames["z"])
    _orient(draft, columns.layout, frames)
    if not has_z and frames["z"] is None:
        draft.unfold_yx()  # A reversed sensor has changed a sign that the phases never held.
    unknown = [key for key in section.blocks if key not in columns.used]
    if unknown := [key for key in unknown if not _DERIVED.fullmatch(key)]:
        names = ", ".join(key[:20] for key in unknown[:8]) + ", …" * (len(unknown) > 8)
        draft.source.warn(f"these blocks are not used: {names}", section.blocks[unknown[0]][0].line)
    return draft, columns.layout


def _exact_periods(columns: Columns) -> Floats:
    words = columns.section.blocks["FREQ"][0].words()
    if len(words) != columns.period.size:
        return columns.period
    pairs = zip(words, columns.period, strict=True)
    return np.array([read_period(word) or period for word, period in pairs])


def _error(columns: Columns, prefix: str) -> Floats:
    """σ of an element. Its variance is the mean of those of its real and imaginary parts."""
    parts = [f"{prefix}R.VAR", f"{prefix}I.VAR"]
    if columns.block(f"{prefix}.VAR"):
        columns.used.update(parts, [f"{prefix}.ERR"])
        return deviation(columns.get(f"{prefix}.VAR"))
    if variances := [columns.get(name) for name in parts if columns.block(name)]:
        return deviation(np.mean(variances, axis=0))
    return columns.get(f"{prefix}.ERR")


def _frame(columns: Columns, prefixes: tuple[str, ...], usual: str) -> Floats | None:
    """The frame of some elements. Their variances ought to be in it too."""
    names = [f"{prefix}{part}" for prefix in prefixes for part in "RI"]
    frame = columns.frame(names, [usual])
    known = columns.options(names)
    for option, block in columns.options([f"{prefix}.VAR" for prefix in prefixes]).items():
        if option not in known and not columns.agree(frame, columns.angles(option, block, [usual])):
            message = f"{block.name} has ROT={option}, but is taken in the frame of its values"
            columns.source.warn(message, block.line)
    return frame


def _tipper_frame(columns: Columns, z_frame: Floats | None) -> Floats | None:
    frame = _frame(columns, PREFIXES[TIPPER], "TROT")
    if frame is not None or "NONE" in columns.options(["TXR", "TXI", "TYR", "TYI"]):
        return frame
    if not columns.agree(z_frame, None):
        columns.source.warn("the tipper has no rotation of its own, and is taken to have that of Z")
    return z_frame


def _orient(draft: Draft, layout: Layout, frames: dict[str, Floats | None]) -> None:
    """Give "z" and "tipper" their angles or, for a frame of None, those of the sensors."""
    along_sensors = [part for part, frame in frames.items() if frame is None]
    layout.check_dips(draft, along_sensors="tipper" in along_sensors)
    if along_sensors:
        layout.turn(draft, along_sensors)
    for part, frame in frames.items():
        if frame is None:
            continue
        unknown = np.isnan(frame)
        if unknown.any():
            lost = unknown & np.isfinite(draft.value[:, PARTS[part]]).any(axis=1)
            draft.value[lost, PARTS[part]] = np.nan
            draft.warn_at(lost, "data without an angle are left out at {}")
        (draft.z_rotation if part == "z" else draft.tipper_rotation)[~unknown] = frame[~unknown]


def _curves_frame(columns: Columns) -> Floats | None:
    """The azimuth of the x axis of ρa and phase; None if along the sensors."""
    names = [f"{kind}{axes}" for kind in ("RHO", "PHS") for axes in _AXES]
    return columns.frame(names, ["RHOROT", "ZROT"])


def _compare_curves(draft: Draft, columns: Columns, z_frame: Floats | None) -> None:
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
        if not columns.agree(z_frame, _curves_frame(columns)):
            draft.source.warn(f"{name} is not used, as it is in another frame than Z")
        elif has_value[element]:
            draft.error[:, element] = np.radians(columns.get(name)) * abs(draft.value[:, element])
            draft.source.warn("Z has no variances, so its errors are taken from those of the phase")
        else:
            _read_curve(draft, columns, element)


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
    if columns.agree(z_frame, _curves_frame(columns)):
        draft.source.warn(
            f"{name} is {np.exp(-excess):.3g} times the ρa of Z{_AXES[element]}, "
            "as after a static shift; Z is used"
        )


def _read_curve(draft: Draft, columns: Columns, element: int) -> None:
    """Make an element of the impedance from ρa and phase, if the section has them."""
    axes = _AXES[element]
    if not (curve := columns.pair(f"RHO{axes}", f"PHS{axes}")):
        return
    rho, phase = curve
    if (rho < 0).any():
        cause = f"RHO{axes} holds {np.nanmin(rho):g}, but resistivities must be positive"
        raise columns.section.blocks[f"RHO{axes}"][0].error(cause)
    rho_error = _curve_error(columns, f"RHO{axes}")
    phase_error = _curve_error(columns, f"PHS{axes}")
    if _in_decades(rho, rho_error, phase_error):
        rho_error = rho_error * rho * np.log(10)
        draft.source.warn("the errors of ρa are taken as those of log10 ρa, as PHS.ERR implies")
    draft.set_curve(element, rho, phase, rho_error, phase_error)


def _curve_error(columns: Columns, name: str) -> Floats:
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
