"""Which site belongs to which group. The file may hold no number, so it is no `Table`."""

import re
from pathlib import Path

from mtinv import _checks
from mtinv.io._cells import from_text, tidy, visible
from mtinv.io._numbers import alphanumeric
from mtinv.io._source import FilePath, Source, quoted
from mtinv.io._tabular import grid, splitting
from mtinv.io._tabular.splitting import SPACES, Row
from mtinv.io.model_file import model_names, read_model
from mtinv.io.text import MAX_BYTES, read_text

_SITE = ("(site|station)(name|id|code)?", "name")
_GROUP = ("group(name|id)?",)
_SEARCHED = 500  # lines, for the header


def read_groups(path: FilePath) -> dict[str, list[str]]:
    """From a table with the columns ``site`` and ``group``. A site without a group is in none.

    A model that has groups serves too, as a .toml file or by its published name.
    """
    source = Source(path)
    is_published = str(path) in model_names() and not Path(path).is_file()
    if is_published or Path(path).suffix.lower() == ".toml":
        if members := read_model(path).members():
            return members
        raise source.error("is a model without groups of sites")
    header, *rows = _rows(source)
    site, group = _column(header, _SITE)[0], _column(header, _GROUP)[0]
    others = [c for i, c in enumerate(header.cells) if i != group and "group" in c.lower()]
    if others:
        source.warn(f"left out: {', '.join(map(quoted, others))}", header.line)
    found: dict[str, list[str]] = {}
    for row in rows:
        if row.is_comment or row.cells == header.cells:
            continue
        if any(row.cells[len(header.cells) :]):
            cause = f"the row holds {len(row.cells)} values, but the table has {len(header.cells)}"
            raise source.error(f"{cause} columns; put a name of several words in quotes", row.line)
        cells = row.cells + [""] * len(header.cells)
        grid.refuse_formulas([cells[site], cells[group]], row.line, source)
        name, label = (_name(cells[index]) for index in (site, group))
        if label and not name:
            raise source.error(f"the row of the group {quoted(label)} names no site", row.line)
        if label:
            found.setdefault(label, []).append(name)
    if not found:
        source.warn("puts no site in a group")
    return found


def _name(cell: str) -> str:
    return from_text(cell) if cell.startswith("'") else tidy(cell)


def _column(row: Row, patterns: tuple[str, ...]) -> list[int]:
    """The columns that have such a title, best first."""
    titles = [alphanumeric(cell) for cell in row.cells]
    return [i for each in patterns for i, title in enumerate(titles) if re.fullmatch(each, title)]


def _is_header(row: Row) -> bool:
    return bool(_column(row, _SITE) and _column(row, _GROUP))


def _rows(source: Source) -> list[Row]:
    """The header, and the rows below it."""
    if Path(source.path).suffix.lower() in (".xlsx", ".xlsm"):
        from mtinv.io._tabular.workbook import read_sheet

        sheet = read_sheet(source, None, MAX_BYTES)
        for row in filter(_is_header, sheet.rows[:_SEARCHED]):
            grid.check_rows(len(sheet.rows) - 1, _checks.MAX_SITES, source)
            return sheet.data(row.line, source)
    else:
        lines = visible(read_text(source.path)).split("\n")
        grid.check_rows(sum(map(bool, lines)) - 1, _checks.MAX_SITES, source)
        # Spaces come last, as a title such as "Group of each site" would pass for a header.
        for separator in ("\t", ";", ",", "|", SPACES):
            headers = list(filter(_is_header, splitting.rows(lines[:_SEARCHED], separator)))
            if headers:
                best = min(headers, key=lambda row: (row.is_comment, len(row.cells)))
                return list(splitting.rows(lines[best.line - 1 :], separator, best.line))
    raise source.error("needs the columns site and group", 1)
