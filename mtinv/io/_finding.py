"""From the names that a user gives to the files that they mean."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

from mtinv.io import _formats
from mtinv.io._source import FilePath

Paths = FilePath | Iterable[FilePath]

_NOT_DATA = re.compile(
    r"^(\.|~\$|(readme|licen[cs]e|copying|changelog|makefile|thumbs\.db|desktop\.ini)\b)|~$|"
    r"\.(png|jpe?g|gif|bmp|tiff?|svg|e?ps|pdf|html?|md|rst|docx?|odt|pptx?|nc|h5|hdf5|np[yz]|mat|"
    r"zip|gz|tgz|bz2|xz|tar|7z|rar|pyc?|ipynb|m|sh|bat|exe|toml|ya?ml|jsonl?|cfg|ini|log|bak|tmp|"
    r"partial|km[lz]|gpx|shp|shx|dbf|prj|rho|ws|cov|prm|vt[krsu])$",
    re.I,
)
_OF_A_RUN = re.compile(
    r"occam|startup|mesh|\.(iter|resp|resistivity|poly|emdata|logfile|mod)$", re.I
)
_is_folder = os.path.isdir  # Path.is_dir raises where access is denied.


def find_files(paths: Paths) -> list[Path]:
    """The files meant by one or several files, folders and glob patterns, without repeats.

    A folder gives its own data files in natural order (S2 before S10), without those of its
    subfolders, hidden files, or what is plainly not data. Of a run of Occam2D or MARE2DEM it gives
    the data, or the responses if there are no data. A name that exists is never taken as a
    pattern. A name that leads to nothing is passed on, so that reading it says what is wrong.
    """
    found: dict[str, Path] = {}
    for given in [paths] if isinstance(paths, str | os.PathLike) else paths:
        for path in _expand(Path(given)) or [Path(given)]:
            found.setdefault(os.path.realpath(path), path)
    return list(found.values())


def is_pattern(path: FilePath) -> bool:
    """Whether a name is a glob pattern, and not that of an existing file."""
    return bool(re.search(r"[*?[]", os.fspath(path))) and not os.path.lexists(path)


def _expand(path: Path) -> list[Path]:
    if not is_pattern(path):
        return _within(path) if _is_folder(path) else [path]
    # pathlib's glob takes no absolute patterns, and matches hidden files.
    matches = sorted(map(Path, glob.glob(str(path), recursive=True)), key=_natural)  # noqa: PTH207
    files = []
    for match in matches:
        if _is_folder(match):
            files += _within(match)
        elif not _NOT_DATA.search(match.name):
            files.append(match)
    return files


def _within(folder: Path) -> list[Path]:
    try:
        entries = sorted(folder.iterdir(), key=_natural)
    except OSError:
        return []
    files = [path for path in entries if not _NOT_DATA.search(path.name) and not _is_folder(path)]
    if not any(_OF_A_RUN.search(path.name) for path in files):
        return files
    formats = _formats.formats_in(folder)
    holds = {
        path: _formats.FORMATS[name].holds
        for path, name in formats.items()
        if name != _formats.TABLE
    }
    unwanted = {_formats.MODEL, _formats.PART}
    if _formats.STATIONS in holds.values():
        unwanted.add(_formats.RESPONSE)
    return [path for path in files if holds.get(path) not in unwanted]


def last_model(folder: Path) -> Path | None:
    """The last iteration of the Occam2D or MARE2DEM run in a folder."""
    models = [
        path
        for path, name in _formats.formats_in(folder).items()
        if name in ("occam2d-model", "mare2dem-model")
    ]
    return max(models, key=lambda path: (path.suffix == ".iter", _natural(path)), default=None)


def _natural(path: Path) -> tuple[str, str]:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), str(path).casefold()), str(path)
