"""Reading and writing transfer functions, in whichever format a file has."""

import math
import os
from pathlib import Path
from pkgutil import resolve_name

from mtinv import _checks
from mtinv.data import Station, Survey
from mtinv.data._repeats import without_repeats
from mtinv.errors import FileError, InputError
from mtinv.io import _formats
from mtinv.io._atomic import replacing
from mtinv.io._finding import Paths, find_files, is_pattern
from mtinv.io._formats import FORMATS, TABLE
from mtinv.io._source import NO_DATA, FilePath, Source

__all__ = ["find_files", "read", "read_file", "read_survey", "write"]


def read(path: FilePath, *, columns: str | None = None) -> Station:
    """The station in a file, in SI units and in the north frame.

    The file may be EDI, EMTF XML, a Z file, a J file, Zonge AVG, a table, or the data of ModEM,
    Occam2D, MARE2DEM or WSINV3DMT. Data that cannot be turned to north keep their frame, which is
    then in `Station.rotation`. Whatever is dropped, assumed or corrected is reported as an
    `MtinvWarning`.

    Args:
        path: the file.
        columns: what the columns of a table mean, such as ``period,rho,skip,phase[rad]``.
            Other formats have no use for it, and warn.

    Raises:
        FileError: the file is unreadable, damaged or ambiguous, or holds several stations.
    """
    survey = read_file(path, columns=columns)
    if len(survey) > 1:
        raise FileError(path, f"holds {len(survey)} stations; read them with read_survey")
    return survey[0]


def read_survey(paths: Paths, *, columns: str | None = None) -> Survey:
    """All the stations in one or several files, folders and glob patterns. See `read`."""
    files = find_files(paths)
    if not files:
        raise InputError("paths is empty, but must name a file, a folder or a pattern")
    tables = {path for path in files if columns is not None and _formats.may_be_table(path)}
    return Survey(
        station
        for path in files
        for station in read_file(path, columns=None if tables and path not in tables else columns)
    )


def read_file(path: FilePath, *, columns: str | None = None) -> Survey:
    """All the stations in exactly one file. See `read`."""
    source = Source(path)
    if is_pattern(path):
        raise source.error("no such file, and as a pattern it matches no single data file")
    if os.path.isdir(path) and find_files(path) == [Path(path)]:  # noqa: PTH112
        raise source.error("is a folder with no data files in it")
    kind, text = _formats.identify(path)
    if text is not None and not text.strip():
        raise source.error("is empty")
    if kind == TABLE:
        from mtinv.io._tabular import reader

        return Survey(reader.read(path, columns))
    form = FORMATS[kind]
    if form.holds not in (_formats.STATIONS, _formats.RESPONSE):
        raise _formats.refusal(kind, path, wanted="data")
    if columns is not None:
        source.warn(f"is {form.name}, not a table, so the columns that are given are not used")
    stations = resolve_name(f"mtinv.io.{form.reader}")(text, source)
    if not stations:
        raise source.error(NO_DATA)
    return Survey(stations)


def write(
    stations: Station | Survey,
    path: FilePath,
    *,
    format: str | None = None,
    strike: float | None = None,
) -> None:
    """Write a station or a survey. The file appears whole or not at all.

    Args:
        stations: EDI and EMTF XML hold one, and the other formats any number.
        path: its extension names the format: ``.edi``, ``.xml``, ``.csv``, ``.dat`` (ModEM),
            ``.occam`` or ``.occam2d`` (Occam2D), or ``.emdata`` (MARE2DEM).
        format: in place of the extension: ``edi``, ``xml``, ``csv``, ``modem``, or one of the
            formats of profiles, which are ``modem2d``, ``occam2d`` and ``mare2dem``.
        strike: its azimuth in degrees, for a format of profiles. By default it is chosen as
            `mtinv.invert2d` does, and a warning says how.

    Raises:
        FileError: the format is not one of these, or cannot hold the data.
    """
    survey = Survey(stations)
    target = Source(path)
    name = _formats.to_write(path, format)
    writer = _formats.WRITERS[name]
    if not survey:
        raise target.error("there are no stations to write")
    if writer.holds == _formats.ONE and len(survey) > 1:
        raise target.error(
            f"a .{name} file holds one station, but there are {len(survey)}; "
            "write a file for each, or one .dat (ModEM) or .csv file"
        )
    if strike is not None and writer.holds != _formats.PROFILE:
        raise InputError(f"strike is for the formats of profiles, but the format is {name}")
    if strike is not None and not abs(strike := _checks.number("strike", strike)) <= 360:
        raise InputError(f"strike is {strike:g}, but must be within ±360 degrees")
    # An inversion would count a repeat double. But a model's response, which has no latitudes,
    # is rightly the same at two sites in one place.
    is_surveyed = any(math.isfinite(station.latitude) for station in survey)
    if is_surveyed and (name == "modem" or writer.holds == _formats.PROFILE):
        survey = Survey(without_repeats(survey))
    options = {"strike": strike} if writer.holds == _formats.PROFILE else {}
    text = resolve_name(f"mtinv.io.{writer.function}")(survey, target, **options)
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="replace", newline="\n")
