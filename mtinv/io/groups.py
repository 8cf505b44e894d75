"""Which site belongs to which group. The file may hold no number, so it is no `Table`."""

import csv
import os

from mtinv.errors import FileError
from mtinv.io._cells import from_text
from mtinv.io.text import read_text


def read_groups(path: str | os.PathLike[str]) -> dict[str, list[str]]:
    """From a text table with the columns ``site`` and ``group``. A site without a group is in
    none."""
    lines = [(n, line) for n, line in enumerate(read_text(path).split("\n"), 1) if line.strip()]
    lines = [(n, line) for n, line in lines if not line.startswith("#")] or [(1, "")]
    separator = next((mark for mark in "\t;," if mark in lines[0][1]), " ")
    try:
        titles, *rows = csv.reader(
            (line.strip(" ") for _, line in lines), delimiter=separator, skipinitialspace=True
        )
    except csv.Error as error:
        raise FileError(path, f"is not a table: {error}") from None
    titles = [title.strip().lower() for title in titles]
    site = next(
        (titles.index(title) for title in ("site", "station", "name") if title in titles), None
    )
    if site is None or "group" not in titles:
        raise FileError(path, "needs the columns site and group", lines[0][0])
    found: dict[str, list[str]] = {}
    for row in rows:
        cells = [cell.strip() for cell in row] + [""] * len(titles)
        if group := cells[titles.index("group")]:
            found.setdefault(group, []).append(from_text(cells[site]))
    return found
