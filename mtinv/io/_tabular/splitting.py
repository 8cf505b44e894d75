"""From lines of text to rows of cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from mtinv.io._tabular.values import CLOCK, DATE, ERROR, is_number, is_value

SPACES = " "
"""The separator that stands for any run of white space."""

COMMENT = re.compile(rf"\s*(?:(?!{ERROR}|#N/A)#|[%!]|//)+")
_RULE = re.compile(r"(?=.*[-=_]{3})[-=_+|:,;\s]+|```\w*\s*")
_WORD = re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+)')
_MAX_CELL_LINES = 10  # A quote that stays open for longer is a stray one, such as an inch mark.

_MOST_COLUMNS = 100  # No wider table is lined up by hand, and the search grows with the square.


class Row(NamedTuple):
    """The cells of one line, without the spaces and quotes around them."""

    line: int
    cells: list[str]
    text: str = ""
    is_comment: bool = False


def rows(lines: list[str], separator: str, first_line: int = 1) -> Iterator[Row]:
    """The rows that hold anything. A quoted cell may run over several lines."""
    index = 0
    while index < len(lines):
        text, count = lines[index], 1
        if comment := COMMENT.match(text):
            text = text[comment.end() :].lstrip(" ")
        elif '"' in text and separator != SPACES:
            count = _span(lines[index : index + _MAX_CELL_LINES], separator)
            text = "\n".join(lines[index : index + count])
        cells = split(text, separator)
        if any(cells) and not _RULE.fullmatch(text):
            yield Row(first_line + index, cells, text, bool(comment))
        index += count


def split(text: str, separator: str) -> list[str]:
    """The cells of one row, without a remark that follows its last number."""
    if "#" in text:
        before, *remark = re.split(rf"\s(?!{ERROR}|#N/A)#", text, maxsplit=1)
        last = re.split(r"[\s,;]", before.rstrip())[-1]
        if remark and is_number(last) and (separator == SPACES or before.count(separator)):
            text = text if '"' in before else before
    if separator == SPACES:
        if '"' not in text:
            return text.split()
        return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(text)]
    cells = _quoted(text, separator) if '"' in text else None
    return [cell.strip() for cell in cells or text.split(separator)]


def with_blanks_marked(lines: list[str]) -> list[str]:
    """The lines with NaN in each blank between two numbers, where their places show its column."""
    spans = {
        index: [word.span() for word in re.finditer(r"\S+", line.expandtabs())]
        for index, line in enumerate(lines)
        if line.strip() and all(map(is_number, line.split()))
    }
    whole = max(spans.values(), key=len, default=[])
    if len(whole) > _MOST_COLUMNS:
        return lines
    marked = list(lines)
    for index, row in spans.items():
        if len(row) == len(whole):
            whole = row
        elif columns := _columns(row, whole):
            words = dict(zip(columns, lines[index].split(), strict=True))
            marked[index] = " ".join(words.get(column, "NaN") for column in range(len(whole)))
    return marked


def _columns(row: list[tuple[int, int]], whole: list[tuple[int, int]]) -> list[int]:
    """The column of each word of a short row, by a `whole` one; none unless all are plain."""
    columns = []
    for start, end in row:
        above = [i for i, (left, right) in enumerate(whole) if start < right and left < end]
        if len(above) != 1 or (start != whole[above[0]][0] and end != whole[above[0]][1]):
            return []
        columns += above
    has_both_ends = columns[0] == 0 and columns[-1] == len(whole) - 1
    return columns if has_both_ends and len(set(columns)) == len(columns) else []


def with_whole_stamps(text: str, *, join: bool) -> str:
    """Columns set apart by spaces, with quotes around cells such as 14 May 2024 and 9:25 PM.

    With `join`, a date and the time after it are one cell.
    """
    stamp = rf"{DATE}(?: +{CLOCK})?|{CLOCK}" if join else f"{DATE}|{CLOCK}"
    return re.sub(
        rf'"[^"\n]*"|(?<!\S)({stamp})(?!\S)',
        lambda found: f'"{found[1]}"' if found[1] and " " in found[1] else found[0],
        text,
        flags=re.I,
    )


def is_prose(cells: list[str], separator: str) -> bool:
    """Whether a row is a remark, and not a damaged row of numbers."""
    filled = [cell for cell in cells if cell]
    count = sum(map(is_number, filled))
    is_wordy = len(filled) == 1 or not count or (separator == SPACES and 2 * count < len(filled))
    return is_wordy and bool(re.match(r"\W*[^\W\d]{2}", filled[0]))


def find_separator(lines: list[str]) -> str:
    """The separator that gives the most rows of numbers of one width.

    A tab or a semicolon wins a tie, as spaces and commas also occur within cells.
    """

    def merit(separator: str) -> tuple[int, bool, bool, int]:
        found = [row.cells for row in rows(lines, separator) if not row.is_comment]
        counts = [sum(map(is_value, cells)) for cells in found]
        if separator == SPACES:  # A number in a sentence makes no table.
            pairs = zip(found, counts, strict=True)
            counts = [0 if n == 1 and is_prose(cells, SPACES) else n for cells, n in pairs]
        widths = [len(cells) for cells, count in zip(found, counts, strict=True) if count]
        if not widths:
            return 0, False, False, 0
        width, alike = Counter(widths).most_common(1)[0]
        if width == 1:
            return 0, False, False, sum(counts)
        is_plain = separator in "\t;|" and not any(
            len(words := cell.split()) > 1 and all("." in w and is_number(w) for w in words)
            for cells in found
            for cell in cells
        )
        # Rows that stop before their blank cells still count, if they fit under the titles.
        if is_plain and not counts[0] and sum(map(bool, found[0])) == max(widths):
            alike = len(widths)
        return alike, is_plain, separator == "," and _has_titles(found, counts, width), sum(counts)

    present = [mark for mark in "\t;|," if any(mark in line for line in lines)]
    return max([SPACES, *present], key=merit) if present else SPACES


def _has_titles(found: list[list[str]], counts: list[int], width: int) -> bool:
    """Whether a row of words fits the rows of numbers, and no cell holds several numbers."""
    pairs = zip(found, counts, strict=True)
    has_words = any(len(cells) == width and not count for cells, count in pairs)
    spaced = (cell.split() for cells in found for cell in cells if not is_number(cell))
    return has_words and not any(len(words) > 1 and all(map(is_number, words)) for words in spaced)


def _quoted(text: str, separator: str) -> list[str] | None:
    """The cells of a row that has quotes; None if a quote is left open."""
    try:
        cells = next(csv.reader([text + "\n"], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None
    return None if cells[-1].endswith("\n") and not text.endswith('\n"') else cells


def _span(lines: list[str], separator: str) -> int:
    """How many of the lines make the first row."""
    counts = range(1, len(lines) + 1)
    return next((count for count in counts if _quoted("\n".join(lines[:count]), separator)), 1)
