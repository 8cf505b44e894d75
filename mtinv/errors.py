"""The errors and warnings that mtinv raises on purpose."""

import os
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[str] | None] = ContextVar("collected", default=None)


class InputError(ValueError):
    """Input that cannot be used. The message is one line, written for the user."""


class FileError(InputError):
    """A file that cannot be used: ``site12.edi, line 88: ZXYR holds 31 values, but ...``."""

    def __init__(self, path: str | os.PathLike[str], cause: str, line: int | None = None) -> None:
        super().__init__(path, cause, line)
        self.path = os.fspath(path)
        self.cause = cause
        self.line = line

    def __str__(self) -> str:
        place = self.path if self.line is None else f"{self.path}, line {self.line}"
        return f"{place}: {self.cause}"


class MtinvWarning(UserWarning):
    """Something that the user should know before trusting a result."""


def warn(*messages: str) -> None:
    """Issue an `MtinvWarning` for each message."""
    for message in messages:
        if (collected := _collected.get()) is None:
            warnings.warn(message, MtinvWarning, stacklevel=3)
        elif message not in collected:
            collected.append(message)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """A list that takes the block's `MtinvWarning` messages, which are then not issued."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)
