"""Reading and writing transfer functions, in whichever format a file has."""

import os
from importlib import import_module
from pathlib import Path

from mtinv.data import Station, Survey
from mtinv.errors import FileError, InputError
from mtinv.io._atomic import replacing
from mtinv.io._finding import Paths, find_files, is_pattern
from mtinv.io._formats import FORMATS, TABLE, identify
from mtinv.io._source import Source

__all__ = ["find_files", "read", "read_file", "read_survey", "write"]


def read(path: str | os.PathLike[str], *, columns: str | None = None) -> Station:
    """The station in a file, in SI units and in the north frame.

    The file may be EDI, EMTF XML, a Z file, a J file, Zonge AVG, ModEM data or a table. Data that
    cannot be turned to north keep their frame, which is then in `Station.rotation`. Whatever is
    dropped, assumed or corrected is reported as an `MtinvWarning`.

    Args:
        path: the file.
        columns: what the columns of a table mean, such as ``period,rho,skip,phase[rad]``.
            Other formats ignore it.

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
    return Survey(station for path in files for station in read_file(path, columns=columns))


def read_file(path: str | os.PathLike[str], *, columns: str | None = None) -> Survey:
    """All the stations in exactly one file. See `read`."""
    source = Source(path)
    if is_pattern(path):
        raise source.error("no such file, and as a pattern it matches no single data file")
    if os.path.isdir(path) and find_files(path) == [Path(path)]:  # noqa: PTH112
        raise source.error("is a folder with no data files in it")
    kind, text = identify(path)
    if text is not None and not text.strip():
        raise source.error("is empty")
    if kind == TABLE:
        return Survey(_read_table(source, columns))
    return Survey(import_module(f"mtinv.io.{FORMATS[kind].reader}").read(text, source))


def _read_table(source: Source, columns: str | None) -> list[Station]:
    from mtinv.io._tabular.reader import read

    return read(source, columns)


def write(stations: Station | Survey, path: str | os.PathLike[str]) -> None:
    """Write a station or a survey, in the format that the extension of `path` names.

    ``.edi`` and ``.xml`` (EMTF XML) hold one station; ``.dat`` (ModEM) and ``.csv`` hold any
    number. The file appears whole or not at all.

    Raises:
        FileError: the format is not one of these, or cannot hold the data.
    """
    survey = Survey([stations] if isinstance(stations, Station) else stations)
    target, suffix = Source(path), Path(path).suffix.lower()
    if not survey:
        raise target.error("there are no stations to write")
    if suffix in (".edi", ".xml") and len(survey) > 1:
        raise target.error(
            f"a {suffix} file holds one station, but there are {len(survey)}; "
            "write a file for each, or one .dat (ModEM) or .csv file"
        )
    text = _text(suffix, survey, target)
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def _text(suffix: str, survey: Survey, target: Source) -> str:
    if suffix == ".edi":
        from mtinv.io._edi import writer as edi

        return edi.text(survey[0])
    if suffix == ".xml":
        from mtinv.io._emtf import xml_writer

        return xml_writer.text(survey[0], target)
    if suffix == ".dat":
        from mtinv.io._modem import writer as modem

        return modem.text(survey, target)
    if suffix == ".csv":
        from mtinv.io._tabular import writer as table

        return table.text(survey, target)
    cause = "the extension names no format that is written"
    if suffix in FORMATS["z"].suffixes:
        cause = "a Z file needs the full covariances, which a station does not hold"
    raise target.error(f"{cause}; use .edi, .xml (EMTF XML), .dat (ModEM) or .csv")
