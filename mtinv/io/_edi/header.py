"""What an EDI file says about its station: name, position, conventions and sensors."""

import re

import numpy as np

from mtinv import units
from mtinv.io import _extras
from mtinv.io._draft import Draft
from mtinv.io._edi.blocks import Block, Document
from mtinv.io._numbers import FOOT, HUGE, degrees, impedance_unit, time_sign

_SIGN = re.compile(r"sign_?convention[^\S\n]*[=:](.*)", re.I)


def is_ours(document: Document) -> bool:
    """Whether mtinv wrote the file."""
    return _extras.is_ours(document.head.options.get("PROGVERS", ""))


def describe(draft: Draft, document: Document) -> None:
    """Give the draft its position, from >HEAD or else from the reference point of the layout."""
    positions = [
        (block.options.get(f"{ref}LAT", ""), _longitude(block, ref))
        for block, ref in ((document.head, ""), (document.layout, "REF"))
    ]
    stated = [pair for pair in positions if any(text and degrees(text) != 0 for text in pair)]
    heights = [_elevation(document, document.head, "ELEV")]
    heights.append(_elevation(document, document.layout, "REFELEV"))
    elevation = next((height for height in heights if np.isfinite(height)), np.nan)
    draft.locate(*(stated or positions)[0], elevation, zeros_are_data=is_ours(document))
    if is_ours(document):
        _extras.restore(draft, document.info.text)


def _longitude(block: Block, prefix: str) -> str:
    return block.options.get(f"{prefix}LONG") or block.options.get(f"{prefix}LON", "")


def _elevation(document: Document, block: Block, key: str) -> float:
    value = block.lenient(key)
    if abs(value) >= HUGE or value == (document.empty or None):
        return np.nan
    in_feet = block.options.get("UNITS", "").upper() in ("FT", "FEET")
    return value * FOOT if in_feet else value


def z_unit(document: Document) -> float:
    """The unit of the impedance in ohm. It is the field unit, unless >HEAD names another."""
    return impedance_unit(document.head.options.get("UNITS", "")) or units.FIELD_UNIT


def has_negative_time(document: Document) -> bool:
    """Whether the file declares exp(−iωt), against the standard."""
    found = _SIGN.search(document.head.text + "\n" + document.info.text)
    return bool(found and time_sign(found[1]) == -1)


def sensor_azimuth(document: Document) -> float:
    """The azimuth of the local Hx sensor, if that of Hy bears it out; else 0.

    Electrode coordinates are never used: too many programs swap them or write placeholders.
    """
    azimuths: dict[str, float] = {}
    for sensor in document.sensors:
        if sensor.name == "HMEAS":
            azimuths.setdefault(sensor.options.get("CHTYPE", "").upper(), sensor.lenient("AZM"))
    hx, hy = azimuths.get("HX", np.nan), azimuths.get("HY", np.nan)
    if not abs(hx) <= 720 or hx % 360 == 0:
        return 0.0
    if abs((hy - hx) % 360 - 90) < 1:
        return hx
    document.source.warn(
        f"the azimuths of HX and HY, {hx:g}° and {hy:g}°, are not square, and are ignored"
    )
    return 0.0


def doubt_north(document: Document, keyword: str) -> None:
    """Warn where a rotation of zero may have been meant from the sensors, not from north."""
    if azimuth := sensor_azimuth(document):
        document.source.warn(
            f"{keyword} is 0, so the data are taken to be in the north frame already, "
            f"although HX points to {azimuth:g}°"
        )


def assume_sensor_frame(document: Document) -> float:
    """The frame of data for which the file states no rotation."""
    if azimuth := sensor_azimuth(document):
        document.source.warn(
            f"no rotation is stated, so the data are taken to be along HX, at {azimuth:g}°"
        )
    return azimuth
