"""The units of tables' columns, in their spellings."""

import math
import re
import unicodedata
from functools import lru_cache

from mtinv.io._numbers import FOOT, lookup

_METRE = "m|mts?|met(?:er|re|ro)[sn]?|metri|м"
_FOOT = "ft|feet|foot|pies|pieds"
_OHM = "(?:ohms?|ohmios?|ω|om|ом)"
_VOLT = "v|volt(?:s|ios?)?"
_AMPERE = "a|amps?|amper(?:es?|ios?)?"

# For each dimension, the size of each spelling in the unit that mtinv uses.
_SIZES: dict[str, dict[str, float]] = {
    "length": {
        f"{_METRE}|masl": 1,
        f"km|kilo(?:{_METRE})|км": 1e3,
        f"cm|centi(?:{_METRE})": 0.01,
        _FOOT: FOOT,
        "yds?|yards?": 3 * FOOT,
    },
    "voltage": {f"mv|mill?i(?:{_VOLT})|мв": 1, _VOLT: 1e3, f"[uμ]v|micro(?:{_VOLT})": 1e-3},
    "current": {f"ma|mill?i(?:{_AMPERE})|ма": 1, _AMPERE: 1e3, f"[uμ]a|micro(?:{_AMPERE})": 1e-3},
    "resistance": {
        f"{_OHM}|v/a|mv/ma": 1,
        f"(?:m|milli){_OHM}|mv/a": 1e-3,
        f"(?:k|kilo){_OHM}|v/ma": 1e3,
    },
    "resistivity": {
        f"{_OHM}[x/]?(?:{_METRE})|wm": 1,  # In the Symbol font, Ω is a W.
        f"{_OHM}[x/]?(?:{_FOOT})": FOOT,
        f"{_OHM}[x/]?cm": 0.01,
        f"k{_OHM}m": 1e3,
    },
    "field": {"nt|nanoteslas?|gammas?|γ|нтл": 1, "[uμ]t|microteslas?": 1e3},
    "angle": {
        "°|degs?|degres?|degrees?|grados?|graus?|grad": 1,
        "rad|radians?": 180 / math.pi,
        "mrad": 0.18 / math.pi,
    },
    "ratio": {"%|percent|pct|prozent|porciento": 1, "fraction": 100},
    "frequency": {"hz|hertz": 1, "khz|kilohertz": 1e3, "cph": 1 / 3600, "cpd": 1 / 86400},
    "time": {
        "s|secs?|seconds?": 1,
        "ms|msecs?|milliseconds?": 1e-3,
        "[uμ]s|microseconds?": 1e-6,
        "min|minutes?": 60,
        "h|hours?": 3600,
        "d|days?": 86400,
    },
}
# What a field sheet measures, and the units that a message offers. mtinv uses the first.
EXAMPLES = {
    "length": "m, km, cm or ft",
    "voltage": "mV, V or µV",
    "current": "mA or A",
    "resistance": "ohm",
    "resistivity": "ohm m, ohm ft or ohm cm",
    "field": "nT or µT",
    "angle": "deg or rad",
    "ratio": "%",
    "frequency": "Hz or kHz",
}
USUAL = {dimension: re.split(", | or ", names)[0] for dimension, names in EXAMPLES.items()}


def folded(text: str) -> str:
    """`text` in lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.replace("º", "°").replace("½", "/2"))
    return "".join(c for c in letters.casefold() if not unicodedata.combining(c))


def _bare(unit: str) -> str:
    return re.sub(r"[^\w%°/]|_", "", folded(unit))


def size(unit: str, dimension: str) -> float | None:
    """One of `unit` in the `USUAL` unit, or in seconds; None if it is not of that dimension."""
    return lookup(_SIZES.get(dimension, {}), _bare(unit))


def dimension_of(unit: str) -> str:
    """What `unit` measures, or an empty string. Times do not count: s, h and d are too common."""
    return next((dimension for dimension in EXAMPLES if size(unit, dimension)), "")


def is_percent(unit: str) -> bool:
    return size(unit, "ratio") == 1


@lru_cache(maxsize=256)  # It is asked of every cell in a column such as 5 m, 10 m, 15 m.
def same(one: str, other: str) -> bool:
    """Whether two units differ only in their spelling, as deg and ° do."""
    sizes = ((size(one, dimension), size(other, dimension)) for dimension in _SIZES)
    return _bare(one) == _bare(other) or any(first and first == second for first, second in sizes)
