"""The recordings in a folder and its subfolders."""

import os
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from mtinv.errors import FileError, collecting_warnings, warn
from mtinv.io._recording import instruments
from mtinv.io._recording.joining import Found, joined

_PLAIN = re.compile(r"\.(csv|tsv|txt|dat|asc|npy|h5|mth5|hdf5)", re.I)
# What loggers write beside their samples: headers, calibrations, logs and settings.
_SIDE = re.compile(
    r".*\.(json|xml|tbl|rsp|cal|cl[bc]|inf|log|cfg|kml|md)|param\.mt|.*-rpt\.txt|readme.*", re.I
)
_MOST_NAMED = 8  # Files in a warning.


def read_folder(folder: Path, read_plain: Callable[[Path], list[Found]]) -> list[Found]:
    """Instruments' files if there are any, and else tables, arrays and archives.

    A file that cannot be read is left out with a warning, unless no other can.
    """
    files = _files(folder)
    errors, pieces, others = [], [], []
    with collecting_warnings() as said:  # So that what many files say is said once.
        for path in files:
            try:
                if reader := instruments.reader_of(path):
                    pieces += instruments.read(path, reader)
                elif not _SIDE.fullmatch(path.name):
                    others.append(path)
            except FileError as error:
                errors.append(error)
        found = joined(pieces)
        plain = [] if pieces or errors else [p for p in others if _PLAIN.fullmatch(p.suffix)]
        stems = Counter(path.stem for path in plain)
        for path in plain:
            try:
                found += [_named(each, path, folder, stems) for each in read_plain(path)]
            except FileError as error:
                errors.append(error)
    if not found:
        raise errors[0] if errors else FileError(folder, "holds no recording that can be read")
    warn(*said, *dict.fromkeys(f"{error}; it is left out" for error in errors))
    if unused := [str(path.relative_to(folder)) for path in others if path not in plain]:
        more = f" and {len(unused) - _MOST_NAMED} more" * (len(unused) > _MOST_NAMED)
        warn(f"{folder}: these files are not used: {', '.join(unused[:_MOST_NAMED])}{more}")
    return found


def _files(folder: Path) -> list[Path]:
    """All but the hidden ones."""
    found = []
    for root, folders, names in os.walk(folder, onerror=_unlisted):
        folders[:] = [name for name in folders if not name.startswith(".")]
        found += [Path(root, name) for name in names if not name.startswith(".")]
    return sorted(found)


def _unlisted(error: OSError) -> None:
    warn(f"{error.filename}: cannot be listed, and is left out")


def _named(found: Found, path: Path, folder: Path, stems: Counter[str]) -> Found:
    """Tables of one name are told apart by their paths."""
    if stems[path.stem] == 1 or found.recording.name != path.stem:
        return found
    name = "-".join(path.relative_to(folder).parts)
    return found._replace(recording=replace(found.recording, name=name))
