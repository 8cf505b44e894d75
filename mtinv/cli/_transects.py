"""The options by which stations become a transect."""

from typing import Any

from mtinv import _checks
from mtinv.cli import _options
from mtinv.data.transect import MODES


def selection(
    strike: float | None, modes: str, floor: float, floors: str | None, band: str | None
) -> dict[str, Any]:
    """As the library's arguments, checked before any file is read."""
    given = _options.assignments("--floors", _options.words(floors)) if floors else {}
    if strike is not None and not abs(strike) <= 360:
        raise _options.UsageError(f"--strike is {strike:g}, but must be in degrees")
    return {
        "strike": strike,
        "modes": [_checks.one_of("a mode", mode, MODES) for mode in _options.words(modes)],
        "floor": _checks.floor(floor),
        "floors": {_checks.one_of("a mode", k, MODES): _checks.floor(v) for k, v in given.items()},
        "band": None if band is None else _checks.band("--band", _options.pair("--band", band)),
    }
