"""The sign and the zeros of an instrument, which its readings do not state."""

from collections.abc import Mapping, Sequence
from typing import Any

from mtinv import _checks
from mtinv._interface import option
from mtinv._text import some
from mtinv.data.profile import Profile
from mtinv.errors import InputError, warn

FIT = "fit"
_DECISIVE = 6.0  # the difference in χ² from which one sign is 20 times as likely as the other


def checked_sign(sign: int | str) -> int | str:
    """1, −1 or ``fit``."""
    found = {"1": 1, "+1": 1, "-1": -1, "−1": -1, FIT: FIT}.get(str(sign).removesuffix(".0"))
    if not isinstance(found, int | str):
        raise InputError(f"{option('sign')} is {sign!r}, but must be 1, -1 or {FIT}")
    return found


def signs(sign: int | str) -> tuple[int, ...]:
    """Those to try."""
    checked = checked_sign(sign)
    return (1, -1) if checked == FIT else (int(checked),)


def better_sign(misfits: Mapping[int, float]) -> tuple[int, str]:
    """The sign of the lesser −2 ln(likelihood), and a note. It warns if both would do."""
    sign = min(misfits, key=misfits.__getitem__)
    gap = misfits[-sign] - misfits[sign]
    if gap < _DECISIVE:
        warn(f"the data hardly decide the instrument's sign, and all else rests on {sign:+}")
    note = f"the instrument's sign is fitted as {sign:+}; with {-sign:+}, χ² is {gap:.3g} higher"
    return sign, note


def zero_of(profile: Profile, zeros: Mapping[str, float]) -> float | None:
    """By the profile's `title`, or else by its quantity; None if it is not given."""
    return zeros.get(profile.title, zeros.get(profile.quantity))


def checked_zeros(zeros: Mapping[str, float] | None, data: Sequence[Any]) -> dict[str, float]:
    """Each must name one of the profiles among the data, if there are any."""
    profiles = [each for each in data if hasattr(each, "quantity")]
    titles = list(dict.fromkeys(each.title for each in profiles))
    found = {}
    for name, value in (zeros or {}).items():
        key = name.lower()
        if profiles and key not in (*titles, *(each.quantity for each in profiles)):
            raise InputError(f"{option('zeros')} names {name!r}, but the curves are {some(titles)}")
        found[key] = _checks.number(f"the zero of {name}", value)
        if not abs(found[key]) < float("inf"):
            raise InputError(f"the zero of {name} is {value}, but must be finite")
    return found
