"""From a sheet of an Excel workbook to rows of cells."""

import io
import warnings
import zipfile
from contextlib import closing
from typing import Any

from mtinv.errors import FileError
from mtinv.io._source import Source, quoted
from mtinv.io._tabular.splitting import Row
from mtinv.io._tabular.values import is_number
from mtinv.io.text import read_bytes

MAX_CELLS = 2_000_000


def rows(source: Source, sheet: str | None, limit: int) -> list[Row]:
    """The rows of the named sheet, or else of the one that holds the most numbers."""
    data = read_bytes(source.path, limit=limit)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > limit:
            cause = f"unpacks to {size / 1e6:.6g} MB, but the limit is {limit / 1e6:g} MB"
            raise source.error(cause)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles that it leaves out.
            sheets = _sheets(data, source, results=False)
            if any(c[:1] == "=" for found in sheets.values() for row in found for c in row.cells):
                _fill_in(sheets, _sheets(data, source, results=True))
    except FileError:
        raise
    except Exception:  # A damaged workbook raises whatever its zip and XML parsers do.
        raise source.error("is not an .xlsx workbook, or is damaged or cut off") from None
    if sheet is None:
        sheet = _fullest(sheets, source)
    if sheet not in sheets:
        names = ", ".join(map(quoted, list(sheets)[:10]))
        raise source.error(f"has no sheet {quoted(sheet)}; its sheets are {names}")
    return [_marked(row) for row in sheets[sheet] if any(row.cells)]


def _sheets(data: bytes, source: Source, *, results: bool) -> dict[str, list[Row]]:
    from openpyxl import load_workbook

    sheets: dict[str, list[Row]] = {}
    count = 0
    with closing(load_workbook(io.BytesIO(data), read_only=True, data_only=results)) as book:
        for sheet in book.worksheets:
            sheet.reset_dimensions()
            found = sheets[sheet.title] = []
            for line, cells in enumerate(sheet.iter_rows(), 1):
                count += len(cells) or 1
                if count > MAX_CELLS:
                    raise source.error(f"holds more than {MAX_CELLS} cells; save it as CSV")
                if cells:
                    found.append(Row(line, [_shown(cell) for cell in cells]))
    return sheets


def _shown(cell: Any) -> str:
    if type(cell.value) in (int, float) and "%" in (cell.number_format or ""):
        return f"{100 * cell.value:.15g}%"
    text = "" if cell.value is None else str(cell.value).strip()
    # A stored 1.234 is never in doubt, and a fourth decimal shows it.
    return text + "0" if isinstance(cell.value, float) and text[-4:-3] == "." else text


def _fill_in(sheets: dict[str, list[Row]], results: dict[str, list[Row]]) -> None:
    """Put saved results in place of formulas. One without a result stays, unless it gives ""."""
    for name, found in sheets.items():
        for row, saved in zip(found, results[name], strict=True):
            row.cells[:] = [
                new or ("" if '""' in old else old)
                for old, new in zip(row.cells, saved.cells, strict=True)
            ]


def _fullest(sheets: dict[str, list[Row]], source: Source) -> str:
    counts = {
        name: sum(is_number(cell) for row in found for cell in row.cells)
        for name, found in sheets.items()
    }
    best = max(counts, key=counts.__getitem__, default="")
    if others := [quoted(name) for name, count in counts.items() if count and name != best]:
        source.warn(f"only the sheet {quoted(best)} is read, not {', '.join(others[:10])}")
    return best


def _marked(row: Row) -> Row:
    """The row without its trailing blanks, and as a comment if it begins like one."""
    cells = row.cells[: max(index for index, cell in enumerate(row.cells) if cell) + 1]
    if cells[0].startswith("# "):
        return Row(row.line, [cells[0][2:], *cells[1:]], is_comment=True)
    return Row(row.line, cells)
