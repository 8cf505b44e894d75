"""A workbook's cell as text, with what its number format adds to the stored value."""

import re
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import Any

from mtinv.io._cells import visible
from mtinv.io._tabular.values import UNIT

# In a format, text stands in quotes or after a backslash. _ and * pad with the next character,
# and square brackets hold colours and conditions (ECMA-376, part 1, 18.8.31).
_NOT_CODE = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(°)')
_SECTION = re.compile(r'(?:"[^"]*"|\\.|[^;])*')


def shown(value: Any, number_format: str) -> str:
    """The value to full precision, with its unit if the format shows one. Dates are in ISO form."""
    if type(value) in (int, float):
        return _number(value, number_format)
    if isinstance(value, datetime):
        has_clock = value.time() != time() or re.search("[hs]", _code(number_format), re.I)
        return value.isoformat() if has_clock else value.date().isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        hours, rest = divmod(value, timedelta(hours=1))
        return f"{hours:02}" + (datetime.min + rest).time().isoformat()[2:]
    return "" if value is None else visible(str(value)).strip()


def _number(value: float, number_format: str) -> str:
    code = _code(number_format)
    if "%" in code:
        text, unit = f"{100 * value:.15g}", "%"
    elif isinstance(value, int) and not code.strip("0"):
        text, unit = str(value).zfill(len(code)), _unit(number_format)
    else:
        text, unit = str(value), _unit(number_format)
    # A stored 1.234 is never in doubt, and a fourth decimal shows it.
    return text + "0" * (text[-4:-3] == ".") + unit


@lru_cache(maxsize=256)
def _code(number_format: str) -> str:
    """The part of a format for positive numbers, without its text."""
    return _NOT_CODE.sub("", _SECTION.findall(number_format)[0])


@lru_cache(maxsize=256)
def _unit(number_format: str) -> str:
    """The unit that a format writes after a number, as ``0.0" km"`` and ``0\\%`` do."""
    if re.search(r",\s*$", _code(number_format)):  # It shows thousands, so the unit is theirs.
        return ""
    parts = _NOT_CODE.findall(_SECTION.findall(number_format)[0])
    text = "".join(map("".join, parts)).strip()
    return text if re.fullmatch(UNIT, text, re.I) else ""
