"""Positions and periods in EDI's own forms, written so that they read back to the last bit."""

import re
from decimal import Decimal
from fractions import Fraction
from itertools import count

_ANGLE = re.compile(r"(-?)(\d{1,3}):(\d\d):(\d\d\.\d{1,400})")
_LONG_FREQUENCY = re.compile(r"\d\.\d{21}E[-+]\d\d?")


def write_angle(angle: float) -> str:
    """Degrees, minutes and seconds, with as many decimals as the angle needs."""
    for decimals in count(2):
        steps = round(abs(Fraction(angle)) * 3600 * 10**decimals)
        seconds, fraction = divmod(steps, 10**decimals)
        minutes, seconds = divmod(seconds, 60)
        whole, minutes = divmod(minutes, 60)
        text = f"{'-' * bool(angle < 0)}{whole}:{minutes:02}:{seconds:02}.{fraction:0{decimals}}"
        if read_angle(text) == angle:
            break
    return text


def read_angle(text: str) -> float | str:
    """The angle that `write_angle` wrote. Text in any other form is handed back."""
    found = _ANGLE.fullmatch(text)
    if not found:
        return text
    size = float(int(found[2]) + Fraction(int(found[3]), 60) + Fraction(found[4]) / 3600)
    return -size if found[1] else size


def write_frequency(period: float) -> str:
    """1/period, with more digits for a period that is not the reciprocal of its reciprocal."""
    if 1 / (1 / period) == period:
        return f"{1 / period:24.16E}"
    return f" {1 / Decimal(period):.21E}"


def read_period(frequency: str) -> float | None:
    """The period of a frequency that `write_frequency` gave more digits; else None."""
    if not _LONG_FREQUENCY.fullmatch(frequency) or not float(frequency):
        return None
    return float(1 / Fraction(frequency))
