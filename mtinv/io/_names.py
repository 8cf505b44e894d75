"""File names for what is made of each station."""

import re
from collections.abc import Iterable

from mtinv.io._inputs import Entry

_RESERVED = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.I)  # by Windows
_MOST_BYTES = 100


def stems(entries: Iterable[Entry]) -> list[str]:
    """One stem each, from the source's name, or the station's where a file holds several.

    Stems are distinct in any letter case, and hold no dot, separator or control character.
    """
    return distinct_stems(
        entry.path.stem if entry.alone else entry.station.name for entry in entries
    )


def distinct_stems(names: Iterable[str]) -> list[str]:
    found, taken, repeats = [], set(), dict[str, int]()
    for name in names:
        stem = base = _safe(name)
        while stem.casefold() in taken:
            repeats[base] = repeats.get(base, 1) + 1
            stem = f"{base}-{repeats[base]}"
        taken.add(stem.casefold())
        found.append(stem)
    return found


def _safe(name: str) -> str:
    stem = re.sub(r"[^\w-]+", "_", name).strip("_-").encode()[:_MOST_BYTES].decode(errors="ignore")
    return f"{stem}_" if _RESERVED.fullmatch(stem) else stem or "station"
