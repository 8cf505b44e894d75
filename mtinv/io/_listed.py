"""Text that Fortran programs read: counts, and lists of numbers that run over several lines."""

import math
import os
import re
from pathlib import Path, PureWindowsPath

import numpy as np

from mtinv._types import Floats
from mtinv.errors import FileError
from mtinv.io._numbers import number
from mtinv.io._source import Source, quoted
from mtinv.io.text import read_text

MAX_ROWS = 5_000_000
"""The most data that a file may declare."""

MAX_CELLS = 4_000_000
"""The most cells, regions or nodes that a model may declare."""

MAX_METRES = 1e9
"""The largest size or coordinate in a model."""

Rows = list[tuple[list[float], int]]
"""The numbers of each row, and its line."""


def count(word: str, what: str, limit: int, source: Source, line: int, least: int = 1) -> int:
    """A declared number of `what`, checked before anything of that size is made."""
    value = number(word)
    if value is None or not value >= least or value % 1:
        raise source.error(f"the number of {what} is {quoted(word.strip())}", line)
    if value > limit:
        raise source.error(f"declares {value:.12g} {what}, but the limit is {limit}", line)
    return int(value)


def index(value: float, what: str, size: int, source: Source, line: int) -> int:
    """The place, from 0, that a number from 1 to `size` stands for."""
    if not 1 <= value <= size or value % 1:
        raise source.error(f"there is no {what} {value:g}; the file lists {size}", line)
    return int(value) - 1


def beside(name: str, source: Source) -> Path | None:
    """The file that `source` names, if it exists.

    Runs are moved between machines, so it is also sought in the same folder, in any letter case.
    """
    folder = Path(source.path).parent
    name = name.strip().strip("\"'")
    if name and os.path.lexists(folder / name):
        return folder / name
    bare = PureWindowsPath(name).name.casefold()
    return next((path for path in sorted(folder.glob("*")) if path.name.casefold() == bare), None)


def needed(name: str, what: str, source: Source) -> tuple[str, Source]:
    """The text of a file that `source` names and cannot do without."""
    path = beside(name, source)
    if path is None:
        raise source.error(f"its {what} {quoted(name)} is missing; put it in the same folder")
    return read_text(path), Source(path)


class Lines:
    """Reads a text from top to bottom, passing over empty lines and comments.

    Attributes:
        at: the number of the line that was read last.
    """

    def __init__(self, text: str, source: Source, comments: str = "") -> None:
        """Any character of `comments` begins a comment."""
        self.source = source
        self.at = 1
        if comments:
            text = re.sub(f"[{comments}].*", "", text)
        numbered = enumerate(map(str.strip, text.split("\n")), 1)
        self._left = [(line, content) for line, content in numbered if content][::-1]

    def __bool__(self) -> bool:
        return bool(self._left)

    def error(self, cause: str) -> FileError:
        """An error on the line that was read last."""
        return self.source.error(cause, self.at)

    def peek(self) -> str:
        """The next line, or nothing at the end."""
        return self._left[-1][1] if self._left else ""

    def take(self, what: str) -> str:
        """The next line, which belongs to `what`."""
        if not self._left:
            raise self.error(f"ends before the end of {what}: it is cut off")
        self.at, content = self._left.pop()
        return content

    def row(self, what: str, *sizes: int) -> list[float]:
        """The numbers of the next line, of which there must be one of `sizes` if any is given.

        Spaces or commas part them. An overflow is NaN.
        """
        found = []
        for word in self.take(what).replace(",", " ").split():
            if (value := number(word)) is None:
                raise self.error(f"{quoted(word)} in {what} is not a number")
            found.append(value)
        if sizes and len(found) not in sizes:
            raise self.error(f"a row of {what} holds {len(found)} numbers, but needs {sizes[0]}")
        return found

    def rows(self, count: int, what: str, *sizes: int) -> Rows:
        """The next `count` rows, each with the number of its line."""
        return [(self.row(what, *sizes), self.at) for _ in range(count)]

    def numbers(self, size: int, what: str, *, positive: bool = False) -> Floats:
        """Exactly `size` finite numbers, from as many whole lines as that takes."""
        found: list[float] = []
        while len(found) < size:
            for value in self.row(what):
                if math.isnan(value) or (positive and value <= 0):
                    raise self.error(f"{value:g} is impossible in {what}")
                found.append(value)
        if len(found) > size:
            raise self.error(f"there are {len(found)} numbers in {what}, but {size} are declared")
        return np.array(found)

    def count(self, word: str | float, what: str, limit: int, least: int = 1) -> int:
        """The number of `what` that a word of the last line declares."""
        return count(str(word), what, limit, self.source, self.at, least)

    def setting(self, what: str) -> tuple[str, str]:
        """The key, in small letters, and the value of a line such as ``Mesh File: mesh``."""
        key, _, value = self.take(what).partition(":")
        return " ".join(key.lower().split()), value.strip()

    def settings(self, last: str) -> dict[str, str]:
        """The lines of keys and values, up to the one whose key is `last`."""
        found: dict[str, str] = {}
        while last not in found:
            key, value = self.setting(f"the header, whose last line is {last!r}")
            found[key] = value
        return found

    def end(self, what: str) -> None:
        """Refuse a file that goes on after `what`."""
        if self._left:
            raise self.source.error(f"goes on after {what} that it declares", self._left[-1][0])
