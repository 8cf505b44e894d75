"""What is said of a result, in a form that both the terminal and the page can show."""

from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Table:
    """Cells of plain text. The `text_columns` are set left, and the others right."""

    titles: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    text_columns: tuple[int, ...] = ()


Block: TypeAlias = str | Table
"""A sentence or a table."""
