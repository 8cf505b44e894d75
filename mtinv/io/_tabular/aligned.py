"""The blank cells of a table whose columns are lined up with spaces."""

import re

from mtinv.io._tabular.values import is_number

Span = tuple[int, int]

_MOST_COLUMNS = 100  # No wider table is lined up by hand, and the search grows with the square.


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


def _columns(row: list[Span], whole: list[Span]) -> list[int]:
    """The column of each word of a short row, by a `whole` one; none unless all are plain."""
    columns = []
    for start, end in row:
        above = [i for i, (left, right) in enumerate(whole) if start < right and left < end]
        if len(above) != 1 or (start != whole[above[0]][0] and end != whole[above[0]][1]):
            return []
        columns += above
    has_both_ends = columns[0] == 0 and columns[-1] == len(whole) - 1
    return columns if has_both_ends and len(set(columns)) == len(columns) else []
