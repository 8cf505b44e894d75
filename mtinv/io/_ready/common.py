"""What the ready models share: their data, and their free numbers."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np

from mtinv._types import Floats
from mtinv.data.profile import Profile
from mtinv.earth import Free
from mtinv.errors import InputError

_FEWEST = 7  # positions; a model has five or six unknowns


def free(name: str, start: float, low: float, high: float) -> Any:
    return Free(np.clip(start, low, high), low, high, name)


def gathered(
    profiles: Sequence[Profile], quantities: Collection[str], claim: str
) -> tuple[Floats, Floats]:
    """All positions and values. `claim` says what the model explains."""
    if not profiles:
        raise InputError("there are no profiles to fit")
    for profile in profiles:
        if profile.quantity not in quantities:
            raise InputError(f"{claim}, but there is {profile.label}")
    y = np.concatenate([profile.y for profile in profiles])
    value = np.concatenate([profile.value for profile in profiles])
    where = f"{profiles[0].name}: " if profiles[0].name else ""
    if (count := np.unique(y).size) < _FEWEST:
        raise InputError(
            f"{where}too few points: readings at {count} positions, "
            f"but this model needs {_FEWEST} positions or more"
        )
    if not any(np.ptp(profile.value) for profile in profiles):
        raise InputError(f"{where}the readings are all alike, but the profile needs an anomaly")
    return y, value
