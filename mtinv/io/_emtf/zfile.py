"""EMTF's Z files (zss, zrr, zmm): transfer functions with their full error covariance."""

import re

import numpy as np

from mtinv import units
from mtinv._types import Complexes, Floats
from mtinv.data import Station
from mtinv.io._draft import Draft, checked_periods, deviation
from mtinv.io._frames import projection
from mtinv.io._numbers import numbers, required
from mtinv.io._source import Source

_PERIOD = re.compile(r"^[^\S\n]*period[^\S\n]*:[^\S\n]*(\S*)", re.I | re.M)
_CHANNEL = re.compile(
    r"^[^\S\n]*\d+[^\S\n]+(\S+)[^\S\n]+\S+[^\S\n].*?\b([eh][xyz])\w*[^\S\n]*$", re.I | re.M
)
_TITLES = ("Transfer Functions", "Inverse Coherent Signal Power Matrix", "Residual Covariance")


def read(text: str, source: Source) -> list[Station]:
    """The file's station, turned to true north together with its covariances."""
    source.check_ending(text)
    header, *rest = _PERIOD.split(text)
    counts = re.search(r"channels\s+(\d{1,9})\s+number of frequencies\s+(\d{1,9})", header, re.I)
    place = re.search(r"coordinates?\s+(\S+)\s+(\S+)\s+declination\s+(\S+)", header, re.I)
    if not counts or not place:
        raise source.error("the header lacks the coordinates or the number of channels", 1)
    line = header.count("\n") + 1
    declination = required(place[3], source, "the declination", _line(header, place))
    sensors = list(_CHANNEL.finditer(header, counts.end()))
    names = [sensor[2].lower() for sensor in sensors]
    if len(names) != int(counts[1]) or names[:2] != ["hx", "hy"] or len(set(names)) < len(names):
        raise source.error(
            f"{counts[1]} different channels must be listed, beginning with Hx and Hy, "
            f"but the list is: {', '.join(names[:12]) or 'empty'}",
            _line(header, counts),
        )
    azimuths = {
        name: required(sensor[1], source, "the azimuth", _line(header, sensor)) + declination
        for name, sensor in zip(names, sensors, strict=True)
    }
    periods, matrices = [], []
    for word, body in zip(rest[::2], rest[1::2], strict=True):
        periods.append(required(word, source, "the period", line))
        checked_periods(periods[-1], source, line)
        matrices.append(_matrices(body, len(names) - 2, source, line))
        line += body.count("\n")
    if not periods or len(periods) != int(counts[2]):
        cause = f"the file ends after {len(periods)} periods, but its header counts {counts[2]}"
        raise source.error(cause, line)
    draft = Draft(source, _name(header[: place.start()]), np.array(periods))
    _fill(draft, azimuths, *(np.array(stack) for stack in zip(*matrices, strict=True)))
    draft.scale_z(units.FIELD_UNIT)
    draft.locate(place[1], place[2])
    if declination:
        source.warn(f"the azimuths are magnetic, so the declination of {declination:g}° is added")
    return [draft.finish()]


def _line(text: str, found: re.Match[str]) -> int:
    return text.count("\n", 0, found.start()) + 1


def _name(lines_above: str) -> str:
    """The line before the coordinates holds the name, with or without ``station :``."""
    last = lines_above.rstrip().rpartition("\n")[2]
    return "" if "**" in last else re.sub(r"(?i)^\s*station\s*:", "", last).strip()


def _matrices(body: str, outputs: int, source: Source, line: int) -> list[Complexes]:
    """The transfer functions (outputs, 2), the inverse signal power and the residual covariance."""
    before, *parts = re.split("|".join(_TITLES), body, flags=re.I)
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


def _fill(
    draft: Draft,
    azimuths: dict[str, float],
    response: Complexes,
    signal: Complexes,
    residual: Complexes,
) -> None:
    """Turn sensors to north and east. The variance of element ij is residual_ii × signal_jj."""
    source, outputs = draft.source, list(azimuths)[2:]
    response[(response == 0).all(axis=2)] = np.nan
    magnetic = projection((azimuths["hx"], azimuths["hy"]), source)
    response = response @ magnetic
    signal_power = _diagonal(magnetic.T @ signal @ magnetic)
    groups: list[tuple[list[str], Floats, slice]]
    groups = [(["hz"], np.eye(1), slice(4, 6))] if "hz" in outputs else []
    if {"ex", "ey"} <= set(outputs):
        electric = np.asarray(np.linalg.inv(projection((azimuths["ex"], azimuths["ey"]), source)))
        groups.append((["ex", "ey"], electric, slice(0, 4)))
    elif {"ex", "ey"} & set(outputs):
        source.warn("its single electric channel cannot be turned to north, and is left out")
    for names, turn, part in groups:
        rows = [outputs.index(name) for name in names]
        noise = _diagonal(turn @ residual[:, rows][:, :, rows] @ turn.T)
        variance = noise[:, :, None] * signal_power[:, None, :]
        draft.value[:, part] = (turn @ response[:, rows]).reshape(len(response), -1)
        draft.error[:, part] = deviation(variance).reshape(len(response), -1)


def _diagonal(matrices: Complexes) -> Floats:
    return np.asarray(np.einsum("nii->ni", matrices).real)
