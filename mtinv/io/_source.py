"""The file that is being read or written, as messages name it."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mtinv._types import Floats
from mtinv.errors import FileError, InputError, warn

FilePath = str | os.PathLike[str]

NO_DATA = "holds no impedance and no tipper"

_LONGEST_QUOTE = 40  # Characters, which leave room for the rest of a message on its line.
_MOST_PERIODS = 8  # A longer list hides the cause that follows it.
_TAIL = 20_000  # Characters at the end of a file: some hundred rows, which show how numbers end.
_ROWS_ABOVE = 6  # Enough to span a block's rows of several widths.


@dataclass(frozen=True)
class Source:
    """Makes errors and warnings that name a file. Each warning is given once."""

    path: FilePath
    _said: set[str] = field(default_factory=set)

    @property
    def stem(self) -> str:
        """The name of a station whose file gives it none."""
        return Path(self.path).stem

    def error(self, cause: str, line: int | None = None) -> FileError:
        return FileError(self.path, cause, line)

    def warn(self, message: str, line: int | None = None) -> None:
        if message not in self._said:
            self._said.add(message)
            warn(str(self.error(message, line)))

    @contextmanager
    def blamed(self, line: int | None = None, before: str = "", after: str = "") -> Iterator[None]:
        """Inside the block, an `InputError` is this file's. Words may go around its cause."""
        try:
            yield
        except FileError:
            raise
        except InputError as error:
            raise self.error(f"{before}{error}{after}", line) from None

    def check_ending(self, text: str) -> None:
        """Notice a file that stops inside its last number, which would otherwise pass as another.

        The sign is an unfinished last line that ends in fewer digits than all those above it.
        """
        if not text or text[-1].isspace() or text[-1] == ";":
            return
        *earlier, last = text[-_TAIL:].split("\n")
        above = earlier[-_ROWS_ABOVE:]
        line = line_at(text)
        usual, ending = _ending(above[-1]) if above else "", _ending(last)
        is_fixed = "e" in usual and all(_ending(other) in (usual, "") for other in above)
        if is_fixed and usual != ending and usual.startswith(ending) and text[-1] != ",":
            raise self.error("the last number is incomplete: the file is cut off", line)
        # Where a row further up ends as short, the file does not write trailing zeros.
        alike = [row for row in earlier[1:] if len(_words(row)) == len(_words(last))]
        if 0 < _length(last) < min(filter(None, map(_length, above + alike)), default=0):
            self.warn("the last number has fewer digits than those above; is it cut off?", line)


def _words(line: str) -> list[str]:
    return re.split(r"[\s;]+" if re.search(r"[\t;]", line) else r"[\s,]+", line.strip())


def _length(line: str) -> int:
    """The length of the number that ends a line, without its sign."""
    word = _words(line)[-1]
    return len(word.lstrip("+-")) if re.fullmatch(r"[-+]?\d[-+\d.,eEdD]*", word) else 0


def _ending(line: str) -> str:
    """The form of a line's last number from its decimal point on, such as ``.000e+00``."""
    found = re.search(r"\.\d*(?:[ed][-+]?\d*)?$", line.rstrip().lower()[-40:])
    return re.sub(r"\d", "0", found[0]).replace("-", "+").replace("d", "e") if found else ""


def line_at(text: str, index: int | None = None) -> int:
    """The number of the line that holds a character; by default, that of the last line."""
    return text.count("\n", 0, index) + 1


def quoted(text: str) -> str:
    """Text from a file, made short and harmless enough for a one-line message."""
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "…")


def listed(period: Floats) -> str:
    """A few periods by value, or many by their count and range."""
    period = np.sort(period)
    if period.size > _MOST_PERIODS:
        return f"{period.size} periods from {period[0]:.4g} to {period[-1]:.4g} s"
    return ", ".join(f"{value:.4g}" for value in period) + " s"
