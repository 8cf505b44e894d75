"""Which arguments of an inversion have a bearing on which data."""

from collections.abc import Sequence
from typing import Any

from mtinv.data import methods
from mtinv.errors import InputError

_RADIO = (methods.VLF, methods.VLF_R)
_IS_FOR = {
    **dict.fromkeys(
        ("strike", "band", "flat", "static_shift", "topography", "water"), (methods.MT,)
    ),
    **dict.fromkeys(("permittivity", "host_resistivity"), _RADIO),
    **dict.fromkeys(("sign", "zeros"), (methods.VLF,)),
}


def are_profiles(data: Sequence[Any]) -> bool:
    """Rather than MT stations. A mixture is refused."""
    profiles = [each for each in data if hasattr(each, "quantity")]
    if 0 < len(profiles) < len(data):
        cause = "profiles cannot be inverted together with MT stations; give one or the other"
        raise InputError(f"{profiles[0].name}: {cause}".removeprefix(": "))
    return bool(profiles)


def unapplied(data: Sequence[Any]) -> dict[str, str]:
    """The arguments that would have no effect, each with a reason that goes on from its name."""
    measured = list(dict.fromkeys(e.method for e in data)) if are_profiles(data) else [methods.MT]
    return {
        name: f"is for {' and '.join(uses)}, but the data are {' and '.join(measured)}"
        for name, uses in _IS_FOR.items()
        if not set(uses) & set(measured)
    }
