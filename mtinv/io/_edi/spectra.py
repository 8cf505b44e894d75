"""The section of an EDI file that lists cross-power spectra."""

import numpy as np

from mtinv import units
from mtinv._types import Complexes, Floats
from mtinv.io._edi.blocks import Document, Section, identity
from mtinv.io._edi.sensors import Layout, kind
from mtinv.io._source import quoted
from mtinv.io._station import covariance
from mtinv.io._station.draft import TIPPER, Draft

_REMOTE = {"RX": "RHX", "RY": "RHY", "RRHX": "RHX", "RRHY": "RHY", "HXR": "RHX", "HYR": "RHY"}
_OUTPUTS = ("EX", "EY", "HZ")
_MOST_CHANNELS = 100  # Far more than any station has; it bounds the size of the matrices.
_SINGULAR = 1e-12  # A determinant below this share of its terms is only their rounding.


def read(document: Document, section: Section, name: str) -> tuple[Draft, Layout]:
    """Transfer functions estimated from the spectra, with the remote channels if there are any."""
    source, blocks = document.source, section.blocks.get("SPECTRA", [])
    labels = section.head.words()[:_MOST_CHANNELS]
    channels = _channels(document, section, labels)
    layout = Layout(document, dict(zip(reversed(channels), reversed(labels), strict=True)))
    size, declared = len(channels), section.head.number("NFREQ", len(blocks))
    if not blocks:
        raise section.head.error("the section has no SPECTRA blocks")
    if declared != len(blocks):
        source.warn(f"NFREQ is {declared:g}, but there are {len(blocks)} SPECTRA blocks")
    packed = []
    for block in blocks:
        values = block.values(document.empty)
        if values.size != size**2:
            raise block.error(
                f"SPECTRA holds {values.size} values, but {size} channels need {size**2}"
            )
        if not block.number("FREQ") > 1e-300:
            raise block.error("SPECTRA needs a positive FREQ")
        packed.append(values.reshape(size, size))
    frequency = np.array([block.number("FREQ") for block in blocks])
    count = np.array([block.number("AVGT") for block in blocks])
    angle = np.array([block.number("ROTSPEC") for block in blocks])
    draft = Draft(source, name, 1 / frequency, section.head.line)
    power = _unpack(np.array(packed))
    local = [channels.index("HX"), channels.index("HY")]
    pairs = [pair for pair in (("RHX", "RHY"), ("REX", "REY")) if set(pair) <= set(channels)]
    remote = [channels.index(channel) for channel in pairs[0]] if pairs else local
    outputs = [channels.index(output) for output in _OUTPUTS if output in channels]
    if spare := [labels[row] for row in range(size) if row not in (*local, *remote, *outputs)]:
        source.warn(f"the spectra of channel {', '.join(map(quoted, spare))} are not used")
    draft.warn_at(~(count > 0), "without AVGT there are no errors at {}")
    value, residual, signal = _estimate(power, outputs, local, remote)
    residual *= 1 / np.where(count > 0, count, np.nan)[:, None, None]
    covariance.fill(draft, [channels[row].lower() for row in outputs], value, residual, signal)
    tipper = draft.value[:, TIPPER]
    for channel, copy in (("HX", [1, 0]), ("HY", [0, 1])):
        if (np.abs(tipper - copy) < 1e-9).all():  # Only a copied channel agrees to rounding.
            source.warn(f"the spectra of HZ are those of {channel}: the tipper means nothing")
    draft.warn_at(np.all(np.isnan(draft.value), axis=1), "the spectra are empty or singular at {}")
    draft.scale_z(units.FIELD_UNIT)
    _orient(draft, layout, angle)
    return draft, layout


def _orient(draft: Draft, layout: Layout, angle: Floats) -> None:
    """Spectra are in the frame that ROTSPEC gives, or else along the sensors."""
    unstated = np.isnan(angle)
    layout.check_dips(draft, along_sensors=bool(unstated.all()))
    if unstated.all():
        layout.turn(draft, ["z", "tipper"])
        return
    draft.warn_at(unstated, "there is no ROTSPEC at {}, so x is taken to be along HX there")
    if (angle == 0).all():
        layout.doubt_north("ROTSPEC")
    draft.set_frame(np.where(unstated, layout.coils[0], angle))


def _channels(document: Document, section: Section, labels: list[str]) -> list[str]:
    """The kind of each row of the matrices. A kind that comes a second time is remote."""
    channels: list[str] = []
    for label in labels:
        sensors = document.sensors_by_id.get(identity(label))
        if not sensors:
            raise section.head.error(
                f"channel {quoted(label)} is not defined by any HMEAS or EMEAS"
            )
        channel = _REMOTE.get(kind(sensors[0]), kind(sensors[0]))
        channels.append(f"R{channel}" if channel in channels else channel)
    if not {"HX", "HY"} <= set(channels):
        raise section.head.error("the section's list of channels must include HX and HY")
    return channels


def _unpack(packed: Floats) -> Complexes:
    """⟨Xi Xj*⟩ from real matrices P: for i > j, it is P[i, j] + i P[j, i]."""
    upper = np.triu(packed.swapaxes(1, 2)) - 1j * np.triu(packed, 1)
    return upper + np.triu(upper, 1).conj().swapaxes(1, 2)


def _estimate(
    power: Complexes, outputs: list[int], local: list[int], remote: list[int]
) -> tuple[Complexes, Complexes, Complexes]:
    """The rows t = ⟨O R*⟩⟨H R*⟩⁻¹, and the two factors of their covariance for one estimate.

    These are the cross-powers of the residuals O − t H, shape (n, outputs, outputs), and the
    inverse signal power ⟨H R*⟩⁻ᴴ ⟨R R*⟩ ⟨H R*⟩⁻¹, shape (n, 2, 2).
    """

    def cross(rows: list[int], columns: list[int]) -> Complexes:
        return power[:, rows][:, :, columns]

    def adjoint(matrix: Complexes) -> Complexes:
        return matrix.conj().swapaxes(1, 2)

    hr = cross(local, remote)
    main, other = hr[:, 0, 0] * hr[:, 1, 1], hr[:, 0, 1] * hr[:, 1, 0]
    usable = np.abs(main - other) > _SINGULAR * np.abs(main)
    with np.errstate(all="ignore"):
        adjugate = hr[:, ::-1, ::-1].swapaxes(1, 2) * np.array([[1, -1], [-1, 1]])
        inverse = adjugate / np.where(usable, main - other, np.nan)[:, None, None]
        rows = cross(outputs, remote) @ inverse
        explained = rows @ cross(local, outputs)
        residual = (
            cross(outputs, outputs)
            - (explained + adjoint(explained))
            + rows @ cross(local, local) @ adjoint(rows)
        )
        signal = adjoint(inverse) @ cross(remote, remote) @ inverse
    is_dead = ~(power[:, outputs, outputs].real > 0)
    rows[is_dead] = np.nan
    return rows, residual, signal
