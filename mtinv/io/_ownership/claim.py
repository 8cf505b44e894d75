"""What one command may write and remove. `mtinv.io._atomic` asks before every file."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from mtinv._interface import option
from mtinv.errors import FileError
from mtinv.io import _atomic
from mtinv.io._ownership import marks
from mtinv.io._ownership.ledger import Ledger
from mtinv.io._source import FilePath

_ALONE = ""  # the verb of a file that is part of no run
_NO_RESULTS = {_ALONE, "synth"}  # These make data, and results may be put beside data.
_COMPANIONS = {"design": "detect", "detect": "design"}  # Two halves of one job may share a folder.


class Claim:
    """A file may be replaced if mtinv wrote it and no one has changed it since.

    In a folder that was taken for a run, it must also come from a run of the same verb.

    Attributes:
        force: replace other files too, though never the command's own inputs.
        sources: for a file that is yet to be written, the input that it is made from.
    """

    def __init__(self, verb: str, *, force: bool = False) -> None:
        self.verb = verb
        self.force = force
        self.sources: dict[Path, str] = {}
        self._inputs: set[str] = set()
        self._ledgers: dict[Path, Ledger] = {}
        self._run: Ledger | None = None
        self._outdated: list[Path] = []
        self._vouched_for = False

    def spare(self, inputs: Iterable[FilePath]) -> None:
        """Note files that the command reads."""
        self._inputs.update(map(os.path.realpath, inputs))

    def lock(self, folder: Path) -> Ledger:
        """Keep other runs out of a folder until this one ends."""
        if self._run:
            return self._run
        if os.path.lexists(folder) and not folder.is_dir():
            raise FileError(folder, f"is a file, but {option('out')} must name a folder")
        with _atomic.reporting(folder):
            folder.mkdir(parents=True, exist_ok=True)
            ledger = Ledger(folder)
            is_free = ledger.lock()
        if not is_free:
            remedy = f"wait for it, or choose another {option('out')}"
            cause = f"another run of mtinv is writing here; {remedy}"
            raise FileError(folder, cause)
        self._run = ledger
        _atomic.clear_abandoned(folder)
        return ledger

    def take(self, folder: Path, names: Iterable[str], *, adding: bool = False) -> None:
        """Have a folder for this run, or refuse before any work is done.

        A run may call this again, when it knows more of its names.

        Args:
            names: the files that the run may write, or patterns such as ``fit.*.png``.
            adding: keep the files of the verb's earlier run. Otherwise they go just before the
                first new one comes, so that the folder never holds parts of both.
        """
        run = self.lock(folder)
        with _atomic.reporting(folder):
            paths = [path for name in names for path in _matches(folder, name)]
            unlisted = self._unlisted_of_this_verb(run, paths)
            if not self.force:
                self._refuse_other_results(run)
            for path in paths:
                if path not in unlisted:
                    self.check(path)
            for path in unlisted:
                run.add(path, path, self.verb)
        if not adding:
            self._outdated = [folder / e.file for e in run.present() if e.verb == self.verb]

    def check(self, path: Path) -> None:
        """Refuse, unless `path` is free or may be replaced."""
        if not os.path.lexists(path):
            return
        with _atomic.reporting(path):
            is_ours = self.owns(path)
            is_empty = path.is_file() and not path.lstat().st_size
        # A run may go on from its own earlier output, as from the model that it ended with.
        if os.path.realpath(path) in self._inputs and not (is_ours and self._in_run(path)):
            raise FileError(path, "is also an input, which would be lost; choose another name")
        if not (is_ours or is_empty or self.force):
            remedy = f"another {option('out')}" if self._in_run(path) else "another name"
            cause = f"{self._why_foreign(path)}, and would be lost"
            raise FileError(path, f"{cause}; choose {remedy}, or give {option('force', True)}")

    def owns(self, path: Path) -> bool:
        """Whether the file is this command's to replace or remove."""
        ledger = self._ledger_of(path)
        entry = ledger.entry(path)
        if self._in_run(path):
            return entry is not None and entry.verb == self.verb
        return entry is not None or (not ledger.history(path) and marks.is_marked(path))

    def is_listed(self, path: Path) -> bool:
        """Whether mtinv ever wrote a file of this name here."""
        return bool(self._ledger_of(path).history(path))

    def is_companions(self, path: Path) -> bool:
        """Whether a file is from the verb with which this one may share a folder."""
        if self.verb not in _COMPANIONS:
            return False
        with _atomic.reporting(path):
            entry = self._ledger_of(path).entry(path)
        return entry is not None and entry.verb == _COMPANIONS[self.verb]

    def source_of(self, path: Path) -> str:
        """The input that a file was made from, if that is known."""
        entry = self._ledger_of(path).entry(path)
        return entry.source if entry else ""

    def admit(self, path: Path, content: Path) -> None:
        """Let the finished file `content` become `path`."""
        self.check(path)
        outdated, self._outdated = self._outdated, []
        self.remove(old for old in outdated if old != path)
        verb = self.verb if self._in_run(path) else _ALONE
        self._ledger_of(path).add(path, content, verb, self.sources.get(path, ""))

    def remove(self, paths: Iterable[Path]) -> None:
        """Remove those of the files that are ours, and are no input."""
        for path in paths:
            with _atomic.reporting(path):
                if self.owns(path) and os.path.realpath(path) not in self._inputs:
                    path.unlink()

    def adopt(self, path: Path) -> None:
        """Take a file as part of this run, when nothing in it can be lost any more."""
        with _atomic.reporting(path):
            self._ledger_of(path).add(path, path, self.verb)

    def close(self) -> None:
        if self._run:
            self._run.close()

    def _unlisted_of_this_verb(self, run: Ledger, paths: list[Path]) -> list[Path]:
        """The files of a run that left no ledger. Its result vouches for its other files."""
        unlisted = [path for path in dict.fromkeys(paths) if not run.history(path)]
        self._vouched_for |= any(marks.verb_of(path) == self.verb for path in unlisted)
        return [path for path in unlisted if self._vouched_for and marks.is_marked(path)]

    def _refuse_other_results(self, run: Ledger) -> None:
        verbs = {entry.verb for entry in run.present()}
        main_files = (run.folder / name for name in marks.MAIN_FILES)
        verbs |= {marks.verb_of(path) for path in main_files if not run.history(path)}
        others = sorted(verbs - _NO_RESULTS - {self.verb, _COMPANIONS.get(self.verb, self.verb)})
        if others and not (self._vouched_for or self.verb in verbs):
            cause = f"holds the results of `mtinv {others[0]}`, which must not mix with these"
            remedy = f"choose another {option('out')}, or give {option('force', True)}"
            raise FileError(run.folder, f"{cause}; {remedy}")

    def _why_foreign(self, path: Path) -> str:
        ledger = self._ledger_of(path)
        if ledger.history(path) and not ledger.entry(path):
            return "was changed after mtinv wrote it"
        if ledger.history(path) or marks.is_marked(path):
            return f"is not from a run of `mtinv {self.verb}`"
        return "is not mtinv's"

    def _in_run(self, path: Path) -> bool:
        return self._run is not None and path.is_relative_to(self._run.folder)

    def _ledger_of(self, path: Path) -> Ledger:
        if self._run and self._in_run(path):
            return self._run
        if path.parent not in self._ledgers:
            self._ledgers[path.parent] = Ledger(path.parent)
        return self._ledgers[path.parent]


@contextmanager
def claiming(verb: str, *, force: bool = False) -> Iterator[Claim]:
    """Inside the block, every file that mtinv writes is subject to the claim."""
    claim = Claim(verb, force=force)
    token = _atomic.guard.set(claim)
    try:
        yield claim
    finally:
        _atomic.guard.reset(token)
        claim.close()


def current() -> Claim:
    """The claim of the command that is running."""
    claim = _atomic.guard.get()
    if not isinstance(claim, Claim):
        raise RuntimeError("no command is running")
    return claim


def backup_name(path: Path) -> Path:
    """A free name under which to keep a file, and which is never taken for data."""
    names = (f"{path.name}{f'.{number}' * (number > 1)}.bak" for number in count(1))
    return next(free for name in names if not os.path.lexists(free := path.with_name(name)))


def _matches(folder: Path, name: str) -> list[Path]:
    if "*" in name:
        return sorted(folder.glob(name))
    return [folder / name] if os.path.lexists(folder / name) else []
