"""EMTF's Z files (zss, zrr, zmm): transfer functions with their full error covariance."""

import re
from typing import NamedTuple

import numpy as np

from mtinv import units
from mtinv._types import Complexes
from mtinv.data import Station
from mtinv.io._numbers import number, numbers, required
from mtinv.io._source import Source, line_at, quoted
from mtinv.io._station import covariance, frames
from mtinv.io._station.draft import TIPPER, Draft, checked_periods

_PERIOD = re.compile(r"^[^\S\n]*period[^\S\n]*:[^\S\n]*(\S*)", re.I | re.M)
_CHANNEL = re.compile(r"^[^\S\n]*\d+[^\S\n]+(\S+)[^\S\n]+(\S+)[^\S\n](.*\S)[^\S\n]*$", re.I | re.M)
_KIND = re.compile(r"\b([ehb][xyz])\w*$", re.I)
_TITLES = ("Transfer Functions", "Inverse Coherent Signal Power Matrix", "Residual Covariance")
# Programs misspell the titles, so each is known by its beginning.
_TITLE = re.compile(r"(?:transfer\s+fun|inverse\s+coh|residual\s+cov)[a-z \t:]*", re.I)


class _Channel(NamedTuple):
    kind: str
    """Such as ``ex``, or else the channel's own name."""
    azimuth: float
    tilt: float


def read(text: str, source: Source) -> list[Station]:
    """The file's station, turned to true north together with its covariances."""
    source.check_ending(text)
    header, *rest = _PERIOD.split(text)
    counts = re.search(r"channels\s+(\d{1,9})\s+number of frequencies\s+(\d{1,9})", header, re.I)
    place = re.search(r"coordinates?\s+(\S+)\s+(\S+)\s+declination\s*(\S+)", header, re.I)
    if not counts or not place:
        raise source.error("the header lacks the coordinates or the number of channels", 1)
    line = line_at(header)
    declination = required(place[3], source, "the declination", line_at(header, place.start()))
    channels = _channels(header, counts, declination, source)
    periods, matrices = [], []
    for word, body in zip(rest[::2], rest[1::2], strict=True):
        periods.append(required(word, source, "the period", line))
        checked_periods(periods[-1], source, line)
        matrices.append(_matrices(body, len(channels) - 2, source, line))
        line += body.count("\n")
    if not periods or len(periods) != int(counts[2]):
        cause = f"the file ends after {len(periods)} periods, but its header counts {counts[2]}"
        raise source.error(cause, line)
    draft = Draft(source, _name(header[: place.start()]), np.array(periods))
    _fill(draft, channels, matrices)
    draft.scale_z(units.FIELD_UNIT)
    draft.locate(place[1], place[2])
    if declination:
        source.warn(f"the azimuths are magnetic, so the declination of {declination:g}° is added")
    return [draft.finish()]


def _channels(
    header: str, counts: re.Match[str], declination: float, source: Source
) -> list[_Channel]:
    """The two inputs and then the outputs, with azimuths from true north."""
    channels = []
    for row in _CHANNEL.finditer(header, counts.end()):
        named = _KIND.search(row[3])
        kind = named[1].lower().replace("b", "h") if named else row[3].split()[-1]
        azimuth = required(row[1], source, "the azimuth", line_at(header, row.start()))
        channels.append(_Channel(kind, azimuth + declination, number(row[2]) or 0.0))
    kinds = [channel.kind for channel in channels]
    if len(kinds) != int(counts[1]) or kinds[:2] != ["hx", "hy"]:
        found = quoted(", ".join(kinds)) if kinds else "empty"
        cause = f"{counts[1]} channels must be listed, beginning with Hx and Hy"
        raise source.error(f"{cause}, but the list is: {found}", line_at(header, counts.start()))
    return channels


def _name(lines_above: str) -> str:
    """The line before the coordinates holds the name, with or without ``station :``."""
    last = lines_above.rstrip().rpartition("\n")[2]
    return "" if "**" in last else re.sub(r"(?i)^\s*station\s*:", "", last).strip()


def _matrices(body: str, outputs: int, source: Source, line: int) -> list[Complexes]:
    """The transfer functions (outputs, 2), the inverse signal power and the residual covariance."""
    before, *parts = _TITLE.split(body)
    if len(parts) != len(_TITLES):
        cause = f"the period has {len(parts)} of its 3 matrices; the file is damaged or cut off"
        raise source.error(cause, line)
    line += before.count("\n")
    found = []
    sizes = (2 * outputs, 3, outputs * (outputs + 1) // 2)
    for title, part, size in zip(_TITLES, parts, sizes, strict=True):
        values = numbers(part, source, title, line)
        if values.size != 2 * size:
            raise source.error(f"{title} holds {values.size} values, but needs {2 * size}", line)
        found.append(values[::2] + 1j * values[1::2])
        line += part.count("\n")
    return [found[0].reshape(outputs, 2), _hermitian(found[1], 2), _hermitian(found[2], outputs)]


def _hermitian(lower: Complexes, size: int) -> Complexes:
    matrix = np.zeros((size, size), dtype=complex)
    matrix[np.tril_indices(size)] = lower
    return matrix + np.tril(matrix, -1).conj().T


def _fill(draft: Draft, channels: list[_Channel], matrices: list[list[Complexes]]) -> None:
    """Take the first Ex, Ey and Hz among the outputs, as measured along their sensors."""
    response, signal, residual = (np.array(stack) for stack in zip(*matrices, strict=True))
    hx, hy, *outputs = channels
    rows: dict[str, int] = {}
    for row, channel in enumerate(outputs):
        if channel.kind in ("ex", "ey", "hz") and channel.kind not in rows:
            rows[channel.kind] = row
        else:
            draft.source.warn(f"channel {row + 3}, {quoted(channel.kind)}, is left out")
    used = list(rows.values())
    response[(response == 0).all(axis=2)] = np.nan
    covariance.fill(draft, list(rows), response[:, used], residual[:, used][:, :, used], signal)
    draft.error *= covariance.PER_PART
    local = [hx, hy, *(outputs[row] for row in used)]
    if frames.hz_points_up({sensor.kind: sensor.tilt for sensor in local}, draft.source):
        draft.value[:, TIPPER] *= -1
        draft.source.warn("the tilt of Hz says that it points up; the tipper is reversed")
    draft.from_azimuths({sensor.kind: sensor.azimuth for sensor in local})
