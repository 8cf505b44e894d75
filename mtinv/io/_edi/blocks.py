"""The syntax of an EDI file: blocks, their options and their numbers."""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from mtinv._types import Floats
from mtinv.io._numbers import number, numbers, required
from mtinv.io._source import Source

_START = re.compile(r"\n[^\S\n]*>")
_NAME = re.compile(r"[^\S\n]*(=?)[^\S\n]*([\w.]*)")
_KEY = re.compile(r"""(?<![\w.])([A-Za-z][\w.]*)[^\S\n]*=[^\S\n]*("[^"\n]*"|'[^'\n]*')?""")
_COUNT = re.compile(r"//\s*(\d{1,9})(?![\w.])")
_REMARK = re.compile(r">![^\n!]*!?|![^\n!]*!|^[^\S\n]*[#!].*", re.M)
_ALIASES = {
    "TXR.EXP": "TXR", "TXI.EXP": "TXI", "TXVAR.EXP": "TX.VAR", "TXVAR": "TX.VAR",
    "TYR.EXP": "TYR", "TYI.EXP": "TYI", "TYVAR.EXP": "TY.VAR", "TYVAR": "TY.VAR",
    "TROT.EXP": "TROT",
}  # fmt: skip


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

    @cached_property
    def options(self) -> dict[str, str]:
        """Values by their keys in capitals. One without quotes runs to the next key or line."""
        text = self.text
        if self.name not in ("HEAD", "INFO"):
            text = _COUNT.split(text, maxsplit=1)[0]
        keys = list(_KEY.finditer(text))
        ends = [key.start() for key in keys[1:]] + [len(text)]
        options: dict[str, str] = {}
        for key, end in zip(keys, ends, strict=False):
            value = key[2][1:-1] if key[2] else text[key.end() : end].partition("\n")[0]
            options.setdefault(key[1].upper(), (value if key[2] else value.split(">!")[0]).strip())
        return options

    def number(self, key: str, default: float = np.nan) -> float:
        """The value of a numeric option."""
        words = self.options.get(key, "").replace(",", ".").split()
        if not words:
            return default
        return required(words[0].rstrip("."), self.source, key, self._line_of(key))

    def lenient(self, key: str) -> float:
        """The value of an option that the data do not depend on; NaN unless it is a number."""
        words = self.options.get(key, "").replace(",", ".").split()
        value = number(words[0]) if words else None
        return np.nan if value is None else value

    def words(self) -> list[str]:
        """The words after the ``//`` count."""
        _, count, data = self._parts
        return data.split() if count else []

    def values(self, empty: float) -> Floats:
        """The numbers, as many as the block declares, with NaN for the `empty` marker."""
        options, count, data = self._parts
        values = numbers(data, self.source, self.name, self.line + options.count("\n"))
        if count is not None and values.size != count:
            cause = f"{self.name} holds {values.size} values, but declares {count}"
            raise self.source.error(cause, self.line)
        if empty:
            values[np.abs(values - empty) <= 1e-6 * abs(empty)] = np.nan
        return values

    def _line_of(self, key: str) -> int:
        found = re.search(rf"\b{key}\s*=", self.text, re.I)
        return self.line + self.text.count("\n", 0, found.start() if found else 0)


@dataclass
class Section:
    """A block such as ``>=MTSECT``, and those that follow it."""

    head: Block
    blocks: dict[str, list[Block]] = field(default_factory=dict)

    def get(self, name: str) -> Block | None:
        """The only block of that name, if there is one."""
        first, *others = self.blocks.get(_ALIASES.get(name, name), [None])
        for other in others:
            if first and other and other.text.split() != first.text.split():
                cause = f"{other.name} comes a second time, after line {first.line}"
                raise other.source.error(cause, other.line)
        return first


@dataclass
class Document:
    """A whole file."""

    source: Source
    head: Block
    info: Block
    layout: Block
    sensors: list[Block]
    sections: list[Section]

    @cached_property
    def empty(self) -> float:
        """The number that marks a missing value."""
        if number(self.head.options.get("EMPTY", "")) is not None:
            return self.head.lenient("EMPTY")
        return 0.0 if self.head.options.get("EMPTY") == "None" else self.head.number("EMPTY", 0.0)


def parse(text: str, source: Source) -> Document:
    """Split a file into its blocks, and refuse it if it is cut off."""
    blocks = _split(text, source)
    if not blocks:
        raise source.error("is not an EDI file: it has no >HEAD block", 1)
    names = [block.name for block in blocks]
    if "END" not in names:
        last = blocks[-1]
        raise source.error(
            f"the file stops in {last.name or 'a keyword'}, before >END: it is cut off", last.line
        )
    end = names.index("END")
    if "HEAD" in names[end:]:
        line = blocks[names.index("HEAD", end)].line
        raise source.error("a second EDI file begins here; give each its own file", line)
    sections: list[Section] = []
    for block in blocks[:end]:
        if block.name.startswith("=") and block.name.endswith("SECT"):
            sections.append(Section(block))
        elif sections or block.name == "FREQ":
            if not sections:
                sections.append(Section(Block(source, "=MTSECT", "", block.line)))
            sections[-1].blocks.setdefault(_ALIASES.get(block.name, block.name), []).append(block)
    head, info, layout = (
        blocks[names.index(name)] if name in names else Block(source, name, "", 1)
        for name in ("HEAD", "INFO", "=DEFINEMEAS")
    )
    sensors = [block for block in blocks if block.name in ("HMEAS", "EMEAS")]
    return Document(source, head, info, layout, sensors, sections)


def _split(text: str, source: Source) -> list[Block]:
    before, *pieces = _START.split("\n" + text)
    line = before.count("\n") + 1
    found: list[tuple[str, list[str], int]] = []
    for piece in pieces:
        if piece.lstrip(" \t").startswith("!"):
            # A comment may stand in the middle of a block, which goes on after it.
            if found:
                found[-1][1].append("".join(piece.partition("\n")[1:]))
        elif name := _NAME.match(piece):
            found.append(((name[1] + name[2]).upper(), [piece[name.end() :]], line))
        line += piece.count("\n") + 1
    return [Block(source, name, "\n".join(parts), start) for name, parts, start in found]
