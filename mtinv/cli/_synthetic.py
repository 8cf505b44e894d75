"""The files that ``mtinv synth`` writes: one for each station, recording or profile."""

from collections.abc import Callable, Sequence
from functools import partial, singledispatch
from pathlib import Path
from typing import Any, NamedTuple

from mtinv.data.profile import POLARISATION, Profile, columns_of
from mtinv.data.recording import Recording
from mtinv.io._names import distinct_stems
from mtinv.io.columns import write_columns
from mtinv.io.recordings import write_recording
from mtinv.io.stations import write
from mtinv.report import station


class File(NamedTuple):
    name: str
    record: dict[str, Any]
    write: Callable[[Path], None]


def files_of(data: Sequence[Any]) -> list[File]:
    stems = distinct_stems(each.name for each in data)
    return list(filter(None, map(_file, data, stems)))


@singledispatch
def _file(data: Any, stem: str) -> File | None:
    """That of a station, and below those of other data."""
    return File(f"{stem}.edi", station.record(data), partial(write, data))


@_file.register
def _of_recording(data: Recording, stem: str) -> File:
    writer = partial(write_recording, data, title="A synthetic recording")
    return File(f"{stem}.csv", {"name": data.name}, writer)


@_file.register
def _of_profile(data: Profile, stem: str) -> File | None:
    if data.quantity in POLARISATION:  # the same reading again, which would count twice in a fit
        return None
    columns = columns_of([data])
    _, title, *_ = columns
    return File(
        f"{title}.csv", {"name": data.label, **columns}, partial(write_columns, columns=columns)
    )
