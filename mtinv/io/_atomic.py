"""Writing a file so that it is either whole or absent, however the program or the power ends."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Protocol

from mtinv.errors import FileError
from mtinv.io._source import FilePath

_PARTIAL = re.compile(r"\.[0-9a-f]{16}\.partial")
_ABANDONED_AFTER = 60  # seconds; a younger temporary file may still be being written


class Guard(Protocol):
    def admit(self, path: Path, content: Path) -> None:
        """Raise `FileError`, unless the finished file `content` may become `path`."""


guard: ContextVar[Guard | None] = ContextVar("guard", default=None)
"""That of the running command. A Python call has none, and writes to the path that it is given."""


@contextmanager
def reporting(path: FilePath) -> Iterator[None]:
    """Inside the block, what the system refuses is a `FileError` of `path`."""
    try:
        yield
    except OSError as error:
        raise FileError(path, f"cannot be written: {error.strerror or error}") from None


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """A temporary name to write to, which is renamed to `path` when the block succeeds."""
    path = Path(path)
    partial = path.parent / f".{os.urandom(8).hex()}.partial"
    try:
        with reporting(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield partial
            _flush(partial, os.O_RDWR)
            if active := guard.get():
                active.admit(path, partial)
            partial.replace(path)
        with suppress(OSError):  # Windows opens no folder, and needs no flush of one.
            _flush(path.parent, os.O_RDONLY)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_bytes(path: FilePath, content: bytes) -> None:
    """Write a whole file."""
    with replacing(path) as partial:
        partial.write_bytes(content)


def clear_abandoned(folder: Path) -> None:
    """Remove the temporary files that killed runs left."""
    for path in folder.glob(".*.partial"):
        with suppress(OSError):
            age = time.time() - path.stat().st_mtime
            if _PARTIAL.fullmatch(path.name) and age > _ABANDONED_AFTER:
                path.unlink()


def _flush(path: Path, mode: int) -> None:
    descriptor = os.open(path, mode)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
