"""TOML as people type it."""

import os
import re
import tomllib
from typing import Any

from mtinv.errors import FileError


def parse(text: str, path: str | os.PathLike[str]) -> dict[str, Any]:
    if not text.strip():
        raise FileError(path, "is empty")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise FileError(path, "is not a model file: its lists are nested too deeply") from None
    except ValueError as error:
        cause, _, place = str(error).partition(" (at ")
        line = int(found[1]) if (found := re.match(r"line (\d+)", place)) else None
        row = text.split("\n")[line - 1] if line else ""
        for pattern, hint in _SLIPS.items():
            if re.search(pattern, row):
                cause += f"; {hint}"
                break
        raise FileError(path, f"is not valid TOML: {cause[0].lower()}{cause[1:]}", line) from None


_SLIPS = {
    "[“”„‘’]": 'use straight quotes (")',
    "[−–]\\d": "use the keyboard's minus sign (-)",
    "[\u00a0\u202f\u200b]": "the line holds a no-break or invisible space",
    r"(?<![\w.])\.\d|\d\.(?!\d)": "a decimal point needs a digit on each side",
    r"=\s*-?\d+,\d|\d;": "use decimal points, and commas between the values of a list",
    r"=[\s\[]*[\d.]+\s*[a-df-zA-DF-ZΩ]": "write numbers in SI units, without the unit",
}
