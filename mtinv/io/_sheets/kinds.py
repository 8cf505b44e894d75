"""Telling sheets of profiles and of direct-current soundings from the files of MT stations."""

from mtinv.data.profile import UNITS, VLF_R
from mtinv.errors import InputError, collecting_warnings
from mtinv.io import _formats
from mtinv.io._sheets import notes, profiles, soundings
from mtinv.io._sheets.sheet import Sheet
from mtinv.io._source import FilePath, Source
from mtinv.io._tabular import grid
from mtinv.io.table import Table, read_table

PROFILE = "profile"
SOUNDING = "sounding"
UNKNOWN = "unknown"  # a table whose titles tell nothing
OTHER = "other"

_HEAD = 5000  # lines, which show what a table holds however long it is
_LOWEST_RADIO = 3000.0  # Hz, where the VLF band begins


def kind_of(path: FilePath, columns: str | None) -> str:
    """What a file holds. One that cannot be read is `OTHER`, and its reader says why."""
    with collecting_warnings():  # The file's reader gives them again.
        try:
            form, text = _formats.identify(path)
            if form != _formats.TABLE:
                return OTHER
            table = read_table(path) if text is None else _head(path, text)
            if not columns and table.titles == ("", ""):
                return PROFILE  # Two columns are too few for a station.
            return _kind(soundings.sheet_of(table, columns)[0])
        except InputError:
            return OTHER


def _head(path: FilePath, text: str) -> Table:
    lines = text.split("\n", _HEAD)[:_HEAD]
    return grid.from_text("\n".join([*lines, ""]), Source(path), None)


def _kind(sheet: Sheet) -> str:
    if sheet.find("ab2", "ab"):
        return SOUNDING
    if sheet.find("period"):
        return OTHER
    profiles.settle_roles(sheet)
    quantities = {column.role for column in sheet.columns} & set(UNITS)
    is_along_line = sheet.find("y", "frequency", "phase")
    if sheet.find("a") and not is_along_line and quantities <= {"rho", "sp"}:
        return SOUNDING
    titles = [title.lower() for title in sheet.table.titles]
    by_frequency = bool(sheet.find("frequency")) or "t" in titles
    is_placed = bool(sheet.find("y", "station", "latitude", "easting"))
    has_distance = any(titles[index] not in ("x", "y") for index in sheet.find("y"))
    if quantities & set(VLF_R):
        # ρa and phase against frequency are an MT station's, even at an x or a y.
        if by_frequency:
            return PROFILE if has_distance and _is_of_transmitters(sheet) else OTHER
        is_titled = any(column.frequency > 0 for column in sheet.columns)
        is_named = is_titled or notes.frequency(sheet.table.notes) > 0
        return PROFILE if has_distance or (is_placed and is_named) else OTHER
    if quantities:
        return OTHER if by_frequency and not is_placed else PROFILE
    if by_frequency:
        return OTHER
    if has_distance:
        return PROFILE
    # Two columns are too few for a station, and three if one is a position.
    return PROFILE if len(titles) < 3 + bool(sheet.find("y")) and any(titles) else UNKNOWN


def _is_of_transmitters(sheet: Sheet) -> bool:
    """Whether a table's frequencies are all those of radio transmitters."""
    index = sheet.first("frequency")
    if index is None:
        return any(column.frequency > 0 for column in sheet.columns)
    return not (sheet.scaled(index) < _LOWEST_RADIO).any()
