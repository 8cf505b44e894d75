"""What is said of a result, in a form that both the terminal and the page can show."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from mtinv._text import printable


@dataclass(frozen=True)
class Table:
    """Cells of plain text. The `text_columns` are set left, and the others right."""

    titles: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    text_columns: tuple[int, ...] = ()

    @classmethod
    def of(cls, columns: Mapping[str, Iterable[str]], *text_columns: int) -> "Table":
        """From the cells under each title."""
        return cls(tuple(columns), tuple(zip(*columns.values(), strict=True)), text_columns)


Block: TypeAlias = str | Table
"""A sentence or a table."""


def lines(blocks: Iterable[Block], spell: Callable[[str], str] = str) -> Iterator[str]:
    """The blocks as plain text. Cells pass through `spell` before they are lined up."""
    for block in blocks:
        yield from (
            [printable(block)] if isinstance(block, str) else ["", *_aligned(block, spell), ""]
        )


def _aligned(table: Table, spell: Callable[[str], str]) -> Iterator[str]:
    rows = [[spell(printable(cell)) for cell in row] for row in (table.titles, *table.rows)]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = []
        for index, (cell, width) in enumerate(zip(row, widths, strict=True)):
            gap = " " * (width - _width(cell))
            cells.append(cell + gap if index in table.text_columns else gap + cell)
        yield "  ".join(cells).rstrip()


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(map(bool, map(unicodedata.combining, text)))
