"""Recordings from instruments' files, tables, NumPy files and MTH5."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from mtinv._interface import either, option
from mtinv.data.recording import Recording, Response
from mtinv.errors import InputError, collecting_warnings, warn
from mtinv.io._atomic import replacing
from mtinv.io._recording import clock, instruments, tables
from mtinv.io._recording.folders import read_folder
from mtinv.io._recording.joining import Found, joined
from mtinv.io._recording.settings import Settings
from mtinv.io._source import FilePath, Source
from mtinv.io.table import read_table

__all__ = ["read_recording", "read_recordings", "write_recording"]

_ARCHIVE = re.compile(r"(.*\.(?:h5|mth5|hdf5))(?::(.+))?", re.I)
_SAME_RATE = 1e-3  # So that 10 Hz chooses a logger's true 10.00064 Hz.


def read_recording(
    path: FilePath,
    *,
    rate: float | None = None,
    channels: Sequence[str] | None = None,
    untitled: Sequence[str] | None = None,
    start: str | float | None = None,
    dipoles: Mapping[str, float] | None = None,
    azimuths: Mapping[str, float] | None = None,
    responses: Mapping[str, Response] | None = None,
    reverse: Sequence[str] = (),
) -> Recording:
    """One station at one rate: an instrument's file or folder, a table, a ``.npy`` array, or a
    station of an MTH5 file, named as ``FILE.h5:STATION``.

    Args:
        rate: samples a second, unless the file says. It chooses among several rates.
        channels: what each column is: hx, hy, hz, ex, ey, time or skip. By default the titles say.
        untitled: the same, but only for a file without titles.
        start: of the first sample, as an ISO time (UTC unless it says otherwise) or in seconds.
        dipoles: lengths in metres of the electric channels that hold voltages, by default in mV.
        azimuths: of the channels, in degrees.
        responses: of the sensors, in the unit of the samples per nT or per mV/km.
        reverse: the channels with reversed polarity.
    """
    settings = Settings(dipoles or {}, azimuths or {}, responses or {}, reverse)
    with Source(path).blamed():
        if archive := _ARCHIVE.fullmatch(os.fspath(path)):
            from mtinv.io._recording.mth5 import read_mth5

            found = [Found(read_mth5(archive[1], archive[2], rate))]
        else:
            found = _find(path, rate, channels, untitled)
        _check_single([each.recording for each in found])
        return _set_up(found, settings, start)[0]


def read_recordings(
    path: FilePath,
    *,
    rate: float | None = None,
    channels: Sequence[str] | None = None,
    untitled: Sequence[str] | None = None,
    start: str | float | None = None,
    dipoles: Mapping[str, float] | None = None,
    azimuths: Mapping[str, float] | None = None,
    responses: Mapping[str, Response] | None = None,
    reverse: Sequence[str] = (),
) -> list[Recording]:
    """A recording for each station, rate and set-up in a file, an MTH5 archive or a folder.

    Each bears its station's name. The arguments are those of `read_recording`, and hold for every
    station that has the channel. `start` is that of each station's first sample.
    """
    settings = Settings(dipoles or {}, azimuths or {}, responses or {}, reverse)
    with Source(path).blamed():
        return _set_up(_find(path, rate, channels, untitled), settings, start)


def _find(
    path: FilePath,
    rate: float | None,
    channels: Sequence[str] | None,
    untitled: Sequence[str] | None,
) -> list[Found]:
    read_plain = partial(_read_plain, rate=rate, channels=channels, untitled=untitled)
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises where access is denied)
        found = read_folder(Path(path), read_plain)
    else:
        reader = instruments.reader_of(Path(path))
        # With its columns named, a LEMI's file is a table like any other.
        if reader is None or (channels and reader is instruments.lemi.read):
            return read_plain(path)
        found = joined(instruments.read(Path(path), reader))
    if not found[0].setups:
        return found
    if channels:
        raise InputError(f"its headers name the channels, so {option('channels')} has no use")
    if rate is None:
        return found
    chosen = [each for each in found if np.isclose(each.recording.rate, rate, _SAME_RATE, 0)]
    if not chosen:
        rates = _rates([each.recording for each in found])
        raise InputError(f"it is sampled at {rates} Hz, but {rate:g} Hz is given")
    return chosen


def _read_plain(
    path: FilePath,
    rate: float | None,
    channels: Sequence[str] | None,
    untitled: Sequence[str] | None,
) -> list[Found]:
    """An archive, an array or a table."""
    with Source(path).blamed():
        if archive := _ARCHIVE.fullmatch(os.fspath(path)):
            from mtinv.io._recording.mth5 import read_mth5_all

            return [Found(each) for each in read_mth5_all(archive[1], archive[2], rate)]
        if Path(path).suffix.lower() == ".npy":
            return [Found(tables.from_array(Path(path), rate, channels or untitled))]
        table = read_table(path)
        named = channels or (None if any(table.titles) else untitled)
        recording, units = tables.from_table(table, rate, named)
        return [Found(recording, units=units)]


def _rates(recordings: Sequence[Recording]) -> str:
    return ", ".join(f"{rate:g}" for rate in sorted({each.rate for each in recordings}))


def _check_single(recordings: Sequence[Recording]) -> None:
    names = sorted({each.name for each in recordings})
    advice = either("give the files of one", "give the files of one, or use read_recordings")
    if len(names) > 1:
        raise InputError(f"its stations are {', '.join(names)}: {advice}")
    if len({each.rate for each in recordings}) > 1:
        raise InputError(f"its rates are {_rates(recordings)} Hz: choose one with {option('rate')}")
    if len(recordings) > 1:
        raise InputError(f"its runs differ in set-up or lie far apart in time: {advice}")


def _set_up(
    found: Sequence[Found], settings: Settings, start: str | float | None
) -> list[Recording]:
    present = {name for each in found for name in each.recording.channels}
    if absent := sorted(settings.channels - present):
        raise InputError(f"{found[0].recording.name} has no channel {absent[0]!r}")
    with collecting_warnings() as said:  # So that what holds for each rate is said once.
        recordings = [settings.applied(each) for each in found]
    warn(*said)
    if start is None:
        return recordings
    begin, moved = clock.seconds(start), []
    for recording in recordings:
        first = min(each.start for each in recordings if each.name == recording.name)
        moved.append(replace(recording, start=begin + np.nan_to_num(recording.start - first)))
    return moved


def write_recording(recording: Recording, path: FilePath, title: str) -> None:
    """Write channels that are in nT and mV/km, along north and east, as a table."""
    header = [f"# {title}"]
    for key in ("rate", "start", "latitude", "longitude"):
        if np.isfinite(value := float(getattr(recording, key))):
            header.append(f"# {key}: {value!r}")
    titles = [f"{name} ({'nT' if name[0] == 'h' else 'mV/km'})" for name in recording.channels]
    header.append(",".join(titles))
    rows = np.column_stack([samples[:] for samples in recording.channels.values()])
    with replacing(path) as partial:
        text = "\n".join(header)
        np.savetxt(partial, rows, "%.8g", ",", header=text, comments="", encoding="utf-8")
