"""From a station to the text of an EDI file."""

import numpy as np

from mtinv import units
from mtinv._types import Floats
from mtinv.data import Station
from mtinv.io import _extras
from mtinv.io._draft import ELEMENTS, TIPPER, Z, by_element
from mtinv.io._edi.mtsect import PREFIXES
from mtinv.io._numbers import exact, signed_longitude

_EMPTY = 1e32


def text(station: Station) -> str:
    """The station in its own frame and in field units, to full precision."""
    value, error = by_element(station, units.FIELD_UNIT)
    has_tipper = bool(np.isfinite(station.tipper).any())
    lines = _header(station, has_tipper)
    lines += _block("FREQ", 1 / station.period)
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
    return "\n".join([*lines, ">END", ""])


def _header(station: Station, has_tipper: bool) -> list[str]:
    name = _extras.plain_name(station.name)
    place = [
        f"{key}={exact(value)}"
        for key, value in (
            ("LAT", station.latitude),
            ("LONG", signed_longitude(station.longitude)),
            ("ELEV", station.elevation),
        )
        if np.isfinite(value)
    ]
    sensors = [
        ("HMEAS", "HX", "X=0 Y=0 Z=0 AZM=0"),
        ("HMEAS", "HY", "X=0 Y=0 Z=0 AZM=90"),
        *([("HMEAS", "HZ", "X=0 Y=0 Z=0 AZM=0")] if has_tipper else []),
        ("EMEAS", "EX", "X=-0.5 Y=0 Z=0 X2=0.5 Y2=0 Z2=0"),
        ("EMEAS", "EY", "X=0 Y=-0.5 Z=0 X2=0 Y2=0.5 Z2=0"),
    ]
    return [
        ">HEAD",
        f'  DATAID="{name}"',
        *(f"  {option}" for option in place),
        '  STDVERS="SEG 1.0"',
        f'  PROGVERS="{_extras.PROGRAM}"',
        f"  EMPTY={_EMPTY:.1E}",
        "",
        ">INFO",
        "  The sensors below are nominal, and do not record the layout in the field.",
        *(f"  {note}" for note in _extras.notes(station)),
        "",
        ">=DEFINEMEAS",
        f"  MAXCHAN={len(sensors)}",
        "  UNITS=M",
        "  REFTYPE=CART",
        *(f"  REF{option}" for option in place),
        "",
        *(
            f">{keyword} ID={index}.001 CHTYPE={kind} {layout}"
            for index, (keyword, kind, layout) in enumerate(sensors, 1)
        ),
        "",
        ">=MTSECT",
        f'  SECTID="{name}"',
        f"  NFREQ={station.period.size}",
        *(f"  {kind}={index}.001" for index, (_, kind, _) in enumerate(sensors, 1)),
        "",
    ]


def _block(title: str, values: Floats) -> list[str]:
    words = [f"{value:24.16E}" if np.isfinite(value) else f"{_EMPTY:24.1E}" for value in values]
    rows = [" ".join(words[start : start + 3]) for start in range(0, len(words), 3)]
    return [f">{title} //{len(words)}", *rows]
