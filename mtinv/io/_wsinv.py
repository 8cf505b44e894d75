"""WSINV3DMT's data and response files (Siripunvaraporn and others 2005).

After the counts and the sites' positions come blocks of data, errors and factors on the errors,
one of each for a period, with a row for each site. Impedances are in ohm, under exp(−iωt).
"""

import re

import numpy as np

from mtinv import _checks
from mtinv._types import Floats
from mtinv.data import Station
from mtinv.io import _listed
from mtinv.io._line.parts import turn_position
from mtinv.io._listed import Lines
from mtinv.io._numbers import HUGE, required
from mtinv.io._source import Source, quoted
from mtinv.io._station.draft import Draft

# The elements in a row, by the number of real values in it.
_ELEMENTS = {4: [1, 2], 8: [0, 1, 2, 3], 12: [0, 1, 2, 3, 4, 5]}
_BLOCK = re.compile(r"(data|error|ermap)_period", re.I)
_SAME_PERIOD = 1e-3  # The relative difference of periods that are written with four digits.
# The format has no gaps, so a missing datum gets any value and this ERMAP, or more.
_LEFT_OUT = 999


def read(text: str, source: Source) -> list[Station]:
    """The file has no names, so the stations are numbered."""
    source.check_ending(text)
    lines = Lines(text, source, "#")
    counts = lines.row("the counts of sites, periods and responses", 3, 4)
    sites = lines.count(counts[0], "sites", _checks.MAX_SITES)
    periods = lines.count(counts[1], "periods", _checks.MAX_PERIODS)
    if counts[2] not in _ELEMENTS:
        raise lines.error(f"has {counts[2]:g} responses, but 4, 8 or 12 are read")
    elements = _ELEMENTS[int(counts[2])]
    lines.count(sites * periods * len(elements), "data", _listed.MAX_ROWS)
    # Some programs add the azimuth of the grid's x axis.
    angle = required(str(counts[3]), source, "the azimuth", lines.at) if counts[3:] else 0.0
    x, y = (_positions(lines, sites, axis) for axis in ("N-S", "E-W"))

    shape = (periods, sites, len(elements), 2)
    period, data = _blocks(lines, "data", shape)
    error = np.full_like(data, np.nan)
    if lines:
        _, stated = _blocks(lines, "error", shape, period)
        _, factor = _blocks(lines, "ermap", shape, period)
        error = stated * factor
        if (unused := (np.abs(factor) >= _LEFT_OUT).any(axis=-1)).any():
            source.warn(f"data with an ERMAP of {_LEFT_OUT} or more are left out: {unused.sum()}")
            data[unused] = np.nan
    lines.end(f"the {periods} periods")
    if len(elements) == 2 and np.nansum(np.sign(data[..., 0, 0] * data[..., 1, 0])) > 0:
        source.warn("4 responses are taken as Zxy and Zyx, but have one sign; are they a tipper?")

    stations = []
    for site in range(sites):
        draft = Draft(source, f"S{site + 1:03d}", period)
        draft.value[:, elements] = data[:, site] @ np.array([1, -1j])
        draft.error[:, elements] = np.sqrt((error[:, site] ** 2).mean(axis=-1))
        draft.blank_zeros()
        if not np.isfinite(draft.value).any():
            source.warn(f"site {site + 1} has no data, and is left out")
            continue
        draft.set_frame(angle)
        north, east = turn_position(x[site], y[site], -angle)
        draft.place.update(x=north, y=east)
        stations.append(draft.finish())
    return stations


def _positions(lines: Lines, sites: int, axis: str) -> Floats:
    key, value = lines.setting("the positions")
    if not key.startswith("station_loc") or value.upper().replace(" ", "") != axis:
        raise lines.error(f"'Station_Location: {axis}' is due here")
    return lines.numbers(sites, f"the {axis} positions")


def _blocks(
    lines: Lines, name: str, shape: tuple[int, ...], due: Floats | None = None
) -> tuple[Floats, Floats]:
    """The periods of some blocks, which must be those `due`, and their values in this shape."""
    what, periods, blocks = f"the {name.upper()} blocks", [], []
    for _ in range(shape[0]):
        key, value = lines.setting(what)
        if not (found := _BLOCK.fullmatch(key)) or found[1] != name:
            cause = f"{name.upper()}_Period is due here, but there is {quoted(key)}"
            raise lines.error(cause)
        periods.append(required(value, lines.source, "the period", lines.at))
        blocks.append(lines.numbers(int(np.prod(shape[1:])), what))
    if due is not None and not np.allclose(periods, due, rtol=_SAME_PERIOD, atol=0):
        raise lines.error(f"{name.upper()} has other periods than DATA")
    values = np.reshape(blocks, shape)
    return np.array(periods), np.where(np.abs(values) < HUGE, values, np.nan)
