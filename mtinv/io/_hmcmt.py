"""The data files of HMCMT2D. They have our axes, exp(+iωt) and impedances in ohm."""

import math
from dataclasses import replace

from mtinv import _checks
from mtinv.data import Station
from mtinv.io import _listed
from mtinv.io._line import parts
from mtinv.io._listed import Lines
from mtinv.io._source import Source, quoted

_ELEMENTS = {"ZXY": parts.XY, "ZYX": parts.YX}


def read(text: str, source: Source) -> list[Station]:
    """The stations are named by their numbers, and stay in the frame of strike."""
    source.check_ending(text)
    lines = Lines(text, source, "#")
    lines.take("the format")
    size = lines.count(_after(lines, "receiver location (m)"), "receivers", _checks.MAX_SITES)
    places = lines.numbers(2 * size, "the receivers").reshape(size, 2)
    size = lines.count(_after(lines, "frequencies (hz)"), "frequencies", _checks.MAX_PERIODS)
    periods = (1 / lines.numbers(size, "the frequencies", positive=True)).tolist()
    if (kind := _after(lines, "datatype")).lower() != "impedance":
        raise lines.error(f"holds data of the type {quoted(kind)}, but only impedances are read")
    size = lines.count(_after(lines, "datacomp"), "components", len(_ELEMENTS))
    elements = [_element(lines) for _ in range(size)]
    size = lines.count(_after(lines, "data block"), "data", _listed.MAX_ROWS)
    rows = lines.rows(size, f"the {size} data", 6)
    lines.end(f"the {size} data")

    by_site: list[list[parts.Part]] = [[] for _ in places]
    for (frequency, site, component, real, imaginary, error), line in rows:
        own = by_site[_listed.index(site, "receiver", len(by_site), source, line)]
        period = periods[_listed.index(frequency, "frequency", len(periods), source, line)]
        element = elements[_listed.index(component, "component", len(elements), source, line)]
        own.append(parts.Part(period, element, parts.REAL, real, error, line))
        own.append(parts.Part(period, element, parts.IMAGINARY, imaginary, error, line))
    has_heights = places[:, 1].any()
    return [
        replace(station, elevation=0 - z if has_heights else math.nan)
        for number, (own, (y, z)) in enumerate(zip(by_site, places.tolist(), strict=True), 1)
        if (station := parts.station(str(number), own, y, 0.0, source, ours=False))
    ]


def _after(lines: Lines, heading: str) -> str:
    key, value = lines.setting(f"the heading {heading!r}")
    if key != heading:
        raise lines.error(f"{heading!r} is due here, but there is {quoted(key)}")
    return value


def _element(lines: Lines) -> int:
    name = lines.take("the components")
    if name.upper() not in _ELEMENTS:
        raise lines.error(f"the component {quoted(name)} is neither ZXY nor ZYX")
    return _ELEMENTS[name.upper()]
