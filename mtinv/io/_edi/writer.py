"""From a station to the text of an EDI file."""

from datetime import date

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.data import Station, Survey
from mtinv.io._edi.exact import write_angle, write_frequency
from mtinv.io._edi.mtsect import PREFIXES
from mtinv.io._numbers import exact, signed_longitude
from mtinv.io._source import Source
from mtinv.io._station import extras
from mtinv.io._station.draft import ELEMENTS, TIPPER, Z, by_element

_EMPTY = 1e32  # The standard's own mark of a missing value.
_PROGRAM_DATE = "12/23/26"  # When the form of the files last changed.
_UNKNOWN_DATE = "01/01/80"  # The date that mt_metadata takes as none.


def text(survey: Survey, _target: Source) -> str:
    """The one station in its own frame and in field units, to full precision."""
    (station,) = survey
    value, error = by_element(station, units.FIELD_UNIT)
    has_tipper = bool(np.isfinite(station.tipper).any())
    frequencies = [write_frequency(period) for period in station.period]
    lines = _rows(f"FREQ NFREQ={len(frequencies)} ORDER=DEC", frequencies)
    lines += _block("ZROT", station.rotation)
    for element, prefix in enumerate(PREFIXES[Z]):
        lines += _block(f"{prefix}R ROT=ZROT", value[:, element].real)
        lines += _block(f"{prefix}I ROT=ZROT", value[:, element].imag)
        lines += _block(f"{prefix}.VAR ROT=ZROT", error[:, element] ** 2)
    for element, phase_error in enumerate(station.phase_error.reshape(-1, 4).T):
        if np.isfinite(phase_error).any():
            axes = ELEMENTS[element].upper()
            lines += _block(f"RHO{axes} ROT=ZROT", station.rho.reshape(-1, 4)[:, element])
            lines += _block(f"PHS{axes} ROT=ZROT", units.phase(value[:, element]))
            lines += _block(f"PHS{axes}.ERR ROT=ZROT", phase_error)
    if has_tipper:
        lines += _block("TROT", station.rotation)
        for element, prefix in enumerate(PREFIXES[TIPPER], TIPPER.start):
            lines += _block(f"{prefix}R.EXP ROT=TROT", value[:, element].real)
            lines += _block(f"{prefix}I.EXP ROT=TROT", value[:, element].imag)
            lines += _block(f"{prefix}VAR.EXP ROT=TROT", error[:, element] ** 2)
    blocks = sum(line.startswith(">") for line in lines)
    header = [*_head(station), *_definitions(station, has_tipper, blocks)]
    return "\n".join([*header, *lines, ">END", ""])


def _head(station: Station) -> list[str]:
    """The >HEAD and >INFO blocks."""
    angles = {"LAT": station.latitude, "LONG": signed_longitude(station.longitude)}
    # mt_metadata drops the sign of -0:30:00. It reads >HEAD first, and takes decimals there.
    place = [
        f"  {key}={exact(angle) if -1 < angle < 0 else write_angle(angle)}"
        for key, angle in angles.items()
        if np.isfinite(angle)
    ]
    if np.isfinite(station.elevation):
        place.append(f"  ELEV={exact(station.elevation)}")
    notes = [
        "The sensors below are nominal, and do not record the layout in the field.",
        "ACQBY and ACQDATE are placeholders, and so is any part of the reference point",
        "that the head of this file leaves out.",
        *extras.notes(station),
    ]
    return [
        ">HEAD",
        f'  DATAID="{extras.plain_name(station.name)}"',
        '  ACQBY="unknown"',
        '  FILEBY="mtinv"',
        f"  ACQDATE={_UNKNOWN_DATE}",
        f"  FILEDATE={date.today():%m/%d/%y}",
        *place,
        '  STDVERS="SEG 1.0"',
        f'  PROGVERS="{extras.PROGRAM}"',
        f"  PROGDATE={_PROGRAM_DATE}",
        "  MAXSECT=1",
        f"  EMPTY={_EMPTY:.1E}",
        "",
        f">INFO MAXINFO={len(notes) + 1}",
        *(f"  {note}" for note in notes),
        "",
    ]


def _definitions(station: Station, has_tipper: bool, blocks: int) -> list[str]:
    """The reference point, the sensors, and the head of a section of so many blocks."""
    place = [station.latitude, signed_longitude(station.longitude), station.elevation]
    latitude, longitude, elevation = np.nan_to_num(place)
    sensors = [
        ("HMEAS", "HX", "X=0 Y=0 Z=0 AZM=0"),
        ("HMEAS", "HY", "X=0 Y=0 Z=0 AZM=90"),
        *([("HMEAS", "HZ", "X=0 Y=0 Z=0 AZM=0")] if has_tipper else []),
        ("EMEAS", "EX", "X=-0.5 Y=0 Z=0 X2=0.5 Y2=0 Z2=0"),
        ("EMEAS", "EY", "X=0 Y=-0.5 Z=0 X2=0 Y2=0.5 Z2=0"),
    ]
    return [
        ">=DEFINEMEAS",
        f"  MAXCHAN={len(sensors)}",
        "  MAXRUN=1",
        f"  MAXMEAS={len(sensors)}",
        "  UNITS=M",
        "  REFTYPE=CART",
        f"  REFLAT={write_angle(latitude)}",
        f"  REFLONG={write_angle(longitude)}",
        f"  REFELEV={exact(elevation)}",
        "",
        *(
            f">{keyword} ID={index}.001 CHTYPE={kind} {layout}"
            for index, (keyword, kind, layout) in enumerate(sensors, 1)
        ),
        "",
        ">=MTSECT",
        f'  SECTID="{extras.plain_name(station.name)}"',
        f"  NFREQ={station.period.size}",
        f"  MAXBLKS={blocks}",
        *(f"  {kind}={index}.001" for index, (_, kind, _) in enumerate(sensors, 1)),
        "",
    ]


def _block(title: str, values: Floats) -> list[str]:
    words = [f"{value:24.16E}" if np.isfinite(value) else f"{_EMPTY:24.1E}" for value in values]
    return _rows(title, words)


def _rows(title: str, words: list[str]) -> list[str]:
    rows = [" ".join(words[start : start + 3]) for start in range(0, len(words), 3)]
    return [f">{title} //{len(words)}", *rows]
