"""The files that ``mtinv synth`` writes: one for each station, recording or profile."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import partial, singledispatch
from pathlib import Path
from typing import Any, NamedTuple

from mtinv._text import some
from mtinv.data.profile import POLARISATION, Profile, columns_of
from mtinv.data.recording import Recording
from mtinv.errors import warn
from mtinv.io._atomic import reporting
from mtinv.io._names import distinct_stems
from mtinv.io._ownership import claim, marks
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


def unlisted_earlier(truth: Path) -> list[Path]:
    """The stations and recordings of an earlier run that left no ledger, by its file of truth."""
    try:
        stems = distinct_stems(each["name"] for each in json.loads(truth.read_bytes())["data"])
    except (OSError, ValueError, LookupError, TypeError):
        return []
    paths = (truth.with_name(stem + suffix) for stem in stems for suffix in (".edi", ".csv"))
    with reporting(truth.parent):
        return [p for p in paths if not claim.current().is_listed(p) and marks.is_marked(p)]


def set_aside(paths: Iterable[Path]) -> None:
    """Rename files so that no command reads them. Without a ledger, an edit cannot be ruled out."""
    kept = []
    for path in paths:
        with reporting(path):
            kept.append(path.rename(claim.backup_name(path)).name)
    if kept:
        warn(f"the files of an earlier run are set aside as {some(kept)}")


def warn_of_others(written: Sequence[Path]) -> None:
    """Name the EDI files beside those written, which the folder's next reader would mix in."""
    if not written or written[0].suffix != ".edi":
        return
    folder = written[0].parent
    stations = {path for path in folder.iterdir() if path.suffix.lower() == ".edi"}
    if others := sorted(path.name for path in stations.difference(written)):
        warn(f"{folder} also holds {some(others)}: not of this run, but yours or changed by you")
