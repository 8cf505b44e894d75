"""The options by which stations become an array or a transect."""

from typing import Any

from mtinv import _checks
from mtinv.cli import _options
from mtinv.data.transect import MODES


def period_band(text: str | None) -> tuple[float, float] | None:
    return None if text is None else _checks.band("--band", _options.pair("--band", text))


def array_selection(strike: float | None, floor: float, band: str | None) -> dict[str, Any]:
    """As the library's arguments, checked before any file is read."""
    if strike is not None and not abs(strike) <= 360:
        raise _options.UsageError(f"--strike is {strike:g}, but must be in degrees")
    return {"strike": strike, "floor": _checks.floor(floor), "band": period_band(band)}


def selection(
    strike: float | None, modes: str, floor: float, floors: str | None, band: str | None
) -> dict[str, Any]:
    """`array_selection`, with the modes of a transect and their floors."""
    given = _options.assignments("--floors", _options.words(floors)) if floors else {}
    chosen = [_checks.one_of("a mode", mode, MODES) for mode in _options.words(modes)]
    for mode in given:
        if _checks.one_of("a mode", mode, MODES) not in chosen:
            raise _options.UsageError(f"--floors names {mode}, which --modes leaves out")
    return {
        **array_selection(strike, floor, band),
        "modes": chosen,
        "floors": {mode: _checks.floor(value) for mode, value in given.items()},
    }
