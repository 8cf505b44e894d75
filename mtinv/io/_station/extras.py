"""What mtinv notes in a file's free text, because the format has no place for it."""

import re
from urllib.parse import quote, unquote

import numpy as np

from mtinv._version import __version__
from mtinv.data import Station
from mtinv.io._numbers import exact, required
from mtinv.io._station.draft import Draft

PROGRAM = f"mtinv {__version__}"

COMPLEX_VARIANCE = "MTINV_VAR=complex"
"""The note that VAR is 2σ² in an XML file. In those that mtinv wrote without it, VAR is σ²."""


def is_ours(program: str) -> bool:
    """Whether mtinv wrote the file. It never writes a zero for a missing value."""
    return program.lower().startswith("mtinv")


def plain_name(name: str) -> str:
    """A name in the letters that other programs accept, and that cannot break a file's syntax."""
    return re.sub(r"[^A-Za-z0-9_-]", "_", name) or "_"


def notes(station: Station) -> list[str]:
    """Words that hold the exact name, where it is not plain, and the local position."""
    words = []
    if plain_name(station.name) != station.name:
        words.append(f"MTINV_NAME={quote(station.name, safe='', errors='replace')}")
    for key in ("X", "Y", "MODEL_STRIKE", "MODEL_X", "MODEL_Y"):
        if np.isfinite(value := getattr(station, key.lower())):
            words.append(f"MTINV_{key}={exact(value)}")
    return words


def restore(draft: Draft, text: str) -> None:
    """Take back what `notes` wrote. A name that has been edited since then stays."""
    for key, word in re.findall(r"\bMTINV_(NAME|X|Y|MODEL_STRIKE|MODEL_[XY])=(\S*)", text, re.I):
        if key.upper() != "NAME":
            draft.place[key.lower()] = required(word, draft.source, f"MTINV_{key}")
        elif plain_name(unquote(word)) == draft.name:
            draft.name = unquote(word)
