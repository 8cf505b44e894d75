"""The syntax of an EDI file: blocks, their options and their numbers."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mtinv._types import Floats
from mtinv.errors import FileError
from mtinv.io._numbers import HUGE, number, number_or_nan, numbers, required
from mtinv.io._source import Source

_NAME = re.compile(r"(?![ \t]*!)[^\S\n]*(=?)[^\S\n]*([\w.]*)")
_KEY = re.compile(r"""(?<![\w.])([A-Za-z][\w.]*)[^\S\n]*=[^\S\n]*("[^"\n]*"|'[^'\n]*')?""")
_ROT = re.compile(r"""(?<![\w.])ROT[^\S\n]*=[^\S\n]*["']?([^\s"'=]+)(?![^\s"'])""", re.I)
_COUNT = re.compile(r"//\s*(\d{1,9})(?![\w.])")
_REMARK = re.compile(r">![^\n!]*!?|![^\n!]*!|^[^\S\n]*[#!].*", re.M)
_ALIASES = {
    "TXR.EXP": "TXR", "TXI.EXP": "TXI", "TXVAR.EXP": "TX.VAR", "TXVAR": "TX.VAR",
    "TYR.EXP": "TYR", "TYI.EXP": "TYI", "TYVAR.EXP": "TY.VAR", "TYVAR": "TY.VAR",
    "TROT.EXP": "TROT",
}  # fmt: skip
_HEADERS = ("HEAD", "INFO", "=DEFINEMEAS", "HMEAS", "EMEAS")


def identity(label: str) -> float | str:
    """What tells a measurement from the others: 011.0010 and 11.001 are the same ID."""
    return number(label) or label


@dataclass
class Block:
    """A keyword and the text up to the next one. The text is parsed only when it is needed."""

    source: Source
    name: str
    text: str
    line: int

    @cached_property
    def _parts(self) -> tuple[str, int | None, str]:
        """The options, the declared count and the data."""
        text = _REMARK.sub("", self.text) if "!" in self.text or "#" in self.text else self.text
        if count := _COUNT.search(text):
            return text[: count.start()], int(count[1]), text[count.end() :]
        options, _, data = text.partition("\n")
        return options + "\n", None, data

    @property
    def count(self) -> int | None:
        """The number after ``//``."""
        return self._parts[1]

    @property
    def data(self) -> str:
        return self._parts[2]

    @cached_property
    def rotation(self) -> str:
        """The value of the ROT option, in capitals."""
        found = _ROT.search(self._parts[0])
        return found[1].upper() if found else ""

    @cached_property
    def options(self) -> dict[str, str]:
        """Values by their keys in capitals. One without quotes runs to the next key or line."""
        text = self.text
        if self.name not in ("HEAD", "INFO") and (count := _COUNT.search(text)):
            text = text[: count.start()]
        pieces = _KEY.split(text)
        options: dict[str, str] = {}
        for key, in_quotes, rest in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
            value = in_quotes[1:-1] if in_quotes else rest.partition("\n")[0].partition(">!")[0]
            options.setdefault(key.upper(), value.strip())
        return options

    def error(self, cause: str) -> FileError:
        return self.source.error(cause, self.line)

    def is_in_feet(self) -> bool:
        return self.options.get("UNITS", "").upper() in ("FT", "FEET")

    def number(self, key: str, default: float = np.nan) -> float:
        """The value of a numeric option."""
        words = self.options.get(key, "").replace(",", ".").split()
        if not words:
            return default
        found = re.search(rf"\b{key}\s*=", self.text, re.I)
        line = self.line + self.text.count("\n", 0, found.start() if found else 0)
        return required(words[0].rstrip("."), self.source, key, line)

    def lenient(self, key: str) -> float:
        """The value of an option that the data do not depend on; NaN unless it is a number."""
        words = self.options.get(key, "").replace(",", ".").split()
        return number_or_nan(words[0].rstrip(".")) if words else np.nan

    def words(self) -> list[str]:
        """The words after the ``//`` count."""
        return self.data.split() if self.count else []

    def values(self, empty: float, needed: int | None = None) -> Floats:
        """The numbers, with NaN for the `empty` marker.

        Zeros and markers beyond the declared count, or beyond the `needed` one, are left out.
        """
        options, count, data = self._parts
        values = numbers(data, self.source, self.name, self.line + options.count("\n"))
        if 0 < abs(empty) < 2 * HUGE:  # Larger markers are NaN already.
            values[np.abs(values - empty) <= 1e-6 * abs(empty)] = np.nan  # To single precision.
        if count is not None:
            values = self._unpadded(values, count)
            if values.size != count:
                raise self.error(f"{self.name} holds {values.size} values, but declares {count}")
        return values if needed is None else self._unpadded(values, needed)

    def _unpadded(self, values: Floats, size: int) -> Floats:
        if values.size <= size or np.nan_to_num(values[size:]).any():
            return values
        cause = "blocks have more values than they should; the extra ones are zero or empty"
        self.source.warn(f"{cause}, and are left out", self.line)
        return values[:size]


@dataclass
class Section:
    """A block such as ``>=MTSECT``, and those that follow it."""

    head: Block
    blocks: dict[str, list[Block]] = field(default_factory=dict)

    def get(self, name: str) -> Block | None:
        """The only block of that name, if there is one."""
        if name not in self.blocks:
            return None
        first, *others = self.blocks[name]
        for other in others:
            if other.text.split() != first.text.split():
                raise other.error(f"{other.name} comes a second time, after line {first.line}")
        return first


class Document:
    """A whole file, split into its blocks.

    Attributes:
        last: the >END block, or the one in which the file stops.
        strays: blocks of data that stand before the first section or after >END.
    """

    def __init__(self, text: str, source: Source) -> None:
        self.source = source
        blocks = _split(text, source)
        if not blocks:
            raise source.error("is not an EDI file: it has no >HEAD block", 1)
        names = [block.name for block in blocks]
        end = names.index("END") if "END" in names else len(names)
        if names.count("HEAD") > 1 or "HEAD" in names[end:]:
            line = [block.line for block in blocks if block.name == "HEAD"][-1]
            raise source.error("a second EDI file begins here; give each its own file", line)
        self.sections: list[Section] = []
        strays = blocks[end + 1 :]
        for block in blocks[:end]:
            if block.name.startswith("=") and block.name.endswith("SECT"):
                self.sections.append(Section(block))
            elif block.name in _HEADERS:
                continue
            elif self.sections or block.name in ("FREQ", "ZROT"):
                if not self.sections:
                    self.sections.append(Section(Block(source, "=MTSECT", "", block.line)))
                name = _ALIASES.get(block.name, block.name)
                self.sections[-1].blocks.setdefault(name, []).append(block)
            else:
                strays.append(block)
        self.head, self.info, self.layout = (
            blocks[names.index(name)] if name in names else Block(source, name, "", 1)
            for name in ("HEAD", "INFO", "=DEFINEMEAS")
        )
        self.sensors = [block for block in blocks if block.name in ("HMEAS", "EMEAS")]
        self.last = blocks[min(end, len(blocks) - 1)]
        self.strays = [block for block in strays if block.count]

    @cached_property
    def sensors_by_id(self) -> dict[float | str, list[Block]]:
        found: dict[float | str, list[Block]] = {}
        for sensor in self.sensors:
            found.setdefault(identity(sensor.options.get("ID", "")), []).append(sensor)
        return found

    @cached_property
    def empty(self) -> float:
        """The number that marks a missing value."""
        if number(self.head.options.get("EMPTY", "")) is not None:
            return self.head.lenient("EMPTY")
        return 0.0 if self.head.options.get("EMPTY") == "None" else self.head.number("EMPTY", 0.0)


def _pieces(text: str) -> list[str]:
    """The text between those ``>`` that begin a line, without the line end before each.

    A regular expression would stop at every line, and take several times as long.
    """
    first, *others = ("\n" + text).split(">")
    pieces = [[first]]
    for other in others:
        above, line_end, indent = pieces[-1][-1].rpartition("\n")
        if line_end and not indent.strip():
            pieces[-1][-1] = above
            pieces.append([other])
        else:
            pieces[-1].append(other)
    return [">".join(parts) for parts in pieces]


def _split(text: str, source: Source) -> list[Block]:
    before, *pieces = _pieces(text)
    line = before.count("\n") + 1
    blocks: list[Block] = []
    continued: dict[int, list[str]] = {}
    for piece in pieces:
        if name := _NAME.match(piece):
            blocks.append(Block(source, (name[1] + name[2]).upper(), piece[name.end() :], line))
        elif blocks:
            # A comment may stand in the middle of a block, which goes on after it.
            continued.setdefault(len(blocks) - 1, []).append("".join(piece.partition("\n")[1:]))
        line += piece.count("\n") + 1
    for index, parts in continued.items():
        blocks[index].text = "\n".join([blocks[index].text, *parts])
    return blocks
