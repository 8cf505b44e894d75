"""The section of an EDI file that lists impedances, or apparent resistivities and phases."""

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.io._draft import ELEMENTS, TIPPER, Draft, Z, deviation
from mtinv.io._edi import header
from mtinv.io._edi.blocks import Block, Document, Section
from mtinv.io._numbers import number
from mtinv.io._source import listed, quoted

PREFIXES = ("ZXX", "ZXY", "ZYX", "ZYY", "TX", "TY")
"""How the names of each element's blocks begin."""


def read(document: Document, section: Section, name: str) -> Draft:
    """The section's data in SI units, in the frames that it states."""
    columns = _Columns(document, section)
    draft = Draft(document.source, name, columns.period, columns.line)
    for element, prefix in enumerate(PREFIXES):
        if parts := columns.pair(f"{prefix}R", f"{prefix}I"):
            draft.value[:, element] = parts[0] + 1j * parts[1]
            draft.error[:, element] = deviation(columns.get(f"{prefix}.VAR"))
    draft.scale_z(header.z_unit(document))
    z_names = [f"{prefix}{part}" for prefix in PREFIXES[Z] for part in "RI"]
    if header.is_ours(document):
        for element, axes in enumerate(ELEMENTS[Z]):
            draft.phase_error[:, element] = columns.get(f"PHS{axes.upper()}.ERR")
    else:
        draft.blank_zeros()
    if np.isfinite(draft.value[:, Z]).any():
        _check_unit(draft, columns)
        z_frame = columns.frame(z_names, ["ZROT"])
    else:
        _read_curves(draft, columns)
        curve_names = [f"{kind}{axes.upper()}" for kind in ("RHO", "PHS") for axes in ELEMENTS[Z]]
        z_frame = columns.frame(curve_names, ["RHOROT", "ZROT"])
    tipper_frame = z_frame
    if np.isfinite(draft.value[:, TIPPER]).any():
        tipper_frame = columns.frame(["TXR", "TXI", "TYR", "TYI"], ["TROT"], z_frame)
    for part, frame in ((Z, z_frame), (TIPPER, tipper_frame)):
        if (lost := np.isnan(frame) & np.isfinite(draft.value[:, part]).any(axis=1)).any():
            draft.value[lost, part] = np.nan
            draft.source.warn(f"data without an angle are left out at {listed(draft.period[lost])}")
    draft.z_rotation, draft.tipper_rotation = np.nan_to_num(z_frame), np.nan_to_num(tipper_frame)
    return draft


class _Columns:
    """The blocks that hold one value for each frequency."""

    def __init__(self, document: Document, section: Section) -> None:
        self.document, self.section, self.source = document, section, document.source
        block = section.get("FREQ")
        if block is None:
            raise self.source.error("the section has no FREQ block", section.head.line)
        self.line = block.line
        frequency = block.values(document.empty)
        if (frequency < 0).any():
            cause = f"FREQ holds {np.nanmin(frequency):g}, but frequencies must be positive"
            raise self.source.error(cause, block.line)
        self.keep = frequency > 0
        if not self.keep.all():
            count = np.count_nonzero(~self.keep)
            self.source.warn(f"{count} of the frequencies are empty or zero, and are left out")
        self.period = 1 / np.maximum(frequency[self.keep], 1e-300)

    def get(self, name: str) -> Floats:
        """The values of a block; all NaN if it is absent."""
        block = self.section.get(name)
        if block is None:
            return np.full(self.period.size, np.nan)
        values = block.values(self.document.empty)
        if values.size != self.keep.size:
            cause = f"{block.name} holds {values.size} values, but FREQ holds {self.keep.size}"
            raise self.source.error(cause, block.line)
        return values[self.keep]

    def pair(self, first: str, second: str) -> tuple[Floats, Floats] | None:
        """The values of two blocks that mean nothing without each other."""
        one, other = self.section.get(first), self.section.get(second)
        if one and other:
            return self.get(first), self.get(second)
        if alone := one or other:
            cause = f"{alone.name} has no {second if one else first} to go with it"
            raise self.source.error(cause, alone.line)
        return None

    def frame(self, names: list[str], usual: list[str], otherwise: Floats | None = None) -> Floats:
        """The azimuth of the x axis of the named blocks, at each period.

        It is that of their ROT option, or in the first of the `usual` blocks, or `otherwise`, or
        that of the sensors.
        """
        block, option = self._rot_option(names)
        constant = 0.0 if option == "NORTH" else number(option)
        if constant is not None and not (constant == 0 and self.section.get(usual[0])):
            return np.full(self.period.size, constant)
        if option == "NORTH":
            return np.zeros(self.period.size)
        if block and constant is None and option not in ("", "NONE"):
            if self.section.get(option):
                usual = [option]
            elif option.removesuffix(".EXP") in ("ZROT", "RHOROT", "TROT"):
                self.source.warn(f"{block.name} refers to {option}, which is absent", block.line)
            else:
                cause = f"{block.name} has ROT={quoted(option)}, but there is no such block"
                raise self.source.error(cause, block.line)
        for name in usual:
            angles = self.get(name)
            if np.isfinite(angles).any():
                if otherwise is None and not np.nan_to_num(angles).any():
                    header.doubt_north(self.document, name)
                return angles
        if otherwise is not None and option != "NONE":
            return otherwise
        return np.full(self.period.size, header.assume_sensor_frame(self.document))

    def _rot_option(self, names: list[str]) -> tuple[Block | None, str]:
        found: dict[str, Block] = {}
        for block in filter(None, map(self.section.get, names)):
            if option := block.options.get("ROT", "").upper().split():
                found.setdefault(option[0], block)
        if len(found) > 1:
            (one, first), (other, second) = list(found.items())[:2]
            cause = f"{second.name} has ROT={quoted(other)}, but {first.name} has ROT={quoted(one)}"
            raise self.source.error(cause, second.line)
        return next(((block, option) for option, block in found.items()), (None, ""))


def _check_unit(draft: Draft, columns: _Columns) -> None:
    """Correct an impedance written in ohm, where the file's own ρa gives it away."""
    if not columns.section.get("RHOXY"):
        return
    rho = columns.get("RHOXY")
    usable = (rho > 0) & np.isfinite(draft.value[:, 1])
    if usable.any():
        ratio = units.apparent_resistivity(draft.value[:, 1], draft.period)[usable] / rho[usable]
        if 0.5 < np.sort(ratio)[ratio.size // 2] / units.FIELD_UNIT**2 < 2:
            draft.scale_z(1 / units.FIELD_UNIT)
            draft.source.warn("Z is taken to be in ohm, as only that agrees with RHOXY")


def _read_curves(draft: Draft, columns: _Columns) -> None:
    for element, axes in enumerate(map(str.upper, ELEMENTS[Z])):
        if not (curve := columns.pair(f"RHO{axes}", f"PHS{axes}")):
            continue
        rho, phase = curve
        if (rho < 0).any():
            line = columns.section.blocks[f"RHO{axes}"][0].line
            cause = f"RHO{axes} holds {np.nanmin(rho):g}, but resistivities must be positive"
            raise draft.source.error(cause, line)
        rho_error, phase_error = (
            columns.get(f"{name}.ERR")
            if columns.section.get(f"{name}.ERR")
            else deviation(columns.get(f"{name}.VAR"))
            for name in (f"RHO{axes}", f"PHS{axes}")
        )
        if _in_decades(rho, rho_error, phase_error):
            rho_error = rho_error * rho * np.log(10)
            draft.source.warn("the errors of ρa are taken as those of log10 ρa, as PHS.ERR implies")
        draft.set_curve(element, rho, phase, rho_error, phase_error)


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
