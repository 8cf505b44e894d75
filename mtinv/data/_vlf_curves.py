"""The VLF curves among some profiles, with each reading counted once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from mtinv.data import methods
from mtinv.data.profile import UNITS, Profile
from mtinv.errors import warn

_SAME_AS = {"tilt": "in_phase", "ellipticity": "out_of_phase"}
_RADIO = 1e3, 2e6  # Hz: wider than the bands of all transmitters that are used


def counted_once(data: Sequence[Any]) -> list[Any]:
    """The data without the VLF readings that others among them repeat, which are warned of.

    So is a frequency that no transmitter has.
    """
    curves = [each for each in data if getattr(each, "method", "") in (methods.VLF, methods.VLF_R)]
    for name, frequency in dict.fromkeys((each.name, each.frequency) for each in curves):
        if frequency < _RADIO[0] or frequency > _RADIO[1]:
            cause = f"no VLF transmitter has {frequency:g} Hz; is its unit right?"
            warn(f"{name}: {cause}".removeprefix(": "))
    kept: list[Any] = []
    for each in data:
        fresh = _fresh(each, curves, kept) if any(each is curve for curve in curves) else each
        kept += [] if fresh is None else [fresh]
    return kept


def _fresh(profile: Profile, curves: Sequence[Profile], earlier: Sequence[Any]) -> Profile | None:
    """What the profile adds to the other curves, if anything."""
    name = f"{profile.name}: {profile.label}".removeprefix(": ")
    alike = [each for each in curves if each.frequency == profile.frequency]
    for other in alike:
        is_earlier = any(other is each for each in earlier)
        is_copy = np.array_equal([other.y, other.value], [profile.y, profile.value])
        if is_earlier and is_copy and other.title == profile.title:
            warn(f"{name} is given twice, and counts once")
            return None
    twins = [each for each in alike if each.quantity == _SAME_AS.get(profile.quantity)]
    repeated = np.isin(profile.y, [y for each in twins for y in each.y])
    if not repeated.any():
        return profile
    twin = twins[0].quantity
    warn(
        f"{name} ({UNITS[profile.quantity]}) is the same reading as {twin} ({UNITS[twin]}), "
        "so it is left out where there are both"
    )
    if repeated.all():
        return None
    return replace(profile, value=np.where(repeated, np.nan, profile.value))
