"""What an EDI file says about its station: its position and its conventions."""

import math
import re

from mtinv import units
from mtinv.io._edi.blocks import Block, Document
from mtinv.io._edi.exact import read_angle
from mtinv.io._edi.sensors import Layout
from mtinv.io._numbers import FOOT, HUGE, degrees, impedance_unit, time_sign
from mtinv.io._source import quoted
from mtinv.io._station import extras, positions
from mtinv.io._station.draft import Draft
from mtinv.io._station.positions import SAME_PLACE, Position

_SIGN = re.compile(r"sign_?convention[^\S\n]*[=:](.*)")
_LENGTH_UNITS = re.compile(r"|none|m|met(er|re)s?|ft|feet", re.I)
_SAME_HEIGHT = 10.0  # Metres, about what two readings of a GPS differ by.
_GRID_ERROR = 0.06  # Offsets along a map's grid are turned by up to 3.5° from true north.
_FARTHEST = 100e3  # Metres. Larger offsets of sensors are coordinates on a map.


def is_ours(document: Document) -> bool:
    """Whether mtinv wrote the file."""
    return extras.is_ours(document.head.options.get("PROGVERS", ""))


def describe(draft: Draft, document: Document, layout: Layout) -> None:
    """Give the draft its position: that in >HEAD, or else that of its sensors."""
    ours = is_ours(document)
    stated, reference = _texts(document.head, ""), _texts(document.layout, "REF")
    site = _position(stated)
    origin = site if reference == stated else _position(reference)
    elevation = _height(document)
    if site and origin:
        _compare(document, site, origin, layout)
    if ours:
        # The standard requires a reference point, so ours is 0 where the position is unknown.
        north, east = map(read_angle, reference if origin and not any(stated) else stated)
        draft.locate(north, east, elevation, zeros_are_data=True)
        extras.restore(draft, document.info.text)
    elif site:
        draft.locate(*site, elevation)
    else:
        is_given = any(text and degrees(text) != 0 for text in stated)
        if origin:
            draft.locate(*_at_sensors(document, origin, layout), elevation)
        else:
            draft.locate(*(stated if is_given else reference), elevation)
        if origin and is_given:
            document.source.warn("LAT and LONG are not a position, so REFLAT and REFLONG are used")
    positions.check_datum(document.head.options.get("DATUM", ""), document.source)


def describe_several(drafts: list[Draft], document: Document, layouts: list[Layout]) -> None:
    """Place each of several sections at its own sensors, if the file tells them apart."""
    origin = _position(_texts(document.layout, "REF"))
    centres = [layout.centre() for layout in layouts]
    if not origin or len(set(centres)) == 1 or max(math.hypot(*at) for at in centres) > _FARTHEST:
        cause = "the header's one position is not given to any of the several sections"
        document.source.warn(cause)
        return
    for draft, centre in zip(drafts, centres, strict=True):
        draft.locate(*positions.moved(origin, *centre))


def _texts(block: Block, prefix: str) -> tuple[str, str]:
    options = block.options
    east = options.get(f"{prefix}LONG") or options.get(f"{prefix}LON", "")
    return options.get(f"{prefix}LAT", ""), east


def _position(texts: tuple[str, str]) -> Position | None:
    """The position, unless it is incomplete, impossible or the placeholder 0°, 0°."""
    north, east = map(degrees, texts)
    if north is None or east is None or not (abs(north) <= 90 and abs(east) <= 360):
        return None
    return (north, east) if north or east else None


def _compare(document: Document, site: Position, origin: Position, layout: Layout) -> None:
    """Warn unless the site is at the reference point, or where its sensors are from there."""
    if positions.distance(site, origin) <= SAME_PLACE:
        return
    centre = layout.centre()
    miss = positions.distance(site, positions.moved(origin, *centre))
    if miss > SAME_PLACE + _GRID_ERROR * math.hypot(*centre):
        positions.warn_of_two(document.source, ("LAT, LONG", site), ("REFLAT, REFLONG", origin))


def _at_sensors(document: Document, origin: Position, layout: Layout) -> Position:
    north, east = layout.centre()
    offset = math.hypot(north, east)
    if offset <= SAME_PLACE:
        return origin
    is_offset = offset <= _FARTHEST
    document.source.warn(
        f"the sensors are {offset:.0f} m from REFLAT and REFLONG, and the station is put at "
        + ("the sensors" if is_offset else "the reference point")
    )
    return positions.moved(origin, north, east) if is_offset else origin


def _height(document: Document) -> float:
    """ELEV, or REFELEV where that is absent or 0, which programs write when they do not know."""
    stated = _elevation(document, document.head, "ELEV")
    reference = _elevation(document, document.layout, "REFELEV")
    if math.isnan(reference) or (reference == 0 and is_ours(document)):
        return stated
    if math.isnan(stated) or stated == 0:
        return reference
    if reference and abs(stated - reference) > _SAME_HEIGHT:
        depths = (sensor.lenient("Z") for sensor in document.sensors)
        if not any(abs(reference - depth - stated) <= _SAME_HEIGHT for depth in depths):
            document.source.warn(
                f"ELEV is {stated:g} m, but REFELEV is {reference:g} m; the first is used"
            )
    return stated


def _elevation(document: Document, block: Block, key: str) -> float:
    value = block.lenient(key)
    if abs(value) >= HUGE or value == (document.empty or None):
        return math.nan
    return value * FOOT if block.is_in_feet() else value


def z_unit(document: Document) -> float:
    """The unit of the impedance in ohm. It is the field unit, unless >HEAD names another."""
    name = document.head.options.get("UNITS", "")
    if _LENGTH_UNITS.fullmatch(name):
        return units.FIELD_UNIT
    unit = impedance_unit(name)
    if unit is None:
        document.source.warn(f"the unit {quoted(name)} is not known; Z is taken in mV/km per nT")
    return unit or units.FIELD_UNIT


def has_negative_time(document: Document) -> bool:
    """Whether the file declares exp(−iωt), against the standard."""
    text = (document.head.text + "\n" + document.info.text).lower()
    found = _SIGN.search(text)
    return bool(found and time_sign(found[1]) == -1)


def check_north(document: Document) -> None:
    """Warn where the header says that angles are from magnetic north."""
    head = document.head
    system = head.options.get("COORDINATE_SYSTEM", "")
    if "magnetic" in system.lower() and abs(declination := head.lenient("DECLINATION")) > 0:
        document.source.warn(
            f"COORDINATE_SYSTEM is {quoted(system)}, but the DECLINATION of {declination:g}° "
            "is not applied, as the standard measures angles from true north"
        )
