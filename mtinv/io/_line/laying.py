"""From stations anywhere to sites on a line, and to the rows of a 2-D program's data file."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mtinv import _checks
from mtinv._interface import either
from mtinv.data import Station, Survey
from mtinv.io._line import parts
from mtinv.io._source import Source, quoted
from mtinv.io._station import extras
from mtinv.io._station.frames import count_with_data


class Row(NamedTuple):
    """One real datum. Sites and frequencies count from 1."""

    site: int
    frequency: int
    code: int
    value: float
    error: float


def plainly_named(stations: Survey, program: str, longest: int, target: Source) -> list[Station]:
    """The stations with names that are single words, each different from the others."""
    named: dict[str, Station] = {}
    for station in stations:
        code = stem = extras.plain_name(station.name)[:longest]
        copy = 1
        while code in named:
            copy += 1
            code = stem[: longest - len(f"_{copy}")] + f"_{copy}"
        named[code] = station
        if (np.diff(station.period) == 0).any():
            raise target.error(f"{quoted(station.name)} has a period twice; write .edi or .csv")
    if changed := [(s.name, code) for code, s in named.items() if s.name != code]:
        name, code = changed[0]
        more = f", and {len(changed) - 1} more likewise" if len(changed) > 1 else ""
        target.warn(
            f"{program} needs plain, distinct names of up to {longest} characters, "
            f"so {quoted(name)} becomes {code}{more}"
        )
    return [s if s.name == code else replace(s, name=code) for code, s in named.items()]


def on_a_line(
    survey: Survey, program: str, longest: int, strike: float | None, target: Source
) -> list[Station]:
    """The stations in order across one strike, turned to it, and with only Zxy, Zyx and B.

    They are `plainly_named`. Strike and line are those that `mtinv.invert2d` would take.
    """
    stations = plainly_named(survey, program, longest, target)
    with target.blamed(after=f" ({either('--rotate', 'strike=')} gives the strike)"):
        azimuth, y = _line(stations, strike, target)
    sites = []
    for station in sorted((s for s in stations if s.name in y), key=lambda s: y[s.name]):
        turned = station.rotate(azimuth - station.rotation)
        if count_with_data(turned.z, turned.tipper) < count_with_data(station.z, station.tipper):
            target.warn("periods that lack an element cannot be turned, and are left out")
        z = np.where(np.eye(2, dtype=bool), np.nan, turned.z)
        tipper = np.where([True, False], np.nan, turned.tipper)
        if np.isfinite(z).any() or np.isfinite(tipper).any():
            frame, across = np.asarray(azimuth), y[station.name]
            sites.append(replace(turned, z=z, tipper=tipper, rotation=frame, x=0.0, y=across))
    if not sites:
        raise target.error(f"no station has Zxy, Zyx or B in the frame of a strike of {azimuth:g}°")
    return sites


def _line(
    stations: list[Station], strike: float | None, target: Source
) -> tuple[float, dict[str, float]]:
    """The strike, and each station's y by its name."""
    frames = np.concatenate([station.rotation for station in stations])
    own = float(frames[0])
    is_two_d = not any(np.nan_to_num(s.z[:, [0, 1], [0, 1]]).any() for s in stations)
    is_placed = all(np.isfinite(s.y) and not abs(s.x) > 0 for s in stations)
    if is_two_d and is_placed and not np.ptp(frames) and strike in (None, own):
        return own, {station.name: station.y for station in stations}
    if len(stations) == 1:
        if strike is None and not is_two_d:
            target.warn(f"one station makes no line, so the strike is its own x axis, N{own:g}°E")
        y = stations[0].y if is_placed else 0.0
        return (own if strike is None else strike), {stations[0].name: y}
    from mtinv.workflows.section.projection import project

    transect, notes = project(stations, strike=strike, fewest=2)
    if strike is None:
        target.warn(f"{'; '.join(notes)} ({either('--rotate', 'strike=')} gives another strike)")
    return transect.strike, dict(zip(transect.names, transect.y.tolist(), strict=True))


def rows(
    sites: list[Station], types: dict[int, tuple[int, int]], target: Source
) -> tuple[list[float], list[Row]]:
    """The frequencies in Hz, falling, and log10 ρa, the phases and the tipper of all sites.

    `types` has the element and the kind that each of the program's codes stands for.
    """
    codes = {meaning: code for code, meaning in types.items()}
    frequencies = sorted({_hertz(period) for site in sites for period in site.period}, reverse=True)
    if len(frequencies) > _checks.MAX_PERIODS:
        cause = f"there are {len(frequencies)} periods, but the limit is {_checks.MAX_PERIODS}"
        raise target.error(cause)
    place = {frequency: at for at, frequency in enumerate(frequencies, 1)}
    found = [
        Row(at, place[_hertz(period)], codes[element, kind], value, error)
        for at, site in enumerate(sites, 1)
        for period, element, kind, value, error, _ in _parts(site)
    ]
    if lacking := sum(math.isnan(row.error) for row in found):
        target.warn(f"{lacking} data have no error, and get 0, which no inversion can use")
    return frequencies, [row._replace(error=0.0) if math.isnan(row.error) else row for row in found]


def _hertz(period: float) -> float:
    """As it is written, so that periods that differ only by rounding share a frequency."""
    return float(f"{1 / period:.12g}")


def _parts(site: Station) -> Iterator[parts.Part]:
    rho, phase = site.rho, site.phase
    for at, period in enumerate(site.period.tolist()):
        for element, cell in ((parts.XY, (at, 0, 1)), (parts.YX, (at, 1, 0))):
            if not rho[cell] > 0:
                continue
            relative = site.z_error[cell] / abs(site.z[cell])
            log_error = 2 * relative / math.log(10)
            yield parts.Part(period, element, parts.LOG_RHO, math.log10(rho[cell]), log_error, 0)
            stated = site.phase_error[cell]
            phase_error = stated if np.isfinite(stated) else math.degrees(relative)
            yield parts.Part(period, element, parts.PHASE, phase[cell], phase_error, 0)
        if np.isfinite(b := site.tipper[at, 1]):
            for kind, value in ((parts.REAL, b.real), (parts.IMAGINARY, b.imag)):
                yield parts.Part(period, parts.ZY, kind, value, site.tipper_error[at, 1], 0)
