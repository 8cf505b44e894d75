"""The coordinate system of each row, from columns of UTM zones, EPSG codes and datums."""

import re
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from mtinv._types import Floats
from mtinv.errors import InputError
from mtinv.io._source import Source, quoted
from mtinv.io._tabular import systems
from mtinv.io._tabular.values import filled_down, is_missing, is_stamp, narrowed
from mtinv.io.table import Table

if TYPE_CHECKING:
    from pyproj import CRS

KINDS = ("zone", "hemisphere", "epsg", "datum")

_BANDS = "CDEFGHJKLMNPQRSTUVWX"  # of 8° each, from 80°S; X has 12°
_BAND_S = "band S"  # An S in a column of bands is as doubtful as one after the zone.
_DEGREE = 111_000.0  # m of northing, which is within 0.5° of the truth up to 84°
_ZONE = re.compile(
    r"(?:UTM)?[ _]*(?:ZONE)?[ _]*(-?)(\d\d?)(?:[.,]0+)?[ _-]*(NORTH|SOUTH|[C-HJ-NP-X])?"
)
_NOTED = {
    "epsg": re.compile(r"\b(EPSG\W{0,3}\d{4,5})\b", re.I),
    "zone": re.compile(r"\bUTM\W{0,3}(?:zone\W{0,3})?(\d\d?(?: ?(?:north|south|[C-X]))?)\b", re.I),
    "datum": re.compile(r"\b(WGS ?84|NAD ?27|NAD ?83|ED ?50|ETRS ?89|GDA ?94|AGD ?66)\b", re.I),
}


class Stated(NamedTuple):
    """What a row says of its system, as it is written."""

    zone: str
    hemisphere: str
    epsg: str
    datum: str


def of_rows(
    table: Table, columns: dict[str, int], crs: "CRS | None", northing: Floats | None
) -> list[tuple["CRS | None", list[int]]]:
    """Each system and its rows. What a column says comes before `crs`, and that before a note.

    `northing` is in metres, or None for latitudes and longitudes, which have no zone.
    """
    kinds = KINDS if northing is not None else ("epsg", "datum")
    noted = _noted(table)
    cells = {kind: [noted[kind] * (crs is None and kind in kinds)] * len(table) for kind in KINDS}
    cells |= {kind: _filled(table, columns[kind]) for kind in kinds if kind in columns}
    title = table.titles[columns["hemisphere"]] if "hemisphere" in columns else ""
    if re.search("band|letter", title, re.I):
        cells["hemisphere"] = [_BAND_S if c.upper() == "S" else c for c in cells["hemisphere"]]
    groups: dict[Stated, list[int]] = {}
    for row, stated in enumerate(map(Stated, *cells.values())):
        groups.setdefault(stated, []).append(row)
    zones = list(dict.fromkeys(stated.zone.upper() for stated in groups if stated.zone))
    found = []
    for stated, rows in groups.items():
        own = None if northing is None else northing[rows]
        with table.source.blamed(int(table.lines[rows[0]])):
            found.append((_system(stated, crs, own, zones, table.source), rows))
    if crs is not None and northing is not None:
        _check_crs(crs, [system for system, _ in found if system], noted, table.source)
    return found


def is_noted(table: Table) -> bool:
    """Whether the titles or the lines above them name a map grid."""
    noted = _noted(table)
    return bool(noted["epsg"] or noted["zone"])


def with_true_datum(table: Table, columns: dict[str, int]) -> dict[str, int]:
    """The columns without one titled Datum that holds dates, as it does in German."""
    if "datum" in columns:
        cells = table.text(columns["datum"])
        if not any(cell[:2].isalpha() and not is_stamp(cell) for cell in cells):
            return {kind: index for kind, index in columns.items() if kind != "datum"}
    return columns


def _filled(table: Table, column: int) -> list[str]:
    """A column that is written only where it changes. If it begins blank, it holds exceptions."""
    cells = ["" if is_missing(cell) else narrowed(cell) for cell in table.text(column)]
    return filled_down(cells) if cells[0] else cells


def _noted(table: Table) -> dict[str, str]:
    """What the titles and the lines above them say of the system, if they say one thing."""
    text = "\n".join([*table.notes, *table.titles, *table.units])
    found = {kind: set(pattern.findall(text)) for kind, pattern in _NOTED.items()}
    return {kind: found[kind].pop() if len(found.get(kind, ())) == 1 else "" for kind in KINDS}


def _system(
    stated: Stated, crs: "CRS | None", northing: Floats | None, zones: list[str], source: Source
) -> "CRS | None":
    if stated.epsg:
        code = re.fullmatch(r"(?:EPSG\W*)?(\d+)(?:[.,]0+)?", stated.epsg, re.I)
        crs = systems.named(f"EPSG:{code[1]}" if code else stated.epsg)
    elif stated.datum:
        crs = _on_datum(stated.datum, crs, source)
    if northing is None:
        return crs
    own = systems.utm_zone(crs) if crs else None
    is_other_grid = crs is not None and crs.is_projected and not own
    found = _ZONE.fullmatch(stated.zone.upper())
    if stated.zone and (is_other_grid or not found or not 1 <= int(found[2]) <= 60):
        if crs is None or not crs.is_projected:
            raise InputError(f"the zone is {quoted(stated.zone)}, but must be like 32N or 33T")
        if not stated.epsg and sum(bool(re.search(r"\d", zone)) for zone in zones) > 1:
            raise InputError(
                f"the zones {', '.join(map(quoted, zones[:6]))} cannot all be {systems.label(crs)};"
                " give each row's code in a column titled EPSG"
            )
        if not stated.epsg and not re.search(rf"\b{re.escape(stated.zone)}\b", crs.name):
            source.warn(f"the column of zones is left out, and {systems.label(crs)} is used")
        return crs
    if not found and not (own and stated.hemisphere):
        return crs
    zone = int(found[2]) if found else own[0] if own else 0
    letter = "SOUTH" if found and found[1] else (found and found[3]) or ""
    hemisphere = stated.hemisphere.upper()
    if stated.hemisphere == _BAND_S:
        letter = letter or "S"
        hemisphere = ""
    is_south = _is_south(letter, hemisphere, northing, own, zones)
    if is_south is None:
        doubt = "may be the southern hemisphere or the band from 32° to 40°N"
        raise InputError(
            f"the zone {quoted(stated.zone)} {doubt if letter else 'names no hemisphere'}; "
            f"write {zone} north or {zone} south"
        )
    if stated.epsg and own and own != (zone, is_south):
        raise InputError(f"the zone {quoted(stated.zone)} is not that of {quoted(stated.epsg)}")
    return systems.utm(zone, is_south=is_south, like=crs)


def _on_datum(name: str, crs: "CRS | None", source: Source) -> "CRS | None":
    """The geographic system of this name, or `crs` if that is given."""
    try:
        datum = systems.named(re.sub(r"[\s_-]", "", name))
    except InputError:
        if crs is None:
            source.warn(
                f"the datum {quoted(name)} is not known, and WGS 84 is taken; "
                "a column titled EPSG can name another"
            )
        return crs
    if crs is not None and datum.ellipsoid != crs.ellipsoid:
        source.warn(f"the datum is {quoted(name)}, but that of {systems.label(crs)} is used")
    return crs or datum


def _is_south(
    letter: str, hemisphere: str, northing: Floats, own: tuple[int, bool] | None, zones: list[str]
) -> bool | None:
    """The side of the equator, from the letter after a zone and whatever else tells it.

    N is north, whether as a band or as a hemisphere. S may be either.
    """
    if hemisphere and not re.fullmatch(rf"(NOR|S[OUÜ][UDR])\w*|[{_BANDS}]", hemisphere):
        raise InputError(f"the hemisphere is {quoted(hemisphere)}, but must be north or south")
    sides = {True} if hemisphere == "S" else set()
    for word in filter(None, (letter, hemisphere)):
        if len(word) > 1 or word == "N":
            sides.add(word[0] == "S")
        elif word != "S":
            if not _is_in_band(word, northing):
                raise InputError(f"the northing lies outside the band {word} of its zone")
            sides.add(word < "N")
    if len(sides) > 1:
        raise InputError("the zone and the hemisphere are on different sides of the equator")
    if sides:
        return sides.pop()
    if letter and not _is_in_band("S", northing):
        return True
    if letter and any(re.search(r"\d ?[RT]$", zone) for zone in zones):
        return False
    return own[1] if own else None


def _is_in_band(band: str, northing: Floats) -> bool:
    """Whether northings lie in a band of latitude, or within 1° of it."""
    # Southern northings count from 10,000 km at the equator.
    latitude = (northing[np.isfinite(northing)] - 1e7 * (band < "N")) / _DEGREE
    south = -80 + 8 * _BANDS.index(band)
    north = south + (12 if band == "X" else 8)
    return bool(((latitude > south - 1) & (latitude < north + 1)).all())


def _check_crs(crs: "CRS", used: list["CRS"], noted: dict[str, str], source: Source) -> None:
    """Warn where the table and the given `crs` name different systems."""
    if not crs.is_projected:
        return
    if not any(systems.level(crs) == systems.level(system) for system in used):
        source.warn(f"the table's own zones or codes are used, and not {systems.label(crs)}")
        return
    own = systems.utm_zone(crs)
    code = re.sub(r"\D", "", noted["epsg"])
    zone = _ZONE.fullmatch(noted["zone"].upper())
    if code and int(code) != systems.level(crs).to_epsg():
        source.warn(f"its titles name EPSG:{code}, but {systems.label(crs)} is used")
    elif zone and len(used) == 1 and (not own or own[0] != int(zone[2])):
        source.warn(f"its titles name UTM zone {noted['zone']}, but {systems.label(crs)} is used")
