"""Recognising binary files, so that a refusal can name them."""

import os
import re
from contextlib import suppress
from pathlib import Path

from mtinv.io._source import FilePath

_START = 512  # Bytes that hold every mark.
_HDF5 = b"\x89HDF\r\n\x1a\n"
_MARKS = {
    "table": rb"PK\x03\x04.{26}(\[Content_Types\]|_rels/|docProps/|xl/|mimetype)|\xd0\xcf\x11\xe0",
    "archive": rb"PK\x03\x04|\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a|.{257}ustar[\x00 ]",
    "document": rb"%PDF-|\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*",
    "hdf5": rb"CDF[\x01\x02\x05]|MATLAB \d\.\d MAT-file",
    "array": rb"\x93NUMPY",
    "recording": rb"DATA FILE:.*VERSIONID: *MTACQ",  # EMI's MT-1
}
# Metronix, Zonge, Phoenix, LEMI and seismic loggers. Some begin with a header of text.
_RECORDINGS = re.compile(r"\.(atss?|z3d|cac|ts[2-5hl]|td_\w+|b\d{3}|bin|m(ini)?seed|sac)")
_RECORDINGS_OR_TEXT = (".raw", ".tbl")


def format_of(path: FilePath) -> str | None:
    """The format of a binary file; None for text, and for what is unknown or unreadable."""
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises where access is denied)
        return None
    try:
        with Path(path).open("rb") as file:
            start = file.read(_START)
    except OSError:
        return None
    suffix = Path(path).suffix.lower()
    if start.startswith(_HDF5):
        return _hdf5(path)
    if suffix in (".doc", ".docx", ".odt", ".pptx"):
        return "document"
    if _RECORDINGS.fullmatch(suffix) or (suffix in _RECORDINGS_OR_TEXT and b"\0" in start):
        return "recording"
    return next((name for name, mark in _MARKS.items() if re.match(mark, start, re.S)), None)


def _hdf5(path: FilePath) -> str:
    import h5py

    with suppress(OSError, KeyError, ValueError, RuntimeError), h5py.File(path, "r") as file:
        if "mtinv_version" in file.attrs:
            return "result"
        if "mth5.software.name" in file.attrs or "Experiment" in file or "Survey" in file:
            return "mth5"
    return "hdf5"
