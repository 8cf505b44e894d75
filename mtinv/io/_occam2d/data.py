"""Occam2D's data and response files: sites, offsets, frequencies, and a row for each datum.

Occam2D has our axes, exp(+iωt) and impedances in ohm, and its tipper is our B.
"""

import math
import re
from pathlib import Path

import numpy as np

from mtinv import _checks
from mtinv.data import Station, Survey
from mtinv.io import _listed
from mtinv.io._formats import formats_in
from mtinv.io._line import laying, parts
from mtinv.io._line.parts import IMAGINARY, LOG_RHO, PHASE, REAL, RHO, XX, XY, YX, YY, ZY
from mtinv.io._listed import Lines, Rows
from mtinv.io._source import Source, quoted
from mtinv.io._station import extras
from mtinv.io.text import read_text

TYPES = {
    1: (XY, LOG_RHO), 2: (XY, PHASE), 3: (ZY, REAL), 4: (ZY, IMAGINARY),
    5: (YX, LOG_RHO), 6: (YX, PHASE), 9: (XY, RHO), 10: (YX, RHO),
    11: (XX, REAL), 12: (XX, IMAGINARY), 13: (XY, REAL), 14: (XY, IMAGINARY),
    15: (YX, REAL), 16: (YX, IMAGINARY), 17: (YY, REAL), 18: (YY, IMAGINARY),
}  # fmt: skip

_LABEL = 18  # Occam2D passes over this many characters at the start of a heading.
_LONGEST_NAME = 40  # Characters, well within the line that Occam2D reads for a name.
_STRIKE = re.compile(r"\bstrike *= *([-+]?\d{1,3}(?:\.\d*)?(?:e-\d+)?)", re.I | re.A)


class _DataFile:
    """What a data file holds. Offsets are in metres, and frequencies in Hz.

    `rows` has the site, frequency, type, value and error of each datum, and its line.
    """

    def __init__(self, text: str, source: Source) -> None:
        source.check_ending(text)
        lines = Lines(text, source)
        header = lines.settings("sites")
        self.title = header.get("title", "")
        sites = lines.count(header["sites"], "sites", _checks.MAX_SITES)
        self.names = [lines.take("the names of the sites") for _ in range(sites)]
        key, rest = _heading(lines, "offsets")
        if not re.fullmatch(r"offsets? *(\(m\w*\))?", key):
            source.warn(f"the offsets are taken as metres, as Occam2D does, not as {quoted(key)}")
        if rest:
            raise lines.error("the offsets must begin on the line after their heading")
        self.offsets = lines.numbers(sites, "the offsets")
        size = lines.count(_heading(lines, "frequencies")[1], "frequencies", _checks.MAX_PERIODS)
        self.frequencies = lines.numbers(size, "the frequencies", positive=True)
        size = lines.count(_heading(lines, "data blocks")[1], "data", _listed.MAX_ROWS)
        if not lines.peek()[:1].isdigit():
            lines.take("the titles of the data")
        self.rows = lines.rows(size, f"the {size} data", 5)
        lines.end(f"the {size} data")


def read(text: str, source: Source) -> list[Station]:
    file = _DataFile(text, source)
    return _stations(file, file.rows, source)


def _heading(lines: Lines, expected: str) -> tuple[str, str]:
    key, value = lines.setting(f"the {expected}")
    if not key.startswith(expected[:4]):
        cause = f"{expected.upper()} is due here, by the count above, but there is {quoted(key)}"
        raise lines.error(cause)
    return key, value


def _stations(file: _DataFile, rows: Rows, source: Source) -> list[Station]:
    """They stay in the frame of strike, whose azimuth MTpy and mtinv give in the title."""
    by_site: list[list[parts.Part]] = [[] for _ in file.names]
    for (site, frequency, kind, value, error), line in rows:
        own = by_site[_listed.index(site, "site", len(by_site), source, line)]
        at = _listed.index(frequency, "frequency", file.frequencies.size, source, line)
        if kind in TYPES:
            period = 1 / float(file.frequencies[at])
            own.append(parts.Part(period, *TYPES[int(kind)], value, error, line))
        else:
            source.warn(f"data of type {kind:g} are left out", line)
    strike = float(stated[1]) if (stated := _STRIKE.search(file.title)) else 0.0
    if not stated and re.search(r"(strike|angle|rot\w*)\W+\d|^-?[\d.]+--", file.title, re.I):
        source.warn(f"x is taken as north, but the title may give a strike: {quoted(file.title)}")
    found = [
        parts.station(name, own, y, strike, source, ours=extras.is_ours(file.title))
        for name, own, y in zip(file.names, by_site, file.offsets.tolist(), strict=True)
    ]
    return [station for station in found if station]


def text(survey: Survey, target: Source, strike: float | None) -> str:
    """The data as log10 ρa, phase and tipper."""
    sites = laying.on_a_line(survey, "Occam2D", _LONGEST_NAME, strike, target)
    heights = [site.elevation for site in sites if np.isfinite(site.elevation)]
    if len(set(heights)) > 1:
        target.warn(
            f"Occam2D's data have no elevations, so those of {min(heights):g} to "
            f"{max(heights):g} m are left out, as by `invert2d --flat`"
        )
    frequencies, rows = laying.rows(sites, TYPES, target)
    azimuth = float(sites[0].rotation[0])
    title = f"{extras.PROGRAM}, Profile={azimuth + 90:.12g} deg, Strike={azimuth:z.12g} deg"
    lines = [
        f"{'FORMAT:':{_LABEL}}OCCAM2MTDATA_1.0",
        f"{'TITLE:':{_LABEL}}{title}",
        f"{'SITES:':{_LABEL}}{len(sites)}",
        *(f"   {site.name}" for site in sites),
        "OFFSETS (M):",
        *(f"   {site.y:.12g}" for site in sites),
        f"{'FREQUENCIES:':{_LABEL}}{len(frequencies)}",
        *(f"   {frequency:.12g}" for frequency in frequencies),
        f"{'DATA BLOCKS:':{_LABEL}}{len(rows)}",
        "SITE  FREQ  TYPE   DATUM    ERROR",
        *("{:4} {:5} {:5} {:19.11e} {:18.11e}".format(*row) for row in rows),
    ]
    return "\n".join([*lines, ""])


def read_response(text: str, source: Source) -> list[Station]:
    """The model's response, with the sites, frequencies and errors of the run's data file."""
    source.check_ending(text)
    path = _data_file(source)
    file = _DataFile(read_text(path), Source(path))
    lines, predicted = Lines(text, source), []
    for (*identity, datum, error), line in file.rows:
        site, frequency, kind, *_, given, response, _ = lines.row(f"{len(file.rows)} data", 7, 6)
        # The response file repeats each datum, with four digits or three decimals.
        is_same = math.isclose(given, datum, rel_tol=1e-3, abs_tol=1e-3)
        if [site, frequency, kind] != identity or not is_same:
            cause = f"is not the response to {quoted(path.name)}, whose line {line} differs"
            raise lines.error(cause)
        predicted.append(([*identity, response, error], lines.at))
    # Constraints on static shifts follow the data, with types below 0.
    while lines:
        if lines.row("the constraints", 7, 6)[2] >= 0:
            raise lines.error(f"has more rows than {quoted(path.name)}")
    source.warn(f"the model's response is read; the data are in {path.name}")
    return _stations(file, predicted, source)


def _data_file(source: Source) -> Path:
    """The folder's only data file, or else the one that all its iterations name."""
    formats = formats_in(Path(source.path).parent)
    found = {path for path, name in formats.items() if name == "occam2d"}
    if len(found) != 1:
        iterations = (path for path, name in formats.items() if name == "occam2d-model")
        named = (re.search(r"^ *data file:(.*)", read_text(p), re.I | re.M) for p in iterations)
        found = {path for name in named if name and (path := _listed.beside(name[1], source))}
    if len(found) != 1:
        raise source.error(
            "is an Occam2D response, which has no sites or frequencies of its own; "
            "put it in a folder with its data file and no other"
        )
    return found.pop()
