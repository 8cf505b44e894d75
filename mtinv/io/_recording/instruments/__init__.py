"""The files of loggers: which is whose, and one reader for each."""

import os
import re
import struct
from collections.abc import Callable
from pathlib import Path

from mtinv.errors import FileError, InputError
from mtinv.io._recording import stored
from mtinv.io._recording.instruments import emi, lemi, metronix, mtu5a, orange_box, phoenix, zonge
from mtinv.io._recording.pieces import Piece

Reader = Callable[[Path], list[Piece]]

_START = 4096  # Bytes that hold every mark, even after some damaged lines.
# A file's extension, a mark at its start, and its reader. The first that fits decides.
_READERS: list[tuple[str, bytes, Reader]] = [
    (r"\.z3d", b"", zonge.read),
    (r"\.ats", b"", metronix.read_ats),
    (r"\.atss", b"", metronix.read_atss),
    (r"\.td_\w+", b"", phoenix.read),
    (r"\.bin", rb"\x01.\x80\x00", phoenix.read),
    (r"\.bin", orange_box.MARK, orange_box.read),
    (r"\.ts[2-5]", rb".{13}\x20", mtu5a.read),
    (r".*", rb"DATA FILE:.*VERSIONID: *MTACQ", emi.read),
    (r"\.txt", lemi.MARK, lemi.read),
]


def reader_of(path: Path) -> Reader | None:
    """None for a file that is not an instrument's."""
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises where access is denied)
        return None
    start, suffix = stored.read(path, 0, _START), path.suffix.lower()
    for extension, mark, reader in _READERS:
        if re.fullmatch(extension, suffix) and re.match(mark, start, re.S):
            return reader
    return None


def read(path: Path, reader: Reader) -> list[Piece]:
    try:
        pieces = [piece for piece in reader(path) if len(piece.samples)]
    except FileError:
        raise
    except InputError as error:
        raise FileError(path, f"its header is corrupt: {error}") from None
    except (ValueError, LookupError, ArithmeticError, TypeError, AttributeError, struct.error):
        raise FileError(path, "its header is corrupt: a value is missing or unreadable") from None
    if not pieces:
        raise FileError(path, "holds no whole samples")
    return pieces
