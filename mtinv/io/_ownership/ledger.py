"""The hidden file in which a folder lists what mtinv wrote there. It is also the folder's lock.

After its first line it holds one JSON object a line. Lines are only ever added, and before the
file that they describe is put in place, so the list is true however a run ends.
"""

import hashlib
import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO, NamedTuple

from mtinv.errors import FileError

NAME = ".mtinv-files"

_FIRST_LINE = b"# The files that mtinv wrote here, and may replace.\n"
# Windows bars others from reading a locked byte, so the lock lies far beyond the content.
_LOCKED_BYTE = 2**30


class Entry(NamedTuple):
    """A file as it was written.

    Attributes:
        file: its path within the folder.
        verb: the command whose run it is part of; empty for a file that stands alone.
        source: the input that it was made from, where that tells runs apart.
    """

    file: str
    sha256: str
    verb: str
    source: str


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


class Ledger:
    """The list of one folder, as it was when it was opened, with what was added since."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = folder / NAME
        self._entries: dict[str, list[Entry]] = {}
        self._locked: BinaryIO | None = None
        self._read()

    def history(self, path: Path) -> list[Entry]:
        """Each version of a file that mtinv wrote, the newest last."""
        return self._entries.get(self._key(path), [])

    def entry(self, path: Path) -> Entry | None:
        """The entry that describes the file as it now is."""
        history = self.history(path)
        if not history or path.is_symlink() or not path.is_file():
            return None
        content = digest(path)
        return next((entry for entry in reversed(history) if entry.sha256 == content), None)

    def present(self) -> list[Entry]:
        """The newest entry of each listed file that is still there."""
        newest = (history[-1] for history in self._entries.values())
        return [entry for entry in newest if (self.folder / entry.file).is_file()]

    def add(self, path: Path, content: Path, verb: str, source: str = "") -> None:
        """List `path`, which holds, or is about to hold, what the file `content` holds."""
        entry = Entry(path.relative_to(self.folder).as_posix(), digest(content), verb, source)
        self._entries.setdefault(self._key(path), []).append(entry)
        with self.path.open("ab") as file:
            # The line end comes first, so that a line that a crash cut short spoils no other.
            start = b"\n" if file.tell() else _FIRST_LINE
            file.write(start + json.dumps(entry._asdict()).encode())
            file.flush()
            os.fsync(file.fileno())

    def lock(self) -> bool:
        """Keep other runs out until `close`, unless one is here already.

        The system lifts the lock when the process ends, so a killed run leaves none behind.
        """
        file = self.path.open("ab")
        if not (_try_lock(file) and self._is_at_its_path(file)):
            file.close()
            return False
        self._locked = file
        self._read()
        return True

    def close(self) -> None:
        """Lift the lock. A run that wrote nothing leaves no list."""
        if self._locked is None:
            return
        if sys.platform == "win32":  # It removes no file that is open.
            self._locked.close()
        with suppress(OSError):
            if not self.path.stat().st_size:
                self.path.unlink()
        self._locked.close()

    def _is_at_its_path(self, file: BinaryIO) -> bool:
        """False if another run has removed the empty list since it was opened."""
        return self.path.exists() and os.path.samestat(os.fstat(file.fileno()), self.path.stat())

    def _key(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def _read(self) -> None:
        if not os.path.lexists(self.path):
            return
        is_plain = self.path.is_file() and not self.path.is_symlink()
        content = self.path.read_bytes() if is_plain else b"?"
        if not _FIRST_LINE.startswith(content[: len(_FIRST_LINE)]):
            raise FileError(self.path, "is not mtinv's list of its files; rename it")
        self._entries = {}
        for line in content.splitlines()[1:]:
            with suppress(ValueError, TypeError, KeyError):
                fields = json.loads(line)
                entry = Entry(*(str(fields[key]) for key in Entry._fields))
                if _stays_inside(entry.file):
                    self._entries.setdefault(entry.file, []).append(entry)


def _stays_inside(name: str) -> bool:
    """A list may come with someone else's folder, and must give no right to files outside it."""
    return not Path(name).anchor and ".." not in Path(name).parts


def _try_lock(file: BinaryIO) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # Some network drives have no locks. Each file is still checked as it is written.
    return True
