"""What a column of a sounding table means, from its title or from a word of ``--columns``."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from mtinv._types import Floats
from mtinv.io import _units
from mtinv.io._numbers import impedance_unit

_SPELLINGS = {
    "quantity": {
        "period": "period periods periode per t",
        "frequency": "frequency frequencies frequenz freq f",
        "rho": "rho rhoa ρ ρa res resistivity ares ra roa",
        "phase": "phase phases phs phi pha ph φ phz",
        "z": "z impedance",
        "c": "c cresponse",
        "tipper": "tipper tip",
        "station": "station site name stationname sitename stationid siteid",
        "station_number": "stationnumber",
        "latitude": "latitude lat",
        "longitude": "longitude long lon",
        "elevation": "elevation elev altitude",
        "easting": "easting utme utmeasting",
        "northing": "northing utmn utmnorthing",
        "westing": "westing",
        "southing": "southing",
        "zone": "zone utmzone",
        "hemisphere": "hemisphere",
        "epsg": "epsg epsgcode crs",
        "datum": "datum",
        "x": "x",
        "y": "y",
        "rotation": "rotation rot zrot",
    },
    "element": {
        **{name: name for name in ("xx", "yy", "zx", "zy", "det")},
        "xy": "xy te",
        "yx": "yx tm",
    },
    "part": {"re": "re real", "im": "im imag imaginary"},
    "log": {"log10": "log10 log lg", "ln": "ln"},
    "error": {
        "error": "error errors err std stdev stddev sd sigma σ δ delta ± uncertainty unc",
        "variance": "variance var",
    },
    "filler": {"": "apparent app"},
}
_WORDS = {
    word: (key, meaning)
    for key, meanings in _SPELLINGS.items()
    for meaning, words in meanings.items()
    for word in words.split()
}
_SHORTHAND = (
    (r"^[de](?=rho|res[^i]|ph|z|c$)", "error"),
    (r"(?<![a-z]{3})tz?([xy])(?![xy])|(?<=real|imag|rror)tz?([xy])$", r"tipperz\1\2"),
    (r"(z[xy]{1,2})r$", r"\1re"),
    (r"(z[xy]{1,2})i$", r"\1im"),
)
_DIMENSIONS = {
    "period": "time",
    "frequency": "frequency",
    "rho": "resistivity",
    **dict.fromkeys(("phase", "rotation"), "angle"),
    **dict.fromkeys(("easting", "northing", "westing", "southing"), "length"),
    **dict.fromkeys(("c", "x", "y", "elevation"), "length"),
}
_HERTZ = {"mHz": 1e-3, "MHz": 1e6, "1s": 1.0, "1S": 1.0}  # Letter case tells these apart.
_COMPASS = {"latitude": "n|s|north|south", "longitude": "e|w|east|west"}
FIELD = "mV/km/nT"
AXES = ("period", "frequency")
COMPLEX = ("z", "c", "tipper")
MEASURED = ("rho", "phase", *COMPLEX)


@dataclass(frozen=True)
class Role:
    """One column's meaning. An error without a `quantity` is that of the column before it."""

    quantity: str = ""
    element: str = ""
    part: str = ""
    log: str = ""
    error: str = ""
    unit: str = ""
    negated: bool = False

    def __str__(self) -> str:
        """The word for it in ``--columns``."""
        words = filter(None, (self.log, self.quantity, self.element, self.part, self.error))
        return "-" * self.negated + "_".join(words) + (f"[{self.unit}]" if self.unit else "")

    @property
    def scale(self) -> float | None:
        """The unit in seconds, hertz, Ωm, degrees, ohm or metres; None if it does not fit."""
        if not self.unit:
            return 1.0
        if self.unit == "%":
            fits = self.error == "error" and not self.log and self.quantity != "phase"
            return 0.01 if fits else None
        if self.quantity == "z":
            return impedance_unit(self.unit)
        letters = "".join(_words(self.unit))
        if self.quantity == "frequency" and letters in _HERTZ:
            return _HERTZ[letters]
        if compass := _COMPASS.get(self.quantity):
            spellings = f"(°|deg(rees?)?)?({compass})?|dd|dms|wgs84"
            return 1.0 if re.fullmatch(spellings, letters.lower()) else None
        return _units.size(letters, _DIMENSIONS.get(self.quantity, ""))

    def converted(self, values: Floats) -> Floats:
        """The values of a column in the usual unit. One that overflows becomes infinite."""
        values = -values if self.negated else values
        with np.errstate(over="ignore"):
            if self.log:
                values = np.exp(values) if self.log == "ln" else 10.0**values
            return values * (self.scale or 1.0)

    def periods(self, values: Floats) -> Floats:
        """Seconds, from a column of periods or of frequencies."""
        return self.converted(values) ** (1 if self.quantity == "period" else -1)


Roles = list[Role | None]
"""A role for each column of a table, or None for one that is not used."""


def known(roles: Roles, *quantities: str) -> dict[int, Role]:
    """By its column, the role of each that has one of these quantities."""
    return {i: role for i, role in enumerate(roles) if role and role.quantity in quantities}


def parse(title: str) -> Role | None:
    """The role that a title such as ``Rho XY (Ohm.m)`` or ``zxy_re[ohm]`` names, if any."""
    words = _words(title) if len(title) < 100 else []
    for count in range(len(words), 0, -1):
        name = "".join(words[:count]).lower()
        for pattern, longhand in _SHORTHAND:
            name = re.sub(pattern, longhand, name)
        unit = ".".join(word for word in words[count:] if word != "in")
        unit = "%" if unit.lower() in ("percent", "pct") else unit
        for fields in _fields(name, {}):
            role = Role(**fields, unit=unit, negated=title.lstrip().startswith(("-", "−")))
            if _is_whole(role) and (role.scale is not None or not role.quantity):
                return role
    return None


def attach_errors(roles: Roles) -> Roles:
    """The roles, with each bare error given to the column before it."""
    found: Roles = []
    for role in roles:
        if role and not role.quantity:
            before = found[-1] if found else None
            if before and before.quantity in MEASURED and not before.error:
                element = role.element or before.element
                role = replace(role, quantity=before.quantity, element=element)
            role = role if role.quantity and role.scale is not None else None
        found.append(role)
    return found


def fault(roles: Roles) -> str:
    """What keeps the roles from describing a sounding; nothing if they do."""
    used = [role for role in roles if role]
    keys = [(r.quantity, r.element, r.part, bool(r.error)) for r in used]
    for role, key in zip(used, keys, strict=True):
        if keys.count(key) > 1:
            return f"{replace(role, unit='')} twice"
    if not known(roles, *AXES):
        return "no period or frequency"
    given = {key[:3] for key in keys if key[0] in MEASURED and not key[3]}
    if not given:
        return "no ρa and phase, impedance or C-response"
    other = {"re": "im", "im": "re", "rho": "phase", "phase": "rho"}
    for quantity, element, part in sorted(given):
        partner = (quantity, element, other[part]) if part else (other[quantity], element, "")
        if partner not in given and (part or ("z", element, "re") not in given):
            return f"{Role(quantity, element, part)} without {Role(*partner)}"
    curves = {element for quantity, element, _ in given if quantity != "tipper"}
    if {"", "xy"} <= curves or (("tipper", "", "re") in given and ("tipper", "zy", "re") in given):
        return "a curve without its element beside one with it"
    for role in used:
        kinds = {quantity for quantity, element, _ in given if element == role.element}
        if role.error and role.quantity not in kinds and not (role.quantity == "phase" and kinds):
            return f"{replace(role, unit='')} without the values that it belongs to"
    return ""


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+|[%°±]", unicodedata.normalize("NFKC", text.replace("º", "°")))


def _fields(name: str, found: dict[str, str]) -> Iterator[dict[str, str]]:
    """The sets of fields that `name` may spell, each field at most once and in any order."""
    if not name:
        yield {key: meaning for key, meaning in found.items() if meaning}
    for size in range(len(name), 0, -1):
        key, meaning = _WORDS.get(name[:size], ("", ""))
        if key and key not in found:
            yield from _fields(name[size:], found | {key: meaning})


def _is_whole(role: Role) -> bool:
    if role.log and role.quantity not in ("period", "frequency", "rho"):
        return False
    if not role.quantity:
        return bool(role.error) and not role.part
    if role.quantity not in MEASURED:
        return not (role.element or role.part or role.error)
    if role.element and role.element.startswith("z") != (role.quantity == "tipper"):
        return False
    return bool(role.part or role.error) if role.quantity in COMPLEX else not role.part
