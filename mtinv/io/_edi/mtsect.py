"""The section of an EDI file that lists impedances, or apparent resistivities and phases."""

import re

import numpy as np

from mtinv._types import Floats
from mtinv.io._edi import curves, header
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
        for element, axes in enumerate(ELEMENTS[Z]):
            draft.phase_error[:, element] = columns.get(f"PHS{axes.upper()}.ERR")
    else:
        draft.blank_zeros()
    has_z = np.isfinite(draft.value[:, Z]).any()
    if has_z:
        frames = {"z": _frame(columns, PREFIXES[Z], "ZROT")}
        if not ours:
            curves.compare(draft, columns, frames["z"])
    else:
        for element in range(Z.stop):
            curves.read(draft, columns, element)
        frames = {"z": curves.frame(columns)}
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
