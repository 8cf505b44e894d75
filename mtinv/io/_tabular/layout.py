"""Where the numbers of a table begin, and which rows above them hold titles and units."""

import re
from collections import Counter
from statistics import median_high
from typing import NamedTuple

from mtinv.io._cells import tidy
from mtinv.io._tabular.splitting import SPACES, Row, split
from mtinv.io._tabular.values import UNIT, filled_down, is_missing, is_number, is_value

_IS_UNIT = re.compile(rf"{UNIT}|\(.*\)|\[.*\]|-?", re.I)
_WITH_UNIT = re.compile(
    rf"(.+?) ?\[(.*)\]|(.+?) \((.*)\)|(.+?)(?:\(| ?/ ?|_| in | (?![va]$))({UNIT})\)?", re.I
)
_TITLE = re.compile(r"[^\s(\[]+(?:\s*(?:\([^()]*\)|\[[^\[\]]*\])[^\s(\[]*)*")

Heading = tuple[str, str]
"""A title and a unit."""


class Layout(NamedTuple):
    """A title and a unit for each column, the rows above the data, and the data's first line."""

    titles: tuple[str, ...]
    units: tuple[str, ...]
    header: list[Row]
    notes: tuple[str, ...]
    start: int


def find_layout(rows: list[Row], separator: str) -> Layout | None:
    """The layout shown by a table's first rows; None if they hold no numbers."""
    data = [row for row in rows if not row.is_comment and any(map(is_value, row.cells))]
    if not data:
        return None
    usual = median_high(sum(map(is_value, row.cells)) for row in data)
    full = [row for row in data if 2 * sum(map(is_value, row.cells)) > usual]
    widths = Counter(len(row.cells) for row in reversed(full))
    width = widths.most_common(1)[0][0]
    votes = Counter(i for row in full for i, cell in enumerate(row.cells) if is_value(cell))
    numeric = [index for index, count in votes.items() if 2 * count >= max(votes.values())]
    first = next((row for row in full if _is_data(row.cells, numeric)), full[0])
    first = _below_details(rows, first, separator, width, numeric)
    above = [row for row in rows if row.line < first.line]
    header = _header([row for row in above if not row.is_comment], separator, width, numeric)
    header = header or _header(above, separator, width, numeric)
    # A damaged or sparse first row must not pass for a title.
    after = header[-1].line if header else 0
    between = (row for row in above if row.line > after and not row.is_comment)
    start = next((row for row in between if _may_be_data(row.cells, bool(header))), first).line
    if separator != SPACES:
        width = max(width, len(header[0].cells)) if header else max(widths)
    cells = [(row.cells + [""] * width)[:width] for row in header] + [[""] * width] * 2
    pairs = [_title_and_unit(title, unit) for title, unit in zip(*cells[:2], strict=True)]
    over = [row for row in above if header and row.line == header[0].line - 1]
    if over and separator != SPACES and not over[0].is_comment:
        pairs = _under_groups(pairs, over[0].cells, numeric)
    notes = [
        " ".join(filter(None, row.cells)) if separator != SPACES else row.text.strip()
        for row in above
        if row.line < start and row.line not in [used.line for used in header]
    ]
    titles, units = zip(*pairs, strict=True)
    return Layout(titles, units, header, tuple(notes), start)


def _below_details(
    rows: list[Row], first: Row, separator: str, width: int, numeric: list[int]
) -> Row:
    """The first row of data, if `first` is a detail above the header, such as ``Year,2024``."""
    rows = [row for row in rows if not row.is_comment]
    start = rows.index(first)
    is_titled = bool(_header(rows[:start], separator, width, numeric))
    has_header = False
    for row in rows[start:]:
        filled = [row.cells[i] for i in numeric if i < len(row.cells) and row.cells[i]]
        is_whole = len(row.cells) == width and bool(filled) and all(map(is_value, filled))
        if has_header and _is_data(row.cells, numeric):
            return row
        is_data = is_whole and (is_titled or sum(map(is_number, filled)) > 1)
        if is_data or is_value(next(filter(None, row.cells))):
            break
        if not has_header and not any(map(is_value, row.cells)):
            has_header = bool(_header([row], separator, width, numeric))
    return first


def _under_groups(pairs: list[Heading], groups: list[str], numeric: list[int]) -> list[Heading]:
    """Titles and units, completed from the row above where they are blank or come twice.

    That row names groups of columns, such as TE and TM, each over the first of its own.
    """
    if sum(map(bool, groups)) < 2:
        return pairs
    counts = Counter(title for title, _ in pairs)
    owns = groups + [""] * len(pairs)
    found = list(pairs)
    for index, ((title, unit), group) in enumerate(zip(pairs, filled_down(owns), strict=False)):
        if not title and owns[index] and index in numeric:
            found[index] = _title_and_unit(group, unit)
        elif title and counts[title] > 1:
            found[index] = f"{title} {group}".strip(), unit
    return found


def _is_data(cells: list[str], numeric: list[int]) -> bool:
    filled = [cells[i] for i in numeric if i < len(cells) and not is_missing(cells[i])]
    return 2 * sum(map(is_value, filled)) > max(len(filled), len(numeric) // 2)


def _may_be_data(cells: list[str], below_header: bool) -> bool:
    if below_header:
        return any(re.search(r"\d", cell) for cell in cells)
    return 2 * sum(map(is_value, cells)) > sum(map(bool, cells))


def _header(above: list[Row], separator: str, width: int, numeric: list[int]) -> list[Row]:
    """The row of titles nearest to the data, and the row of units below it if there is one."""
    units: list[Row] = []
    for row in reversed(above):
        cells = _titles(row, separator, width)
        named = [cells[i] for i in numeric if i < len(cells) and not is_missing(cells[i])]
        if 2 * sum(cell[0].isdigit() for cell in named) >= len(named) or any(map(is_value, named)):
            continue
        if not units and all(_IS_UNIT.fullmatch(cell) for cell in named):
            units = [row._replace(cells=cells)]
        elif 2 * len(named) > len(numeric):
            return [row._replace(cells=cells), *units]
    return units


def _titles(row: Row, separator: str, width: int) -> list[str]:
    """A row's cells as titles, which may have spaces in them; none if they do not fit."""
    if separator != SPACES and (len(row.cells) >= width or not row.is_comment):
        return row.cells
    text = row.text.strip()[:100_000]
    ways = [re.split(r"\s{2,}|\t", text), split(text, "\t"), split(text, ",")]
    ways += [row.cells if '"' in text else _TITLE.findall(text), text.split()]
    fitting = [cells for cells in ways if len(cells) == width]
    # Split at every space, "Period (s) Rho" would pass for three titles.
    if fitting and not all(_IS_UNIT.fullmatch(cell) for cell in fitting[0]):
        fitting = [cells for cells in fitting if not any(c[:1] in ("(", "[") for c in cells)]
    return next(iter(fitting), [])


def _title_and_unit(title: str, unit: str) -> Heading:
    title = " ".join(tidy(title).replace("（", " (").replace("）", ")").split())
    if re.fullmatch(r"\([^()]*\)|\[[^\[\]]*\]", unit):
        unit = unit[1:-1].strip()
    # A longer title is prose, on which the pattern would be slow.
    found = _WITH_UNIT.fullmatch(title) if len(title) < 200 else None
    bare, own = (part for part in found.groups() if part is not None) if found else (title, "")
    if is_missing(unit) or unit.lower() == own.lower():
        return bare, (own if is_missing(unit) else unit).strip()
    return title, unit
