"""The section of an EDI file that lists cross-power spectra."""

import numpy as np

from mtinv import units
from mtinv._types import Complexes, Floats
from mtinv.io._draft import Draft
from mtinv.io._edi import header
from mtinv.io._edi.blocks import Document, Section
from mtinv.io._numbers import number
from mtinv.io._source import listed, quoted

_REMOTE = {"RX": "RHX", "RY": "RHY", "RRHX": "RHX", "RRHY": "RHY", "HXR": "RHX", "HYR": "RHY"}


def read(document: Document, section: Section, name: str) -> Draft:
    """Transfer functions estimated from the spectra, with the remote channels if there are any."""
    source, blocks = document.source, section.blocks.get("SPECTRA", [])
    channels = _channels(document, section)
    size, declared = len(channels), section.head.number("NFREQ", len(blocks))
    if not blocks:
        raise source.error("the section has no SPECTRA blocks", section.head.line)
    if declared != len(blocks):
        source.warn(f"NFREQ is {declared:g}, but there are {len(blocks)} SPECTRA blocks")
    packed = []
    for block in blocks:
        values = block.values(document.empty)
        if values.size != size**2:
            cause = f"SPECTRA holds {values.size} values, but {size} channels need {size**2}"
            raise source.error(cause, block.line)
        if not block.number("FREQ") > 1e-300:
            raise source.error("SPECTRA needs a positive FREQ", block.line)
        packed.append(values.reshape(size, size))
    frequency, count, angle = (
        np.array([block.number(key) for block in blocks]) for key in ("FREQ", "AVGT", "ROTSPEC")
    )
    draft = Draft(source, name, 1 / frequency, section.head.line)
    power = _unpack(np.array(packed))
    local = [channels.index("HX"), channels.index("HY")]
    pairs = [pair for pair in (("RHX", "RHY"), ("REX", "REY")) if set(pair) <= set(channels)]
    remote = [channels.index(channel) for channel in pairs[0]] if pairs else local
    for row, output in enumerate(("EX", "EY", "HZ")):
        if output in channels:
            value, variance = _estimate(power, channels.index(output), local, remote)
            variance /= np.where(count > 0, count, np.nan)[:, None]
            draft.value[:, 2 * row : 2 * row + 2] = value
            draft.error[:, 2 * row : 2 * row + 2] = np.sqrt(variance)
    if (lost := np.isnan(draft.value).all(axis=1)).any():
        source.warn(f"the spectra are empty or singular at {listed(draft.period[lost])}")
    draft.scale_z(units.FIELD_UNIT)
    if np.isnan(angle).any():
        angle[np.isnan(angle)] = header.assume_sensor_frame(document)
    elif not angle.any():
        header.doubt_north(document, "ROTSPEC")
    draft.z_rotation = draft.tipper_rotation = angle
    return draft


def _channels(document: Document, section: Section) -> list[str]:
    """The kind of each row of the matrices. A kind that comes a second time is remote."""
    kinds: dict[float | str, str] = {}
    for sensor in document.sensors:
        label = sensor.options.get("ID", "")
        kinds.setdefault(number(label) or label, sensor.options.get("CHTYPE", "").upper())
    channels: list[str] = []
    for label in section.head.words()[:100]:
        kind = kinds.get(number(label) or label)
        if kind is None:
            cause = f"channel {quoted(label)} is not defined by any HMEAS or EMEAS"
            raise document.source.error(cause, section.head.line)
        kind = _REMOTE.get(kind, kind)
        channels.append(f"R{kind}" if kind in channels else kind)
    if not {"HX", "HY"} <= set(channels):
        cause = "the section's list of channels must include HX and HY"
        raise document.source.error(cause, section.head.line)
    return channels


def _unpack(packed: Floats) -> Complexes:
    """⟨Xi Xj*⟩ from real matrices P: for i > j, it is P[i, j] + i P[j, i]."""
    upper = np.triu(packed.swapaxes(1, 2)) - 1j * np.triu(packed, 1)
    return np.asarray(upper + np.triu(upper, 1).conj().swapaxes(1, 2))


def _estimate(
    power: Complexes, output: int, local: list[int], remote: list[int]
) -> tuple[Complexes, Floats]:
    """The row t = ⟨O R*⟩⟨H R*⟩⁻¹ of one output, and its variance for a single estimate.

    The variance is the power of the residual O − t H, times the diagonal of
    ⟨H R*⟩⁻ᴴ ⟨R R*⟩ ⟨H R*⟩⁻¹.
    """

    def cross(rows: list[int], columns: list[int]) -> Complexes:
        return power[:, rows][:, :, columns]

    def adjoint(matrix: Complexes) -> Complexes:
        return matrix.conj().swapaxes(1, 2)

    hr = cross(local, remote)
    main, other = hr[:, 0, 0] * hr[:, 1, 1], hr[:, 0, 1] * hr[:, 1, 0]
    usable = (np.abs(main - other) > 1e-12 * np.abs(main)) & (power[:, output, output].real > 0)
    with np.errstate(all="ignore"):
        adjugate = hr[:, ::-1, ::-1].swapaxes(1, 2) * np.array([[1, -1], [-1, 1]])
        inverse = adjugate / np.where(usable, main - other, np.nan)[:, None, None]
        row = cross([output], remote) @ inverse
        residual = (
            cross([output], [output])
            - 2 * row @ cross(local, [output])
            + row @ cross(local, local) @ adjoint(row)
        )[:, 0].real
        signal = np.einsum("nii->ni", adjoint(inverse) @ cross(remote, remote) @ inverse).real
        # The file's few digits can leave a tiny residual negative. Its size is then unknown.
        variance = np.where((residual > 0) & (signal > 0), residual * signal, np.nan)
    return row[:, 0], variance
