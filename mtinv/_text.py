"""Numbers and users' names as text for people."""

import math
from collections.abc import Sequence

_MOST_NAMED = 8


def printable(text: str) -> str:
    """`text` with its control characters spelled out, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def number(value: float, digits: int = 3) -> str:
    """`value` to significant digits, without an exponent where that is short; NaN is a dash."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:.0f}" if 10**digits <= abs(rounded) < 1e8 else f"{rounded:.{digits}g}"


def some(names: Sequence[object], most: int = _MOST_NAMED) -> str:
    """The first few names, and how many more there are."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(str, names[:most])) + more


def sentence(text: str) -> str:
    """`text` with a capital and a full stop. Symbols such as y and ρ keep their case."""
    word = text.partition(" ")[0]
    return f"{text[0].upper() if word.isascii() and word != 'y' else text[0]}{text[1:]}."
